"""Starting a server takes seconds, so the tests share two: an open one and a secured one."""

import asyncio
import contextlib
import struct
from dataclasses import replace

import pytest
import pytest_asyncio
from asyncua import ua
from hypothesis import given
from hypothesis import strategies as st

from drivers import DeviceError, DeviceSpec, SettingError, opcua
from drivers.opcua.browse import browse
from drivers.opcua.session import Session, number
from drivers.opcua.settings import NodeName, ServerSettings
from simulators.servers.opcua import FAULTS
from tests.support.certificates import self_signed
from tests.support.polling import attached, outcome, poll_until, served, serving
from tests.support.programs import free_port
from tests.support.tap import tapped

in_shared_loop = pytest.mark.asyncio(loop_scope="module")

POINTS = {
    "flow": {"node": "ns=2;s=Solar.Flow", "unit": "l/min"},
    "t_out": {"node": "nsu=urn:example:solar;s=Solar.Out", "unit": "degC"},
    "energy": {"node": "nsu=urn:example:solar;i=7", "unit": "Wh", "scale": 100},
}
RIGHT = {"flow": 0.543, "t_out": 61.5, "energy": 1234.5}
UNDER = {
    "down": "opc.tcp://",
    "silent": "no answer in time",
    "garbage": "opc.tcp://",
    "not_running": "Suspended",
    "bad_status": "BadSensorFailure",
    "uncertain": "UncertainSensorNotAccurate",
}


def plc(port, **more):
    return DeviceSpec("plc", f"opc.tcp://127.0.0.1:{port}", {"points": POINTS, **more}, poll=0.1)


async def first_outcome(spec):
    async with attached(spec) as device:
        return await outcome(device)


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def running():
    port, plant = free_port(), dict(RIGHT)
    simulated = served(plc(port), plant)
    async with serving(simulated):
        yield port, plant, simulated.faults


@pytest_asyncio.fixture(loop_scope="module")
async def server(running):
    port, plant, faults = running
    yield running
    faults.clear()
    plant.update(RIGHT)
    # A new device each time: one that read before the namespaces moved back stays tied to the wrong one.
    async with asyncio.timeout(30):
        while await first_outcome(plc(port, subscribe=False)) != RIGHT:
            await asyncio.sleep(0.02)


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def secured(tmp_path_factory):
    folder = tmp_path_factory.mktemp("certificates")
    for name in ("plc", "ours", "stranger"):
        self_signed(folder, name, f"URI:urn:example:{name}")
    files = {"cert_file": "ours.pem", "key_file": "ours.key", "server_cert_file": "plc.pem"}
    spec = replace(plc(free_port(), username="reader", password="s3cret-word", **files), folder=folder)
    async with serving(served(spec, RIGHT)):
        yield spec


def services(sent):
    """The names of the requests in an unencrypted stream."""
    names = []
    while sent:
        if sent[:3] == b"MSG":
            names.append(ua.ObjectIdNames[struct.unpack_from("<H", sent, 26)[0]].partition("Request_")[0])
        sent = sent[struct.unpack_from("<I", sent, 4)[0] :]
    return names


@in_shared_loop
@pytest.mark.parametrize("subscribe", [True, False])
@pytest.mark.parametrize("fault", FAULTS)
async def test_no_wrong_value_under_a_fault_and_recovery_after_it(server, fault, subscribe):
    port, plant, faults = server
    async with attached(replace(plc(port, subscribe=subscribe), timeout=0.5)) as device:
        seen = await poll_until(device, RIGHT)
        faults[fault] = ""
        if fault in UNDER:
            seen += await poll_until(device, UNDER[fault])
        else:
            plant["flow"] = 0.6
            seen += await poll_until(device, RIGHT | {"flow": 0.6})
        faults.clear()
        plant["flow"] = 0.9
        seen += await poll_until(device, RIGHT | {"flow": 0.9})
    assert {item for values in seen for item in values.items()} <= {*RIGHT.items(), ("flow", 0.6), ("flow", 0.9)}


@in_shared_loop
async def test_the_restart_fault_really_puts_other_values_at_the_old_index(server):
    port, _, faults = server
    faults["restart"] = ""
    async with attached(plc(port, points={"t_out": POINTS["t_out"] | {"node": "ns=4;s=Solar.Out"}})) as moved:
        await poll_until(moved, {"t_out": 61.5})
    async with attached(plc(port, points={"t_out": POINTS["t_out"] | {"node": "ns=3;s=Solar.Out"}})) as stale:
        assert await stale.read() == {"t_out": 1123}


