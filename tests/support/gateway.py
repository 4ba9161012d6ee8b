"""A small site around the daemon: meters whose energy is known by arithmetic, a fast clock, and a subscriber.

`python -m tests.support.gateway SITE STATE ORIGIN SPEED` is `sunledger run` on that clock.
"""

import asyncio
import contextlib
import json
import math
import sys
import time
from pathlib import Path

import yaml
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from gateway.daemon import process
from gateway.daemon.clock import SystemTime
from gateway.daemon.daemon import Daemon
from gateway.site import load_site

NOON = 1_781_006_400  # 2026-06-09T12:00:00Z
COUNTER_STEP = 0.01  # kWh


class FastTime(SystemTime):
    """Shows NOON at `origin` on the machine's monotonic clock, and runs `speed` times as fast. `error` is added."""

    def __init__(self, speed=1.0, origin=None, *, error=0.0, synced=True, boot="first"):
        self.speed, self.error, self.synced, self.boot_id = speed, error, synced, boot
        self.origin = time.monotonic() if origin is None else origin

    def true(self):
        return NOON + self.monotonic()

    def skip(self, seconds):
        """Time passes at a stroke."""
        self.origin -= seconds / self.speed

    def wall(self):
        return self.true() + self.error

    def monotonic(self):
        return (time.monotonic() - self.origin) * self.speed

    def boot(self):
        return self.boot_id

    def synchronised(self):
        return self.synced

    def battery_clock_agrees(self):
        return False


class Meter:
    """Between `start` and `stop` its power swings around `mean` watts; else it is idle."""

    def __init__(self, clock, mean, period=1300.0):
        self.start = self.stop = math.inf
        self.served = []  # when each reading was given, by its number
        self.faults = {}
        self._clock, self._mean, self._omega = clock, mean, 2 * math.pi / period

    def counted(self):
        """The kWh that the display has advanced."""
        seconds = max(0.0, min(self._clock.true(), self.stop) - self.start)
        joules = self._mean * (seconds + 0.5 * (1 - math.cos(self._omega * seconds)) / self._omega)
        return math.floor(joules / 3.6e6 / COUNTER_STEP) * COUNTER_STEP

    def values(self):
        now = self._clock.true()
        self.served.append(now)
        running = self.start <= now < self.stop
        power = self._mean * (1 + 0.5 * math.sin(self._omega * (now - self.start))) if running else 0.0
        return {"power": power, "energy": 1234.56 + self.counted(), "number": len(self.served) - 1}


def meter_settings(port):
    return {
        "url": f"modbus-tcp://127.0.0.1:{port}",
        "points": {
            "power": {"table": "input", "address": 0, "type": "float32", "unit": "W"},
            "energy": {"table": "input", "address": 2, "type": "uint32", "scale": COUNTER_STEP, "unit": "kWh"},
            "number": {"table": "input", "address": 4, "type": "uint32", "unit": "1"},
        },
    }


def write_site(folder, ports, **settings):
    """A PV field and a load, metered at `ports["pv"]` and `ports["load"]`."""
    site = {
        "site": {"id": "lab", "timezone": "UTC"},
        "devices": {name: meter_settings(port) for name, port in ports.items()},
        "plant": {"roof": {"type": "pv", "electricity": "pv"}, "house": {"type": "load", "electricity": "load"}},
        **settings,
    }
    path = Path(folder) / "site.yaml"
    path.write_text(yaml.safe_dump(site, sort_keys=False))
    return path


@contextlib.asynccontextmanager
async def serving(site_file, meters):
    from simulators.servers import ServedDevice, server_kind

    devices = load_site(site_file, secrets=False).devices
    async with contextlib.AsyncExitStack() as stack:
        for name, meter in meters.items():
            served = ServedDevice(devices[name].spec, devices[name].description, meter.values, meter.faults)
            server = server_kind("modbus-tcp").server([served])
            await server.start()
            stack.push_async_callback(server.close)
        yield


@contextlib.asynccontextmanager
async def daemon_running(site_file, state, clock, services=(), **options):
    daemon = await Daemon.start(load_site(site_file), state, clock, services=services, **options)
    try:
        yield daemon
    finally:
        await daemon.stop()


async def until(condition, what="", timeout=60):
    """`wait_until` for an event loop."""
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what or 'a condition'}"
        await asyncio.sleep(0.01)
    return result


class Subscriber:
    """Keeps all of the site's messages. Its session outlasts a broker that is restarted with its database."""

    def __init__(self, port, *, login=None, ca_file=None, on_message=None, name="subscriber"):
        self.messages = []  # (topic below the site's, payload)
        self.subscribed = False
        self._on_message = on_message
        self.client = client = Client(CallbackAPIVersion.VERSION2, client_id=name, clean_session=False)
        if login:
            client.username_pw_set(*login)
        if ca_file:
            client.tls_set(str(ca_file))
        client.on_connect = lambda *_: client.subscribe("sunledger/lab/#", 1)
        client.on_subscribe = lambda *_: setattr(self, "subscribed", True)
        client.on_message = self._receive
        client.reconnect_delay_set(0.1, 0.5)
        client.connect_async("127.0.0.1", port)

    async def __aenter__(self):
        self.client.loop_start()
        await until(lambda: self.subscribed, "the subscription")
        return self

    async def __aexit__(self, *_):
        self.client.disconnect()
        await asyncio.to_thread(self.client.loop_stop)

    def on(self, topic):
        return [payload for name, payload in list(self.messages) if name == topic]

    def latest(self, topic):
        return next((payload for name, payload in reversed(list(self.messages)) if name == topic), None)

    def slots(self):
        """The highest revision of each slot, by its start."""
        return {slot["start"]: slot for slot in sorted(self.on("slot"), key=lambda slot: slot["revision"])}

    def energy(self, component):
        return sum(slot["sums"].get(component, {}).get("electricity", 0) for slot in self.slots().values())

    def _receive(self, client, data, message):
        topic = message.topic.removeprefix("sunledger/lab/")
        plain = topic in ("status", "feedback") or not message.payload
        payload = message.payload.decode(errors="replace") if plain else json.loads(message.payload)
        if self._on_message:
            self._on_message(topic, payload)
        self.messages.append((topic, payload))


class Link:
    """A loopback relay. While `silent`, packets vanish and nobody is told; what was cut stays cut."""

    def __init__(self, target):
        self.silent = False
        self.connections = 0
        self._target = target
        self._writers = set()

    async def __aenter__(self):
        self._server = await asyncio.start_server(self._serve, "127.0.0.1", 0)
        self.port = self._server.sockets[0].getsockname()[1]
        return self

    async def __aexit__(self, *_):
        self._server.close()
        self.hang_up()
        await until(lambda: not self._writers)

    def hang_up(self):
        for writer in list(self._writers):
            writer.transport.abort()

    async def _serve(self, requests, client):
        self.connections += 1
        cut, writers = False, {client}

        async def copy(source, sink):
            nonlocal cut
            with contextlib.suppress(OSError):
                while data := await source.read(65536):
                    if not (cut := cut or self.silent):
                        sink.write(data)
            if not cut or source is requests:
                sink.close()

        self._writers.add(client)
        with contextlib.suppress(OSError):
            replies, server = await asyncio.open_connection("127.0.0.1", self._target)
            writers.add(server)
            await asyncio.gather(copy(requests, server), copy(replies, client))
        for writer in writers:
            writer.close()
        self._writers.discard(client)


if __name__ == "__main__":
    site_file, state_folder, origin, speed = sys.argv[1:]
    process.run(load_site(Path(site_file)), Path(state_folder), system=FastTime(float(speed), float(origin)))
