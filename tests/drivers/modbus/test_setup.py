import pytest

from drivers import DeviceSpec, InputError, SettingError, modbus
from drivers.modbus.setup import setup_of
from tests.support.modbus import spec_for

POWER = {"address": 0, "type": "int16", "unit": "W"}
DESIGNED = """\
kind: electricity_meter
points:
  power:  {table: input, address: 52, type: float32, unit: W}
  energy: {address: 0x3E, type: int32, word_order: low_first, scale: 0.1, unit: kWh, missing: [0x7FFFFFFF]}
"""


def test_profile_file_beside_the_site_file_with_points_added(tmp_path):
    (tmp_path / "own.yaml").write_text(DESIGNED)
    spec = spec_for("modbus-rtu", tmp_path, profile="own.yaml", points={"load_power": POWER, "power": None})
    found = modbus.describe(spec)
    assert (found.kind, list(found.points)) == ("electricity_meter", ["energy", "load_power"])
    assert (found.address, found.line_settings) == (str(tmp_path / "run/rs485"), "9600 8N1")


def test_edited_profile_file_is_read_again(tmp_path):
    spec = spec_for(folder=tmp_path, profile="own.yaml")
    for text, kind in ((DESIGNED, "electricity_meter"), ("extends: xy-md02\n", "sensor")):
        (tmp_path / "own.yaml").write_text(text)
        assert modbus.describe(spec).kind == kind


def test_defaults_and_sharing():
    assert modbus.describe(DeviceSpec("a", "modbus-tcp://localhost", {"profile": "sunspec"})).address == "localhost:502"
    first, second = (setup_of(spec_for(profile="kostal-ksem", **keys)) for keys in ({}, {"unit_id": "007"}))
    assert (first.unit_id, second.unit_id) == (71, 7)
    assert first.profile is second.profile


@pytest.mark.parametrize(
    ("keys", "where", "cause"),
    [
        ({}, (), "needs a `profile`"),
        ({"profile": "eastron-sdm360"}, ("profile",), "did you mean 'eastron-sdm630'"),
        ({"profile": "nowhere.yaml"}, ("profile",), "there is no file"),
        ({"profile": "x" * 5000}, ("profile",), "unknown profile"),
        ({"profile": "sunspec", "unitid": 2}, ("unitid",), "did you mean 'unit_id'"),
        ({"profile": "sunspec", "unit_id": 256}, ("unit_id",), "0 to 255"),
        ({"profile": "sunspec", "unit_id": True}, ("unit_id",), "whole number"),
        ({"profile": "lambda-eu-l", "word_order": "lo_first"}, ("word_order",), "did you mean 'low_first'"),
        ({"profile": "xy-md02", "points": {"humid": None}}, ("points", "humid"), "did you mean 'humidity'"),
        ({"profile": "xy-md02", "points": [1]}, ("points",), "expected keys and values"),
        ({"points": {"power": 52}}, ("points", "power"), "expected keys and values"),
        ({"points": {"power": {"type": "int16"}}}, ("points", "power"), "address"),
        ({"points": {"power": POWER | {"type": "float"}}}, ("points", "power", "type"), "did you mean 'float"),
        ({"points": {"power": POWER | {"type": None}}}, ("points", "power"), "'type' is missing"),
        ({"points": {"power": POWER | {"unit": None}}}, ("points", "power"), "'unit' is missing"),
        ({"points": {"power": POWER | {"unit": "kWh"}}}, ("points", "power", "unit"), "converts to W"),
        ({"points": {"power": POWER | {"scale": 0}}}, ("points", "power", "scale"), "out of range"),
        ({"points": {"power": POWER | {"address": 400001}}}, ("points", "power", "address"), "65535"),
        ({"points": {"p": POWER | {"address": 65535, "type": "int32"}}}, ("points", "p", "address"), "beyond"),
        ({"points": {"power": POWER | {"daily": True}}}, ("points", "power", "daily"), "counters"),
        ({"points": {"power": POWER | {"address": True}}}, ("points", "power", "address"), "register's number"),
        ({"points": {"p": POWER | {"type": "uint16", "missing": -1}}}, ("points", "p", "missing"), "cannot hold"),
        ({"points": {"p": POWER | {"type": "int16", "missing": 3276.7}}}, ("points", "p", "missing"), "cannot hold"),
        ({"points": {"p": POWER}, "missing": {"int32": 0x7FFFFFFFF}}, ("missing", "int32"), "cannot hold"),
        ({"points": {"a b": POWER}}, ("points", "a b"), "a point's name"),
        ({"points": {"p": {"sum": ["p"]}}}, ("points", "p"), "before this point"),
        ({"points": {"p": POWER}, "rules": [{"point": "q", "one_of": 1}]}, ("rules", 0), "unknown point 'q'"),
    ],
)
def test_bad_keys_are_named(keys, where, cause):
    with pytest.raises(SettingError, match=cause) as caught:
        modbus.describe(spec_for(**keys))
    assert caught.value.keys == where


def test_broadcast_address_is_refused_on_a_serial_line():
    with pytest.raises(SettingError, match="1 to 255"):
        modbus.describe(spec_for("modbus-rtu", profile="xy-md02", unit_id=0))


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (DESIGNED.replace("kWh", "kWhr"), 4, "did you mean 'kWh'"),
        (DESIGNED.replace("table: input", "tabel: input"), 3, "did you mean 'table'"),
        ("kind: sensor\n", 1, "needs `points`"),
        ("kind: sensor\nextends: own.yaml\n", 2, "in a circle"),
        ("extends: xy-md2\n", 1, "did you mean 'xy-md02'"),
        (DESIGNED + "settings:\n  a:\n    about: x\n    choices:\n      b: {}\n      c: {delay: x}\n", 10, "number"),
    ],
)
def test_bad_profile_file_names_its_line(tmp_path, text, line, cause):
    (tmp_path / "own.yaml").write_text(text)
    with pytest.raises(InputError, match=cause) as caught:
        modbus.describe(spec_for(folder=tmp_path, profile="own.yaml"))
    assert (caught.value.file, caught.value.line) == (tmp_path / "own.yaml", line)
