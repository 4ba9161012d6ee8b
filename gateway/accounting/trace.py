"""One device's readings that are not yet accounted for, and their values at any time between them."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from math import inf
from operator import attrgetter, sub

from drivers import Reading
from gateway.accounting.columns import NAN, Column, interleaved
from gateway.accounting.slots import SLOT, slot_start

GAP_STEPS = 3.001  # a pause of more than three steps is a gap

Piece = tuple[float, float, int, int]  # start, end, and the rows that hold the values at those two times
Node = tuple[int, int, float]  # two rows, and how far the node lies from the first to the second

_NOWHERE: Node = (-1, -1, 0.0)
_time, _step, _span = attrgetter("time"), attrgetter("step"), attrgetter("span")


def boundaries(stretches: Iterable[Sequence[float]]) -> set[float]:
    """Where stretches start and end, and the slot boundaries inside them."""
    edges: set[float] = set()
    for stretch in stretches:
        start, end = stretch[0], stretch[1]
        edges.add(start)
        edges.add(end)
        if end - start + start % SLOT > SLOT:
            edges.update(range(slot_start(start) + SLOT, slot_start(end) + 1, SLOT))
    return edges


class Trace:
    """Call `edges`, then `align` to a time line that has all of them, then `column` for each point."""

    def __init__(self, rows: list[Reading]) -> None:
        self.rows = rows
        self.metered = len(rows)  # how many rows the device's meters have seen
        self._line: list[float] = []  # the edges of the rows, if there is no gap among them
        self._edges: Sequence[float] = ()
        self._direct: tuple[slice, slice] | None = None  # the rows at the pieces' starts and ends, if they have any
        self._nodes: list[Node] | None = None

    def settled(self, now: float) -> float:
        """The time up to which no later reading can change this device's values."""
        if not self.rows:
            return now
        last = self.rows[-1]
        if last.span:
            return max(now, last.span[1])
        return now if now - last.time > (GAP_STEPS + 0.2) * last.step or last.step == inf else last.time

    def edges(self) -> set[float]:
        """Every reading's time, even a lone one's, since a batch may end there; and where known values end."""
        times = list(map(_time, self.rows))
        self._line = self._unbroken(times)
        if self._line:
            return {*times, *self._line, *boundaries([(self._line[0], self._line[-1])])}
        return {*times, *boundaries(self._pieces())}

    def align(self, edges: Sequence[float]) -> None:
        self._edges, self._nodes, self._direct = edges, None, None
        first = bisect_left(self._line, edges[0])
        if self._line[first : first + len(edges)] == edges:  # the usual case: no other device cuts these rows
            starts = slice(first, first + len(edges) - 1)
            self._direct = starts, starts if self.rows[0].span else slice(starts.start + 1, starts.stop + 1)

    def align_latest(self, now: float) -> None:
        """Make one piece of the last reading, unless that is stale."""
        last = len(self.rows) - 1
        fresh = self.rows and now - self.rows[-1].time <= GAP_STEPS * self.rows[-1].step
        self._nodes, self._direct = [(last, last, 0.0) if fresh else _NOWHERE] * 2, None

    def column(self, point: str, *, hold: bool = False, per_hour: float = 0) -> Column:
        """`hold` is for states, which do not glide. `per_hour` turns an amount for each row's span into a rate."""
        values = [row.values.get(point, NAN) for row in self.rows]
        if per_hour:
            values = [
                value * per_hour * 3600 / (row.span[1] - row.span[0]) if row.span else NAN
                for value, row in zip(values, self.rows, strict=True)
            ]
        if self._direct and (whole := sum(values)) == whole:
            return interleaved(values[self._direct[0]], values[self._direct[not hold]])
        values.append(NAN)
        if hold:
            return [values[left] + 0 * values[right] for left, right, _ in self._found()]
        return [(value := values[left]) + (values[right] - value) * share for left, right, share in self._found()]

    def value_near(self, point: str, time: float) -> float:
        """The value that held at this time, or else the first one after it."""
        if not self.rows:
            return NAN
        after = bisect_right(self.rows, time, key=_time)
        row = self.rows[max(0, after - 1)]
        if time - row.time > GAP_STEPS * row.step and after < len(self.rows):
            row = self.rows[after]
        return row.values.get(point, NAN)

    def long_steps(self) -> Column | None:
        """The step of the rows at each node, if any is longer than a slot. Rows for every change count as short."""
        if all(not SLOT + 1 < step < inf for step in set(map(_step, self.rows))):
            return None
        steps = [row.step if row.step < inf else 0.0 for row in self.rows] + [0.0]
        return [steps[right] for _, right, _ in self._found()]

    def forget(self, until: float) -> None:
        """Keep the rows that time after `until` needs."""
        keep = max(0, bisect_right(self.rows, until, key=_time) - 1)
        del self.rows[:keep]
        self.metered -= keep
        self._line, self._edges, self._nodes = [], (), None

    def shift(self, seconds: float) -> None:
        self.rows = [
            Reading(r.device, r.time + seconds, r.values, r.step, r.span and (r.span[0] + seconds, r.span[1] + seconds))
            for r in self.rows
        ]

    def _unbroken(self, times: list[float]) -> list[float]:
        spans = list(map(_span, self.rows))
        if len(spans) > 1 and not any(spans):
            return times if max(map(sub, times[1:], times)) <= GAP_STEPS * min(map(_step, self.rows)) else []
        if spans and all(spans):
            starts, ends = zip(*spans, strict=True)
            return [*starts, ends[-1]] if starts[1:] == ends[:-1] else []
        return []

    def _pieces(self) -> list[Piece]:
        """The stretches in which values are known: each row's span, or the line between two readings."""
        pieces = []
        before = end = -inf
        for index, row in enumerate(self.rows):
            if span := row.span:
                if span[1] > end:
                    pieces.append((max(span[0], end), end := span[1], index, index))
            elif index and before >= end and row.time - before <= GAP_STEPS * row.step:
                pieces.append((before, end := row.time, index - 1, index))
            before = row.time
        return pieces

    def _found(self) -> list[Node]:
        if self._nodes is None:
            nodes: list[Node] = []
            edges, last, at = self._edges, len(self._edges) - 1, 0
            for start, end, left, right in self._pieces():
                while at < last and edges[at] < start:
                    nodes += (_NOWHERE, _NOWHERE)
                    at += 1
                while at < last and edges[at] < end:
                    nodes.append((left, right, (edges[at] - start) / (end - start)))
                    at += 1
                    nodes.append((left, right, (edges[at] - start) / (end - start)))
            self._nodes = nodes + [_NOWHERE] * (2 * (last - at))
        return self._nodes
