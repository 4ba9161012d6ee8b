"""Scans of registers that were written from the makers' tables, on loopback and pseudo-terminals."""

import asyncio
import contextlib
from collections import defaultdict

import pytest
import serial

from drivers import DeviceSpec, mbus, opcua
from drivers.link import LinkError
from gateway.commissioning.scan import search_url
from gateway.commissioning.scan.search import Progress, Search
from simulators.servers import ServedDevice, server_kind
from simulators.servers.modbus.server import ImageUnit, ModbusServer
from tests.support.cli import cli
from tests.support.modbus import in_background, registers, served, spec_for
from tests.support.modbus_images import CASES
from tests.support.programs import free_port
from tests.support.virtual_time import virtual_time


async def scanned(server, url, **search):
    progress = Progress()
    await server.start()
    try:
        await search_url(url, Search(**search), progress)
    finally:
        await server.close()
    return progress.result(complete=True)


def unit(name):
    return ImageUnit(CASES[name].image, most=CASES[name].most)


def filled(name):
    """As on a device that answers 0 for registers that it does not use."""
    return ImageUnit(defaultdict(int, CASES[name].image))


@pytest.mark.parametrize("kind", [unit, filled])
@pytest.mark.parametrize("name", CASES)
@virtual_time
async def test_a_profile_is_found_or_the_doubt_is_stated(name, kind):
    spec = spec_for()
    (found,) = (await scanned(ModbusServer(spec, {1: kind(name)}), spec.url, units=[1])).devices
    assert name in (found.profile, *found.alternatives), (found.profile, found.alternatives, found.confidence)
    assert (found.confidence == "ambiguous") == bool(found.alternatives)


@virtual_time
async def test_a_serial_line_is_searched_in_minutes(tmp_path):
    port = f"modbus-rtu://{tmp_path}/rs485"
    units = {2: unit("eastron-sdm630"), 3: unit("janitza-umg604"), 180: unit("abb-b23")}
    units[7] = ImageUnit(registers("input", (900, "u16", 5)))
    clock = asyncio.get_running_loop().time
    began = clock()
    scan = await scanned(ModbusServer(DeviceSpec("bus", f"{port}?baud=19200"), units), port)
    assert clock() - began < 150  # on the loop's simulated clock
    assert [(each.name, each.profile, each.confidence) for each in scan.devices] == [
        ("meter2", "eastron-sdm630", "likely"),
        ("meter3", "janitza-umg604", "ambiguous"),
        ("device7", None, "unknown"),
        ("meter180", "abb-b23", "certain"),
    ]
    assert all("baud=19200" in each.url for each in scan.devices)
    assert scan.devices[0].identity["serial"] == "21034567"


class Host:
    """A server whose `talk(reader, writer)` is written out in the test."""

    def __init__(self, talk):
        self.talk, self.port = talk, free_port()

    async def start(self):
        async def talk(reader, writer):
            with contextlib.suppress(asyncio.IncompleteReadError, ConnectionError), contextlib.closing(writer):
                await self.talk(reader, writer)

        self.server = await asyncio.start_server(talk, "127.0.0.1", self.port)

    async def close(self):
        self.server.close()


def refusing_host(units, hangs_up):
    async def talk(reader, writer):
        while (request := await reader.readexactly(12))[6] in units or not hangs_up:
            if request[6] in units:
                writer.write(request[:5] + bytes([3, request[6], request[7] | 0x80, 2]))

    return Host(talk)


@pytest.mark.parametrize("hangs_up", [False, True])
@virtual_time
async def test_a_quick_host_is_searched_quickly_whatever_it_does_about_absent_units(hangs_up):
    host, clock = refusing_host((1, 180), hangs_up), asyncio.get_running_loop().time
    began = clock()
    scan = await scanned(host, f"modbus-tcp://127.0.0.1:{host.port}")
    assert [each.unit_id for each in scan.devices] == [1, 180]
    assert clock() - began < 30  # on the loop's simulated clock
    assert hangs_up or "needs --thorough" in scan.notes[0]


@virtual_time
async def test_a_host_that_always_hangs_up_is_an_error():
    host = refusing_host((), hangs_up=True)
    with pytest.raises(LinkError, match="closed the connection"):
        await scanned(host, f"modbus-tcp://127.0.0.1:{host.port}")


