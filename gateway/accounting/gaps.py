"""Books what a counter advanced during a gap into the slots of that gap, as estimated."""

from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass

from gateway.accounting.slots import SLOT, Part, Slot, slot_start

_NEGLIGIBLE = 1e-6  # seconds


@dataclass(frozen=True, slots=True)
class Bridge:
    """Amounts to spread evenly from `start` to `end`. They go wherever the first key is unknown."""

    start: float
    end: float
    sums: dict[str, float]
    again: bool = False  # the clock was set back into this time, so its slots may be full already

    def slots(self) -> Iterator[int]:
        return (start for start in range(slot_start(self.start), slot_start(self.end) + 1, SLOT) if start < self.end)

    def within(self, start: float, end: float) -> "Bridge":
        start, end = max(self.start, start), min(self.end, end)
        share = (end - start) / (self.end - self.start)
        return Bridge(start, end, {key: amount * share for key, amount in self.sums.items()}, self.again)


def term_key(key: str, index: int, count: int) -> str:
    """The key of one meter in a list of them. It is stored only while the others are unknown."""
    return f"{key}#{index + 1}/{count}"


def fill(slot: Slot, bridge: Bridge) -> bool:
    """Returns whether the slot changed. Time in which the slot already knows the flow is left alone."""
    seconds = min(bridge.end, slot.end) - max(bridge.start, slot.start)
    rates = {key: amount / (bridge.end - bridge.start) for key, amount in bridge.sums.items()}
    return spread(slot, rates, seconds, estimated=True, overfill=bridge.again)


def spread(slot: Slot, rates: Mapping[str, float], seconds: float, estimated: bool, overfill: bool = False) -> bool:
    """Give amounts a second to as much of the time that lacks the first of them."""
    first = next(iter(rates))
    whole = first.partition("#")[0]
    lacking = [part for part in slot.parts if part.seconds and first not in part.sums and whole not in part.sums]
    booked = sum(part.seconds for part in lacking)
    blank = seconds if overfill else SLOT - sum(part.seconds for part in slot.parts)
    share = min(1.0, seconds / booked) if booked else 0.0
    gaining = [_cut(part, share) for part in lacking]
    if (rest := min(seconds - booked, blank)) > _NEGLIGIBLE:
        gaining.append(Part(rest, {}))
    slot.parts = [
        part for part in slot.parts if part.seconds > _NEGLIGIBLE or not any(part is each for each in lacking)
    ]
    for part in gaining:
        new = {key: rate * part.seconds for key, rate in rates.items() if key not in part.sums}
        part.sums |= new
        if estimated:
            part.estimated = part.estimated.union(new)
        _join_terms(part, first)
        slot.add(part)
    return bool(gaining)


def _cut(part: Part, share: float) -> Part:
    cut = Part(part.seconds * share, {key: value * share for key, value in part.sums.items()}, part.estimated)
    part.seconds -= cut.seconds
    part.sums = {key: value - cut.sums[key] for key, value in part.sums.items()}
    return cut


def _join_terms(part: Part, term: str) -> None:
    key, _, position = term.partition("#")
    if not position:
        return
    count = int(position.partition("/")[2])
    terms = [term_key(key, index, count) for index in range(count)]
    if all(each in part.sums for each in terms):
        part.sums[key] = sum(part.sums.pop(each) for each in terms)
        part.estimated = part.estimated.difference(terms) | {key}


def fill_from(slot: Slot, other: Slot, apart: Container[str] = ()) -> bool:
    """Give a slot what it lacks of another record of the same time. Returns whether it changed.

    A slot does not say which of its seconds it knows. The two are taken to know the same ones, except of the keys
    that are `apart`, which they know from opposite ends.
    """
    changed = False
    own, theirs = slot.summary(), other.summary()
    has_electricity = any(key.endswith(".electricity") and key in theirs for key in own)
    for key, known in theirs.items():
        had = own[key].seconds if key in own else 0.0
        lacking = min(known.seconds, SLOT - had) if key in apart else known.seconds - had
        # The other record's split is of its own meters, so it only fits where the slot has none of those.
        if lacking > 1 and not (key.startswith("site.") and key != "site.t_ambient" and has_electricity):
            exact = key not in own and not known.estimated
            changed |= spread(slot, {key: known.sums[key] / known.seconds}, lacking, estimated=not exact)
    return changed
