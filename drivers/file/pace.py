"""Finds the usual step between rows, and from it the interval that each row stands for."""

import math
from calendar import monthrange
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta, tzinfo
from itertools import chain, repeat
from operator import sub

from drivers.file.settings import Stamps
from drivers.file.spool import Columns
from drivers.file.stamps import DAY

Span = tuple[float, float]
Paced = tuple[Columns, Iterable[float], Iterable[Span | None]]  # rows, and the step and span of each

_WINDOW = 15  # pauses that are looked at to tell a new rate from missing rows
_STEADY = 8
_JITTER = 0.1
_NEW_RATE = 1.25
_GAP = 1.5  # steps; a longer pause lacks a row
_MONTH = 30.44 * DAY


def _usual(pauses: list[float]) -> float:
    start = pauses[:_STEADY]
    if len(start) == _STEADY and max(start) < min(start) * (1 + _JITTER):
        pauses = start
    ordered = sorted(pauses)
    short, middle = ordered[len(ordered) // 5], ordered[(len(ordered) - 1) // 2]
    multiple = middle / short
    # Where many rows are missing, the middle pause is a whole number of steps.
    return short if 1.9 < multiple < 4.1 and abs(multiple - round(multiple)) < 0.05 else middle


class Pace:
    def __init__(self, stamps: Stamps, zone: tzinfo, interval: float | None, lone: float) -> None:
        """`interval` fixes the step. `lone` is the step if there is only one row."""
        self._stamps = stamps
        self._zone = zone
        self._is_fixed = interval is not None
        self._step = interval or 0.0
        self._lone = lone
        self._previous = -math.inf

    def follow(self, runs: Iterable[Columns]) -> Iterator[Paced]:
        held: Columns = []
        for columns in runs:
            held = [old + new for old, new in zip(held, columns, strict=True)] if held else columns
            if (count := len(held[0]) - _WINDOW) > 0:
                yield self._paced(held, count)
                held = [column[count:] for column in held]
        if held:
            yield self._paced(held, len(held[0]))

    def _paced(self, columns: Columns, count: int) -> Paced:
        """The first `count` rows; the others are there to look ahead."""
        ahead: list[float] = columns[0]
        rows = [column[:count] for column in columns]
        times, nexts = rows[0], ahead[1 : count + 1]
        previous, self._previous = self._previous, times[-1]
        if self._stamps == "change":
            # Nothing tells how long the last row holds.
            return rows, repeat(math.inf), chain(zip(times, nexts, strict=False), [None])
        pauses = list(map(sub, ahead[1:], ahead))
        first = self._step = self._step or (_usual(pauses[:_WINDOW]) if pauses else self._lone)
        after = self._steps(pauses, count)
        before = [first, *after[:-1]]
        if self._stamps == "start":
            ends = [
                following if following - time < _GAP * step else self._shift(time, step, 1)
                for time, following, step in zip(times, chain(nexts, [math.inf]), after, strict=False)
            ]
            return rows, after, zip(times, ends, strict=True)
        if self._stamps == "end":
            starts = [
                last if time - last < _GAP * step else self._shift(time, step, -1)
                for time, last, step in zip(times, chain([previous], times), before, strict=False)
            ]
            return rows, before, zip(starts, times, strict=True)
        return rows, after if before == after else map(max, before, after), repeat(None)

    def _steps(self, pauses: list[float], count: int) -> list[float]:
        """The step that holds after each row."""
        step = self._step
        if self._is_fixed or not pauses or step * (1 - _JITTER) <= min(pauses) <= max(pauses) <= step * (1 + _JITTER):
            return [step] * count
        steps = []
        for index, pause in enumerate(pauses[:count]):
            if abs(pause - step) > step * _JITTER and len(window := pauses[index : index + _WINDOW]) >= _STEADY:
                usual = _usual(window)
                if not 1 / _NEW_RATE < usual / step < _NEW_RATE and 1 / _NEW_RATE < pause / usual < _NEW_RATE:
                    step = usual
            steps.append(step)
        self._step = step
        return steps + [step] * (count - len(steps))

    def _shift(self, time: float, step: float, direction: int) -> float:
        """One step on or back: by the calendar, where the step is days or months."""
        days, months = round(step / DAY), round(step / _MONTH)
        if not days or abs(step - days * DAY) > 3600:
            return time + direction * step
        moment = datetime.fromtimestamp(time, self._zone)
        if moment.hour and time % DAY == 0:
            moment = moment.astimezone(UTC)
        if not months or abs(step - months * _MONTH) > 2.5 * DAY:
            return (moment + timedelta(days=direction * days)).timestamp()
        year, month = divmod(moment.year * 12 + moment.month - 1 + direction * months, 12)
        last = monthrange(year, month + 1)[1]
        day = last if moment.day == monthrange(moment.year, moment.month)[1] else min(moment.day, last)
        return moment.replace(year=year, month=month + 1, day=day).timestamp()
