"""Holds the rows of a recording in a temporary file, and gives them back in time order in bounded memory."""

import marshal
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import islice
from operator import itemgetter, lt
from typing import IO, Any, NamedTuple

Columns = list[list[Any]]  # a run of rows, column by column: times, origins, then values

_SORTED_IN_MEMORY = 100_000  # cells
_BATCH = 4000


def as_columns(rows: Sequence[Sequence[Any]]) -> Columns:
    return [list(column) for column in zip(*rows, strict=True)]


def is_rising(times: Sequence[float]) -> bool:
    return all(map(lt, times, islice(times, 1, None)))


class _Run(NamedTuple):
    first: float
    last: float
    offset: int
    size: int
    cells: int


class Spool:
    def __init__(self, file: IO[bytes]) -> None:
        self.rows = 0
        self._file = file
        self._runs: list[_Run] = []

    def add(self, columns: Columns) -> None:
        if not columns or not (times := columns[0]):
            return
        data = marshal.dumps(columns, 2)  # later versions look for shared objects, which is slower
        self._runs.append(_Run(min(times), max(times), self._file.tell(), len(data), len(times) * len(columns)))
        self._file.write(data)
        self.rows += len(times)

    def ordered(self) -> Iterator[Columns]:
        """Sorted by time, then by origin."""
        overlapping: list[_Run] = []
        reach = 0.0
        for run in sorted(self._runs):
            if overlapping and run.first > reach:
                yield from self._merged(overlapping)
                overlapping = []
            overlapping.append(run)
            reach = max(reach, run.last)
        if overlapping:
            yield from self._merged(overlapping)

    def _load(self, run: _Run) -> Columns:
        self._file.seek(run.offset)
        columns: Columns = marshal.loads(self._file.read(run.size))
        return columns

    def _merged(self, runs: list[_Run]) -> Iterator[Columns]:
        if len(runs) == 1 and is_rising((columns := self._load(runs[0]))[0]):
            yield columns
            return
        rows = (row for run in runs for row in zip(*self._load(run), strict=True))
        if len(runs) == 1 or sum(run.cells for run in runs) <= _SORTED_IN_MEMORY:
            yield as_columns(sorted(rows, key=itemgetter(0, 1)))
            return
        with closing(sqlite3.connect("")) as database:  # no name: on disk, private, and gone when closed
            database.execute("CREATE TABLE rows (time, origin, cells)")
            database.executemany("INSERT INTO rows VALUES (?, ?, ?)", ((*row[:2], marshal.dumps(row)) for row in rows))
            cursor = database.execute("SELECT cells FROM rows ORDER BY time, origin")
            while batch := cursor.fetchmany(_BATCH):
                yield as_columns([marshal.loads(cells) for (cells,) in batch])
