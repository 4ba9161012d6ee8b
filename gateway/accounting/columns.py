"""A stretch of time as columns of values, which is what the recipes for sums work on.

The stretch is cut at every reading of every device. Each piece has two nodes, at its start and at its end, each
standing for half of its time. A column holds one value a node, and NaN where the value is unknown; NaN passes through
arithmetic, so that whatever is made from an unknown value is unknown too. Comparisons do not pass it on: add `0 * x`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from operator import add, mul, sub

Column = list[float]
NAN = float("nan")
HALF_A_DAY = 12 * 3600  # rows longer than this mix day and night


@dataclass(slots=True)
class Frame:
    """What a recipe is given. With no nodes it must still return all of its keys."""

    times: Column  # of the nodes
    values: Mapping[str, Column]  # one component's sources by role, in standard units; `flow` is in m3/h
    shapes: Mapping[str, Column] = field(default_factory=dict)  # the flows as measured, before counters correct them
    hours: Column = field(default_factory=list)  # that each node stands for
    terms: Mapping[str, Sequence[Column]] = field(default_factory=dict)  # of the sources that are lists, with signs
    steps: Mapping[str, Column] = field(default_factory=dict)  # of the sources with rows longer than a slot
    memory: dict[str, float] = field(default_factory=dict)  # what the recipe keeps for the next frame


@dataclass(slots=True)
class Sums:
    """What a recipe returns: columns by quantity, each to be integrated over hours."""

    watts: dict[str, Column] = field(default_factory=dict)  # summed in kWh
    plain: dict[str, Column] = field(default_factory=dict)


def interleaved(starts: Sequence[float], ends: Sequence[float]) -> Column:
    column = [0.0] * (2 * len(starts))
    column[::2], column[1::2] = starts, ends
    return column


def longest(steps: Sequence[Column]) -> Column:
    return steps[0] if len(steps) == 1 else list(map(max, *steps))


def unless_longer(column: Column, steps: Column, limit: float) -> Column:
    """Unknown where it would rest on rows that are longer than the limit."""
    return [NAN if step > limit else value for value, step in zip(column, steps, strict=True)]


def total(columns: Sequence[Column]) -> Column:
    if len(columns) < 3:
        return columns[0] if len(columns) == 1 else list(map(add, *columns))
    return list(map(sum, zip(*columns, strict=True)))


def scaled(column: Column, factor: float) -> Column:
    return column if factor == 1 else [value * factor for value in column]


def positive(column: Column) -> Column:
    return [0.0 if value < 0 else value for value in column]


def above(column: Column, limit: float) -> Column:
    """1 where the value is above the limit, else 0."""
    return [1.0 if value > limit else 0.0 * value for value in column]


def product(first: Column, second: Column) -> Column:
    return list(map(mul, first, second))


def difference(first: Column, second: Column) -> Column:
    return list(map(sub, first, second))


def least(first: Column, second: Column) -> Column:
    return [a if a < b else b if b <= a else NAN for a, b in zip(first, second, strict=True)]