@virtual_time
async def test_an_mbus_line_that_garbles_every_address_gets_one_note():
    async def talk(reader, writer):
        while request := await reader.read(100):
            writer.write(b"\x00\xff" if request[0] == 0x10 else b"")

    host = Host(talk)
    (note,) = (await scanned(host, f"mbus-tcp://127.0.0.1:{host.port}")).notes
    assert "every primary address" in note


@virtual_time
async def test_a_device_that_ignores_the_unit_id_is_listed_once():
    spec = spec_for()
    scan = await scanned(ModbusServer(spec, dict.fromkeys(range(256), unit("eastron-sdm630"))), spec.url)
    assert [(each.unit_id, each.profile) for each in scan.devices] == [(1, "eastron-sdm630")]


@pytest.mark.parametrize(
    ("keys", "values", "options"),
    [
        ({"profile": "sunspec"}, {"power": 3000, "energy": 900, "dc_power": 3100}, {}),
        ({"profile": "sunspec-meter"}, {"power": 300, "energy": 900}, {}),
        ({"profile": "sunspec", "hybrid": True}, {"power": 1, "battery_power": 9, "battery_soc": 50}, {"hybrid": True}),
    ],
)
@virtual_time
async def test_sunspec(keys, values, options):
    spec = spec_for(**keys)
    server = server_kind(spec.scheme).server([served(spec, values)])
    (found,) = (await scanned(server, spec.url, units=[1])).devices
    assert (found.profile, found.confidence, found.options) == (keys["profile"], "certain", options)


@virtual_time
async def test_mbus_meters_that_share_an_address_are_found_by_their_numbers(tmp_path):
    url, meters = f"mbus://{tmp_path}/mbus?baud=2400", []
    for number, address in ((11110000, 0), (11120000, 0), (33330000, 5), (44440000, 77)):
        spec = DeviceSpec(f"m{number}", url, {"unit_id": address})
        meters.append(ServedDevice(spec, mbus.describe(spec), lambda: {"energy": 12.0, "power": 900.0}, serial=number))
    scan = await scanned(server_kind("mbus").server(meters), url)
    found = {each.identity["serial"]: each.unit_id for each in scan.devices}
    assert found == {"11110000": None, "11120000": None, "33330000": 5, "44440000": 77}
    assert "several meters share it" in scan.notes[0]


def test_a_port_that_is_held_names_its_holder(tmp_path):
    spec = DeviceSpec("bus", f"modbus-rtu://{tmp_path}/rs485")
    with in_background(ModbusServer(spec, {})), serial.Serial(f"{tmp_path}/rs485", exclusive=True):
        outcome = cli("scan", spec.url)
    assert outcome.status == 1 and "it is held by" in outcome.err and "(process " in outcome.err


@pytest.mark.parametrize(
    ("arguments", "problem"),
    [
        (["/dev/ttyUSB0"], "starts with the protocol"),
        (["modbus-tcp://127.0.0.0/24"], "only a host and a port"),
        (["mqtt://127.0.0.1"], "kind of URL"),
        (["modbus-tcp://127.0.0.1:1", "--units", "9-300"], "--units"),
        (["modbus-tcp://127.0.0.1:1", "--timeout", "0"], "--timeout"),
        (["modbus-tcp://127.0.0.1:1", "--save", "site.yaml"], "a scan is JSON"),
    ],
)
def test_bad_arguments(arguments, problem):
    outcome = cli("scan", *arguments)
    assert outcome.status == 2 and problem in outcome.err


def test_a_host_that_refuses():
    outcome = cli("scan", f"modbus-tcp://127.0.0.1:{free_port()}")
    assert outcome.status == 1 and "cannot connect" in outcome.err


async def test_an_opc_ua_server_is_browsed_and_the_password_is_not_kept():
    login = {"username": "reader", "password": "s3cret"}
    points = {"top": {"node": "ns=2;s=Tank.Top", "unit": "degC"}}
    spec = DeviceSpec("plc", f"opc.tcp://127.0.0.1:{free_port()}", login | {"points": points})
    server = server_kind("opc.tcp").server([ServedDevice(spec, opcua.describe(spec), lambda: {"top": 58.5})])
    scan = await scanned(server, spec.url, settings=login, timeout=30)
    assert [(node.path, node.value, node.unit) for node in scan.devices[0].nodes] == [("Tank.Top", 58.5, "degC")]
    assert "s3cret" not in scan.model_dump_json()
