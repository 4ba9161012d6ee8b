import asyncio
import subprocess

import pytest

from drivers import InputError
from gateway.outputs import mqtt as output
from gateway.site.outputs import MqttSettings
from gateway.storage.outbox import Outbox
from tests.support.certificates import self_signed
from tests.support.gateway import FastTime, daemon_running, until, write_site
from tests.support.programs import free_port, mosquitto, need


@pytest.fixture(scope="module")
def broker(tmp_path_factory):
    folder = tmp_path_factory.mktemp("broker")
    self_signed(folder, "broker", "IP:127.0.0.1")
    subprocess.run([need("mosquitto_passwd", "mosquitto"), "-c", "-b", folder / "users", "lab", "right"], check=True)
    settings = f"certfile {folder}/broker.pem\nkeyfile {folder}/broker.key\npassword_file {folder}/users"
    with mosquitto(folder, settings=settings) as port:
        yield {"url": f"mqtts://127.0.0.1:{port}", "username": "lab", "ca_file": str(folder / "broker.pem")}


def daemon_with(folder, mqtt):
    site = write_site(folder, {"pv": free_port(), "load": free_port()}, poll=0.1, mqtt=mqtt)
    return daemon_running(site, folder / "state", FastTime())


@pytest.mark.parametrize(
    ("fault", "cause"),
    [({"password": "hush-hush"}, "Not authorized"), ({"password": "right", "ca_file": None}, "certificate")],
)
async def test_a_refusal_that_will_last_is_an_alarm_at_once(broker, tmp_path, caplog, fault, cause):
    async with daemon_with(tmp_path, broker | fault) as daemon:
        alarm = await until(lambda: daemon.live.alarms.active.get("mqtt"))
    assert cause in alarm.message and "hush" not in alarm.message + caplog.text
    async with daemon_with(tmp_path, broker | {"password": "right"}) as daemon:
        await until(lambda: "mqtt" not in daemon.live.alarms.active)
        assert daemon.live.health()["outputs"]["mqtt"]["connected"]


async def test_a_missing_certificate_names_the_line(broker, tmp_path):
    with pytest.raises(InputError, match=r"site.yaml, line \d+: .*nowhere.pem cannot be read"):
        async with daemon_with(tmp_path, broker | {"ca_file": "nowhere.pem"}):
            pass


async def test_a_removal_that_the_broker_never_takes_is_given_up(tmp_path, monkeypatch):
    monkeypatch.setattr(output, "_LONGEST_PAUSE", 0.01)
    sessions = []

    async def hang_up_on_it(reader, writer):
        await reader.read(1000)
        writer.write(b"\x20\x02\x00\x00")  # accepted
        sessions.append(heard := bytearray())
        while b"forbidden" not in heard and (data := await reader.read(65536)):
            heard += data
        writer.close()

    server = await asyncio.start_server(hang_up_on_it, "127.0.0.1", port := free_port())
    async with server, daemon_with(tmp_path, {"url": f"mqtt://127.0.0.1:{port}"}) as daemon:
        daemon.live.retain("forbidden", "")
        await until(lambda: any(b"forbidden" in heard for heard in sessions))
        await until(lambda: not daemon._notes()["removals"] and b"/now" in sessions[-1])
    assert len(sessions) > 2 and b"forbidden" not in sessions[-1]


async def test_a_backlog_leaves_in_small_bursts_however_often_the_broker_acknowledges(tmp_path):
    with mosquitto(tmp_path) as port:
        settings = MqttSettings(url=f"mqtt://127.0.0.1:{port}")
        mqtt = output.MqttOutput(settings, "lab", tmp_path, Outbox(None, {}, None), set())
        for second in range(3000):
            mqtt.offer((float(second), "pv", '{"power":1}'))
        running, bursts = asyncio.create_task(mqtt.run()), []
        async with asyncio.timeout(30):
            while mqtt.readings.depth:
                before = mqtt.readings._taken
                await asyncio.sleep(0)
                bursts.append(mqtt.readings._taken - before)
        running.cancel()
        await asyncio.wait([running])
    assert sum(bursts) == 3000 and max(bursts) <= 3 * output._BURST
