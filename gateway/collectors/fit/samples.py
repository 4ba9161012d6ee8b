"""Collects a field's frames as quarter-hour samples, which even out the lag between light and heat."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from math import isfinite
from zlib import crc32

import numpy as np

from gateway.accounting.columns import Frame
from gateway.accounting.expected import warming
from gateway.accounting.slots import slot_start
from gateway.collectors.field import FieldModel
from gateway.collectors.fit.regression import Array
from gateway.collectors.thermal import Surroundings

_MOST_NODES, _MOST_SAMPLES = 15_000, 500  # beyond both, only a half, a quarter, ... of the samples are kept
_LEAST_SECONDS = 600
_ROLES = ("heat", "electricity", "electricity_dc", "running", "t_mean", "t_supply", "t_return", "t_cell", "shaded")


@dataclass(slots=True)
class Node:
    seconds: float
    around: Surroundings
    values: dict[str, float]  # by role, and `warming` in K/s


@dataclass(slots=True)
class _Sample:
    start: int
    nodes: list[Node] = field(default_factory=list)


class Samples:
    """The samples in which every node is usable, as one flat list of nodes."""

    def __init__(self, samples: list[_Sample]) -> None:
        self.starts = [sample.start for sample in samples]
        self.nodes = [node for sample in samples for node in sample.nodes]
        self.arounds = [node.around for node in self.nodes]
        self._sample_of = np.array([n for n, sample in enumerate(samples) for _ in sample.nodes], dtype=int)
        self._weights = np.array([node.seconds for node in self.nodes])
        self.seconds = np.bincount(self._sample_of, self._weights)

    def column(self, role: str) -> list[float]:
        return [node.values[role] for node in self.nodes]

    def means(self, by_node: Iterable[float]) -> Array:
        return np.asarray(np.bincount(self._sample_of, self._weights * np.fromiter(by_node, float)) / self.seconds)

    def range(self, by_node: Iterable[float]) -> tuple[float, float]:
        """What the samples' means span, without the rarest."""
        low, high = np.quantile(self.means(by_node), (0.02, 0.98)).round(1).tolist()
        return low, high


class Sampler:
    """Is shown the field's frames in order."""

    def __init__(self, model: FieldModel, start: float, end: float) -> None:
        self._model = model
        self._start, self._end = start, end
        self._memory: dict[str, float] = {}
        self._samples: list[_Sample] = []
        self._slot: int | None = None
        self._one_in = 1

    def __call__(self, frame: Frame) -> None:
        times, values = frame.times, frame.values
        columns = {role: values[role] for role in _ROLES if role in values}
        if "t_mean" in values and "running" in values:
            columns["warming"] = warming(frame, self._memory)
        arounds = self._model.surroundings(times, values)
        for first in range(0, len(times), 2):
            start, end = times[first], times[first + 1]
            if self._start <= start < end <= self._end and (nodes := self._nodes_at(start)) is not None:
                for n in (first, first + 1):
                    node = Node((end - start) / 2, arounds[n], {role: each[n] for role, each in columns.items()})
                    if nodes and (nodes[-1].around, nodes[-1].values) == (node.around, node.values):
                        nodes[-1].seconds += node.seconds
                    else:
                        nodes.append(node)

    def _nodes_at(self, time: float) -> list[Node] | None:
        if (slot := slot_start(time)) != self._slot:
            self._slot = slot
            if self._wanted(slot):
                self._thin()
                self._samples.append(_Sample(slot))
        return self._samples[-1].nodes if self._samples and self._samples[-1].start == slot else None

    def _wanted(self, slot: int) -> bool:
        return crc32(str(slot).encode()) % self._one_in == 0  # a hash favours no time of day

    def _thin(self) -> None:
        if self._samples and not any(map(self._in_use, self._samples[-1].nodes)):
            self._samples.pop()
        elif len(self._samples) > _MOST_SAMPLES and sum(len(each.nodes) for each in self._samples) > _MOST_NODES:
            self._one_in *= 2
            self._samples = [sample for sample in self._samples if self._wanted(sample.start)]

    @staticmethod
    def _in_use(node: Node) -> bool:
        return node.values.get("running") == 1 or node.around.light.total > 0

    def usable(self, needs: Callable[[Node], float], allowed: Callable[[Node], bool]) -> Samples:
        """The samples that are `allowed` throughout, less the nodes where what the model `needs` is unknown."""
        kept = []
        for sample in self._samples:
            nodes = [node for node in sample.nodes if isfinite(needs(node))]
            if sum(node.seconds for node in nodes) >= _LEAST_SECONDS and all(map(allowed, nodes)):
                kept.append(_Sample(sample.start, nodes))
        return Samples(kept)
