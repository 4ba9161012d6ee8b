"""Runs a site's logger files through the accounting, into a ledger."""

import heapq
import sqlite3
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from drivers import InputError, Reading, SunledgerError
from drivers.file import Recording
from gateway.accounting.accountant import Accountant, Changes
from gateway.site import Site
from gateway.storage.database import FILE_NAME, connect
from gateway.storage.ledger import Ledger

Progress = Callable[[int, int], None]  # bytes read, of how many

_BATCH_READINGS = 2000
_BATCH_SECONDS = 7 * 86400


def _begins(reading: Reading) -> float:
    return reading.span[0] if reading.span else reading.time


def recorded_readings(
    site: Site, progress: Progress | None = None, notes: list[str] | None = None
) -> Iterator[Reading]:
    """The readings of all `file:` devices, in order of time. `notes` gets what was skipped, at the end."""
    recordings = {}
    for name, device in site.devices.items():
        if device.spec.scheme == "file":
            with site.document.locating("devices", name):
                recordings[name] = Recording(device.spec)
    if not recordings:
        raise InputError("has no `file:` device to replay", site.document.path)

    def located(name: str) -> Iterator[Reading]:
        with site.document.locating("devices", name):
            yield from recordings[name]

    merged = heapq.merge(*map(located, recordings), key=_begins)
    while batch := list(islice(merged, _BATCH_READINGS)):
        if progress:
            progress(sum(each.position for each in recordings.values()), sum(each.size for each in recordings.values()))
        yield from batch
    if notes is not None:
        notes += [f"{name}: {note}" for name, recording in recordings.items() for note in recording.notes]


def account(accountant: Accountant, readings: Iterable[Reading], *, finish: bool = True) -> Iterator[Changes]:
    """Feed readings that come in order of time, in batches that bound the memory."""
    count, since, now = 0, None, None
    for reading in readings:
        now = reading.span[0] if reading.span else reading.time
        if since is None or count >= _BATCH_READINGS or now - since > _BATCH_SECONDS:
            if since is not None:
                yield accountant.advance(now)
            count, since = 0, now
        accountant.add(reading)
        count += 1
    if now is not None:
        yield accountant.finish() if finish else accountant.advance(now)


@dataclass(frozen=True, slots=True)
class Replayed:
    ledger: Ledger  # of the files alone
    notes: list[str]


@contextmanager
def replay(site: Site, state_dir: Path | None = None, progress: Progress | None = None) -> Iterator[Replayed]:
    """With a state folder, its ledger also gets what it lacks, once the files have been read without fault."""
    notes: list[str] = []
    with closing(connect(None)) as connection:
        ledger = Ledger(connection, site)
        with connection:
            for changes in account(Accountant(site), recorded_readings(site, progress, notes)):
                ledger.record(changes)
                notes += map(str, changes.events[: max(0, 50 - len(notes))])
        if state_dir:
            notes.append(f"{_complete(state_dir, site, ledger)} slots added to or completed in {state_dir}")
        yield Replayed(ledger, notes)


def _complete(state_dir: Path, site: Site, replayed: Ledger) -> int:
    state_dir.mkdir(parents=True, exist_ok=True)
    count = 0
    try:
        with closing(connect(state_dir / FILE_NAME)) as connection:
            ledger = Ledger(connection, site)
            # Short transactions, so that a running daemon's commits are not kept waiting.
            for start in range(*(replayed.span() or (0, 0)), _BATCH_SECONDS):
                with connection:
                    connection.execute("BEGIN IMMEDIATE")
                    count += len(ledger.complete(list(replayed.slots(start, start + _BATCH_SECONDS))))
    except sqlite3.Error as error:
        raise SunledgerError(f"the ledger in {state_dir} cannot be written: {error}") from error
    return count
