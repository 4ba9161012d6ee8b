import asyncio
import contextlib
import json
import math
import subprocess
import time
from dataclasses import replace
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers import DeviceSpec, SettingError, SunledgerError, mqtt
from drivers.mqtt import payload
from drivers.mqtt.device import MqttConnection
from drivers.mqtt.settings import TopicPoint
from simulators.servers.mqtt import FAULTS
from tests.support.certificates import self_signed
from tests.support.polling import attached, outcome, poll_until, served, serving
from tests.support.programs import free_port, mosquitto, need
from tests.support.tap import tapped

POINTS = {
    "power": {"topic": "meter/status", "path": "emeters[0].power", "unit": "kW"},
    "energy": {"topic": "meter/status", "path": "total", "unit": "Wh"},
    "temperature": {"topic": "room/t", "unit": "degC"},
}
RIGHT = {"power": 1100.0, "energy": 0.543, "temperature": 21.5}
METER = '{"emeters": [{"power": 1.1}], "total": 543}'


@pytest.fixture
def port(tmp_path):
    with mosquitto(tmp_path) as port:
        yield port


def sensor(port, **more):
    return DeviceSpec("room", f"mqtt://127.0.0.1:{port}", {"points": POINTS, **more}, poll=0.1, timeout=0.05)


def publish(port, topic, message, *flags):
    program = need("mosquitto_pub", "mosquitto-clients")
    subprocess.run(
        [program, "-h", "127.0.0.1", "-p", str(port), "-q", "1", "-t", topic, "-m", message, *flags], check=True
    )


@pytest.mark.parametrize("fault", FAULTS)
async def test_no_wrong_value_under_a_fault_and_recovery_after_it(port, fault):
    plant = dict(RIGHT)
    simulated = served(sensor(port, max_age=0.3), plant)
    async with serving(simulated), attached(simulated.spec) as device:
        seen = await poll_until(device, RIGHT)
        simulated.faults[fault] = ""
        seen += await poll_until(device, "no number" if fault in ("garbage", "unavailable") else "no fresh message")
        simulated.faults.clear()
        plant["power"] = -50.0
        seen += await poll_until(device, plant)
    assert {item for values in seen for item in values.items()} <= {*RIGHT.items(), ("power", -50)}


async def test_the_simulator_brings_a_broker_if_there_is_none():
    simulated = served(sensor(free_port(), time_path="at", points={"power": POINTS["power"]}), RIGHT)
    async with serving(simulated), attached(replace(simulated.spec, timeout=30)) as device:
        assert await device.read() == {"power": 1100}  # the first read waits


async def test_the_simulator_refuses_to_bring_a_broker_with_tls():
    spec = replace(sensor(0), url=f"mqtts://127.0.0.1:{free_port()}")
    with pytest.raises(SunledgerError, match="the built-in one has no TLS"):
        async with serving(served(spec, RIGHT)):
            pass


async def test_each_value_lasts_for_its_own_maximum_age(port):
    publish(port, "meter/status", METER, "-r")
    publish(port, "room/t", "21.5", "-r")
    now = 0.0
    connection = MqttConnection(lambda: now)
    device = connection.attach(sensor(port, retained=True))
    await poll_until(device, RIGHT)
    now = 50.0
    publish(port, "meter/status", '{"total": "600"}')  # says nothing of the power
    await poll_until(device, RIGHT | {"energy": 0.6})
    now = 61.0
    assert await device.read() == {"energy": 0.6, "temperature": 21.5}
    publish(port, "meter/status", '{"total": null}')
    await poll_until(device, {"temperature": 21.5})
    now = 901.0
    assert isinstance(await outcome(device), str)
    await connection.close()


