"""The outbox on disk: rows of compressed messages. Everything here runs inside the caller's transaction and thread."""

import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

# A time, a device's name ("" for a slot) and JSON. None of them holds a tab or a line break.
Message = tuple[float, str, str]

# A backlog is read back one batch at a time, so these bound the memory that draining takes.
_MAX_MESSAGES = 500
_MAX_CHARACTERS = 250_000
_ROW_OVERHEAD = 80  # bytes, with the index entry


@dataclass(frozen=True, slots=True)
class Batch:
    """The messages of one queue numbered `last - count + 1` to `last`."""

    queue: str
    last: int
    count: int
    data: bytes

    def messages(self) -> list[Message]:
        """Raises ValueError if the data is damaged."""
        try:
            rows = [line.split("\t") for line in zlib.decompress(self.data).decode().split("\n")]
        except (zlib.error, TypeError) as error:
            raise ValueError(str(error)) from None
        return [(float(time), name, body) for time, name, body in rows]


def pack(queue: str, after: int, messages: Iterable[Message]) -> Iterator[Batch]:
    """Batches of the messages, numbered on from `after`."""
    remaining = iter(messages)
    while lines := _lines(remaining):
        after += len(lines)
        yield Batch(queue, after, len(lines), zlib.compress("\n".join(lines).encode()))


def _lines(messages: Iterator[Message]) -> list[str]:
    lines, characters = [], 0
    for time, name, body in islice(messages, _MAX_MESSAGES):
        lines.append(f"{time!r}\t{name}\t{body}")
        if (characters := characters + len(body)) > _MAX_CHARACTERS:
            break
    return lines


def insert(connection: sqlite3.Connection, batches: Sequence[Batch]) -> None:
    connection.executemany(
        "INSERT INTO outbox (queue, last, count, size, data) VALUES (?, ?, ?, ?, ?)",
        [(each.queue, each.last, each.count, len(each.data) + _ROW_OVERHEAD, each.data) for each in batches],
    )


def following(connection: sqlite3.Connection, queue: str, after: int) -> Batch | None:
    row = connection.execute(
        "SELECT last, count, data FROM outbox WHERE queue = ? AND last > ? ORDER BY last LIMIT 1", (queue, after)
    ).fetchone()
    return Batch(queue, *row) if row else None


def ends(connection: sqlite3.Connection) -> dict[str, int]:
    """The number of each queue's last stored message."""
    return dict(connection.execute("SELECT queue, max(last) FROM outbox GROUP BY queue"))


def size(connection: sqlite3.Connection) -> int:
    return int(connection.execute("SELECT total(size) FROM outbox").fetchone()[0])


def remove(connection: sqlite3.Connection, up_to: Mapping[str, int]) -> None:
    connection.executemany("DELETE FROM outbox WHERE queue = ? AND last <= ?", up_to.items())


def evict(connection: sqlite3.Connection, excess: float, queues: Sequence[str]) -> dict[str, int]:
    """Remove the oldest batches of `queues` until `excess` bytes are free. Returns the last number gone from each."""
    gone: dict[str, int] = {}
    rows = connection.execute("SELECT queue, last, size FROM outbox ORDER BY id")
    for queue, last, length in rows:
        if excess <= 0:
            break
        if queue in queues:
            gone[queue] = last
            excess -= length
    rows.close()
    remove(connection, gone)
    return gone
