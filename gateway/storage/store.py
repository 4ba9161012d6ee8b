"""The daemon's hold on its state folder: one connection, one transaction a commit, and every way they can fail.

Everything here blocks, and runs in one thread.
"""

import contextlib
import errno
import json
import logging
import math
import os
import shutil
import sqlite3
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from drivers import InputError
from gateway.accounting.accountant import Changes
from gateway.accounting.slots import Slot
from gateway.site import Site
from gateway.storage import batches
from gateway.storage.database import FILE_NAME, connect, is_damage
from gateway.storage.ledger import Ledger
from gateway.storage.lock import lock_folder
from gateway.storage.outbox import Deposit
from gateway.storage.salvage import Salvage, finish_interrupted, salvage, state_loads
from gateway.storage.windows import Windows

# Readings leave this much of the disk to the ledger, or a twentieth of a small disk.
RESERVE_BYTES = 50_000_000
_CHECKED_AT_START_BYTES = 8_000_000  # a larger file would delay the first poll
_SALVAGE_SPACING = 3600.0

T = TypeVar("T")

_log = logging.getLogger(__name__)


@dataclass(slots=True)
class Saved:
    """What the last commit left."""

    state: bytes | None = None
    notes: dict[str, Any] = field(default_factory=dict)
    queue_ends: dict[str, int] = field(default_factory=dict)


@dataclass(slots=True)
class Commit:
    changes: Changes
    open_slot: Slot | None
    until: float | None
    state: bytes
    notes: dict[str, str]  # JSON by name
    deposit: Deposit


@dataclass(slots=True)
class Outcome:
    stored: bool
    problem: str | None  # also where the ledger was stored, but not the readings
    disk: dict[str, int]
    salvage: Salvage | None