async def test_a_retained_message_counts_only_if_its_age_is_known(port):
    publish(port, "room/t", "21.5", "-r")
    for topic, age in (("new", 5), ("old", 4000), ("future", -4000)):
        publish(
            port, topic, json.dumps({"t": 20, "at": datetime.fromtimestamp(time.time() - age, UTC).isoformat()}), "-r"
        )
    stamped = [
        replace(
            sensor(port, topic=topic, time_path="at", points={"temperature": {"path": "t", "unit": "degC"}}), name=topic
        )
        for topic in ("new", "old", "future")
    ]
    async with attached(sensor(port), *stamped) as (unknown, new, old, future):
        await poll_until(new, {"temperature": 20})
        assert await poll_until(unknown, "only a retained message") == []
        assert await poll_until(old, "within `max_age`") == await poll_until(future, "within `max_age`") == []


async def test_it_subscribes_again_after_the_broker_restarts_and_a_repeat_is_not_news(tmp_path):
    port, now = free_port(), 0.0
    connection = MqttConnection(lambda: now)
    device = connection.attach(sensor(port, retained=True))
    await poll_until(device, "refused")
    with mosquitto(tmp_path, port):
        publish(port, "meter/status", METER, "-r")
        await poll_until(device, {"power": 1100, "energy": 0.543})
    await poll_until(device, f"127.0.0.1:{port}")
    now = 100.0
    with mosquitto(tmp_path, port):
        publish(port, "room/t", "22", "-r")
        assert await poll_until(device, {"temperature": 22}) == []
    await connection.close()


async def test_nothing_is_ever_published(port):
    publish(port, "room/t", "21.5", "-r")
    async with tapped(port) as (tap, sent), attached(sensor(tap, retained=True)) as device:
        await poll_until(device, {"temperature": 21.5})
    assert not sent[9] & 0x04  # no last will either
    kinds = set()
    while sent:
        kinds.add(sent[0] >> 4)
        del sent[: sent[1] + 2]
    assert kinds == {1, 8, 14}  # CONNECT, SUBSCRIBE, DISCONNECT


async def test_a_malformed_packet_does_not_end_the_subscriber():
    replies = [b"\x30\x01\x00", b"\x30\x05\x00\x02\xff\xfe1", b"\x90\x00", b"\x30\x0a\x00\x06room/t20"]

    async def broker(reader, writer):
        with contextlib.closing(writer), contextlib.suppress(OSError):
            await reader.read(1000)
            writer.write(b"\x20\x02\x00\x00" + replies.pop(0))
            while not replies and await reader.read(1000):
                pass

    listener = await asyncio.start_server(broker, "127.0.0.1", 0)
    async with listener, attached(sensor(listener.sockets[0].getsockname()[1])) as device:
        assert await poll_until(device, {"temperature": 20}) == []


async def test_tls_verifies_the_broker_and_shows_our_certificate(tmp_path):
    self_signed(tmp_path, "broker", "IP:127.0.0.1")
    self_signed(tmp_path, "ours", "DNS:ours")
    passwords = tmp_path / "passwords"
    subprocess.run([need("mosquitto_passwd", "mosquitto"), "-c", "-b", passwords, "me", "s3cret"], check=True)
    settings = f"certfile {tmp_path}/broker.pem\nkeyfile {tmp_path}/broker.key\ncafile {tmp_path}/ours.pem\n"
    with mosquitto(tmp_path, settings=settings + f"require_certificate true\npassword_file {passwords}") as port:
        login = {"ca_file": "broker.pem", "cert_file": "ours.pem", "key_file": "ours.key", "username": "me"}
        good = replace(sensor(port, password="s3cret", **login), url=f"mqtts://127.0.0.1:{port}", folder=tmp_path)
        specs = [
            good,
            replace(good, options={**good.options, "ca_file": None}),
            replace(good, url=f"mqtts://localhost:{port}"),
            replace(good, options={**good.options, "password": "wrong"}),
        ]
        async with serving(served(good, RIGHT)), attached(*specs) as (device, *refused):
            await poll_until(device, RIGHT)
            for each, message in zip(refused, ("verify failed", "mismatch", "not authorized"), strict=True):
                assert await poll_until(each, message) == []


