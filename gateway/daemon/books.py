"""The daemon's accounts: what is not on disk yet, the windows, and the readings that wait for the right time."""

import asyncio
import json
import logging
from collections.abc import Callable
from contextlib import closing

from drivers import Reading
from gateway.accounting.accountant import Accountant, Changes
from gateway.accounting.slots import Slot, Totals, slot_start
from gateway.daemon.clock import Clock, Correction
from gateway.daemon.unstored import Unstored
from gateway.outputs.payloads import to_json
from gateway.site import Site
from gateway.storage.batches import Message
from gateway.storage.database import connect
from gateway.storage.ledger import Ledger
from gateway.storage.queue import Queue
from gateway.storage.windows import Windows

_VOTES = ""  # in place of a device's name, among the held messages
_RELEASED_AT_ONCE = 50

_log = logging.getLogger(__name__)


class Books:
    """While the clock is in doubt, readings are held in the outbox, and a draft accountant shows the present.

    Once the time is known they are dated and go the usual way, so that no slot and no queued message is misdated.
    """

    def __init__(
        self, site: Site, state: bytes | None, clock: Clock, held: Queue, forward: Callable[[Message], None]
    ) -> None:
        self.accountant = Accountant(site, state)
        self.unstored = Unstored()
        self._site = site
        self._clock = clock
        self._held = held
        self._forward = forward
        self._draft: Accountant | None = None
        self._draft_slots: list[Slot] = []
        self._stored: Windows | None = None
        self._windows: Windows | None = None  # with the slots that are not stored
        if not (clock.same_boot and clock.state == "waiting"):
            held.redate(0)  # the correction that is to come says nothing about another boot's clock
        if clock.state == "waiting" or held.depth:
            self._draft = Accountant(site, state)
        else:
            self._fit(clock.now())

    @property
    def held(self) -> int:
        return self._held.depth

    @property
    def releasable(self) -> bool:
        return self._draft is not None and self._clock.state != "waiting"

    @property
    def until(self) -> float:
        return (self._draft or self.accountant).until or self._clock.now()

    @property
    def windows_due(self) -> bool:
        return not self._stored or self._stored.open_start != slot_start(self.until)

    def add(self, reading: Reading) -> None:
        message = (reading.time, reading.device, to_json(reading.values))
        if self._draft:
            self._draft.add(reading)
            self._held.put(message)
        else:
            self.accountant.add(reading)
            self._forward(message)

    def vote(self, scores: list[int]) -> None:
        (self._draft or self.accountant).vote(scores)
        if self._draft:
            self._held.put((self._clock.now(), _VOTES, to_json(scores)))

    def advance(self) -> None:
        if not self._draft:
            self._collect(self.accountant.advance(self._clock.now()))
        elif closed := self._draft.advance(self._clock.now()).closed:
            self._draft_slots += closed
            self._windows = None

    def follow(self, correction: Correction) -> None:
        if self._draft:
            self._held.redate(correction.seconds)
        if correction.seconds:
            (self._draft or self.accountant).shift(correction.seconds)

    def reload(self, site: Site) -> None:
        self.advance()
        accountant = Accountant(site, self.accountant.state())
        self._draft = self._draft and Accountant(site, self._draft.state())
        self._site, self.accountant = site, accountant

    def use_windows(self, windows: Windows | None) -> None:
        """None where the ledger cannot be read. The windows' coverage then shows it."""
        self._stored, self._windows = windows or self._blank_windows(), None

    def present(self) -> Totals:
        return (self._draft or self.accountant).present(self._clock.now())

    def totals(self) -> dict[str, Totals]:
        closed = self._draft_slots if self._draft else self.unstored.changes.closed
        if not self._windows:
            self._windows = _including(self._stored or self._blank_windows(), closed)
        later = [slot for slot in closed if slot.start >= self._windows.open_start]
        return self._windows.totals(self.until, [*later, (self._draft or self.accountant).open_slot()])

    async def release(self) -> None:
        """Account for the next few held readings. After the last of them, readings go straight through again."""
        taken = self._held.take(_RELEASED_AT_ONCE)
        for number, message in taken:
            time = self._held.date_of(number, message)
            self._fit(time)
            if (name := message[1]) == _VOTES:
                self.accountant.vote(json.loads(message[2]))
            elif device := self._site.devices.get(name):
                self.accountant.add(Reading(name, time, json.loads(message[2]), device.spec.poll))
                self._forward((time, name, message[2]))
        if taken:
            self._collect(self.accountant.advance(time))
            self._held.acknowledge(number)
        if self._held.acknowledged >= self._held.last:
            self._draft, self._draft_slots, self._windows = None, [], None
            self._fit(self._clock.now())
        await asyncio.sleep(0 if taken else 0.01)

    def _fit(self, time: float) -> None:
        """The ledger may be ahead of the true time, after a clock that was. Readings must not be ignored for that."""
        if (until := self.accountant.until) and time < until - 1:
            _log.warning("the ledger is %.0f s ahead of the clock; slots that come again are added to", until - time)
            self.accountant.shift(time - until - 2 * self._site.settings.poll)

    def _collect(self, changes: Changes) -> None:
        for event in changes.events:
            _log.warning("%s", event)
        if changes.closed or changes.bridges:
            self.unstored.add(changes, self.accountant)
            self._windows = None

    def _blank_windows(self) -> Windows:
        with closing(connect(None)) as connection:
            return Windows.read(Ledger(connection, self._site), self.until)


def _including(windows: Windows, slots: list[Slot]) -> Windows:
    if not (earlier := [slot for slot in slots if slot.start < windows.open_start]):
        return windows
    closed = {name: Totals(base.start, base.end, base.parts()) for name, base in windows.closed.items()}
    for totals in closed.values():
        for slot in earlier:
            if slot.start >= totals.start:
                totals.add_slot(slot, windows.weigher)
    return Windows(windows.open_start, closed, windows.weigher)
