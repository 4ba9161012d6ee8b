"""The site's present state: what services read (see `live.py`), and what goes out on the retained topics."""

import logging
import sqlite3
from collections.abc import Awaitable, Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from drivers import Reading, SunledgerError
from gateway.accounting.slots import Totals
from gateway.daemon.alarms import Alarm, AlarmBoard
from gateway.daemon.books import Books
from gateway.daemon.clock import Clock
from gateway.daemon.delivery import Delivery
from gateway.daemon.live import DeviceStatus, Signal
from gateway.daemon.votes import BallotBox, parse_feedback
from gateway.indicators import Catalogue
from gateway.outputs.payloads import timestamp, to_json
from gateway.site import Site
from gateway.storage.database import is_damage
from gateway.storage.ledger import Ledger, reading
from gateway.storage.worker import Worker

T = TypeVar("T")

_log = logging.getLogger(__name__)


class View:
    """Each figure is worked out when first asked for, and kept until `expire`."""

    def __init__(
        self,
        site: Site,
        state_folder: Path,
        clock: Clock,
        books: Books,
        delivery: Delivery,
        alarms: AlarmBoard,
        remembered: dict[str, Any],
    ) -> None:
        self.site = site
        self.state_folder = state_folder
        self.catalogue = Catalogue(site, books.accountant.keys)
        self.alarms = alarms
        self.remembered = remembered
        self.devices: Mapping[str, DeviceStatus] = {}
        self.readings: Signal[Reading] = Signal()
        self.statuses: Signal[DeviceStatus] = Signal()
        self.updated: Signal[float] = Signal()
        self.connected: Signal[None] = Signal()
        self.ledger_changed: Signal[float] = Signal()
        self.ballots = BallotBox(clock.monotonic)
        self.health: Callable[[], dict[str, Any]] = dict
        self.identify: Callable[[str], Awaitable[dict[str, str]]]
        self.stored: Callable[[str], Any]
        self.on_damage: Callable[[sqlite3.Error], Awaitable[None]] | None = None
        self._clock = clock
        self._books = books
        self._delivery = delivery
        self._reader = Worker("reader")
        self._now: dict[str, Any] | None = None
        self._totals: dict[str, Totals] = {}
        self._periods: dict[str, dict[str, Any]] = {}

    def use(self, site: Site) -> None:
        self.site, self.catalogue = site, Catalogue(site, self._books.accountant.keys)
        self.expire()

    def expire(self) -> None:
        self._now, self._totals, self._periods = None, {}, {}

    def time(self) -> float:
        return self._clock.now()

    def now(self) -> dict[str, Any]:
        if not self._now:
            self._now = {"ts": timestamp(self.time()), "values": self.catalogue.now(self._books.present())}
        return self._now

    def totals(self, window: str) -> Totals:
        if not self._totals:
            self._totals = self._books.totals()
        return self._totals[window]

    def period(self, window: str) -> dict[str, Any]:
        if window not in self._periods:
            self._periods[window] = self.catalogue.period(self.totals(window), live=True)
        return self._periods[window]

    async def query(self, function: Callable[[Ledger], T]) -> T:
        try:
            return await self._reader.call(partial(self._read, self.site, function))
        except SunledgerError as error:
            if isinstance(cause := error.__cause__, sqlite3.Error) and is_damage(cause) and self.on_damage:
                await self.on_damage(cause)
            raise

    def vote(self, scores: Sequence[object]) -> None:
        self._books.vote(self.ballots.admit(scores))

    def feedback(self, payload: bytes) -> None:
        try:
            self.vote(parse_feedback(payload))
        except SunledgerError as error:
            self.ballots.refused += 1
            _log.warning("feedback refused: %s", error)

    def retain(self, topic: str, payload: str) -> None:
        if mqtt := self._delivery.mqtt:
            mqtt.retain(topic, payload)

    def announce(self, topic: str, data: object) -> None:
        """Retain JSON under one of the site's own topics. None removes it."""
        if mqtt := self._delivery.mqtt:
            mqtt.retain(f"{mqtt.root}/{topic}", "" if data is None else to_json(data))

    def announce_alarm(self, alarm: Alarm) -> None:
        self.announce(f"alarm/{alarm.id}", alarm.payload())

    def announce_status(self, status: DeviceStatus) -> None:
        if status.online is not None:
            self.announce(f"device/{status.name}/status", status.payload())

    def recall(self, name: str, *, stored: bool = False) -> Any:
        return self.stored(name) if stored else self.remembered.get(name)

    def remember(self, name: str, data: Any) -> None:
        to_json(data)  # a caller's mistake must fail here, and not in every commit
        self.remembered[name] = data

    def close(self) -> None:
        self._reader.close()

    def _read(self, site: Site, function: Callable[[Ledger], T]) -> T:
        with reading(self.state_folder, site) as ledger:
            return function(ledger)
