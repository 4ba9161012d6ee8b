"""What the ledger holds: slots of sums, and totals of slots.

A sum's key is `<component>.<quantity>` or `site.<quantity>`; docs/accounting.md lists them. Time is divided into
parts by which sums were known, so that any ratio can be taken over just the time in which all its inputs were.
A healthy slot has one part.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Protocol

SLOT = 900  # seconds


def slot_start(time: float) -> int:
    return int(time // SLOT) * SLOT


@dataclass(slots=True)
class Part:
    """A stretch of time in which exactly the keys of `sums` were known; the `estimated` ones only from counters.

    Events such as votes take no time, and stand in a part of zero seconds.
    """

    seconds: float
    sums: dict[str, float]
    estimated: frozenset[str] = frozenset()

    def copy(self) -> "Part":
        return Part(self.seconds, dict(self.sums), self.estimated)

    def add(self, other: "Part") -> None:
        self.seconds += other.seconds
        sums = self.sums
        for key, value in other.sums.items():
            sums[key] += value


@dataclass(slots=True)
class Slot:
    start: int
    parts: list[Part] = field(default_factory=list)
    revision: int = 0

    @property
    def end(self) -> int:
        return self.start + SLOT

    def add(self, part: Part) -> None:
        """Takes the part over."""
        for own in self.parts:
            if own.estimated == part.estimated and own.sums.keys() == part.sums.keys():
                own.add(part)
                return
        self.parts.append(part)

    def summary(self) -> dict[str, "Known"]:
        """Each key's sum, and the seconds that it covers."""
        totals = Totals(self.start, self.end, self.parts)
        return {key: totals.over((key,)) for key in sorted(totals.keys()) if "#" not in key}


@dataclass(slots=True)
class Known:
    """Sums over the time in which all of their keys were known. `estimated` is a part of `seconds`."""

    sums: dict[str, float]
    seconds: float = 0.0
    estimated: float = 0.0


class Weigher(Protocol):
    """Adds sums that depend on when a slot lies, such as energy times that hour's price.

    They are worked out when slots are added up, never stored in a slot, so that correcting a price corrects the past.
    """

    @property
    def fingerprint(self) -> str:
        """Changes whenever the results would, so that cached totals are made again."""

    def __call__(self, start: int, part: Part) -> Mapping[str, float]: ...


class Totals:
    """The sums of a period, on top of an unchanging `base` whose answers are reused."""

    __slots__ = ("_answers", "_base", "_parts", "end", "start")

    def __init__(self, start: float, end: float, parts: Iterable[Part] = (), base: "Totals | None" = None) -> None:
        self.start = start
        self.end = end
        self._base = base
        self._parts: dict[tuple[frozenset[str], frozenset[str]], Part] = {}
        self._answers: dict[tuple[str, ...], Known] = {}
        for part in parts:
            self.add(part)

    @property
    def seconds(self) -> float:
        return self.end - self.start

    def add(self, part: Part) -> None:
        pattern = (frozenset(part.sums), part.estimated)
        if own := self._parts.get(pattern):
            own.add(part)
        else:
            self._parts[pattern] = part.copy()
        self._answers.clear()

    def add_slot(self, slot: Slot, weigher: Weigher | None = None) -> None:
        for part in slot.parts:
            extra = weigher and weigher(slot.start, part)
            self.add(Part(part.seconds, {**part.sums, **extra}, part.estimated) if extra else part)

    def parts(self) -> list[Part]:
        return [*(self._base.parts() if self._base else ()), *self._parts.values()]

    def keys(self) -> set[str]:
        return {key for part in self.parts() for key in part.sums}

    def over(self, keys: tuple[str, ...]) -> Known:
        """The sums of `keys` over the time in which all of them were known. Do not change the answer."""
        if known := self._answers.get(keys):
            return known
        if self._base:
            below = self._base.over(keys)
            known = Known(dict(below.sums), below.seconds, below.estimated)
        else:
            known = Known(dict.fromkeys(keys, 0.0))
        sums = known.sums
        for (present, estimated), part in self._parts.items():
            if present.issuperset(keys):
                known.seconds += part.seconds
                if estimated and not estimated.isdisjoint(keys):
                    known.estimated += part.seconds
                for key in sums:
                    sums[key] += part.sums[key]
        self._answers[keys] = known
        return known
