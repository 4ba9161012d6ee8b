"""`clock`, `broker` and `influxdb`: the checks that need no readings. The last two block."""

import secrets
import time
from datetime import datetime
from typing import TYPE_CHECKING

from drivers import SettingError
from drivers.mqtt.client import make_client
from gateway.commissioning.findings import Verdict
from gateway.daemon.clock import EARLIEST, SystemTime
from gateway.site import Site

if TYPE_CHECKING:
    from paho.mqtt.client import Client

_TIMEOUT = 8.0
_NO_BROKER = ("no answer", "the answer is not MQTT")


def clock(site: Site, system: SystemTime) -> list[Verdict]:
    """Asks the kernel only."""
    shown = f"{datetime.fromtimestamp(system.wall(), site.zone):%Y-%m-%d %H:%M} in {site.zone.key}"
    fix = "run `timedatectl set-ntp true` and check the uplink, or fit a real-time clock"
    if system.wall() < EARLIEST:
        return [Verdict("fail", None, f"the clock shows {shown}, so it was never set", fix)]
    if system.synchronised():
        return [Verdict("pass", None, f"the clock is synchronised, and shows {shown}")]
    kept = "only the real-time clock keeps it" if system.battery_clock_agrees() else "nothing keeps it right"
    return [Verdict("warn", None, f"the clock shows {shown}, but {kept}", fix)]


def broker(site: Site, timeout: float = _TIMEOUT) -> list[Verdict]:
    """Sends one message to itself, under a client id and a topic of its own, with no will and nothing retained."""
    if not (settings := site.settings.mqtt):
        return []
    token, line = secrets.token_hex(4), site.document.line("mqtt")
    topic = f"{settings.root(site.id)}/commission/{token}"
    began = time.monotonic()
    try:
        client = make_client(settings, site.folder, f"commission{token}")
        client.connect_timeout = timeout
        client.connect(settings.host, settings.port, keepalive=int(timeout) + 1)
        try:
            problem = _echo(client, topic, time.monotonic() + timeout)
        finally:
            client.disconnect()
    except SettingError as error:
        return [Verdict("fail", None, error.message, f"correct `{error.keys[-1]}`", line)]
    except OSError as error:
        evidence = f"cannot connect to {settings.address}: {error.strerror or error}"
        return [Verdict("fail", None, evidence, "check `url`, the uplink and the certificates", line)]
    if problem:
        fix = f"check `username` and `password`, and that the user may read and write {settings.root(site.id)}/#"
        fix = "check the port in `url`, and whether it needs mqtts://" if problem in _NO_BROKER else fix
        return [Verdict("fail", None, f"{settings.address}: {problem}", fix, line)]
    return [Verdict("pass", None, f"{settings.address} returned a test message in {time.monotonic() - began:.2f} s")]


def _echo(client: "Client", topic: str, deadline: float) -> str:
    """What went wrong, or nothing."""
    outcome: list[str] = []

    def subscribe(refusal: str) -> None:
        if refusal:
            outcome.append(f"the broker refused the connection: {refusal}")
        else:
            client.subscribe(topic, 1)

    def publish(*_: object) -> None:
        client.publish(topic, '{"test": true}', 1)

    client.on_connect = lambda _, __, ___, reason, ____: subscribe(str(reason) if reason.is_failure else "")
    client.on_subscribe = publish
    client.on_message = lambda *_: outcome.append("")
    while not outcome and time.monotonic() < deadline:
        try:
            if client.loop(0.1) and not outcome:
                return "the connection was closed"
        except Exception:  # paho lets some malformed packets through as exceptions
            return "the answer is not MQTT"
    if outcome:
        return outcome[0]
    return "the test message did not come back" if client.is_connected() else "no answer"


def influxdb(site: Site, timeout: float = _TIMEOUT) -> list[Verdict]:
    if not (settings := site.settings.influxdb):
        return []
    from gateway.commissioning.influx_trip import round_trip

    return [round_trip(site, settings, timeout)]