@pytest.mark.parametrize(
    ("message", "path", "expected"),
    [
        (b"21.5\r\n", "", 21.5),
        (b"21,5", "$", 21.5),
        (b'\xef\xbb\xbf{"a": {"b": "-3"}}\0', "$.a.b", -3),
        (b'{"em:0": [1, 2]}', "em:0.1", 2),
        (b'{"a.b": 4}', '["a.b"]', 4),
        (b'{"R\xfccklauf": 31.5}', "Rücklauf", 31.5),
        (b'{"a": 4}', ["a"], 4),
        (b'{"a": NaN}', "a", None),
        (b'{"a": 1e999}', "a", None),
        (b'{"a": true}', "a", None),
        (b'{"a": [5]}', "a", None),
        (b"21.5 W", "", None),
        (b"", "", None),
        pytest.param(b"9" * 5000, "", None, id="long"),
        pytest.param(b"[" * 60_000, "0", None, id="deep"),
        pytest.param(b" " * 70_000 + b"1", "", None, id="large"),
    ],
)
def test_finding_the_number(message, path, expected):
    assert payload.number(payload.follow(payload.parse(message), TopicPoint(path=path).path), switch=False) == expected


def test_switches_and_times():
    assert [payload.number(word, switch=True) for word in (True, "OFF", 2, "open")] == [1, 0, 2, None]
    riga, noon = ZoneInfo("Europe/Riga"), 1_780_304_400  # 2026-06-01 09:00 UTC
    for stamp in (noon, noon * 1000, "2026-06-01T12:00:00", "2026-06-01T09:00:00Z"):
        assert payload.timestamp(stamp, riga, noon) == noon
    for first_or_second in (1_792_888_200, 1_792_891_800):  # 00:30 and 01:30 UTC
        assert payload.timestamp("2026-10-25T03:30:00", riga, first_or_second + 5) == first_or_second


_JSON = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=5) | st.datetimes().map(str),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from("a0"), inner),
    max_leaves=4,
)


@given(st.binary() | _JSON.map(lambda value: json.dumps(value).encode()), st.lists(st.sampled_from("a0²"), max_size=2))
def test_no_bytes_crash_the_decoder(message, path):
    found = payload.follow(payload.parse(message), tuple(path))
    for result in (payload.number(found, switch=True), payload.timestamp(found, ZoneInfo("Europe/Riga"), 0)):
        assert result is None or math.isfinite(result)


@pytest.mark.parametrize(
    ("url", "options", "keys"),
    [
        ("mqtt://me:s3cret@localhost", {}, ("url",)),
        ("mqtt://localhost/topic", {}, ("url",)),
        ("mqtt://localhost:99999", {}, ("url",)),
        ("mqtt://localhost", {"ca_file": "ca.pem"}, ("ca_file",)),
        ("mqtts://localhost", {"ca_file": "absent.pem"}, ("ca_file",)),
        ("mqtts://localhost", {"ca_file": __file__}, ("ca_file",)),
        ("mqtts://localhost", {"cert_file": __file__}, ("cert_file",)),
        ("mqtt://localhost", {"password": "s3cret"}, ("password",)),
        ("mqtt://localhost", {"points": {}}, ("points",)),
        ("mqtt://localhost", {"points": {"state": {}}}, ("points", "state")),
        ("mqtt://localhost", {"points": {"power": {"topic": "a"}}}, ("points", "power")),
        ("mqtt://localhost", {"points": {"state": {"topic": "a/+"}}}, ("points", "state", "topic")),
        ("mqtt://localhost", {"points": {"state": {"topic": "a", "path": "a[x]"}}}, ("points", "state", "path")),
    ],
)
def test_bad_settings_are_located(url, options, keys):
    with pytest.raises(SettingError) as error:
        mqtt.describe(DeviceSpec("room", url, {"points": POINTS, **options}))
    assert error.value.keys == keys
    assert "s3cret" not in str(error.value)