@in_shared_loop
@pytest.mark.parametrize("fault", ["", "no_subscriptions"])
async def test_a_value_that_does_not_change_is_no_gap(server, fault):
    port, plant, faults = server
    faults[fault] = ""
    plant["flow"] = 0.3
    async with attached(plc(port, subscribe=False)) as witness:
        await poll_until(witness, plant)
    async with attached(plc(port)) as device:
        for _ in range(6):
            assert await device.read() == plant
            await asyncio.sleep(0.1)


@in_shared_loop
async def test_reported_changes_need_no_read_and_nothing_is_written(server):
    port, plant, _ = server
    async with tapped(port) as (tap, sent):
        async with attached(replace(plc(tap, points={"flow": POINTS["flow"]}), poll=0.5)) as device:
            assert (await device.identify())["model"] == "simulated PLC"
            await device.read()
            async with asyncio.timeout(30):
                reads = -1
                while services(sent).count("Read") != reads:
                    plant["flow"], reads = round(plant["flow"] + 0.06, 3), services(sent).count("Read")
                    await asyncio.sleep(0.3)
                    values = await device.read()
            assert set(values) == {"flow"}
        await browse(ServerSettings(url=f"opc.tcp://127.0.0.1:{tap}"))
    assert set(services(sent)) == {
        *("CreateSession", "ActivateSession", "CloseSession", "Read", "Browse"),
        *("CreateSubscription", "CreateMonitoredItems", "Publish"),
    }


@in_shared_loop
async def test_one_bad_point_leaves_the_others(server):
    port, _, faults = server
    lost = {"state": {"node": "ns=2;s=Nowhere"}, "mode": {"node": "nsu=urn:nowhere;i=1"}, "name": {"node": "i=2261"}}
    async with attached(plc(port, points=POINTS | lost), plc(port, points=lost)) as (device, hopeless):
        faults["bad_status"] = "flow"
        await poll_until(device, {"t_out": 61.5, "energy": 1234.5})
        assert await outcome(hopeless) == (
            "state: BadNodeIdUnknown; mode: the server has no namespace 'urn:nowhere'; name: not a number"
        )


@in_shared_loop
async def test_a_device_attached_again_ends_its_old_subscription(server):
    async with tapped(server[0]) as (tap, sent):
        connection = opcua.connect(plc(tap))
        for _ in range(2):
            assert await connection.attach(plc(tap)).read() == RIGHT
        lifecycle = [name for name in services(sent) if name in ("CreateSubscription", "CloseSession")]
        await connection.close()
    assert lifecycle == ["CreateSubscription", "CloseSession", "CreateSubscription"]


@in_shared_loop
async def test_a_cancelled_read_leaves_nothing_behind(server):
    before = asyncio.all_tasks()
    async with attached(plc(server[0])) as device:
        for turns in range(0, 120, 5):
            reading = asyncio.create_task(device.read())
            for _ in range(turns):
                await asyncio.sleep(0)
            reading.cancel()
            await asyncio.wait([reading])
        assert await poll_until(device, RIGHT) == []
    async with asyncio.timeout(30):
        while any("client" in task.get_coro().cr_code.co_filename for task in asyncio.all_tasks() - before):
            await asyncio.sleep(0.02)


@in_shared_loop
async def test_browsing_names_nodes_by_uri_and_is_bounded(server):
    settings = ServerSettings(url=plc(server[0]).url)
    listing = await browse(settings)
    assert listing.complete
    assert {(each.node, each.path, each.value, each.unit) for each in listing.variables} == {
        ("nsu=urn:sunledger:simulator:2;s=Solar.Flow", "Solar.Flow", 9.05, "l/min"),
        ("nsu=urn:example:solar;s=Solar.Out", "Solar.Out", 61.5, "degC"),
        ("nsu=urn:example:solar;i=7", "7", 12345, ""),
    }
    short = await browse(settings, max_nodes=2)
    assert (len(short.variables), short.complete) == (2, False)


