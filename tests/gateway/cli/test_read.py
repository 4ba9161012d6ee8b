import contextlib
import socket
import threading
from datetime import datetime

import pytest

from drivers import link
from simulators.servers.modbus import server
from simulators.servers.modbus.server import ImageUnit, ModbusServer
from tests.support.cli import cli
from tests.support.modbus import in_background, registers, served, spec_for
from tests.support.modbus_images import CASES


@contextlib.contextmanager
def url_of(image):
    spec = spec_for()
    with in_background(ModbusServer(spec, {7: ImageUnit(image)})):
        yield spec.url


def test_reading_as_json_and_as_text():
    case = CASES["lambda-eu-l"]
    with url_of(case.image) as url:
        arguments = "read", url, "--unit-id", 7, "--profile", "lambda-eu-l", "--set", "word_order=low_first"
        reading, text = cli(*arguments, "--json").json(), cli(*arguments).out
    assert reading["values"] == case.values
    assert datetime.fromisoformat(reading["ts"]).utcoffset().total_seconds() == 0
    assert ["energy", "4350.123", "kWh"] in [line.split() for line in text.splitlines()]


def test_points_on_the_command_line():
    with url_of(registers("input", (0x34, "f32", 1.5))) as url:
        point = "points.power={table: input, address: 0x34, type: float32}"
        outcome = cli("read", url, "--unit-id", 7, "--set", point, "--set", "points.power.unit=kW", "--json")
    assert outcome.json()["values"] == {"power": 1500}


def test_warnings_go_to_standard_error():
    with url_of(CASES["kamstrup-multical"].image | registers("input", (92, "u16", 9))) as url:
        outcome = cli("read", url, "--unit-id", 7, "--profile", "kamstrup-multical", "--json")
    assert "energy" not in outcome.json()["values"] and "unit code 9" in outcome.err


def test_sunspec_hybrid_is_shown_whole():
    values = {"power": 900, "battery_power": 400, "battery_soc": 50}
    spec = spec_for(profile="sunspec")
    with in_background(server([served(spec, values)])):
        found = cli("read", spec.url, "--profile", "sunspec", "--json").json()["values"]
    assert found.items() >= (values | {"pv_power": 500}).items()


def test_raw_registers():
    with url_of(registers("input", (52, "u16", 0x4366, 0x3333))) as url:
        tables = cli("read", url, "--unit-id", 7, "--raw", "0x34", "--json").json()["tables"]
        text = cli("read", url, "--unit-id", 7, "--raw", 52).out
        refused = cli("read", url, "--unit-id", 7, "--raw", 51)
    assert list(tables) == ["input"] and tables["input"]["words"] == [0x4366, 0x3333]
    assert tables["input"]["as"]["float32"]["high_first"] == 230.2
    assert tables["input"]["as"]["uint32"] == {"high_first": 0x43663333, "low_first": 0x33334366}
    assert "4366 3333" in text and "230.2" in text
    assert refused.status == 1 and "illegal address" in refused.err


def test_absent_device_fails_with_status_1():
    outcome = cli("read", spec_for().url, "--profile", "sunspec")
    assert outcome.status == 1 and "connection refused" in outcome.err


def test_refused_connection_names_the_models_usual_port():
    assert "usually listens on port 1502" in cli("read", spec_for().url, "--profile", "solaredge-inverter").err


@pytest.mark.parametrize("what", [("--profile", "sunspec"), ("--raw", "0")])
def test_it_ends_while_the_name_server_still_keeps_it_waiting(monkeypatch, what):
    release, returned = threading.Event(), threading.Event()

    def stuck(*_, **__):
        release.wait(30)
        returned.set()
        return []

    monkeypatch.setattr(socket, "getaddrinfo", stuck)
    monkeypatch.setattr(link, "_CONNECT_TIMEOUT", 0.05)
    outcome = cli("read", "modbus-tcp://inverter.invalid", *what)
    assert not returned.is_set()
    release.set()
    assert outcome.status == 1 and "check the address and the network" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["localhost"], "starts with the protocol"),
        (["modbus://127.0.0.1"], "did you mean"),
        (["file:log.csv"], "replay"),
        (["URL"], "needs a `profile`"),
        (["URL", "--profile", "sunspek"], "--profile: unknown profile 'sunspek'; did you mean 'sunspec'"),
        (["URL", "--profile", "lambda-eu-l"], "--set KEY=VALUE"),
        (["URL", "--profile", "sunspec", "--unit-id", "x"], "--unit-id: should be a whole number"),
        (["URL", "--set", "timeout=soon"], "--set timeout"),
        (["URL", "--set", "delay"], "KEY=VALUE"),
        (["URL", "--set", "points={a"], "YAML"),
        (["URL", "--raw", "400001"], "0 to 65535"),
    ],
)
def test_bad_arguments(arguments, cause):
    outcome = cli("read", *[spec_for().url if each == "URL" else each for each in arguments])
    assert outcome.status == 2 and cause in outcome.err
