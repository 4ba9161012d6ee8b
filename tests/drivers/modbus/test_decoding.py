import asyncio
import contextlib
import math
import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from drivers import DeviceError, Point, modbus
from drivers.modbus.blocks import Plan
from drivers.modbus.bus import endpoint_of
from drivers.modbus.catalog import built_in_profiles, load_profile
from drivers.modbus.decoder import Decoder
from drivers.modbus.framing import Damage, Request, find_rtu_reply, find_tcp_reply, rtu_frame, tcp_frame
from drivers.modbus.sunspec import SunSpecSource
from tests.support.modbus import read_image, registers, spec_for
from tests.support.virtual_time import virtual_time

REQUEST = Request("input", 0, 2)
# The example in Eastron's protocol document: 230.2 V.
ASKED, ANSWERED = bytes.fromhex("01 04 0000 0002 71CB"), bytes.fromhex("01 04 04 43663334 1B38")
noise = st.lists(st.sampled_from([0, 1, 4, 7, 0x84]) | st.integers(0, 255), max_size=40).map(bytes)


def test_published_frames():
    assert rtu_frame(1, REQUEST.pdu()) == ASKED
    assert tcp_frame(1, REQUEST.pdu(), 0x1234) == bytes.fromhex("1234 0000 0006 01 04 0000 0002")
    assert find_rtu_reply(bytearray(ANSWERED), 1, REQUEST) == bytes.fromhex("43663334")
    assert find_rtu_reply(bytearray(ANSWERED), 2, REQUEST) is None


def test_no_flipped_bit_and_no_cut_gets_through():
    spoilt = [(int.from_bytes(ANSWERED) ^ 1 << bit).to_bytes(9) for bit in range(72)]
    for frame in spoilt + [ANSWERED[:size] for size in range(9)]:
        assert find_rtu_reply(bytearray(frame), 1, REQUEST) in (None, Damage.CHECKSUM, Damage.CUT_SHORT)


def test_short_tcp_frame_is_not_filled_up_by_the_next():
    ours, late = (tcp_frame(1, ANSWERED[1:-2], number) for number in (7, 6))
    assert find_tcp_reply(bytearray(late + ours + late), 1, REQUEST, 7) == bytes.fromhex("43663334")
    assert find_tcp_reply(bytearray(ours[:-3] + late), 1, REQUEST, 7) is Damage.MISFIT
    assert find_tcp_reply(bytearray(ours), 2, REQUEST, 7) is Damage.MISFIT


@given(noise, noise)
def test_reply_is_found_in_any_noise(before, after):
    assert find_rtu_reply(bytearray(before + ANSWERED + after), 1, REQUEST) == bytes.fromhex("43663334")


@given(noise, st.sampled_from([b"", b"\0\7\0\0\0", b"\0\7\0\0\0\7\1\4", b"\1\4\4"]), noise)
def test_any_bytes_give_registers_of_the_right_length_or_none(before, head, after):
    received = bytearray(before + head + after)
    for found in (find_rtu_reply(received, 1, REQUEST), find_tcp_reply(received, 1, REQUEST, 7)):
        assert not isinstance(found, bytes) or len(found) == 4


edgy_words = st.lists(st.sampled_from([0, 1, 2, 0x7FFF, 0x8000, 0xFFFF, 0x7F80]) | st.integers(0, 0xFFFF), min_size=1)
MAKERS = st.sampled_from([b"Fronius", b"SolarEdge", b"\xff\x1b"])
DECODERS = [(file.profile, Decoder(file.profile)) for file in built_in_profiles() if not file.profile.sunspec]


@given(edgy_words)
def test_any_registers_give_finite_values_in_every_profile(words):
    data = struct.pack(f">{len(words)}H", *words) * 125
    for profile, decoder in DECODERS:
        plan, raw = Plan.of(decoder.slots, profile), {}
        for block in (*plan.values, *plan.scales):
            block.unpack(data[: 2 * block.count], raw)
        assert all(type(value) is float and math.isfinite(value) for value in decoder.values(raw, print).values())


