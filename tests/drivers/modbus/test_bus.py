"""Buses that misbehave. Everything runs over real sockets and terminals, on a virtual clock."""

import asyncio
import contextlib
import struct
from dataclasses import replace

import pytest

from drivers import DeviceError, modbus
from drivers.link import LinkError
from drivers.modbus.catalog import built_in_profiles
from simulators.servers.modbus import FAULTS
from simulators.servers.modbus.server import ImageUnit, ModbusServer
from tests.support.modbus import SCHEMES, imaged, polls, registers, served, simulated, spec_for
from tests.support.virtual_time import virtual_time

# Two requests whose replies are of the same length.
POINTS = {
    "power": {"address": 0, "type": "float32", "unit": "W"},
    "energy": {"address": 1000, "type": "float32", "unit": "kWh"},
}
VALUES = {"power": 1234.5, "energy": 98765.25}
OTHER = {"power": -1.5, "energy": 7}


def on_bus(spec, unit_id):
    return replace(spec, options={**spec.options, "unit_id": unit_id})


def readings(results):
    return [each for each in results if not isinstance(each, DeviceError)]


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize(
    ("fault", "argument"),
    [
        *[(fault, "") for fault in FAULTS if fault != "word_order"],  # only a person or the plant can tell that one
        *[("late_reply", delay) for delay in ("1.1", "2.1", "3.1", "5.03", "9")],
        *[(fault, "3") for fault in ("crc_error", "partial_frame")],
        *[("exception", code) for code in ("2", "4", "11")],
    ],
)
@virtual_time
async def test_no_wrong_value_gets_out_and_the_device_recovers(tmp_path, scheme, fault, argument):
    spec = spec_for(scheme, tmp_path, points=POINTS)
    faulty = served(spec, VALUES)
    async with simulated(faulty, served(on_bus(spec, 2), OTHER)) as (_, device, neighbour):
        others = asyncio.create_task(polls(neighbour, 100, 2))
        assert await device.read() == VALUES
        faulty.faults[fault] = argument
        during = await polls(device, 30)
        faulty.faults.clear()
        after = await polls(device, 70)
        assert all(each.items() <= VALUES.items() for each in readings(during + after))
        assert all(each == OTHER for each in readings(await others))
    assert after[-5:] == [VALUES] * 5
    if fault in ("local_echo", "noise", "hole", "one_client", "moving_scale"):
        assert during == [VALUES] * 30
    elif not argument:
        assert VALUES not in during


@pytest.mark.parametrize("delay", [1.1, 2.5, 4.03, 5.03, 6.03, 12.03])
@virtual_time
async def test_late_reply_of_the_same_length_is_not_taken_for_the_next(tmp_path, delay):
    """The device works through its requests in order, and is slow once."""
    spec = replace(spec_for("modbus-rtu-tcp", points=POINTS), timeout=1)
    delays = [0.05, 0.05, 0.05, delay]

    async def device_side(reader, writer):
        with contextlib.suppress(asyncio.IncompleteReadError, ConnectionError), contextlib.closing(writer):
            while request := bytearray(await reader.readexactly(8)):
                await asyncio.sleep(delays.pop(0) if delays else 0.05)
                writer.write(answerer._rtu(request).data)

    image = registers("holding", (0, "f32", 1234.5), (1000, "f32", 98765.25))
    answerer = ModbusServer(spec, {1: ImageUnit(image)})
    async with await asyncio.start_server(device_side, "127.0.0.1", answerer.endpoint.port):
        connection = modbus.connect(spec)
        results = await polls(connection.attach(spec), 40)
        await connection.close()
        await asyncio.sleep(20)
    assert 25 > len(results) - len(readings(results)) > 0
    assert all(each == VALUES for each in readings(results))


@virtual_time
async def test_nine_keep_their_polls_beside_a_dead_device(tmp_path):
    """Ten meters of 20 registers, polled every second, load a 9600-baud line to about 65 %."""
    points = {f"p{n}": {"address": 2 * n, "type": "float32"} for n in range(10)}
    values = dict.fromkeys(points, 1.5)
    spec = spec_for("modbus-rtu", tmp_path, points=points)
    meters = [served(on_bus(spec, unit_id), values) for unit_id in range(1, 11)]
    meters[3].faults["silent"] = ""
    async with simulated(*meters) as (_, *devices):
        results = await asyncio.gather(*(polls(device, 300) for device in devices))
        assert readings(results.pop(3)) == []
        share = min(each.count(values) for each in results) / 300
        print(f"the worst of the nine kept {share:.1%} of its polls")
        assert share >= 0.95
        meters[3].faults.clear()
        assert (await polls(devices[3], 45))[-1] == values


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("after", [0.001, 0.01, 0.03, 0.2])
@virtual_time
async def test_cancelled_read_does_not_spoil_the_next(tmp_path, scheme, after):
    meter = served(spec_for(scheme, tmp_path, points=POINTS), VALUES, late_reply="0.15")
    async with simulated(meter) as (_, device):
        with pytest.raises(TimeoutError):
            await asyncio.wait_for(device.read(), after)
        assert await device.read() == VALUES


