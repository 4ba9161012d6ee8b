"""Sensors and meters that publish to the loopback broker at their URL. If none is there, one is started."""

import asyncio
import contextlib
import json
import time
from collections.abc import Mapping, Sequence
from typing import Any

from drivers import SunledgerError
from drivers.mqtt.client import make_client
from drivers.mqtt.settings import MqttSettings
from simulators.servers import ServedDevice, Server
from simulators.servers.loopback import loopback
from simulators.servers.ticker import Ticker

FAULTS = {
    "silent": "the device stops publishing",
    "garbage": "its messages are cut short",
    "unavailable": "it sends the word unavailable in place of each number",
    "stale_retained": "it has died, and the broker keeps its last message",
}


def server(devices: Sequence[ServedDevice]) -> Server:
    return _Publishers(devices)


class _Publishers:
    def __init__(self, devices: Sequence[ServedDevice]) -> None:
        self._devices = [(device, MqttSettings.of(device.spec)) for device in devices]
        self._login = self._devices[0][1]
        loopback(self._login.host)
        self._client = make_client(self._login, devices[0].spec.folder)
        ages = [settings.max_age_of(point) for _, settings in self._devices for point in settings.points.values()]
        self._ticker = Ticker(min(min(ages) / 3, *(device.spec.poll / 2 for device in devices), 2.0), self._publish)
        self._retained: dict[str, str] = {}
        self._broker = contextlib.AsyncExitStack()

    async def start(self) -> None:
        host, port = self._login.host, self._login.port
        try:
            try:
                await asyncio.to_thread(self._client.connect, host, port)
            except ConnectionRefusedError:
                await self._start_broker()
                await asyncio.to_thread(self._client.connect, host, port)
            self._client.reconnect_delay_set(1, 2)
            self._client.loop_start()
            async with asyncio.timeout(10):
                while not self._client.is_connected():
                    await asyncio.sleep(0.01)
        except OSError as error:
            await self.close()
            reason = "it does not accept this login" if isinstance(error, TimeoutError) else error.strerror or error
            raise SunledgerError(f"cannot publish to {self._login.address}: {reason}") from None
        await self._ticker.start()

    async def close(self) -> None:
        await self._ticker.close()
        self._retain({})
        self._client.disconnect()
        await asyncio.to_thread(self._client.loop_stop)
        await self._broker.aclose()

    async def _start_broker(self) -> None:
        if self._login.tls:
            raise SunledgerError(f"start a broker at {self._login.address}; the built-in one has no TLS")
        try:
            from simulators.broker import embedded_broker
        except ImportError:
            raise SunledgerError(f"start a broker at {self._login.address}, or install sunledger[demo]") from None
        await self._broker.enter_async_context(embedded_broker(self._login.port))

    async def _publish(self) -> None:
        live: dict[str, Any] = {}
        dead: dict[str, Any] = {}
        cut_short = set()
        for device, settings in self._devices:
            if "stale_retained" in device.faults:
                _compose(dead, settings, device.values())
            elif "silent" not in device.faults:
                _compose(live, settings, {} if "unavailable" in device.faults else device.values())
                if "garbage" in device.faults:
                    cut_short |= {settings.topic_of(point) for point in settings.points.values()}
        for topic, document in live.items():
            text = _text(document)
            self._client.publish(topic, "{" + text[1 : len(text) // 2] if topic in cut_short else text)
        self._retain({topic: _text(document) for topic, document in dead.items()})

    def _retain(self, messages: dict[str, str]) -> None:
        """Each is sent once, and taken off the broker when it is no longer among `messages`."""
        for topic in self._retained.keys() - messages.keys():
            self._client.publish(topic, None, retain=True)
        for topic in messages.keys() - self._retained.keys():
            self._client.publish(topic, messages[topic], retain=True)
        self._retained = messages


def _compose(messages: dict[str, Any], settings: MqttSettings, values: Mapping[str, float]) -> None:
    for name, point in settings.points.items():
        topic = settings.topic_of(point)
        _put(messages, (topic, *point.path), point.raw(values[name]) if name in values else "unavailable")
        if settings.time_path:
            _put(messages, (topic, *settings.time_path), round(time.time(), 3))


def _put(document: dict[str, Any], path: tuple[str, ...], value: object) -> None:
    for step in path[:-1]:
        if not isinstance(document.get(step), dict):
            document[step] = {}
        document = document[step]
    document[path[-1]] = value


def _text(document: object) -> str:
    return document if isinstance(document, str) else json.dumps(document)
