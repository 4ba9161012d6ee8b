"""Integrates columns over time, into one part for each pattern of known values in each slot."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import pairwise
from operator import mul

from gateway.accounting.columns import Column
from gateway.accounting.slots import SLOT, Part, slot_start

Weighted = dict[str, Column]  # by key: each node's share of the sum


def node_hours(edges: Sequence[float]) -> Column:
    halves = [(end - start) / 7200 for start, end in pairwise(edges)]
    hours = halves * 2
    hours[::2] = hours[1::2] = halves
    return hours


def node_times(edges: Sequence[float]) -> Column:
    times = [0.0] * (2 * len(edges) - 2)
    times[::2], times[1::2] = edges[:-1], edges[1:]
    return times


def weighted(column: Column, hours: Column) -> Column:
    return list(map(mul, column, hours))


def by_slot(edges: Sequence[float]) -> Iterator[tuple[int, int, int]]:
    """Each slot's start, first node and end of nodes."""
    at, last = 0, len(edges) - 1
    while at < last:
        start = slot_start(edges[at])
        stop = min(bisect_left(edges, start + SLOT, at), last)
        yield start, 2 * at, 2 * stop
        at = stop


def parts(columns: Weighted, hours: Column, first: int, stop: int) -> list[Part]:
    sums = {key: sum(column[first:stop]) for key, column in columns.items()}
    if (check := sum(sums.values())) == check:
        return [Part(sum(hours[first:stop]) * 3600, sums)]
    patchy = []
    for key in [key for key, value in sums.items() if value != value]:
        if any(value == value for value in columns[key][first:stop]):
            patchy.append(key)
        else:
            del sums[key]
    if not patchy:
        return [Part(sum(hours[first:stop]) * 3600, sums)]
    groups: dict[tuple[bool, ...], list[int]] = {}
    known = ([value == value for value in columns[key][first:stop]] for key in patchy)
    for node, pattern in enumerate(zip(*known, strict=True), first):
        groups.setdefault(pattern, []).append(node)
    found = []
    for nodes in groups.values():
        own = {key: value for key in sums if (value := sum(map(columns[key].__getitem__, nodes))) == value}
        found.append(Part(sum(map(hours.__getitem__, nodes)) * 3600, own))
    return found
