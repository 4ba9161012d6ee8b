"""Puts stamps in local time on UTC, across the hours that a clock change skips or repeats."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime, tzinfo
from itertools import pairwise
from typing import Any

from drivers.file.findings import Finding
from drivers.file.spool import Columns, as_columns
from drivers.file.stamps import DAY

_NEAR = 6 * 3600  # a row this close to the repeated hour shows from which side the file enters it

_Row = tuple[Any, ...]  # the stamp, the origin, then values


@dataclass(frozen=True, slots=True)
class _Change:
    """The clock times from `start` to `end` are skipped or repeated. Offsets are seconds ahead of UTC."""

    start: float
    end: float
    before: float
    after: float


class LocalClock:
    """Takes the rows of one file in the file's order, which is what tells the two passes of a repeated hour apart."""

    def __init__(self, zone: tzinfo, stamps_end: bool, report: Callable[[Finding, int], None]) -> None:
        self._zone = zone
        self._stamps_end = stamps_end
        self._report = report
        self._days: dict[float, float | _Change] = {}
        self._previous: float | None = None  # the last stamp outside a repeated hour
        self._held: list[_Row] = []  # the rows since, all inside it
        self._change = _Change(0, 0, 0, 0)

    def convert(self, columns: Columns) -> Columns:
        stamps = columns[0]
        first, last = int(min(stamps) // DAY), int(max(stamps) // DAY)
        days = range(first, last + 1) if last - first < len(stamps) else {stamp // DAY for stamp in stamps}
        offsets = set(map(self._offset, days))
        if len(offsets) == 1 and not self._held and not isinstance(offset := offsets.pop(), _Change):
            self._previous = stamps[-1]
            return [[stamp - offset for stamp in stamps], *columns[1:]]
        return as_columns([placed for row in zip(*columns, strict=True) for placed in self._place(row)])

    def finish(self) -> Columns:
        return as_columns(list(self._release(None)))

    def _offset(self, day: float) -> float | _Change:
        if day not in self._days:
            if len(self._days) > 5000:
                self._days.clear()
            self._days[day] = self._look_up(int(day - 1) * DAY, int(day + 2) * DAY)
        return self._days[day]

    def _look_up(self, low: int, high: int) -> float | _Change:
        def offset_at(moment: int) -> float:
            offset = datetime.fromtimestamp(moment, self._zone).utcoffset()
            return offset.total_seconds() if offset else 0.0

        before, after = offset_at(low), offset_at(high)
        if before == after:
            return before
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if offset_at(middle) == before else (low, middle)
        return _Change(high + min(before, after), high + max(before, after), before, after)

    def _place(self, row: _Row) -> Iterator[_Row]:
        stamp = row[0]
        change = self._offset(stamp // DAY)
        # The end is included: an interval's end is often stamped in the offset that held during the interval.
        if isinstance(change, _Change) and change.after < change.before and change.start <= stamp <= change.end:
            if change != self._change:
                yield from self._release(stamp)
            self._change = change
            self._held.append(row)
            return
        yield from self._release(stamp)
        self._previous = stamp
        if not isinstance(change, _Change):
            yield (stamp - change, *row[1:])
        elif stamp >= change.end:
            yield (stamp - change.after, *row[1:])
        elif stamp < change.start or (stamp == change.start and (self._stamps_end or stamp % DAY == 0)):
            yield (stamp - change.before, *row[1:])
        elif any(value is not None for value in row[2:]):
            self._report(Finding.SKIPPED_HOUR, row[1])

    def _release(self, following: float | None) -> Iterator[_Row]:
        if not self._held:
            return
        change, rows, self._held = self._change, self._held, []
        before, after = self._previous, following
        if (before is not None and before > change.end) or (after is not None and after < change.start):
            rows.reverse()  # newest first
            before, after = after, before
        passes = _two_passes(rows, change) or self._one_pass(rows, before, after)
        for row, is_second in zip(rows, passes, strict=True):
            if is_second is None:
                self._report(Finding.REPEATED_HOUR, row[1])
            else:
                yield (row[0] - (change.after if is_second else change.before), *row[1:])

    def _one_pass(self, rows: list[_Row], before: float | None, after: float | None) -> list[bool | None]:
        """The hour is in the file once. It joins the nearer of the rows around it, and the earlier if both are near."""
        change = self._change
        lead = rows[0][0] - before if before is not None and 0 < change.start - before < _NEAR else None
        trail = after - rows[-1][0] if after is not None and 0 < after - change.end < _NEAR else None
        if lead is not None and trail is not None and 0.5 < lead / trail < 2:
            for row in rows:
                if row[0] < change.end and change.end - change.start >= lead:
                    self._report(Finding.HOUR_ONCE, row[1])
        is_second = None if lead is None and trail is None else trail is not None and (not lead or lead > 1.5 * trail)
        return [
            True if row[0] == change.end else bool(is_second) if row[0] == change.start else is_second for row in rows
        ]


def _two_passes(rows: list[_Row], change: _Change) -> list[bool | None]:
    """For each stamp, whether it belongs to the second pass. Empty if the hour is there only once."""
    stamps = [row[0] for row in rows]
    steps = [later - earlier for earlier, later in pairwise(stamps)]
    turns = []
    if steps and min(steps) < 0:
        turns = [steps.index(min(steps))]
    elif set(stamps) <= {change.start, change.end}:  # with hourly rows the clock does not go back, it stands still
        stills = [index for index, step in enumerate(steps) if step == 0]
        turns = [index for index in stills if rows[index][2:] != rows[index + 1][2:]] or stills
    if turns:
        return [index > turns[(len(turns) - 1) // 2] for index in range(len(rows))]
    if steps.count(0) >= max(2, len(set(stamps)) - 2):  # sorted by local time, so the passes alternate
        passes: list[bool | None] = [False, *(step == 0 for step in steps)]
        passes[-1] = passes[-1] or stamps[-1] == change.end
        return passes
    return []