@virtual_time
async def test_one_spoilt_reply_is_asked_for_again(tmp_path):
    async with simulated(served(spec_for("modbus-rtu", tmp_path, points=POINTS), VALUES, crc_error="3")) as (_, device):
        assert await polls(device, 10) == [VALUES] * 10


@virtual_time
async def test_devices_share_the_one_connection_that_is_allowed():
    spec = spec_for(points=POINTS)
    async with simulated(served(spec, VALUES, one_client=""), served(on_bus(spec, 2), OTHER)) as (_, first, second):
        assert await asyncio.gather(first.read(), second.read()) == [VALUES, OTHER]
        with pytest.raises(LinkError, match=r"one client only, and .*process \d+"):
            await modbus.connect(spec).attach(spec).read()


@virtual_time
async def test_hole_splits_the_request_and_is_remembered():
    points = {f"p{address}": {"address": address, "type": "uint16"} for address in (0, 1, 2, 10, 11, 20)}
    image = registers("holding", (0, "u16", 5, 6, 7), (10, "u16", 8, 9))
    async with imaged(image, points=points) as (server, device):
        assert await device.read() == {"p0": 5, "p1": 6, "p2": 7, "p10": 8, "p11": 9}
        assert server.requests[0][1] == struct.pack(">BHH", 3, 0, 21)
        server.requests.clear()
        await device.read()
        assert [struct.unpack(">xHH", pdu) for _, pdu in server.requests] == [(0, 3), (10, 2)]
        image["holding", 20] = 4
        assert (await polls(device, 5))[-1]["p20"] == 4


@virtual_time
async def test_scale_beyond_a_hole_must_hold_still():
    class Changing(ImageUnit):
        def image(self):
            self.registers.update(changes.pop(0) if changes else {})
            return self.registers

    point = {"address": 0, "type": "int16", "unit": "W", "scale_register": {"address": 9}}
    changes, unit = [], Changing(registers("holding", (0, "s16", 8650), (9, "s16", -1)))
    async with imaged(unit, points={"power": point}) as (_, device):
        assert await device.read() == {"power": 865}
        changes += [{}, registers("holding", (0, "s16", 865), (9, "s16", 0))]
        assert [await device.read(), await device.read()] == [{}, {"power": 865}]


@virtual_time
async def test_delays_are_kept_without_holding_the_bus():
    clock, asked = asyncio.get_running_loop().time, []
    spec = spec_for(points=POINTS, delay="850 ms", connect_delay="1 s")
    slow = served(spec, lambda: asked.append(clock()) or VALUES)
    async with simulated(slow, served(replace(spec, options={"points": POINTS, "unit_id": 2}), OTHER)) as (_, one, two):
        start, waiting = clock(), asyncio.create_task(one.read())
        assert await two.read() == OTHER and not waiting.done()
        await waiting
    assert [time - start for time in asked] == pytest.approx([1, 1.85])


@pytest.mark.parametrize("scheme", SCHEMES)
@virtual_time
async def test_nothing_but_reads_is_ever_sent(tmp_path, scheme):
    functions = set()
    for file in built_in_profiles():
        keys = {name: next(iter(file.profile.settings[name].choices)) for name in file.required_settings}
        meter = served(spec_for(scheme, tmp_path, profile=file.name, **keys), {"power": 5})
        async with simulated(meter) as (server, device):
            for faults in ({}, {"silent": ""}, {"exception": "2"}, {}):
                meter.faults.clear()
                meter.faults.update(faults)
                for call in (device.read, device.identify):
                    with contextlib.suppress(DeviceError):
                        await call()
            functions |= {(pdu[0], len(pdu)) for _, pdu in server.requests}
    assert functions == {(3, 5), (4, 5)}


@pytest.mark.parametrize("code", ["2", "4"])
@virtual_time
async def test_refusal_of_one_register_costs_only_its_point(code):
    class Faults(dict):
        def __contains__(self, name):
            address, count = struct.unpack(">xHH", asked[-1][1]) if asked else (0, 0)
            return name == "exception" and address <= 1 < address + count

    unit = ImageUnit(registers("holding", (0, "u16", 5, 6, 7)), Faults(exception=code))
    asked = []
    async with imaged(unit, points={f"p{n}": {"address": n, "type": "uint16"} for n in range(3)}) as (server, device):
        server.requests = asked
        assert await device.read() == {"p0": 5, "p2": 7}
