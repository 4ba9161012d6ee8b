"""One device's readings that are not yet accounted for, and their values at any time between them."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from gateway.accounting.columns import NAN, Column
from gateway.accounting.slots import SLOT, slot_start

GAP_STEPS = 3.001  # a pause of more than three steps is a gap


class Row(NamedTuple):
    time: float
    values: Mapping[str, float]
    step: float
    span: tuple[float, float] | None

    def moved(self, seconds: float) -> "Row":
        span = self.span and (self.span[0] + seconds, self.span[1] + seconds)
        return Row(self.time + seconds, self.values, self.step, span)


Piece = tuple[float, float, int, int]  # start, end, and the rows that hold the values at those two times
Node = tuple[int, int, float]  # two rows, and how far the node lies from the first to the second

_NOWHERE: Node = (-1, -1, 0.0)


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
    def __init__(self, rows: list[Row]) -> None:
        self.rows = rows
        self.metered = len(rows)  # how many rows the device's meters have seen
        self._pieces: list[Piece] = []
        self._nodes: list[Node] = []

    def settled(self, now: float) -> float:
        """The time up to which no later reading can change this device's values."""
        if not self.rows:
            return now
        time, _, step, span = self.rows[-1]
        if span:
            return max(now, span[1])
        return now if now - time > (GAP_STEPS + 0.2) * step else time

    def pieces(self) -> list[Piece]:
        """The stretches in which values are known: each row's span, or the line between two readings."""
        pieces = self._pieces = []
        before = end = -float("inf")
        for index, (time, _, step, span) in enumerate(self.rows):
            if span:
                if span[1] > end:
                    pieces.append((max(span[0], end), end := span[1], index, index))
            elif index and time - before <= GAP_STEPS * step:
                pieces.append((before, end := time, index - 1, index))
            before = time
        return pieces

    def align(self, edges: Sequence[float]) -> None:
        """Find the nodes for a time line, which has an edge wherever one of `pieces()` starts or ends."""
        nodes: list[Node] = []
        last = len(edges) - 1
        at = 0
        for start, end, left, right in self._pieces:
            while at < last and edges[at] < start:
                nodes += (_NOWHERE, _NOWHERE)
                at += 1
            length = end - start
            while at < last and edges[at] < end:
                nodes += ((left, right, (edges[at] - start) / length), (left, right, (edges[at + 1] - start) / length))
                at += 1
        self._nodes = nodes + [_NOWHERE] * (2 * (last - at))

    def align_latest(self, now: float) -> None:
        """Make one piece of the last reading, unless that is stale."""
        last = len(self.rows) - 1
        fresh = self.rows and now - self.rows[-1].time <= GAP_STEPS * self.rows[-1].step
        self._nodes = [(last, last, 0.0) if fresh else _NOWHERE] * 2

    def column(self, point: str, *, hold: bool = False, per_hour: float = 0) -> Column:
        """`hold` is for states, which do not glide. `per_hour` turns an amount for each row's span into a rate."""
        values = [row[1].get(point, NAN) for row in self.rows]
        if per_hour:
            values = [
                value * per_hour * 3600 / (row.span[1] - row.span[0]) if row.span else NAN
                for value, row in zip(values, self.rows, strict=True)
            ]
        values.append(NAN)
        if hold:
            return [values[left] + 0 * values[right] for left, right, _ in self._nodes]
        return [(value := values[left]) + (values[right] - value) * share for left, right, share in self._nodes]

    def steps(self) -> Column:
        """The usual step of the rows at each node, and zero where every change is reported."""
        steps = [row.step if row.step < float("inf") else 0.0 for row in self.rows] + [NAN]
        return [steps[right] for _, right, _ in self._nodes]

    def forget(self, until: float) -> None:
        """Keep the rows that time after `until` needs."""
        keep = max(0, bisect_right(self.rows, until, key=lambda row: row.time) - 1)
        del self.rows[:keep]
        self.metered -= keep
        self._pieces, self._nodes = [], []

    def shift(self, seconds: float) -> None:
        self.rows = [row.moved(seconds) for row in self.rows]
