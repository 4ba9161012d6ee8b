"""What every output has: its two queues in the outbox, a way to thin readings, and a fault to report."""

import math
import time
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

from gateway.storage.batches import Message
from gateway.storage.outbox import SLOTS, Outbox


@dataclass(frozen=True, slots=True)
class Fault:
    message: str
    since: float  # monotonic
    lasting: bool  # it will not pass unless someone acts, as with a wrong password


class Thinner:
    """Lets through, for each name, the first message in each interval of the clock."""

    def __init__(self, spacing: float) -> None:
        self._spacing = spacing
        self._latest: dict[str, float] = {}

    def admits(self, name: str, seconds: float) -> bool:
        if not self._spacing or self._spacing == math.inf:
            return not self._spacing
        interval = seconds // self._spacing
        due = self._latest.get(name) != interval
        self._latest[name] = interval
        return due


class Output(ABC):
    def __init__(self, name: str, outbox: Outbox, reading_spacing: float) -> None:
        self.name = name
        self.readings = outbox.queue(f"{name}/readings")
        self.slots = outbox.queue(name + SLOTS)
        self.connected = False
        self.fault: Fault | None = None
        self.refused = 0  # points that the other end will never take
        self._thinner = Thinner(reading_spacing)

    def offer(self, reading: Message) -> None:
        if self._thinner.admits(reading[1], reading[0]):
            self.readings.put(reading)

    @abstractmethod
    def wants_indicators(self, seconds: float) -> bool:
        """Whether it is time for `indicators`. Working them out is skipped when no output wants them."""

    @abstractmethod
    def indicators(self, seconds: float, window: str, period: dict[str, Any]) -> None:
        """A window's present state, which replaces the one before and is never queued."""

    @abstractmethod
    async def run(self) -> None:
        """Deliver until cancelled, whatever the link does."""

    @abstractmethod
    def hurry(self) -> None:
        """Send what is waiting now, since a commit is about to write it to disk."""

    @abstractmethod
    async def leave(self) -> None:
        """Take leave of the other end, just before `run` is cancelled."""

    def health(self) -> dict[str, Any]:
        return {
            "connected": self.connected,
            "error": self.fault.message if self.fault else None,
            "queued_readings": self.readings.depth,
            "queued_slots": self.slots.depth,
            "dropped": self.readings.dropped + self.slots.dropped,
            "refused": self.refused,
        }

    def _failed(self, message: str, lasting: bool = False) -> None:
        self.connected = False
        self.fault = Fault(message, self.fault.since if self.fault else time.monotonic(), lasting)
