"""Holds a power to its counters: the power gives the shape, and the counters give the total."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from drivers import Reading
from gateway.accounting.columns import HALF_A_DAY, NAN, Column
from gateway.accounting.counter import LAZIEST_UPDATE, Counter, Mark
from gateway.accounting.slots import SLOT
from gateway.accounting.trace import GAP_STEPS

_MAX_HOLES = 200
_SHORT_HOLE = 900  # seconds
_COARSE_QUANTUM = 10 / 3600  # a counter that ticks in steps of more than 10 kW tells nothing about the moment
_NO_REVERSE = Mark(0.0, 0.0, 0, 0)

Stretch = tuple[float, float, float, bool]  # start, end, rate, and whether the rate also tells the shape


class Gap(NamedTuple):
    """What the counters advanced while nothing else was known."""

    start: float
    end: float
    forward: float
    reverse: float
    found: float  # when the counters showed it


@dataclass(slots=True)
class MeterState:
    """Amounts are in the counter's unit, rates in the power's."""

    time: float | None = None  # of the last row
    ends: float = 0.0  # of that row's span
    rate: float = NAN
    patience: float = 0.0
    has_power: bool = False
    runs_backwards: bool = False
    coarse: bool = False
    still: bool = False  # whether the counters stood at the last reading
    lazy: bool = False  # whether they stand for a while and then catch up
    anchor: tuple[Mark, Mark] | None = None  # both counters, when they last agreed on a time
    waiting: tuple[list[Mark], list[Mark]] = field(default_factory=lambda: ([], []))
    interrupted: bool = False
    positive: float = 0.0  # integrals of the power since the anchor
    negative: float = 0.0
    holes: list[tuple[float, float]] = field(default_factory=list)
    drift: float = 0.0  # what is booked less what is counted, with its least and greatest value so far
    low: float = 0.0
    high: float = 0.0
    stretches: list[Stretch] = field(default_factory=list)  # corrections to the power, or the rate where it has none
    gaps: list[Gap] = field(default_factory=list)


class Meter:
    def __init__(
        self, point: str | None, counters: Sequence[tuple[str, Counter]], per_hour: float, state: MeterState
    ) -> None:
        """`counters` are the forward one and perhaps the reverse one; `per_hour` is 1000 for W against kWh."""
        self.state = state
        self.counters = counters
        self._point = point
        self._per_second = per_hour * 3600

    @property
    def is_net(self) -> bool:
        """Whether the counters have seen everything that passed the meter."""
        return self._two_way or not self.state.runs_backwards

    @property
    def _two_way(self) -> bool:
        return len(self.counters) > 1 and self.counters[1][1].state.time is not None

    def push(self, row: Reading, accounted_until: float) -> None:
        state = self.state
        rate = row.values.get(self._point, NAN) if self._point else NAN
        before, latest = state.time, 0.0
        if rate == rate and not state.has_power:
            state.has_power = True
            state.holes = [(state.anchor[0].time, row.time)] if state.anchor else []
        elif state.has_power and before is not None:
            latest = self._integrate(before, row, rate)
        state.time, state.ends, state.patience = row.time, row.span[1] if row.span else row.time, GAP_STEPS * row.step
        for (name, counter), waiting in zip(self.counters, state.waiting, strict=False):
            if (value := row.values.get(name)) is not None:
                waiting += counter.push(row.time, value)
                del waiting[:-8]
            elif counter.state.time is not None:
                state.interrupted = True
        if state.has_power:
            guess = (state.rate + rate) / 2
            state.rate = rate
            if (marks := self._agreed()) and marks[-1][0].time == row.time and not self._lags(marks[-1]):
                # A correction may take back what this slot has gained since the anchor, so no slot turns negative.
                in_slot = min(state.positive, max(0.0, rate) * (row.time % SLOT or SLOT) / self._per_second / 2)
                self._hold_to(marks[-1], before, max(latest, in_slot) if state.lazy else latest, guess)
        else:
            self._follow(accounted_until)

    def flush(self, accounted_until: float) -> None:
        state = self.state
        for (_, counter), waiting in zip(self.counters, state.waiting, strict=False):
            waiting += counter.flush()
        if not state.has_power:
            self._follow(accounted_until)
        elif (marks := self._agreed()) and state.anchor and marks[-1][0].time == state.time:
            self._hold_to(marks[-1], max(state.anchor[0].time, accounted_until), state.positive, NAN)

    def settled(self, now: float) -> float:
        state = self.state
        if state.time is None:
            return now
        if state.has_power:
            return state.time if now <= state.ends else now
        if not state.anchor or state.interrupted:
            return now
        deadline = state.ends if state.patience == float("inf") else state.anchor[0].time + 1.07 * state.patience
        return state.anchor[0].time if now <= deadline else now

    def columns(self, power: Column, edges: Sequence[float]) -> tuple[Column, Column]:
        """The flow's shape as measured, and its value as booked."""
        stretches = self.state.stretches
        if not stretches:
            return power, power
        shape, value = power, power.copy()
        last = len(edges) - 1
        for start, end, rate, tells_shape in stretches:
            for node in range(2 * bisect_left(edges, start), 2 * min(bisect_left(edges, end), last)):
                if power[node] == power[node]:
                    value[node] += rate
                else:
                    value[node] = rate
                    if tells_shape:
                        shape = power.copy() if shape is power else shape
                        shape[node] = rate
        return shape, value

    def latest(self, power: Column, now: float) -> Column:
        """The present rate, which a meter without a power has from its last advance."""
        state = self.state
        if state.has_power or power[0] == power[0] or state.coarse or not state.anchor:
            return power
        return [state.rate if now - state.anchor[0].time <= state.patience else NAN] * 2

    def forget(self, until: float) -> None:
        self.state.stretches = [stretch for stretch in self.state.stretches if stretch[1] > until]

    def shift(self, seconds: float) -> None:
        def moved(mark: Mark) -> Mark:
            return mark._replace(time=mark.time + seconds)

        state = self.state
        if state.time is not None:
            state.time += seconds
            state.ends += seconds
        state.anchor = state.anchor and (moved(state.anchor[0]), moved(state.anchor[1]))
        state.waiting = ([*map(moved, state.waiting[0])], [*map(moved, state.waiting[1])])
        state.holes = [(start + seconds, end + seconds) for start, end in state.holes]
        state.stretches = [(start + seconds, end + seconds, *rest) for start, end, *rest in state.stretches]  # type: ignore[misc]
        state.gaps = [
            gap._replace(start=gap.start + seconds, end=gap.end + seconds, found=gap.found + seconds)
            for gap in state.gaps
        ]
        for _, counter in self.counters:
            counter.shift(seconds)

    def _integrate(self, before: float, row: Reading, rate: float) -> float:
        """Add the power since the last row, by the same lines that a trace draws. Returns the positive amount."""
        state = self.state
        if row.span:
            ended = min(state.ends, row.time)
            began = min(max(row.span[0], ended), row.time)
            pieces = [(before, ended, state.rate, state.rate), (ended, began, NAN, NAN), (began, row.time, rate, rate)]
        else:
            pieces = [(before, row.time, state.rate if row.time - before <= GAP_STEPS * row.step else NAN, rate)]
        had = state.positive
        for start, end, first, last in pieces:
            if end <= start:
                continue
            if first + last != first + last:
                if state.holes and state.holes[-1][1] == start:
                    start = state.holes.pop()[0]
                state.holes.append((start, end))
                del state.holes[:-_MAX_HOLES]
                continue
            half = (end - start) / 2 / self._per_second
            for value in (first, last):
                if value > 0:
                    state.positive += value * half
                else:
                    state.negative -= value * half
        return state.positive - had

    def _agreed(self) -> list[tuple[Mark, Mark]]:
        """The new marks at which both counters are known."""
        state = self.state
        forward, reverse = state.waiting
        if not self._two_way:
            state.waiting = ([], [])
            return [(mark, _NO_REVERSE) for mark in forward]
        at = {mark.time: mark for mark in reverse}
        agreed = [(mark, at[mark.time]) for mark in forward if mark.time in at]
        if agreed:
            state.waiting = ([], [])
        return agreed

    def _follow(self, accounted_until: float) -> None:
        """Without a power, the rate is the counters' advance."""
        state = self.state
        for marks in self._agreed():
            old, state.anchor = state.anchor, marks
            interrupted, state.interrupted = state.interrupted, False
            if old is None:
                continue
            start, end = old[0].time, marks[0].time
            forward, reverse = marks[0].total - old[0].total, marks[1].total - old[1].total
            if any(new.seams > was.seams and new.total == was.total for new, was in zip(marks, old, strict=True)):
                continue
            # Netted over a day, import and export would cancel. A gap keeps them apart.
            daily = end - start > HALF_A_DAY and forward and reverse
            if interrupted or daily or end - start > state.patience or start < accounted_until:
                state.gaps.append(Gap(start, end, forward, reverse, state.time or end))
                state.rate = NAN
                continue
            if forward or reverse:
                step = self._step()
                ticks = state.rate == 0 and forward + reverse < 1.5 * step
                state.coarse = ticks and end - start < 300 and step / (end - start) > _COARSE_QUANTUM
            state.rate = (forward - reverse) * self._per_second / (end - start)
            state.stretches.append((start, end, state.rate, not state.coarse))

    def _lags(self, marks: tuple[Mark, Mark]) -> bool:
        """Whether these marks are stale. A counter that is updated every few minutes is right only when it moves."""
        state = self.state
        if not state.anchor:
            return False
        moved = marks[0].total + marks[1].total - state.anchor[0].total - state.anchor[1].total
        if moved:
            state.lazy = state.still and moved > 3 * self._step()
        state.still = not moved
        return state.still and state.lazy and not state.holes and marks[0].time - state.anchor[0].time < LAZIEST_UPDATE

    def _step(self) -> float:
        step = self.counters[0][1].step
        return min(step, self.counters[1][1].step) if self._two_way else step

    def _hold_to(self, marks: tuple[Mark, Mark], before: float | None, latest: float, guess: float) -> None:
        """Keep what is booked within one step of the counters over any span, changing no more than that needs."""
        state = self.state
        old, state.anchor = state.anchor, marks
        positive, negative, holes = state.positive, state.negative, state.holes
        state.positive, state.negative, state.holes = 0.0, 0.0, []
        if negative > 0 and state.rate < -0.1 * self._per_second / 3600:
            state.runs_backwards = True
        if old is None or before is None or marks[0].blanks + marks[1].blanks > old[0].blanks + old[1].blanks:
            state.drift = state.low = state.high = 0.0
            return
        two_way = self._two_way and old[1].time != _NO_REVERSE.time
        forward = marks[0].total - old[0].total - positive
        reverse = marks[1].total - old[1].total - negative if two_way else 0.0
        state.drift -= forward - reverse
        step = self._step()
        state.low = max(state.low, -step)
        state.high = min(state.high, state.low + step)
        if holes:
            self._bridge(holes, max(forward, 0.0), max(reverse, 0.0), guess, step)
        if marks[0].seams + marks[1].seams > old[0].seams + old[1].seams:
            state.drift = state.low = state.high = 0.0
        elif not holes and marks[0].time > before:
            correction = self._correction(step)
            correction = correction if two_way else max(correction, -latest)
            if abs(correction) > 1e-12:
                state.drift += correction
                rate = correction * self._per_second / (marks[0].time - before)
                state.stretches.append((before, marks[0].time, rate, False))
        state.low = max(min(state.low, state.drift), state.high - step)
        state.high = min(max(state.high, state.drift), state.low + step)

    def _correction(self, step: float) -> float:
        state = self.state
        return min(max(state.drift, state.high - step), state.low + step) - state.drift

    def _bridge(
        self, holes: list[tuple[float, float]], forward: float, reverse: float, guess: float, step: float
    ) -> None:
        state = self.state
        seconds = sum(end - start for start, end in holes)
        likely = guess * seconds / self._per_second
        if seconds <= _SHORT_HOLE and 0 <= likely < step and forward <= 1.01 * step and not reverse:
            # Whether a coarse counter happened to tick in a short gap says less than the power around it.
            state.drift += likely
            forward = max(0.0, likely + self._correction(step))
            state.drift -= likely
        state.drift += forward - reverse
        for start, end in holes:
            share = (end - start) / seconds
            state.gaps.append(Gap(start, end, forward * share, reverse * share, state.time or end))
