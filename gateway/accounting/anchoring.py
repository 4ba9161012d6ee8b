"""Holds a power to its counters: the power gives the shape, and the counters give the total."""

from collections.abc import Callable

from drivers import Reading
from gateway.accounting.columns import NAN
from gateway.accounting.counter import LAZIEST_UPDATE, Mark
from gateway.accounting.meter_state import NO_REVERSE, Gap, MeterState
from gateway.accounting.trace import GAP_STEPS

_MAX_HOLES = 200
_SHORT_HOLE = 900  # seconds
_SPIKE_FACTOR = 10  # a power is a spike at this many times what the counters allow ...
_SPIKE_RATE = 30 / 3600  # ... if it is also above 30 kW


class Anchoring:
    """Integrates the power, and turns its difference from the counters into corrections and gaps in the state."""

    def __init__(self, state: MeterState, per_second: float, step: Callable[[], float]) -> None:
        """`per_second` is the power that counts one unit in a second; `step` gives the counters' resolution."""
        self.state = state
        self._per_second = per_second
        self._step = step

    def integrate(self, before: float, row: Reading, rate: float) -> float:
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

    def lags(self, marks: tuple[Mark, Mark]) -> bool:
        """Whether these marks are stale. A counter that is updated every few minutes is right only when it moves."""
        state = self.state
        if not state.anchor:
            return False
        moved = marks[0].total + marks[1].total - state.anchor[0].total - state.anchor[1].total
        if moved:
            state.denied = 0.0
            state.lazy = state.still and moved > 3 * self._step()
        state.still = not moved
        return state.still and state.lazy and not state.holes and marks[0].time - state.anchor[0].time < LAZIEST_UPDATE

    def hold_to(self, marks: tuple[Mark, Mark], before: float | None, latest: float, guess: float) -> None:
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
        two_way = marks[1] is not NO_REVERSE and old[1].time != NO_REVERSE.time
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
                state.denied += abs(correction)
                seconds = marks[0].time - before
                counted = marks[0].total - old[0].total + marks[1].total - old[1].total + step
                absurd = positive + negative > max(_SPIKE_FACTOR * counted, _SPIKE_RATE * seconds)
                # A correction on top of a spike would leave a vast import and export, so the spike is replaced.
                replaced = absurd and old[0].time == before and not state.lazy and (two_way or not negative)
                amount = correction + positive - negative if replaced else correction
                state.stretches.append((before, marks[0].time, amount * self._per_second / seconds, replaced))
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
