"""Integrates columns over time, into one part for each pattern of known values in each slot."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from operator import mul, sub

from gateway.accounting.columns import Column, interleaved
from gateway.accounting.slots import SLOT, Part, slot_start

Scaled = Mapping[str, tuple[Column, float]]  # by key: a column, and what its integral over hours is multiplied by


def node_hours(edges: Sequence[float]) -> Column:
    halves = [seconds / 7200 for seconds in map(sub, edges[1:], edges)]
    return interleaved(halves, halves)


def integrate(columns: Scaled, edges: Sequence[float], hours: Column) -> Iterator[tuple[int, Part]]:
    """Each part, with the start of its slot."""
    starts, stretches = zip(*_slots(edges), strict=True)
    even = hours.count(hours[0]) == len(hours)
    if even:  # spares a multiplication for each value
        shares = {key: (column, factor * hours[0]) for key, (column, factor) in columns.items()}
    else:
        shares = {key: (list(map(mul, column, hours)), factor) for key, (column, factor) in columns.items()}
    table = [[sum(column[nodes]) * factor for nodes in stretches] for column, factor in shares.values()]
    for start, nodes, row in zip(starts, stretches, zip(*table, strict=True), strict=False):
        part = Part(sum(hours[nodes]) * 3600, dict(zip(shares, row, strict=True)))
        for each in [part] if (whole := sum(row)) == whole else _divided(part, shares, hours, nodes):
            yield start, each


def _slots(edges: Sequence[float]) -> Iterator[tuple[int, slice]]:
    at, last = 0, len(edges) - 1
    while at < last:
        start = slot_start(edges[at])
        stop = min(bisect_left(edges, start + SLOT, at), last)
        yield start, slice(2 * at, 2 * stop)
        at = stop


def _divided(part: Part, shares: Scaled, hours: Column, nodes: slice) -> list[Part]:
    patchy = []
    for key in [key for key, value in part.sums.items() if value != value]:
        if any(known := [value == value for value in shares[key][0][nodes]]):
            patchy.append(known)
        else:
            del part.sums[key]
    if not patchy:
        return [part]
    groups: dict[tuple[bool, ...], list[int]] = {}
    for node, pattern in enumerate(zip(*patchy, strict=True), nodes.start):
        groups.setdefault(pattern, []).append(node)
    parts = []
    for group in groups.values():
        sums = {key: sum(map(shares[key][0].__getitem__, group)) * shares[key][1] for key in part.sums}
        known_sums = {key: value for key, value in sums.items() if value == value}
        parts.append(Part(sum(map(hours.__getitem__, group)) * 3600, known_sums))
    return parts
