"""The ledger: slots on disk, and their totals over any period.

Totals of whole days are cached, so that a period costs its days and not its slots. Writing happens inside the
caller's transaction.
"""

import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path

from drivers import SunledgerError
from gateway.accounting.accountant import Changes
from gateway.accounting.balance import Balance
from gateway.accounting.gaps import Bridge, fill, fill_from
from gateway.accounting.slots import SLOT, Slot, Totals
from gateway.indicators.weights import weigher
from gateway.periods import period, periods
from gateway.site import Site
from gateway.storage.database import FILE_NAME, connect
from gateway.storage.packing import Packer

_DAYS_AT_ONCE = 40  # cached again in one commit, after a change of tariff or time zone
_STALE = ""


def _meeting(start: int, own: Mapping[int, Slot], other: Mapping[int, Slot]) -> set[str]:
    """The keys of which one record ends in this slot and the other begins."""

    def keys(record: Mapping[int, Slot], at: int) -> set[str]:
        return {key for part in record[at].parts for key in part.sums} if at in record else set()

    if sum(part.seconds for part in other[start].parts) > SLOT - 1:
        return set()
    own_before, own_after = keys(own, start - SLOT), keys(own, start + SLOT)
    before, after = keys(other, start - SLOT), keys(other, start + SLOT)
    return ((own_before & after) - own_after - before) | ((own_after & before) - own_before - after)


