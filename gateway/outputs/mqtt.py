"""Publishes to the site's broker: the present state first, then slots, then readings."""

import asyncio
import logging
import random
import ssl
from collections.abc import Callable
from pathlib import Path
from typing import Any

from paho.mqtt.client import Client, MQTTMessage

from drivers import SettingError
from drivers.mqtt.client import make_client
from gateway.accounting.slots import Slot
from gateway.outputs.base import Output, Thinner
from gateway.outputs.mqtt_session import WINDOW, Session
from gateway.outputs.payloads import reading_payload, slot_payload, to_json
from gateway.site.outputs import MqttSettings
from gateway.storage.outbox import Outbox
from gateway.storage.worker import Worker

_BURST = 8  # messages between two turns of the event loop, so that a backlog delays no poll
_FIRST_PAUSE, _LONGEST_PAUSE = 0.25, 30.0
_CONNECT_TIMEOUT = 15.0
_REMOVAL_TRIES = 5  # some brokers hang up on a topic that they forbid, and nothing else would ever get through

_log = logging.getLogger(__name__)


class MqttOutput(Output):
    def __init__(self, settings: MqttSettings, site_id: str, folder: Path, outbox: Outbox, removals: set[str]) -> None:
        """A topic stays in `removals` until the broker has acknowledged its removal."""
        super().__init__("mqtt", outbox, settings.readings)
        self.root = settings.root(site_id)
        self.on_connect: Callable[[], None] = lambda: None  # may refresh the retained state before it goes out
        self.on_feedback: Callable[[bytes], None] = lambda payload: None
        self._settings = settings
        self._folder = folder
        self._windows = Thinner(settings.indicators)
        self._retained = {f"{self.root}/status": "online"} | dict.fromkeys(removals, "")
        self._removals = removals
        self._removal_tries = 0
        self._unsent: dict[str, None] = {}  # retained topics, in order
        self._session: Session | None = None
        self._woken = False

    def retain(self, topic: str, payload: str) -> None:
        """An empty payload removes the topic from the broker."""
        if self._retained.get(topic) != payload:
            self._retained[topic] = payload
            self._unsent[topic] = None
            (self._removals.discard if payload else self._removals.add)(topic)
            self._wake()

    def offer_unstored(self, slot: Slot) -> None:
        """A slot that the disk did not take. It has a topic of its own, since `slot` promises more."""
        self.readings.put((slot.start, "", slot_payload(slot)))

    def wants_indicators(self, seconds: float) -> bool:
        return self.connected and self._windows.admits("", seconds)

    def indicators(self, seconds: float, window: str, period: dict[str, Any]) -> None:
        self.retain(f"{self.root}/indicators/{window}", to_json(period))

    def hurry(self) -> None:
        """Nothing waits here of its own accord."""

    async def run(self) -> None:
        loop = asyncio.get_running_loop()
        dialler = Worker("mqtt")
        pause = _FIRST_PAUSE
        self.readings.ready = self.slots.ready = self._wake
        try:
            while True:
                began = loop.time()
                await self._connect_once(dialler)
                pause = _FIRST_PAUSE if loop.time() - began > 2 * _CONNECT_TIMEOUT else min(pause * 2, _LONGEST_PAUSE)
                await asyncio.sleep(pause * random.uniform(0.5, 1))  # a fleet does not return all at once
        finally:
            dialler.close()

    async def leave(self) -> None:
        if session := self._session:
            self._session = None
            session.publish(f"{self.root}/status", "offline")
            session.flush()
            while session.room < WINDOW and not session.ended.done():
                await asyncio.sleep(0.005)
            session.disconnect()

    async def _connect_once(self, dialler: Worker) -> None:
        try:
            client = await dialler.call(self._dial)
        except ssl.SSLCertVerificationError as error:
            return self._report(f"its certificate is not accepted: {error.verify_message}", lasting=True)
        except SettingError as error:
            return self._report(error.message, lasting=True)
        except OSError as error:
            return self._report(error.strerror or str(error))
        session = Session(client, self._wake, self._receive)
        try:
            while not session.ended.done():
                if session.accepted.done() and not self.connected:
                    self._begin(session)
                awaited: list[asyncio.Future[Any]] = [session.ended, *([] if self.connected else [session.accepted])]
                await asyncio.wait(awaited, timeout=self._settings.keepalive / 4, return_when=asyncio.FIRST_COMPLETED)
                session.keep_alive()
            if self._session or not self.connected:  # else it has taken leave
                self._report(session.ended.result(), session.refused)
        finally:
            self._session, self.connected = None, False
            session.close()
            self.readings.rewind()
            self.slots.rewind()

    def _dial(self) -> Client:
        """Blocks. Certificates are read anew each time, so a renewed one needs no restart."""
        settings = self._settings
        # With a steady id the broker ends a dead session at once, rather than send its will after the new `online`.
        client = make_client(settings, self._folder, settings.client_id or self.root.replace("/", "-"))
        client.will_set(f"{self.root}/status", "offline", qos=1, retain=True)
        client.max_inflight_messages = 0  # the session keeps the window
        client.connect_timeout = _CONNECT_TIMEOUT
        client._reconnect_on_failure = False  # or paho would dial again by itself, blocking the event loop
        client.connect(settings.host, settings.port, round(settings.keepalive))
        if client.socket() is None:
            raise ConnectionError("the connection was closed at once")
        return client

    def _begin(self, session: Session) -> None:
        _log.info("connected to %s", self._settings.address)
        self.connected, self.fault = True, None
        self._windows = Thinner(self._settings.indicators)
        self.on_connect()
        self._removal_tries += bool(self._removals)
        if self._removal_tries > _REMOVAL_TRIES:
            self._forget_removals()
        self._session = session
        self._unsent = dict.fromkeys(self._retained)
        session.subscribe(f"{self.root}/feedback")
        self._pump()

    def _forget_removals(self) -> None:
        while self._removals:
            del self._retained[self._removals.pop()]
        self._removal_tries = 0

    def _report(self, reason: str, lasting: bool = False) -> None:
        message = f"{self._settings.address}: {reason}"
        _log.warning("%s", message)
        self._failed(message, lasting)

    def _receive(self, message: MQTTMessage) -> None:
        if not message.retain:  # a retained vote would count again at every reconnect
            self.on_feedback(bytes(message.payload))

    def _wake(self) -> None:
        if self._session and not self._woken:
            self._woken = True
            asyncio.get_running_loop().call_soon(self._pump)

    def _pump(self) -> None:
        self._woken = False
        if not (session := self._session):
            return
        if self._removals and not self._unsent and session.room == WINDOW:
            self._forget_removals()
        room = min(session.room, _BURST)
        while room and self._unsent:
            topic = next(iter(self._unsent))
            del self._unsent[topic]
            session.publish(topic, self._retained[topic])
            room -= 1
        for number, (_, _, payload) in self.slots.take(room):
            session.publish(f"{self.root}/slot", payload, self.slots, number)
            room -= 1
        readings = self.readings
        for number, message in readings.take(room):
            if message[1]:
                payload = reading_payload(readings.date_of(number, message), message[2])
                session.publish(f"{self.root}/device/{message[1]}", payload, readings, number)
            else:
                session.publish(f"{self.root}/unstored_slot", message[2], readings, number)
            room -= 1
        session.flush()
        if not room and session.room:
            self._wake()