class Store:
    def __init__(self, folder: Path, site: Site, slot_payload: Callable[[Slot], str]) -> None:
        self.path = folder / FILE_NAME
        # Set when a store that was unreadable at the start reads again. Nothing may be written over its state then.
        self.overtaken = False
        self._site = site
        self._slot_payload = slot_payload
        self._lock: int | None = None
        self._ledger: Ledger | None = None
        self._inode = 0
        self._suspect = False  # the connection may be of no use for writing
        self._read_only = False  # SQLite found the files so when it opened them
        self._unread = False
        self._written: dict[str, str] = {}
        self._salvaged: Salvage | None = None
        self._salvaged_at = -math.inf

    def open(self) -> Saved:
        """Raises only for what waiting will not mend: a wrong path, another daemon, a newer format."""
        folder = self.path.parent
        try:
            self._claim()
        except OSError as error:
            if error.errno not in (errno.ENOSPC, errno.EROFS, errno.EDQUOT, errno.EIO):
                raise InputError(f"cannot be the state folder: {error.strerror}", folder) from None
        for attempt in (self._open_for_writing, self._open_for_reading):
            try:
                return self._mending(attempt)
            except (sqlite3.Error, OSError) as error:
                _log.debug("%s does not open: %s", self.path, error)
        self._disconnect()
        self._unread = True
        return Saved()

    def use(self, site: Site) -> None:
        self._site = site
        if self._ledger:
            self._ledger = Ledger(self._ledger.connection, site)

    def commit(self, commit: Commit) -> Outcome:
        commit.deposit.pack()
        stored, problem = False, None
        for readings in (True, False):
            try:
                problem = self._mending(partial(self._write, commit, readings)) or problem
                stored = True
                break
            except (sqlite3.Error, OSError) as error:
                problem = self._explain(error)
                commit.deposit.abandon()
                self._recover(error)
        salvaged, self._salvaged = self._salvaged, None
        return Outcome(stored, problem, self._disk(), salvaged)

    def windows(self, until: float) -> Windows | None:
        try:
            return self._mending(lambda: Windows.read(self._ledger, until) if self._ledger else None)
        except (sqlite3.Error, OSError) as error:
            _log.warning("the ledger cannot be read: %s", error)
            return None

    def batch(self, queue: str, after: int) -> batches.Batch | None:
        def read() -> batches.Batch | None:
            if not self._ledger:
                raise sqlite3.OperationalError("the store is not open")
            return batches.following(self._ledger.connection, queue, after)

        return self._mending(read)

    def mend(self, error: BaseException) -> bool:
        """Salvages the store if this error shows damage. Returns whether it did."""
        if not is_damage(error) or time.monotonic() - self._salvaged_at < _SALVAGE_SPACING:
            return False
        _log.error("%s is damaged (%s); salvaging what still reads", self.path, error)
        self._disconnect()
        self._salvaged = salvage(self.path)
        self._salvaged_at = time.monotonic()
        self._connect()
        return True

    def close(self) -> None:
        self._disconnect()
        if self._lock is not None:
            os.close(self._lock)
            self._lock = None

    def _mending(self, action: Callable[[], T]) -> T:
        try:
            return action()
        except sqlite3.Error as error:
            if not self.mend(error):
                raise
        return action()

    def _claim(self) -> None:
        if self._lock is None or not self.path.parent.exists():
            self.path.parent.mkdir(parents=True, exist_ok=True, mode=0o750)
            self.close()
            self._lock = lock_folder(self.path.parent)

    def _open_for_writing(self) -> Saved:
        if self.path.exists() and not self.path.stat().st_size:  # SQLite would take it for a new one, and say nothing
            raise sqlite3.DatabaseError("the file is empty")
        connection = self._connect().connection
        if self.path.stat().st_size <= _CHECKED_AT_START_BYTES:
            check(connection)
        return self._saved()

    def _open_for_reading(self) -> Saved:
        self._disconnect()
        self._ledger, self._suspect = Ledger(connect(self.path, read_only=True), self._site), True
        return self._saved()

    def _connect(self) -> Ledger:
        self._claim()
        finish_interrupted(self.path)
        # The old connection goes last, so that the log and its index stay: a full disk has no room for new ones.
        ledger = Ledger(connect(self.path), self._site)
        self._disconnect()
        self._ledger, self._inode, self._suspect = ledger, self.path.stat().st_ino, False
        self._written, self._read_only = {}, False
        return ledger

    def _disconnect(self) -> None:
        if self._ledger:
            with contextlib.suppress(sqlite3.Error):
                self._ledger.connection.close()
        self._ledger = None

    def _saved(self) -> Saved:
        assert self._ledger
        saved = Saved(self._ledger.state(), {}, batches.ends(self._ledger.connection))
        if saved.state and not state_loads(saved.state):
            raise sqlite3.DatabaseError("the accountant's state is malformed")
        for name, value in self._ledger.connection.execute("SELECT name, CAST(value AS BLOB) FROM notes"):
            with contextlib.suppress(ValueError, TypeError):
                saved.notes[name] = json.loads(value)
        return saved

    def _writable(self) -> Ledger:
        if self._ledger and self._inode and (not self.path.exists() or self.path.stat().st_ino != self._inode):
            _log.error("%s was removed or replaced while in use", self.path)
            self._disconnect()
        if self._read_only and os.access(self.path, os.W_OK):
            self._disconnect()  # connections of one process share the log's index, which this one holds read-only
        ledger = self._ledger if self._ledger and not self._suspect else self._connect()
        if self._unread:
            if ledger.state():
                self.overtaken = True
                raise sqlite3.OperationalError("the store was unreadable at the start")
            self._unread = False
        return ledger

    def _write(self, commit: Commit, readings: bool) -> str | None:
        ledger = self._writable()
        connection = ledger.connection
        cramped = readings and any(commit.deposit.packed.values()) and not self._has_room(connection, commit.deposit)
        with connection:
            connection.execute("BEGIN IMMEDIATE")
            slots = ledger.record(commit.changes)
            ledger.save_open(commit.open_slot, commit.until, commit.state)
            messages = ((slot.start, "", self._slot_payload(slot)) for slot in slots)
            commit.deposit.write(connection, messages, readings and not cramped)
            changed = [(name, value) for name, value in commit.notes.items() if self._written.get(name) != value]
            connection.executemany("REPLACE INTO notes VALUES (?, ?)", changed)
        self._written = commit.notes
        return "the disk is nearly full" if cramped else None

    def _has_room(self, connection: sqlite3.Connection, deposit: Deposit) -> bool:
        usage = shutil.disk_usage(self.path.parent)
        unused = connection.execute("SELECT freelist_count * page_size FROM pragma_freelist_count, pragma_page_size")
        needed = sum(len(batch.data) for queued in deposit.packed.values() for batch in queued)
        return bool(usage.free + unused.fetchone()[0] - needed > min(RESERVE_BYTES, usage.total / 20))

    def _recover(self, error: Exception) -> None:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        self._suspect |= code != sqlite3.SQLITE_FULL
        self._read_only = code == sqlite3.SQLITE_READONLY
        if self._ledger:
            with contextlib.suppress(sqlite3.Error):  # the log then starts over, in space that it already has
                self._ledger.connection.execute("PRAGMA wal_checkpoint(PASSIVE)")

    def _explain(self, error: Exception) -> str:
        with contextlib.suppress(OSError):
            disk = os.statvfs(self.path.parent)
            if disk.f_flag & os.ST_RDONLY:
                return "the disk is read-only"
            if disk.f_bavail * disk.f_frsize < 100_000:
                return "the disk is full"
            if locked := [
                each for each in (self.path.parent, self.path) if each.exists() and not os.access(each, os.W_OK)
            ]:
                return f"this user may not write to {locked[0]}"
        return getattr(error, "strerror", None) or str(error)

    def _disk(self) -> dict[str, int]:
        with contextlib.suppress(OSError):
            usage = shutil.disk_usage(self.path.parent)
            return {"free_bytes": usage.free, "total_bytes": usage.total, "store_bytes": self.path.stat().st_size}
        return {}


def check(connection: sqlite3.Connection) -> None:
    """Reads the whole file. Raises sqlite3.DatabaseError for the first damage."""
    verdict = connection.execute("PRAGMA quick_check(1)").fetchone()[0]
    if verdict != "ok":
        raise sqlite3.DatabaseError(" ".join(verdict.split()))