@given(st.lists(st.sampled_from([1, 101, 113, 160, 203, 213, 124, 701, 802]), max_size=5), edgy_words, st.data())
def test_any_sunspec_chain_gives_finite_values_or_an_error(ids, words, data):
    memory = [0x5375, 0x6E53, 1, 16, *struct.unpack(">16H", data.draw(MAKERS).ljust(32, b"\0"))]
    for model_id in ids:
        length = data.draw(st.sampled_from([0, 13, 50, 90, 160]))
        memory += [model_id, length, *(words * length)[:length]]

    class Memory:
        async def read(self, table, address, count):
            inside = memory[address - 40000 : address - 40000 + count]
            return struct.pack(f">{count}H", *(inside + words * count)[:count])

    source = SunSpecSource(Memory(), load_profile("sunspec").profile, print)
    with contextlib.suppress(DeviceError):
        assert all(math.isfinite(value) for value in asyncio.run(source.read()).values())


@pytest.mark.parametrize(
    ("words", "point", "value"),
    [
        ("1122 3344", {"type": "uint32"}, 0x11223344),
        ("3344 1122", {"type": "uint32", "word_order": "low_first"}, 0x11223344),
        ("2211 4433", {"type": "uint32", "byte_order": "low_first"}, 0x11223344),
        ("4433 2211", {"type": "uint32", "word_order": "low_first", "byte_order": "low_first"}, 0x11223344),
        ("FFFE FFFF FFFF FFFF", {"type": "int64", "word_order": "low_first"}, -2),
        ("4009 21FB 5444 2D18", {"type": "float64"}, 3.14159265358979),
        ("029E 6478", {"type": "uint32", "unit": "Wh"}, 43934.84),
        ("4B7F FFFF", {"type": "float32", "unit": "Wh"}, 16777.215),
        ("4640 E6B6", {"type": "float32", "unit": "MWh"}, 12345678),
        ("0B73", {"type": "uint16", "scale": 0.1, "unit": "K"}, 19.95),
        ("0A5C", {"type": "uint16", "mask": 0x0F00}, 10),
        ("8000", {"type": "int16", "missing": 0x8000}, None),
        ("8000", {"type": "int16", "missing": [1, -32768]}, None),
        ("C61C 3C00", {"type": "float32", "missing": -9999}, None),
        ("C479 F99A", {"type": "float32", "missing": -999.9}, None),
        ("FFFF FFFF FFFF FFFE", {"type": "uint64", "missing": 2**64 - 2}, None),
        ("7F80 0000", {"type": "float32"}, None),
        ("0007 0028", {"type": "uint16", "scale_register": {"address": 1, "means": "factor"}}, 280),
    ],
)
@virtual_time
async def test_numbers(words, point, value):
    image = registers("holding", (0, "u16", *(int(word, 16) for word in words.split())))
    assert (await read_image(image, points={"x": {"address": 0, **point}})).get("x") == value


def test_counters_state_their_step_and_rollover():
    points = modbus.describe(spec_for(profile="huawei-sun2000")).points
    assert points["energy"] == Point("kWh", step=0.01, rollover=42949672.96)
    assert points["pv_energy"].step == 0.0097
    point = {"address": 0, "type": "float32", "unit": "MWh", "rollover": 100, "step": 0.01, "daily": True}
    assert modbus.describe(spec_for(points={"e": point})).points["e"] == Point("kWh", False, 100_000, 10, True)


async def test_against_the_pymodbus_server():
    spec = spec_for(points={"power": {"address": 52, "type": "float32", "unit": "kW"}})
    device = SimDevice(1, [SimData(52, values=1.5, datatype=DataType.FLOAT32)])
    server = ModbusTcpServer(device, address=("127.0.0.1", endpoint_of(spec).port))
    await server.serve_forever(background=True)
    connection = modbus.connect(spec)
    try:
        assert await connection.attach(spec).read() == {"power": 1500}
    finally:
        await connection.close()
        await server.shutdown()
