"""Makes one row for each time out of rows in time order."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any

from drivers.errors import InputError
from drivers.file.findings import Finding, Findings
from drivers.file.spool import Columns, as_columns, is_rising
from drivers.file.stamps import DAY

_LEAP = 20  # times the distance between the rows around it
_ROUNDING = 1e-5  # two exports of one value may differ in their digits


class Extent:
    """The time that a recording covers, not counting lone rows whose stamp leaps away from their neighbours."""

    def __init__(self) -> None:
        self._low, self._high = math.inf, -math.inf
        self._head: list[float] = []
        self._tail: list[float] = []

    def add(self, times: list[float]) -> None:
        """Take times in the order of the file."""
        self._head = (self._head + times[:3])[:3]
        run = self._tail[-2:] + times
        self._tail = (self._tail + times[-3:])[-3:]
        if is_rising(run):
            self._include(run[1:-1][:1] + run[1:-1][-1:])
        else:
            triples = zip(run, run[1:], run[2:], strict=False)
            self._include([b for a, b, c in triples if abs(b - a) <= DAY + _LEAP * abs(c - a)])

    def _include(self, times: list[float]) -> None:
        self._low, self._high = min([self._low, *times]), max([self._high, *times])

    def without_strays(self, runs: Iterable[Columns], findings: Findings) -> Iterator[Columns]:
        for end in (self._head, self._tail[::-1]):  # with one neighbour, only a wrong year is evident
            if len(end) < 3 or abs(end[0] - end[1]) <= 300 * DAY + _LEAP * abs(end[1] - end[2]):
                self._include(end[:1])
        margin = max(DAY, (self._high - self._low) / _LEAP)
        low, high = self._low - margin, self._high + margin
        for columns in runs:
            if columns[0][0] < low or columns[0][-1] > high:
                rows = list(zip(*columns, strict=True))
                for row in rows:
                    if not low <= row[0] <= high:
                        findings.add(Finding.STRAY, row[1])
                columns = as_columns([row for row in rows if low <= row[0] <= high])
            if columns:
                yield columns


def _whole_times(runs: Iterable[Columns]) -> Iterator[Columns]:
    """The same rows, cut so that those of one time stay together."""
    held: Columns = []
    for columns in runs:
        if held and held[0][-1] == columns[0][0]:
            cut = held[0].index(held[0][-1])
            columns = [old[cut:] + new for old, new in zip(held, columns, strict=True)]
            held = [old[:cut] for old in held]
        if held and held[0]:
            yield held
        held = columns
    if held:
        yield held


def merge_repeats(runs: Iterable[Columns], last_wins: bool, findings: Findings) -> Iterator[Columns]:
    """Rows of one time fill each other's gaps. A value on which they disagree is left out, unless the last wins."""
    count = 0
    for columns in _whole_times(runs):
        count += len(columns[0])
        if not is_rising(columns[0]):
            groups = groupby(zip(*columns, strict=True), itemgetter(0))
            columns = as_columns([_merged(list(rows), last_wins, findings) for _, rows in groups])
            if findings.count(Finding.CONFLICT) > max(50, count / 4):
                raise InputError(
                    "many rows share a time but not their values; "
                    "the stamps may have lost their seconds, or the rows may come from several devices",
                    *findings.first(Finding.CONFLICT),
                )
        yield columns


def _merged(rows: list[tuple[Any, ...]], last_wins: bool, findings: Findings) -> Sequence[Any]:
    if len(rows) == 1:
        return rows[0]
    merged = list(rows[0])
    disputed = set()
    for row in rows[1:]:
        differing = set()
        for index in range(2, len(row)):
            if merged[index] is None or last_wins:
                merged[index] = row[index]
            elif row[index] is not None and not math.isclose(merged[index], row[index], rel_tol=_ROUNDING):
                differing.add(index)
        findings.add(Finding.CONFLICT if differing else Finding.REPEAT, row[1])
        disputed |= differing
    return [None if index in disputed else value for index, value in enumerate(merged)]


def widen(runs: Iterable[Columns], points: int, hold: bool) -> Iterator[Columns]:
    """Turn rows of one point's index and value into rows of all points, which `hold` their values or are missing."""
    values: list[float | None] = [None] * points
    for columns in _whole_times(runs):
        rows = []
        for time, changes in groupby(zip(*columns, strict=True), itemgetter(0)):
            if not hold:
                values = [None] * points
            for change in changes:
                values[change[2]] = change[3]
            rows.append((time, change[1], *values))
        yield as_columns(rows)
