"""Moves a damaged database aside, and puts whatever of it still reads into a new one."""

import contextlib
import shutil
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from itertools import chain, count
from pathlib import Path
from typing import Any

from gateway.accounting import checkpoint
from gateway.accounting.slots import SLOT
from gateway.storage.batches import Batch
from gateway.storage.database import connect
from gateway.storage.packing import Packer

_COMPANIONS = ("", "-wal", "-shm")
_LOWEST, _HIGHEST = -(2**63), 2**63 - 1
_PAGE = 4096

Row = tuple[Any, ...]


@dataclass(frozen=True, slots=True)
class Salvage:
    folder: Path  # where the damaged files are now
    slots: int


def salvage(path: Path) -> Salvage:
    """The damaged file stays in place until its successor is whole. Raises OSError and sqlite3.Error."""
    new, mended = _successor(path), path.with_name(path.name + ".mended")
    _remove(new)
    try:
        with closing(connect(new)) as target, closing(_open_damaged(path, mended)) as source, target:
            slots = _copy(source, target)
    except BaseException:
        _remove(new)
        raise
    finally:
        _remove(mended)
    stamp = time.strftime("%Y%m%dT%H%M%SZ", time.gmtime())
    aside = next(each for n in count(1) if not (each := path.with_name(f"damaged-{stamp}-{n}")).exists())
    aside.mkdir()
    for file in reversed(_files(path)):
        if file.exists():
            file.rename(aside / file.name)
    new.rename(path)
    return Salvage(aside, slots)


def finish_interrupted(path: Path) -> None:
    """For a power cut between the last two steps of `salvage`."""
    if not path.exists() and _successor(path).exists():
        _successor(path).rename(path)


def state_loads(state: bytes) -> bool:
    try:
        checkpoint.load(state)
    except Exception:
        return False
    return True


def _successor(path: Path) -> Path:
    return path.with_name(path.name + ".new")


def _files(path: Path) -> list[Path]:
    return [path.with_name(path.name + ending) for ending in _COMPANIONS]


def _remove(path: Path) -> None:
    for file in _files(path):
        file.unlink(missing_ok=True)


def _open_damaged(path: Path, mended: Path) -> sqlite3.Connection:
    """The first page says where each table begins. If it is lost, a new database's will do: they are all alike."""
    source = _open_leniently(path)
    with contextlib.suppress(sqlite3.DatabaseError, UnicodeError):
        for table in ("slots", "layouts", "live", "notes", "outbox"):
            source.execute(f"SELECT * FROM {table} LIMIT 0")
        return source
    source.close()
    _remove(mended)
    connect(mended).close()
    first_page = bytearray(mended.read_bytes()[:_PAGE])
    first_page[28:32] = bytes(4)  # the page count, which SQLite then takes from the file's size
    shutil.copyfile(path, mended)
    with mended.open("r+b") as file:
        file.write(first_page)
    return _open_leniently(mended)


def _open_leniently(path: Path) -> sqlite3.Connection:
    connection = sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro", uri=True)
    with contextlib.suppress(sqlite3.DatabaseError):
        connection.execute("PRAGMA writable_schema = ON")  # or a file that was cut short is refused whole
        connection.execute("PRAGMA cell_size_check = ON")
    return connection


def _copy(source: sqlite3.Connection, target: sqlite3.Connection) -> int:
    packer = Packer(target, {})

    def keep(table: str, rows: Iterator[Row], sound: Callable[[Row], object]) -> None:
        for row in rows:
            try:
                if not sound(row):
                    continue
            except (sqlite3.DatabaseError, ValueError, TypeError):
                continue
            target.execute(f"INSERT OR IGNORE INTO {table} VALUES ({','.join('?' * len(row))})", row)

    keep("layouts", _rows(source, "layouts", range(_LOWEST, _HIGHEST, 2**52)), lambda row: row[1])
    days = range(0, int(time.time()) + 20 * 365 * 86400, 86400)
    keep("slots", _rows(source, "slots", days), lambda row: row[0] % SLOT == 0 and packer.unpack(row[2]))
    keep("live", _scan(source, "SELECT * FROM live"), lambda row: state_loads(row[4]) and _open_reads(packer, row[3]))
    keep("notes", _scan(source, "SELECT * FROM notes"), lambda row: True)
    batches = _rows(source, "outbox", range(0, 2_000_000, 200))
    keep("outbox", batches, lambda row: Batch(row[1], row[2], row[3], row[5]).messages())
    # The cached totals of days may hold slots that are lost. Marked stale, they are worked out again.
    starts = "SELECT DISTINCT start - start % 86400 AS day FROM slots"
    target.execute(f"INSERT INTO days SELECT day, day + 86400, '', NULL FROM ({starts})")
    return int(target.execute("SELECT count(*) FROM slots").fetchone()[0])


def _open_reads(packer: Packer, parts: bytes | None) -> bool:
    return parts is None or packer.unpack(parts) is not None


def _scan(source: sqlite3.Connection, query: str) -> Iterator[Row]:
    with contextlib.suppress(sqlite3.DatabaseError, UnicodeError):
        yield from source.execute(query)


def _rows(source: sqlite3.Connection, table: str, probes: range) -> Iterator[Row]:
    """Every row that can be reached. Past damage, the walk takes up again at the next probe that lands well."""

    def neighbour(key: int, forward: bool) -> Row | None:
        way = "> ? ORDER BY rowid" if forward else "<= ? ORDER BY rowid DESC"
        row: Row | None = source.execute(f"SELECT * FROM {table} WHERE rowid {way} LIMIT 1", (key,)).fetchone()
        if row and (row[0] > key) != forward:
            raise sqlite3.DatabaseError("rows out of order")
        return row

    reached = _LOWEST
    for probe in chain([_LOWEST], probes):
        if probe < reached:
            continue
        with contextlib.suppress(sqlite3.DatabaseError, UnicodeError):
            key = probe
            while key > reached and (row := neighbour(key, forward=False)) and row[0] > reached:
                yield row
                key = row[0] - 1
        reached = probe
        with contextlib.suppress(sqlite3.DatabaseError, UnicodeError):
            while row := neighbour(reached, forward=True):
                yield row
                reached = row[0]
            return
