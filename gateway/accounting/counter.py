"""Turns a meter's display into a total that only real energy moves.

A value that does not follow from the last one is held until the next readings show what it was. If they return to
the old track it was a dip or a spike, and is forgotten. If they carry on from it, it was a real advance, a wrap, a
reset or another meter.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from drivers import Point

_LEAST_CEILING = 30 / 3600  # a second: any meter may pass 30 kW without having shown that it can
_BURST = 200  # kWh, in no less than an hour: a rise this small is a large plant at work, not another meter
_HEADROOM = 3  # times the highest rate seen
LAZIEST_UPDATE = 900  # seconds for which a device may hold back what it has counted
_DAILY_RESET_IS_SURE = 3 * 3600
_LONGEST_DAILY_GAP = 20 * 3600
_MJ_PER_KWH = 3.6
_BINARY_LIMITS = [2**bits * 10.0**power for bits in (16, 24, 31, 32) for power in range(-4, 2)]

Sample = tuple[float, float]  # time, displayed value


class Mark(NamedTuple):
    """The total at a time. Across a seam some energy may have gone uncounted; across a blank, any amount."""

    time: float
    total: float
    seams: int
    blanks: int


@dataclass(slots=True)
class CounterState:
    time: float | None = None
    value: float = 0.0
    total: float = 0.0
    seams: int = 0
    blanks: int = 0
    moved: float = 0.0  # when the value last changed
    rate: float = 0.0  # of the last change, a second
    peak: float = 0.0
    floor: float = math.inf  # the value before the last advance, if that was a surprise
    step: float = 100.0  # the coarsest power of ten that every value was a multiple of ...
    step_mj: float = 1000.0  # ... and the same for a meter that counts in joules
    held: list[Sample] = field(default_factory=list)
    former: Sample | None = None  # the value at which an abandoned track ended, and the total then


def _refined(step: float, value: float) -> float:
    while step > 1e-6 and abs(value - round(value / step) * step) > 1e-4 * step:
        step /= 10
    return step


def _waited(last_reading: float, last_change: float, time: float) -> float:
    """The longest time that an advance seen now can stand for."""
    return max(time - last_reading, min(time - last_change, LAZIEST_UPDATE))


class Counter:
    def __init__(self, point: Point, state: CounterState, report: Callable[[float, str], None]) -> None:
        self.state = state
        self._point = point
        self.report = report

    @property
    def step(self) -> float:
        return self._point.step or max(self.state.step, self.state.step_mj / _MJ_PER_KWH)

    def push(self, time: float, value: float) -> list[Mark]:
        """The marks that this reading settles: its own, none while it is held, or several."""
        state = self.state
        if state.time is None:
            state.value, state.moved = value, time
            return [self._accept(time, value, 0.0)]
        advance = value - state.value
        elapsed = time - state.time
        if self._point.daily and elapsed > _LONGEST_DAILY_GAP:
            state.held.clear()
            return [self._accept(time, value, None)]
        if state.held and (value < state.held[-1][1] or state.held[0][1] < state.value <= value):
            state.held.clear()
        if not state.held:
            if advance == 0 or 0 < advance <= self._usual(state.rate, _waited(state.time, state.moved, time), value):
                if advance:
                    state.floor = math.inf
                return [self._accept(time, value, advance)]
            if advance < 0 and self._stepped_back(value):
                return [self._accept(time, state.value, 0.0)]  # count again once it is made up
        if len(state.held) > 2 and state.held[-2][1] == value:
            state.held.pop()
        state.held.append((time, value))
        return self._judge(final=False)

    def flush(self) -> list[Mark]:
        """Settle what is held, since no further reading will come."""
        return self._judge(final=True) if self.state.held else []

    def restart(self) -> list[Mark]:
        """Believe a value that is held, since the meter's other counter has started anew. This one may never move."""
        state = self.state
        if len(state.held) < 2 or (value := state.held[0][1]) != state.held[-1][1]:
            return []
        state.former = (state.value, state.total)
        return self._release(None) if value else self._release(0.0, seam=True)

    def shift(self, seconds: float) -> None:
        state = self.state
        if state.time is not None:
            state.time += seconds
            state.moved += seconds
            state.held = [(time + seconds, value) for time, value in state.held]

    def _stepped_back(self, value: float) -> bool:
        """Whether a fall is by the last digit, or takes back a surprising advance. A fall towards zero is neither."""
        state = self.state
        return value >= min(max(state.floor, state.value / 2), state.value - min(2 * self.step, state.value / 1000))

    def _slack(self, value: float) -> float:
        state = self.state
        return 2 * (
            self._point.step
            or max(_refined(state.step, value), _refined(state.step_mj, value * _MJ_PER_KWH) / _MJ_PER_KWH)
        )

    def _usual(self, rate: float, elapsed: float, value: float) -> float:
        return _HEADROOM * rate * elapsed + self._slack(value)

    def _judge(self, final: bool) -> list[Mark]:
        state, held = self.state, self.state.held
        assert state.time is not None
        rates = [(b[1] - a[1]) / (b[0] - a[0]) for a, b in pairwise(held)]
        shown = min(rates[-2:]) if len(rates) > 1 else 0.0  # a rate that was kept up twice is the meter's own
        ceiling = max(_LEAST_CEILING, _HEADROOM * max(state.peak, shown))
        jumps = [
            n for n, (a, b) in enumerate(pairwise(held), 1) if b[1] - a[1] > self._most(ceiling, a[0], held[0][0], b)
        ]
        if jumps:
            if len(rates) > 1 and jumps[0] < len(held) - 1:
                del held[: jumps[0]]
                return self._judge(final)
            return []
        first = held[0]
        advance = first[1] - state.value
        most = self._most(ceiling, state.time, state.moved, first)
        if len(held) < 2 and not final:
            return []
        if (across := self._recalled(first[1], most)) is not None:
            state.former = None
            return self._release(across, seam=True)
        if 0 <= advance <= most + state.peak * LAZIEST_UPDATE:  # the value before may be older than its stamp
            state.floor = state.value
            return self._release(advance)
        return self._new_track(most, max([state.rate, *rates]), final)

    def _recalled(self, value: float, most: float) -> float | None:
        """What is still uncounted, if the counter has leapt back up to the track that it fell from."""
        state = self.state
        if not state.former or not state.value < state.former[0] <= value:
            return None
        left_at, total_then = state.former
        just_restarted = state.value < left_at / 20 and not self._point.daily
        if value - state.value <= most and not just_restarted:
            return None  # it has merely counted past that figure
        uncounted = value - left_at - (state.total - total_then)
        return max(0.0, uncounted) if uncounted <= most else None

    def _most(self, ceiling: float, since: float, moved: float, sample: Sample) -> float:
        time, value = sample
        return ceiling * _waited(since, moved, time) + self._slack(value)

    def _new_track(self, most: float, rate: float, final: bool) -> list[Mark]:
        state, held, point = self.state, self.state.held, self._point
        assert state.time is not None
        (time, value), (last_time, last_value) = held[0], held[-1]
        fell = value < state.value
        if fell and point.daily and (last_time - time >= _DAILY_RESET_IS_SURE or (final and value <= most)):
            return self._release(value if value <= most else None, seam=True)
        # A sleeping device can show one wrong value for hours, so only a value that counts on is believed.
        if last_value == value or (len(held) < 3 and not final):
            return []
        if not fell and value - state.value <= _BURST * min(1.0, (time - state.time) / 3600):
            return self._release(value - state.value)
        if fell and point.rollover and 0 <= (across := point.rollover - state.value + value) <= most:
            return self._release(across)
        usual = self._usual(rate, time - state.time, value)
        for limit in (10.0 ** math.ceil(math.log10(max(state.value, 1e-9))), *_BINARY_LIMITS) if fell else ():
            if state.value <= limit and (across := limit - state.value + value) <= min(usual, state.value / 20):
                return self._release(across)
        state.former = (state.value, state.total)
        if fell and value <= (most if point.daily else self._usual(rate, held[1][0] - time, value)):
            if not point.daily:
                self.report(time, f"restarted from zero at {state.value:.10g}")
            return self._release(value, seam=True)
        self.report(time, f"went from {state.value:.10g} to {value:.10g}; taken as a replaced meter")
        state.step, state.step_mj = 100.0, 1000.0
        return self._release(None)

    def _release(self, across: float | None, seam: bool = False) -> list[Mark]:
        state = self.state
        held, state.held = state.held, []
        if held[0][1] < state.value or across is None:
            state.floor = math.inf
        state.seams += seam
        marks = [self._accept(*held[0], across)]
        return marks + [self._accept(time, value, value - state.value) for time, value in held[1:]]

    def _accept(self, time: float, value: float, advance: float | None) -> Mark:
        state = self.state
        if advance is None:
            state.seams += 1
            state.blanks += 1
            state.moved = time
        elif advance:
            state.total += advance
            state.rate = advance / max(time - state.moved, 1e-3)
            state.peak = max(state.peak, min(state.rate, advance / max(self.step, 1e-9) * _LEAST_CEILING))
            state.moved = time
        if value != state.value or state.time is None:
            state.step = _refined(state.step, value)
            state.step_mj = _refined(state.step_mj, value * _MJ_PER_KWH)
        state.time, state.value = time, value
        return Mark(time, state.total, state.seams, state.blanks)