@in_shared_loop
@pytest.mark.parametrize(
    "choice",
    [
        {},
        {"security_mode": "Sign"},
        {"security_policy": "Aes128Sha256RsaOaep"},
        {"security_policy": "Aes256Sha256RsaPss"},
    ],
)
async def test_a_secure_channel_with_a_user(secured, choice):
    async with attached(replace(secured, options={**secured.options, **choice})) as device:
        assert await device.read() == RIGHT


@in_shared_loop
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"password": "s3cret-typo"}, "`password`"),
        ({"server_cert_file": "stranger.pem"}, "server_cert_file"),
        ({"cert_file": "stranger.pem", "key_file": "stranger.key"}, "trusted certificates"),
        ({"cert_file": None, "key_file": None, "server_cert_file": None}, "security"),
    ],
)
async def test_wrong_security_is_refused_without_telling_the_password(secured, change, message, caplog):
    caplog.set_level("DEBUG")
    async with attached(replace(secured, options={**secured.options, **change}, timeout=1, poll=0.01)) as device:
        assert await poll_until(device, message) == []
        assert "s3cret" not in await outcome(device) + caplog.text


@in_shared_loop
@pytest.mark.parametrize(
    ("change", "key"),
    [
        ({"key_file": "stranger.key"}, "key_file"),
        ({"key_file": "ours.pem"}, "key_file"),
        ({"cert_file": "absent.pem"}, "cert_file"),
        ({"server_cert_file": "plc.key"}, "server_cert_file"),
        ({"server_cert_file": None}, "cert_file"),
    ],
)
async def test_unusable_certificate_files_are_found_before_connecting(secured, change, key):
    with pytest.raises(SettingError) as error:
        opcua.describe(replace(secured, options={**secured.options, **change}))
    assert error.value.keys == (key,)


@given(st.sampled_from([b"", b"ACKF", b"ERRF", b"OPNF", b"MSGF", b"MSGC"]), st.binary(max_size=40), st.booleans())
def test_no_bytes_from_a_server_give_anything_but_a_device_error(kind, data, greeted):
    async def answer(reader, writer):
        with contextlib.closing(writer), contextlib.suppress(OSError):
            await reader.read(1000)
            if greeted:
                writer.write(b"ACKF" + struct.pack("<6I", 28, 0, 65535, 65535, 0, 0))
                await reader.read(1000)
            writer.write(kind + struct.pack("<I", 8 + len(data)) + data)

    async def connect():
        async with await asyncio.start_server(answer, "127.0.0.1", 0) as listener:
            spec = plc(listener.sockets[0].getsockname()[1])
            await Session.open(ServerSettings(url=spec.url), spec.folder, 0.3)

    with pytest.raises(DeviceError):
        asyncio.run(connect())


@pytest.mark.parametrize(
    ("value", "kind", "expected"),
    [
        (0.5429999828338623, "Float", 0.543),
        (True, "Boolean", 1),
        (-7, "Int16", -7),
        (float("nan"), "Double", None),
        (float("inf"), "Float", None),
        ("21.5", "String", None),
        ([1.0], "Double", None),
    ],
)
def test_only_a_finite_number_is_a_value(value, kind, expected):
    assert number(ua.DataValue(ua.Variant(value, ua.VariantType[kind]))) == expected


@pytest.mark.parametrize(
    "text",
    [
        "ns=2;s=a;b=c",
        'ns=3;s="DB"."x"',
        "nsu=urn:a%3Bb;i=5",
        "ns=1;g=09087e75-8e5e-499b-954f-f2a9603db28a",
        "ns=1;b=AQI=",
    ],
)
def test_node_names_survive_a_round_trip(text):
    assert str(NodeName.parse(text)) == text


@pytest.mark.parametrize(
    "node", ["Solar.Flow", "ns=2", "ns=70000;i=1", "ns=2;i=-1", "ns=2;i=x", "ns=2;g=1", "ns=2;b=*"]
)
def test_a_bad_node_is_located(node):
    with pytest.raises(SettingError, match="expected a node") as error:
        opcua.describe(plc(4840, points={"state": {"node": node}}))
    assert error.value.keys == ("points", "state", "node")


def test_the_url_takes_the_default_port_and_no_password():
    assert opcua.describe(replace(plc(1), url="opc.tcp://LocalHost/")).address == "opc.tcp://localhost:4840"
    with pytest.raises(SettingError) as error:
        opcua.describe(replace(plc(1), url="opc.tcp://me:s3cret@localhost"))
    assert "s3cret" not in str(error.value)
