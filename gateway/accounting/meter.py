"""A flow that has counters. With a power it is anchored to them; without one, their advance is its rate."""

from bisect import bisect_left
from collections.abc import Sequence

from drivers import Reading
from gateway.accounting.anchoring import Anchoring
from gateway.accounting.columns import HALF_A_DAY, NAN, Column
from gateway.accounting.counter import Counter, Mark
from gateway.accounting.meter_state import NO_REVERSE, Gap, MeterState
from gateway.accounting.slots import SLOT
from gateway.accounting.trace import GAP_STEPS

_COARSE_QUANTUM = 10 / 3600  # a counter that ticks in steps of more than 10 kW tells nothing about the moment
_WORTH_TELLING = 1.0  # kWh


class Meter:
    def __init__(
        self, point: str | None, counters: Sequence[tuple[str, Counter]], per_hour: float, state: MeterState
    ) -> None:
        """`counters` are the forward one and perhaps the reverse one; `per_hour` is 1000 for W against kWh."""
        self.state = state
        self.counters = counters
        self._point = point
        self._per_second = per_hour * 3600
        self._anchoring = Anchoring(state, self._per_second, self._step)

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
            latest = self._anchoring.integrate(before, row, rate)
        state.time, state.ends, state.patience = row.time, row.span[1] if row.span else row.time, GAP_STEPS * row.step
        restarted = False
        for (name, counter), waiting in zip(self.counters, state.waiting, strict=False):
            if (value := row.values.get(name)) is not None:
                seams = counter.state.seams
                waiting += counter.push(row.time, value)
                restarted = restarted or counter.state.seams > seams
                del waiting[:-8]
            elif counter.state.time is not None:
                state.interrupted = True
        if restarted:
            for (_, counter), waiting in zip(self.counters, state.waiting, strict=False):
                waiting += counter.restart()
        if state.has_power:
            guess = (state.rate + rate) / 2
            state.rate = rate
            if (marks := self._agreed()) and marks[-1][0].time == row.time and not self._anchoring.lags(marks[-1]):
                # A correction may take back what this slot has gained since the anchor, so no slot turns negative.
                in_slot = min(state.positive, max(0.0, rate) * (row.time % SLOT or SLOT) / self._per_second / 2)
                denied = state.denied
                self._anchoring.hold_to(marks[-1], before, max(latest, in_slot) if state.lazy else latest, guess)
                if state.still and denied < _WORTH_TELLING <= state.denied:
                    self.counters[0][1].report(row.time, "stands although its meter shows power; nothing is booked")
        else:
            self._follow(accounted_until)

    def flush(self, accounted_until: float) -> None:
        state = self.state
        for (_, counter), waiting in zip(self.counters, state.waiting, strict=False):
            waiting += counter.flush()
        if not state.has_power:
            self._follow(accounted_until)
        elif (marks := self._agreed()) and state.anchor and marks[-1][0].time == state.time:
            self._anchoring.hold_to(marks[-1], max(state.anchor[0].time, accounted_until), state.positive, NAN)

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
                if power[node] == power[node] and not tells_shape:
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
        self.state.shift(seconds)
        for _, counter in self.counters:
            counter.shift(seconds)

    def _agreed(self) -> list[tuple[Mark, Mark]]:
        """The new marks at which both counters are known."""
        state = self.state
        forward, reverse = state.waiting
        if not self._two_way:
            state.waiting = ([], [])
            return [(mark, NO_REVERSE) for mark in forward]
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
            blank = marks[0].blanks + marks[1].blanks > old[0].blanks + old[1].blanks
            seam = marks[0].seams + marks[1].seams > old[0].seams + old[1].seams
            if blank or (seam and not forward and not reverse):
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

    def _step(self) -> float:
        step = self.counters[0][1].step
        return min(step, self.counters[1][1].step) if self._two_way else step
