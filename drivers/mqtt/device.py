"""Keeps the last value of each point for as long as it is fresh."""

import asyncio
import math
import time
from collections.abc import Callable
from zoneinfo import ZoneInfo

from drivers.base import DeviceSpec
from drivers.errors import DeviceError
from drivers.mqtt import payload
from drivers.mqtt.client import BrokerSettings
from drivers.mqtt.settings import MqttSettings, TopicPoint
from drivers.mqtt.subscriber import Subscriber

_FIRST_WAIT = 3.0
_CLOCK_AHEAD = 60.0  # how far a sender's clock may run ahead of ours


class MqttConnection:
    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._subscribers: dict[BrokerSettings, Subscriber] = {}  # one for each login

    def attach(self, spec: DeviceSpec) -> "_Device":
        settings = MqttSettings.of(spec)
        if (broker := settings.broker) not in self._subscribers:
            self._subscribers[broker] = Subscriber(broker, spec.folder)
        return _Device(spec, settings, self._subscribers[broker], self._clock)

    async def close(self) -> None:
        await asyncio.gather(*(subscriber.close() for subscriber in self._subscribers.values()))


class _Device:
    def __init__(
        self, spec: DeviceSpec, settings: MqttSettings, subscriber: Subscriber, clock: Callable[[], float]
    ) -> None:
        self._settings = settings
        self._subscriber = subscriber
        self._clock = clock
        self._zone = ZoneInfo(spec.timezone)
        self._wait = spec.timeout or _FIRST_WAIT
        self._topics: dict[str, dict[str, TopicPoint]] = {}
        for name, point in settings.points.items():
            self._topics.setdefault(settings.topic_of(point), {})[name] = point
        # Replaced whole for each message, so that a poll never sees half of one.
        self._held: dict[str, tuple[float | None, float]] = {}  # value, and the time at which it expires
        self._last: dict[str, int] = {}
        self._trouble = ""
        subscriber.listen(spec.name, self._topics, self._receive)

    async def read(self) -> dict[str, float]:
        self._subscriber.start()
        if self._wait:
            await self._first_values()
        if not self._subscriber.connected:
            raise DeviceError(f"{self._settings.address}: {self._subscriber.error or 'the broker does not answer'}")
        now = self._clock()
        values = {name: value for name, (value, until) in self._held.items() if value is not None and now <= until}
        if not values:
            raise DeviceError(self._why_none())
        return values

    async def identify(self) -> dict[str, str]:
        return {}

    async def _first_values(self) -> None:
        deadline, self._wait = time.monotonic() + self._wait, 0
        while len(self._held) < len(self._settings.points) and time.monotonic() < deadline:
            if self._subscriber.error and not self._subscriber.connected:
                return
            await asyncio.sleep(0.02)

    def _why_none(self) -> str:
        if refused := sorted(self._subscriber.refused.intersection(self._topics)):
            return f"the broker does not allow subscribing to {refused[0]}"
        return self._trouble or f"no fresh message on {', '.join(list(self._topics)[:3])}"

    def _receive(self, topic: str, message: bytes, retained: bool) -> None:
        repeated = retained and self._last.get(topic) == hash(message)  # sent again after each reconnection
        self._last[topic] = hash(message)
        if repeated:
            return
        document = payload.parse(message)
        age = self._age(topic, document, retained)
        if age is None:
            return
        now, news = self._clock(), {}
        for name, point in self._topics[topic].items():
            if (found := payload.follow(document, point.path)) is not payload.ABSENT:
                raw = payload.number(found, switch=point.point().unit == "1")
                news[name] = (
                    None if raw is None else point.standard(raw),
                    now - age + self._settings.max_age_of(point),
                )
        if all(value is None for value, _ in news.values()):
            self._trouble = f"the last message on {topic} holds no number where `path` points"
        elif all(until < now for _, until in news.values()):
            self._trouble = f"the last message on {topic} has no time at `time_path` that is within `max_age` of now"
        else:
            self._trouble = ""
        self._held = self._held | news

    def _age(self, topic: str, document: object, retained: bool) -> float | None:
        """How old a message is on arrival; None for one that is to be ignored."""
        if self._settings.time_path:
            now = time.time()
            sent = payload.timestamp(payload.follow(document, self._settings.time_path), self._zone, now)
            return math.inf if sent is None or sent > now + _CLOCK_AHEAD else max(now - sent, 0.0)
        if retained and not self._settings.retained:
            self._trouble = f"{topic} has only a retained message, of unknown age; see `time_path` and `retained`"
            return None
        return 0.0
