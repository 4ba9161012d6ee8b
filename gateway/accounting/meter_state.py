"""What a meter remembers between readings. It is part of the checkpoint: fields may be added, but not renamed."""

from dataclasses import dataclass, field
from typing import NamedTuple

from gateway.accounting.columns import NAN
from gateway.accounting.counter import Mark

NO_REVERSE = Mark(0.0, 0.0, 0, 0)  # stands in for the reverse counter of a meter that has none

Stretch = tuple[float, float, float, bool]  # start, end, rate, and whether the rate stands in for the power


class Gap(NamedTuple):
    """What the counters advanced while nothing else was known."""

    start: float
    end: float
    forward: float
    reverse: float
    found: float  # when the counters showed it


@dataclass(slots=True)
class MeterState:
    """Amounts are in the counter's unit, rates in the power's."""

    time: float | None = None  # of the last row
    ends: float = 0.0  # of that row's span
    rate: float = NAN
    patience: float = 0.0
    has_power: bool = False
    runs_backwards: bool = False
    coarse: bool = False
    still: bool = False  # whether the counters stood at the last reading
    lazy: bool = False  # whether they stand for a while and then catch up
    anchor: tuple[Mark, Mark] | None = None  # both counters, when they last agreed on a time
    waiting: tuple[list[Mark], list[Mark]] = field(default_factory=lambda: ([], []))
    interrupted: bool = False
    positive: float = 0.0  # integrals of the power since the anchor
    negative: float = 0.0
    holes: list[tuple[float, float]] = field(default_factory=list)
    drift: float = 0.0  # what is booked less what is counted, with its least and greatest value so far
    low: float = 0.0
    high: float = 0.0
    denied: float = 0.0  # of the power's integral, since the counters last moved
    stretches: list[Stretch] = field(default_factory=list)  # corrections to the power, or the rate where it has none
    gaps: list[Gap] = field(default_factory=list)

    def shift(self, seconds: float) -> None:
        def moved(mark: Mark) -> Mark:
            return mark._replace(time=mark.time + seconds)

        if self.time is not None:
            self.time += seconds
            self.ends += seconds
        self.anchor = self.anchor and (moved(self.anchor[0]), moved(self.anchor[1]))
        self.waiting = ([*map(moved, self.waiting[0])], [*map(moved, self.waiting[1])])
        self.holes = [(start + seconds, end + seconds) for start, end in self.holes]
        self.stretches = [(start + seconds, end + seconds, *rest) for start, end, *rest in self.stretches]  # type: ignore[misc]
        self.gaps = [
            gap._replace(start=gap.start + seconds, end=gap.end + seconds, found=gap.found + seconds)
            for gap in self.gaps
        ]
