"""Stays subscribed to a broker. It runs paho in a thread of its own, and never publishes."""

import asyncio
import contextlib
import threading
from collections.abc import Callable, Collection
from pathlib import Path
from typing import TYPE_CHECKING, Any

from drivers.mqtt.client import BrokerSettings, make_client

if TYPE_CHECKING:
    from paho.mqtt.client import Client, MQTTMessage

Listener = Callable[[str, bytes, bool], None]  # topic, payload, retained; called in the subscriber's thread

_KEEPALIVE = 15
_FIRST_PAUSE, _LONGEST_PAUSE = 0.25, 15.0


class Subscriber:
    def __init__(self, broker: BrokerSettings, folder: Path) -> None:
        self.connected = False
        self.error = ""  # why it is not connected; empty during the first attempt
        self.refused: set[str] = set()  # topics that the broker does not allow
        self._broker = broker
        self._folder = folder
        self._listeners: dict[str, tuple[Collection[str], Listener]] = {}  # by device; replaced whole
        self._wanted: list[str] = []  # only grows, so that the thread can keep its place in it
        self._asked: dict[int | None, str] = {}
        self._pause = _FIRST_PAUSE
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run, name="mqtt-in", daemon=True)

    def listen(self, device: str, topics: Collection[str], listener: Listener) -> None:
        """Takes the place of the device's earlier listener. Subscribing again brings the retained messages again."""
        self._listeners = self._listeners | {device: (topics, listener)}
        self._wanted += topics

    def start(self) -> None:
        if self._thread.ident is None:
            self._thread.start()

    async def close(self) -> None:
        self._stop.set()
        if self._thread.is_alive():
            await asyncio.to_thread(self._thread.join, 1.0)

    def _run(self) -> None:
        while not self._stop.is_set():
            try:
                self._session()
            except Exception as error:  # paho lets a malformed packet raise anything, which would end its own thread
                self.error = getattr(error, "strerror", None) or str(error) or type(error).__name__
            self.connected = False
            self._stop.wait(self._pause)
            self._pause = min(self._pause * 2, _LONGEST_PAUSE)

    def _session(self) -> None:
        client = make_client(self._broker, self._folder)
        client.on_connect, client.on_subscribe, client.on_message = self._on_connect, self._on_subscribe, self._deliver
        self._asked.clear()
        subscribed = 0
        try:
            client.connect(self._broker.host, self._broker.port, _KEEPALIVE)
            while not self._stop.is_set():
                if client.loop(0.2):
                    raise ConnectionError("the connection was lost")
                while self.connected and subscribed < len(self._wanted):
                    topic = self._wanted[subscribed]
                    self._asked[client.subscribe(topic)[1]] = topic
                    subscribed += 1
        finally:
            with contextlib.suppress(Exception):
                client.disconnect()
            if sock := client.socket():
                sock.close()

    def _on_connect(self, _client: "Client", _data: Any, _flags: Any, reason: Any, _properties: Any) -> None:
        if reason.is_failure:
            raise ConnectionError(f"the broker refuses: {str(reason).lower()}")
        self.connected = True

    def _on_subscribe(self, _client: "Client", _data: Any, request: int, reasons: list[Any], _properties: Any) -> None:
        topic = self._asked.pop(request, "")
        (self.refused.add if reasons[0].is_failure else self.refused.discard)(topic)
        self._pause = _FIRST_PAUSE

    def _deliver(self, _client: "Client", _data: Any, message: "MQTTMessage") -> None:
        topic = message.topic
        for topics, listener in self._listeners.values():
            if topic in topics:
                listener(topic, bytes(message.payload), bool(message.retain))
