"""Writes the daemon's state in one transaction: every `commit`, and at once when a slot closes."""

import asyncio
import contextlib
import sqlite3
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from gateway.daemon.books import Books
from gateway.daemon.clock import Clock
from gateway.daemon.delivery import Delivery
from gateway.daemon.live import Signal
from gateway.outputs.payloads import to_json
from gateway.site import Site
from gateway.storage.salvage import Salvage
from gateway.storage.store import Commit, Outcome, Store
from gateway.storage.windows import Windows
from gateway.storage.worker import Worker

SLOW_COMMIT = 60.0

_FLUSH_LEAD = 1.0
_LEAST_SPACING = 0.2  # between commits that are asked for


def between_polls(site: Site) -> float:
    """How long after the clock's beat the periodic work starts, so that it neither delays a poll nor misses one."""
    return min(2.0, *(device.spec.poll for device in site.devices.values()), site.settings.poll) / 2


class Committer:
    def __init__(
        self,
        store: Store,
        worker: Worker,
        clock: Clock,
        books: Books,
        delivery: Delivery,
        notes: Callable[[], dict[str, Any]],
    ) -> None:
        self.done: Signal[Outcome] = Signal()
        self.changed: Signal[float] = Signal()  # the ledger did, from this time on
        self.stored_notes: dict[str, str] = {}  # JSON by name
        self.outcome: Outcome | None = None
        self.salvage: Salvage | None = None  # the latest, until someone takes it
        self.stored_at: float | None = None
        self.busy_since: float | None = None  # monotonic
        self.seconds = 0.0  # that the latest commit took
        self._store = store
        self._worker = worker
        self._clock = clock
        self._books = books
        self._delivery = delivery
        self._notes = notes
        self._asked = asyncio.Event()
        self._running: asyncio.Task[None] | None = None

    @property
    def healthy(self) -> bool:
        return not self.outcome or self.outcome.stored

    @property
    def stuck(self) -> bool:
        return bool(self.busy_since and time.monotonic() - self.busy_since > SLOW_COMMIT)

    def ask(self) -> None:
        self._asked.set()

    async def run(self, site: Site) -> None:
        loop, interval = asyncio.get_running_loop(), site.settings.commit
        # The outputs get their moment before a commit is due, so that no two commits are further apart than promised.
        lead = min(_FLUSH_LEAD, interval / 4) / self._clock.speed
        while True:
            due = loop.time() + self._clock.next_tick(interval, between_polls(site))
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout_at(due - lead):
                    await self._asked.wait()
            if self._asked.is_set():
                await self._delivery.settle(min(lead / 2, due - loop.time()))
            else:
                await self._delivery.settle(due - loop.time(), linger=True)
            await self.commit()
            if self._asked.is_set():
                await asyncio.sleep(_LEAST_SPACING)

    async def commit(self, *, last: bool = False, reread: bool = False) -> None:
        """Cancelling the caller does not cancel the commit, whose outcome must always reach the books."""
        while self._running and not self._running.done():
            await asyncio.wait([self._running])
        self._running = asyncio.create_task(self._commit(last, reread))
        await asyncio.shield(self._running)

    def announce_unstored(self) -> None:
        for slot in self._books.unstored.unannounced():
            if mqtt := self._delivery.mqtt:
                mqtt.offer_unstored(slot)

    async def mend(self, error: sqlite3.Error) -> None:
        """For damage that a reader has met."""
        with contextlib.suppress(sqlite3.Error, OSError):
            if await self._worker.call(partial(self._store.mend, error)):
                await self.commit(reread=True)

    async def _commit(self, last: bool, reread: bool) -> None:
        self._asked.clear()
        books = self._books
        books.advance()
        accounts = books.unstored.accounts(books.accountant)
        changes = accounts.changes
        notes = {name: to_json(value) for name, value in self._notes().items()}
        deposit = self._delivery.deposit()
        commit = Commit(changes, accounts.open_slot, accounts.until, accounts.state, notes, deposit)
        reread = not last and (reread or books.windows_due or (bool(changes) and self.healthy))
        began = self.busy_since = time.monotonic()
        try:
            outcome, windows = await self._worker.call(partial(self._write, commit, books.until, reread, last))
        finally:
            self.busy_since, self.seconds = None, time.monotonic() - began
        self._delivery.outbox.settle(deposit)
        if outcome.stored:
            books.unstored.stored(accounts)
            self.stored_at, self.stored_notes = self._clock.now(), notes
            if starts := [slot.start for slot in changes.closed] + [bridge.start for bridge in changes.bridges]:
                self.changed.emit(min(starts))
        else:
            self.announce_unstored()
        if windows or reread:
            books.use_windows(windows)
        self.outcome, self.salvage = outcome, outcome.salvage or self.salvage
        self.done.emit(outcome)

    def _write(self, commit: Commit, until: float, reread: bool, last: bool) -> tuple[Outcome, Windows | None]:
        outcome = self._store.commit(commit)
        changed = outcome.salvage or (outcome.stored and commit.changes)
        return outcome, self._store.windows(until) if reread or (changed and not last) else None
