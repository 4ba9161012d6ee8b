"""A driver and its simulator together in the test's event loop."""

import asyncio
import contextlib

from drivers import DeviceError
from drivers.registry import driver_for
from simulators.servers import ServedDevice, server_kind


def served(spec, values, **more):
    """`values` is a dict that the test may go on changing."""
    return ServedDevice(spec, driver_for(spec.scheme).describe(spec), lambda: values, **more)


@contextlib.asynccontextmanager
async def serving(*devices):
    server = server_kind(devices[0].spec.scheme).server(devices)
    await server.start()
    try:
        yield server
    finally:
        await server.close()


@contextlib.asynccontextmanager
async def attached(*specs):
    """Yields the device, or a list if there are several."""
    connection = driver_for(specs[0].scheme).connect(specs[0])
    try:
        devices = [connection.attach(spec) for spec in specs]
        yield devices if len(specs) > 1 else devices[0]
    finally:
        await connection.close()


async def outcome(device):
    """The values, or the text of the error."""
    try:
        return await device.read()
    except DeviceError as error:
        return str(error)


async def poll_until(device, wanted, step=0.02, timeout=30):
    """Poll until the outcome equals `wanted`, or is an error that holds it. Returns the values seen before."""
    loop, seen = asyncio.get_running_loop(), []
    deadline = loop.time() + timeout
    while True:
        last = await outcome(device)
        if wanted in last if isinstance(wanted, str) and isinstance(last, str) else wanted == last:
            return seen
        assert loop.time() < deadline, f"wanted {wanted!r}, but the last outcome was {last!r}"
        if isinstance(last, dict):
            seen.append(last)
        await asyncio.sleep(step)
