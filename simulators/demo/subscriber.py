"""The view's MQTT subscription: all that it shows has come through the broker."""

import asyncio
import contextlib
import json
from collections.abc import Iterator
from typing import Any

from drivers.mqtt.client import make_client
from gateway.site.load import Site

_TOPICS = ("now", "indicators/+", "device/+/status", "alarm/+")


class Inbox:
    """The latest message on each topic below the site's own."""

    def __init__(self) -> None:
        self.latest: dict[str, dict[str, Any]] = {}
        self.changed = asyncio.Event()

    def put(self, topic: str, payload: bytes | bytearray) -> None:
        with contextlib.suppress(ValueError):
            if isinstance(message := json.loads(payload), dict):
                self.latest[topic] = message
                self.changed.set()

    def below(self, prefix: str) -> dict[str, dict[str, Any]]:
        return {topic.split("/")[1]: each for topic, each in self.latest.items() if topic.startswith(f"{prefix}/")}


@contextlib.contextmanager
def subscribed(site: Site) -> Iterator[Inbox]:
    broker, inbox, loop = site.settings.mqtt, Inbox(), asyncio.get_running_loop()
    assert broker
    root = f"{broker.root(site.id)}/"
    client = make_client(broker, site.folder)
    client.on_connect = lambda *_: client.subscribe([(root + topic, 0) for topic in _TOPICS])  # type: ignore[assignment]
    client.on_message = lambda _, __, message: loop.call_soon_threadsafe(  # type: ignore[assignment]
        inbox.put, message.topic.removeprefix(root), message.payload
    )
    client.connect_async(broker.host, broker.port)
    client.loop_start()
    try:
        yield inbox
    finally:
        client.disconnect()
        client.loop_stop()