class Ledger:
    def __init__(self, connection: sqlite3.Connection, site: Site) -> None:
        self.connection = connection
        self.weigher = weigher(site)
        self.zone = site.zone
        renamed = {former: name for name, component in site.plant.items() for former in component.formerly}
        self._packer = Packer(connection, renamed)
        self._balance = Balance(site)
        self._fingerprint = f"{self.zone.key} {self.weigher.fingerprint if self.weigher else ''}"

    def record(self, changes: Changes) -> list[Slot]:
        """Store the changes. Returns the slots that are new or revised, in order."""
        touched: dict[int, Slot] = {}
        stored = self._stored([slot.start for slot in changes.closed])
        for slot in changes.closed:
            # Only a clock that stepped back closes a slot twice; the energy of both times was real.
            if slot.start not in touched and slot.start not in stored:
                touched[slot.start] = Slot(slot.start, [part.copy() for part in slot.parts])
                continue
            earlier = touched.setdefault(slot.start, stored.get(slot.start, slot))
            for part in slot.parts:
                earlier.add(part.copy())
        self._bridge(changes.bridges, touched)
        return self._write(touched.values())

    def complete(self, slots: list[Slot]) -> list[Slot]:
        """Store what the ledger lacks of these slots, which come from another record of the same time."""
        stored = self._stored([slot.start + offset for slot in slots for offset in (-SLOT, 0, SLOT)])
        live = self.open_slot()
        theirs = {slot.start: slot for slot in slots}
        changed = []
        for slot in slots:
            if live and slot.start == live.start:
                continue
            if slot.start not in stored:
                changed.append(slot)
            elif fill_from(own := stored[slot.start], slot, _meeting(slot.start, stored, theirs)):
                self._balance.settle(own)
                changed.append(own)
        return self._write(changed)

    def save_open(self, slot: Slot | None, until: float | None, state: bytes) -> None:
        parts = self._packer.pack(slot.parts) if slot else None
        self.connection.execute("REPLACE INTO live VALUES (1, ?, ?, ?, ?)", (until, slot and slot.start, parts, state))

    def state(self) -> bytes | None:
        row = self.connection.execute("SELECT state FROM live").fetchone()
        return row[0] if row else None

    def open_slot(self) -> Slot | None:
        """The slot that was open at the last commit."""
        row = self.connection.execute("SELECT start, parts FROM live WHERE parts IS NOT NULL").fetchone()
        return Slot(row[0], self._packer.unpack(row[1])) if row else None

    def span(self) -> tuple[int, int] | None:
        """From the start of the first slot with data to the end of the last."""
        query = "SELECT min(start) FROM slots UNION SELECT max(start) FROM slots UNION SELECT start FROM live"
        starts = [start for (start,) in self.connection.execute(query) if start is not None]
        return (min(starts), max(starts) + SLOT) if starts else None

    def slots(self, start: float, end: float, *, with_open: bool = True) -> Iterator[Slot]:
        query = "SELECT start, revision, parts FROM slots WHERE start >= ? AND start < ? ORDER BY start"
        for first, revision, blob in self.connection.execute(query, (start, end)):
            yield Slot(first, self._packer.unpack(blob), revision)
        if with_open and (live := self.open_slot()) and start <= live.start < end:
            yield live

    def totals(self, start: float, end: float, *, with_open: bool = True) -> Totals:
        totals, at = Totals(start, end), start
        query = "SELECT start, stop, parts FROM days WHERE start >= ? AND start < ? AND fingerprint = ? ORDER BY start"
        cached = self.connection.execute(query, (start, end, self._fingerprint)) if end - start > 20 * 3600 else ()
        for first, stop, blob in cached:
            if first >= at and stop <= end:
                self._add_slots(totals, at, first)
                for part in self._packer.unpack(blob):
                    totals.add(part)
                at = stop
        self._add_slots(totals, at, end)
        if with_open and (live := self.open_slot()) and start <= live.start < end:
            totals.add_slot(live, self.weigher)
        return totals

    def _add_slots(self, totals: Totals, start: float, end: float) -> None:
        for slot in self.slots(start, end, with_open=False) if start < end else ():
            totals.add_slot(slot, self.weigher)

    def _stored(self, starts: list[int]) -> dict[int, Slot]:
        """Those of these slots that exist, as their next revision."""
        wanted = set(starts)
        found = self.slots(min(starts), max(starts) + SLOT, with_open=False) if starts else ()
        return {slot.start: Slot(slot.start, slot.parts, slot.revision + 1) for slot in found if slot.start in wanted}

    def _bridge(self, bridges: list[Bridge], touched: dict[int, Slot]) -> None:
        for bridge in bridges:
            stored = self._stored([start for start in bridge.slots() if start not in touched])
            for start in bridge.slots():
                slot = touched.get(start) or stored.get(start) or Slot(start)
                if fill(slot, bridge):
                    self._balance.settle(slot)
                    touched[start] = slot

    def _write(self, changed: Iterable[Slot]) -> list[Slot]:
        slots = sorted(changed, key=lambda slot: slot.start)
        layouts: set[int] = set()
        rows = [(slot.start, slot.revision, self._packer.pack(slot.parts, layouts)) for slot in slots]
        self.connection.executemany("REPLACE INTO slots VALUES (?, ?, ?)", rows)
        end = None
        for slot in slots:
            if end is None or slot.start >= end:
                start, end = period(slot.start, "day", self.zone)
                self._mark_stale(start, end)
        if slots:
            self._cache_days({slot.start: slot for slot in slots}, layouts)
        return slots

    def _mark_stale(self, start: int, end: int) -> None:
        overlapping = "start > ? - 172800 AND start < ? AND stop > ? AND fingerprint != ?"
        self.connection.execute(
            f"UPDATE days SET fingerprint = ? WHERE {overlapping}", (_STALE, start, end, start, _STALE)
        )
        self.connection.execute("INSERT OR IGNORE INTO days VALUES (?, ?, ?, NULL)", (start, end, _STALE))

    def _cache_days(self, at_hand: dict[int, Slot], layouts: set[int]) -> None:
        """Add up the days that are over and not cached for today's settings, newest first."""
        latest = self.connection.execute("SELECT max(start) FROM slots").fetchone()[0] + SLOT
        query = "SELECT start, stop FROM days WHERE fingerprint != ? AND stop <= ? ORDER BY start DESC LIMIT ?"
        most = _DAYS_AT_ONCE + len(at_hand) // 90
        for first, stop in self.connection.execute(query, (self._fingerprint, latest, most)).fetchall():
            self.connection.execute("DELETE FROM days WHERE start = ?", (first,))
            for start, end in periods(first, stop, "day", self.zone):
                if end > latest:
                    self._mark_stale(start, end)
                    continue
                totals = Totals(start, end)
                starts = range(start, end, SLOT)
                whole = all(each in at_hand for each in starts)
                for slot in map(at_hand.__getitem__, starts) if whole else self.slots(start, end, with_open=False):
                    totals.add_slot(slot, self.weigher)
                blob = self._packer.pack(totals.parts(), layouts)
                self.connection.execute("REPLACE INTO days VALUES (?, ?, ?, ?)", (start, end, self._fingerprint, blob))


@contextmanager
def reading(state_dir: Path, site: Site) -> Iterator[Ledger]:
    """The ledger as of its last commit, read-only; the daemon may be running. A backup file will do too."""
    path = state_dir if state_dir.is_file() else state_dir / FILE_NAME
    if not path.exists():
        raise SunledgerError(f"there is no ledger in {state_dir}; name the daemon's state folder with --state-dir")
    try:
        with closing(connect(path, read_only=True)) as connection:
            connection.execute("BEGIN")
            yield Ledger(connection, site)
    except sqlite3.Error as error:
        raise SunledgerError(f"{path} cannot be read: {error}") from error
