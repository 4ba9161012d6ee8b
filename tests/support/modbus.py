"""Modbus devices for tests: register images packed apart from the driver, and a bus to read them on."""

import asyncio
import contextlib
import struct
import threading
from pathlib import Path

from drivers import DeviceError, DeviceSpec, modbus
from simulators.servers import ServedDevice, server_kind
from simulators.servers.modbus.server import ImageUnit, ModbusServer
from tests.support.programs import free_port

SCHEMES = ("modbus-tcp", "modbus-rtu", "modbus-rtu-tcp")
_CODES = {"u16": "H", "s16": "h", "u32": "I", "s32": "i", "u64": "Q", "s64": "q", "f32": "f"}


def words(kind, value, low_first=False):
    """`kind` is u16, s32, f32 and so on, or t10 for a text of ten registers."""
    data = value.encode().ljust(2 * int(kind[1:]), b"\0") if kind[0] == "t" else struct.pack(">" + _CODES[kind], value)
    found = [data[at] * 256 + data[at + 1] for at in range(0, len(data), 2)]
    return found[::-1] if low_first and kind[0] != "t" else found


def registers(table, *rows, low_first=False):
    """An image from rows of (address, kind, value, ...); further values follow on."""
    image = {}
    for address, kind, *values in rows:
        packed = [word for value in values for word in words(kind, value, low_first)]
        image |= {(table, address + offset): word for offset, word in enumerate(packed)}
    return image


def spec_for(scheme="modbus-tcp", folder=Path(), poll=10, **keys):
    url = "modbus-rtu:run/rs485?baud=9600" if scheme == "modbus-rtu" else f"{scheme}://127.0.0.1:{free_port()}"
    return DeviceSpec("meter", url, keys, poll, folder=folder)


def served(spec, values, **faults):
    """`values` is a mapping, or a function that gives one."""
    return ServedDevice(spec, modbus.describe(spec), values if callable(values) else lambda: values, faults)


@contextlib.asynccontextmanager
async def _attached(server, specs):
    await server.start()
    connection = modbus.connect(specs[0])
    try:
        yield server, *(connection.attach(spec) for spec in specs)
    finally:
        await connection.close()
        await server.close()


def simulated(*devices):
    """Yields the server, then the driver's device for each."""
    return _attached(server_kind(devices[0].spec.scheme).server(devices), [device.spec for device in devices])


def imaged(unit, spec=None, **keys):
    """Serves an image or a unit, as unit 1. Yields the server and the driver's device."""
    spec = spec or spec_for(unit_id=1, **keys)
    return _attached(ModbusServer(spec, {1: ImageUnit(unit) if isinstance(unit, dict) else unit}), [spec])


async def read_image(unit, **keys):
    async with imaged(unit, **keys) as (_, device):
        return await device.read()


async def polls(device, seconds, step=1.0):
    """Polls as the daemon does: at each tick that finds the last poll finished. A failed poll gives its error."""
    clock, results = asyncio.get_running_loop().time, []
    end = clock() + seconds
    while (tick := (clock() // step + 1) * step) <= end:
        await asyncio.sleep(tick - clock() + 1e-6)
        try:
            results.append(await device.read())
        except DeviceError as error:
            results.append(error)
    return results


@contextlib.contextmanager
def in_background(server):
    """Runs a server on a thread, for a client that blocks."""
    loop = asyncio.new_event_loop()
    loop.run_until_complete(server.start())
    thread = threading.Thread(target=loop.run_forever)
    thread.start()
    try:
        yield server
    finally:
        asyncio.run_coroutine_threadsafe(server.close(), loop).result()
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()
