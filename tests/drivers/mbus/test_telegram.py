"""Records written by hand from the code tables of EN 13757-3."""

import contextlib
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drivers import DeviceError
from drivers.mbus.frames import ACK, DAMAGED, request_data, reset, select, take_frame
from drivers.mbus.points import values_of
from drivers.mbus.settings import RecordChoice
from drivers.mbus.telegram import decode

HEADER = "72 78 56 34 12 2D 2C 08 04 01 00 00 00 "


def values(records, header=HEADER, **chosen):
    found = values_of([decode(bytes.fromhex(header + records))], chosen)
    return {name: value for name, value in found.items() if name != "error" or value}


@pytest.mark.parametrize(
    ("record", "name", "expected"),
    [
        ("04 03 39 30 00 00", "energy", 12.345),
        ("04 07 39 30 00 00", "energy", 123450),
        ("0C 0E 36 00 00 00", "energy", 10),  # 36 MJ
        ("04 FB 00 08 00 00 00", "energy", 800),  # 0.8 MWh
        ("04 FB 09 12 00 00 00", "energy", 5000),  # 18 GJ
        ("04 FB 0D E8 03 00 00", "energy", 1163),  # 1000 Mcal
        ("0E 04 89 67 45 23 01 00", "energy", 1234567.89),
        ("06 03 00 00 00 00 01 00", "energy", 4294967.296),
        ("04 86 74 39 30 00 00", "energy", 123.45),  # times 0.01
        ("04 83 7D 05 00 00 00", "energy", 5),  # times 1000
        ("04 86 00 05 00 00 00", "energy", 5),  # "no error"
        ("84 00 06 05 00 00 00", "energy", 5),
        ("04 14 2C DB 00 00", "volume", 561.08),
        ("02 FB 11 02 00", "volume", 2000),
        ("02 FB 23 E8 03", "volume", 3.785411784),
        ("02 FB 21 10 27", "volume", 28.316846592),
        ("04 2D 5B 01 00 00", "power", 34700),
        ("02 2B 9C FF", "power", -100),
        ("0B 2D 12 00 F0", "power", -1200),  # negative BCD
        ("02 36 24 00", "power", 10000),  # 36 MJ/h
        ("01 FB 28 03", "power", 300000),
        ("01 FB 30 24", "power", 1e6),  # 3.6 GJ/h
        ("05 2E 9A 99 59 40", "power", 3400),  # 3.4 as a float
        ("04 3B 1F 02 00 00", "flow", 0.543),
        ("01 44 0A", "flow", 0.6),  # 10 l/min
        ("01 4E 02", "flow", 7.2),  # 2 l/s
        ("01 FB 25 0A", "flow", 2.2712470704),  # 10 US gal/min
        ("02 53 08 07", "mass_flow", 0.5),
        ("02 59 B9 27", "t_supply", 101.69),
        ("0A 5E 25 F0", "t_return", -2.5),
        ("02 FB 5A 10 04", "t_supply", 40),  # 104 degF
        ("02 65 66 08", "temperature", 21.5),
        ("02 FB 1A C7 01", "humidity", 45.5),
        ("02 FD 48 FD 08", "voltage", 230.1),
        ("02 FD 59 DC 05", "current", 1.5),
    ],
)
def test_a_record_comes_out_exact_in_its_standard_unit(record, name, expected):
    assert values(record) == {name: expected}


@pytest.mark.parametrize(
    "record",
    [
        "3B 2D 12 00 00",  # during an error
        "14 2D 12 00 00 00",  # maximum
        "24 2D 12 00 00 00",  # minimum
        "44 06 12 00 00 00",  # stored
        "84 01 06 12 00 00 00",  # stored, by the extension
        "84 10 06 12 00 00 00",  # tariff
        "84 80 40 14 12 00 00 00",  # sub-unit
        "04 90 28 0B 00 00 00",  # volume per pulse
        "04 BE 50 12 00 00 00",  # how long the flow was below its limit
        "04 86 FF 02 12 00 00 00",  # the maker's own
        "04 86 FF 74 12 00 00 00",  # the maker's own, which only looks like a multiplier
        "04 86 15 00 00 00 00",  # "no data available"
        "04 86 79 12 00 00 00",  # an additive constant
        "0C 2B BD EB DD DD",  # error text in BCD
        "0A 5A 2F 01",
        "0B 3B 99 99 99",
        "02 59 00 80",
        "02 59 FF 7F",
        "04 06 FF FF FF FF",
        "05 2B 00 00 C0 7F",  # NaN
        "04 61 B1 15 00 00",  # a temperature difference
        "0D 06 02 31 32",  # text
        "04 06 12 00",  # cut short
        "0F 04 06 12 00 00 00",  # inside the maker's data
    ],
)
def test_what_is_not_the_present_value_is_dropped(record):
    assert values("02 5F 1E 00 " + record) == {"t_return": 30}


@pytest.mark.parametrize(
    "obstacle",
    [
        "2F 2F",
        "0D 78 C2 04 06",
        "0D 78 D1 04",
        "0D 78 E2 04 06",
        "0D FD 11 F0" + " 04" * 16,
        "01 7C 02 41 42 05",
        "00 06",
    ],
)
def test_records_after_an_unusual_one_are_still_found(obstacle):
    assert values(obstacle + " 04 06 07 00 00 00 02 5B 28 00") == {"energy": 7, "t_supply": 40}


def test_forward_and_reverse_counters():
    net, forward, reverse = "04 06 5A 00 00 00 ", "04 86 3B 64 00 00 00 ", "04 86 3C 0A 00 00 00 "
    assert values(net + forward + reverse) == {"energy": 100, "energy_reverse": 10}
    assert values(net + reverse) == {"energy": 90, "energy_reverse": 10}
    assert values("02 AB 3B 00 00 02 AB 3C 2C 01") == {"power": -300}


def test_a_later_record_of_the_same_kind_never_stands_in():
    assert values("02 5B 28 00 02 5B 32 00") == {"t_supply": 40}
    assert values("02 5B 00 80 02 5B 32 00") == {}


def test_cooling_energy_is_taken_from_the_record_that_the_site_names():
    records = "04 06 64 00 00 00 84 10 06 07 00 00 00 04 86 FF 02 09 00 00 00"
    by_tariff, by_code = RecordChoice(quantity="energy", tariff=1), RecordChoice(quantity="energy", extension="FF 02")
    assert values(records, energy_reverse=by_tariff) == {"energy": 100, "energy_reverse": 7}
    assert values(records, cold_energy=by_code) == {"energy": 100, "cold_energy": 9}


def test_error_is_the_meters_flags_or_else_its_status():
    status = "72 78 56 34 12 2D 2C 08 04 01 30 00 00 "
    assert values("01 06 01 01 FD 17 80", status)["error"] == 128
    assert values("01 06 01", status)["error"] == 16


def test_other_headers():
    assert values("04 06 00 00 30 39", "76 12 34 56 78 2C 2D 08 04 01 00 00 00 ") == {"energy": 12345}
    assert values("01 06 05", "78 ") == values("01 06 05", "7A 01 00 00 00 ") == {"energy": 5}
    assert values("01 06 05", "72 78 56 34 12 2D 2C 08 04 01 00 FF FF ") == {"energy": 5}


def test_the_old_fixed_format():
    heat = "73 78 56 34 12 0A 00 05 69 "  # kWh and litres
    assert values("31 65 00 00 69 00 00 00", heat) == {"energy": 6531, "volume": 0.069}
    assert values("01 00 00 00 35 01 00 00", "73 78 56 34 12 0A 00 E9 7E ") == {"volume": 0.001}  # and a past one
    assert decode(bytes.fromhex(heat + "00" * 8)).header.identity() == {"serial": "12345678", "model": "heat meter"}


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("70 08", "busy"),
        ("72 78 56", "too short"),
        ("51 01 06 05", "unknown kind"),
        ("72 78 56 34 12 2D 2C 08 04 01 00 10 05 04 06 01 02 03 04", "encrypts"),
        ("73 78 56 34 12 0A 80 05 69 31 65 00 00 69 00 00 00", "not supported"),
    ],
)
def test_a_reply_that_cannot_be_used_says_why(body, message):
    with pytest.raises(DeviceError, match=message):
        decode(bytes.fromhex(body))


def test_identity():
    header = decode(bytes.fromhex(HEADER)).header
    assert header.secondary == "123456782D2C0804"
    assert header.identity() == {"serial": "12345678", "maker": "KAM", "model": "heat meter", "firmware": "8"}


def test_requests():
    assert reset(5).hex(" ") == "10 40 05 45 16"
    assert [request_data(5, number).hex(" ") for number in (0, 1)] == ["10 7b 05 80 16", "10 5b 05 60 16"]
    assert select("12345678FFFFFFFF").hex(" ") == "68 0b 0b 68 53 fd 52 78 56 34 12 ff ff ff ff b2 16"


def test_no_single_flipped_bit_yields_a_frame():
    frame = bytes.fromhex("68 06 06 68 08 05 78 01 06 05 91 16")
    assert take_frame(bytearray(b"\x00\x68" + frame)).body == bytes.fromhex("78 01 06 05")
    for bit in range(8 * len(frame)):
        damaged = bytearray(frame)
        damaged[bit // 8] ^= 1 << bit % 8
        assert take_frame(damaged) in (None, DAMAGED, ACK)


_LIKELY = st.sampled_from(bytes.fromhex("00 04 05 06 0C 0D 1F 2B 2F 3C 7C 7D 84 86 C2 F0 FB FC FD FF"))
_BYTES = st.lists(_LIKELY | st.integers(0, 255), max_size=60).map(bytes)


@settings(max_examples=400)
@given(st.sampled_from([HEADER, "76" + HEADER[2:], "73", "77", "78", "7A", ""]), _BYTES)
def test_no_bytes_crash_the_decoder(header, data):
    buffer = bytearray(data)
    while take_frame(buffer):
        assert len(buffer) < len(data)
    with contextlib.suppress(DeviceError):
        telegram = decode(bytes.fromhex(header) + data)
        assert all(map(math.isfinite, values_of([telegram], {}).values()))
        assert all(text.isascii() for text in telegram.header.identity().values())
