"""What the plant does over a stretch of time, as arrays with one value a step. A value holds for its whole step."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

Series = NDArray[np.float64]


@dataclass(frozen=True, slots=True)
class Loop:
    """A circuit that carries heat. `capacity` is mass flow times heat capacity in W/K, and 0 while the pump stands."""

    capacity: Series
    t_mean: Series
    idle_spread: Series | float = 0.0  # supply less return while the pump stands

    def spread(self, power: Series) -> Series:
        running = self.capacity > 0
        return np.where(running, power / np.where(running, self.capacity, 1.0), self.idle_spread)


@dataclass(slots=True)
class Signals:
    """Keys are a component's name, or "site", and a role. Values are in standard units.

    The thermal plant moves in blocks of several steps, while light and electricity move in every step.
    """

    times: Series
    step: float
    block: int
    values: dict[tuple[str, str], Series] = field(default_factory=dict)
    loops: dict[tuple[str, str], Loop] = field(default_factory=dict)

    @property
    def block_starts(self) -> Series:
        return self.times[:: self.block]

    @property
    def block_seconds(self) -> Series:
        return np.diff(self.block_starts, append=self.times[-1] + self.step)

    @property
    def block_middles(self) -> Series:
        return self.block_starts + (self.block_seconds - self.step) / 2

    def constant(self, value: float) -> Series:
        return np.full(len(self.times), value, dtype=float)

    def held(self, blocks: Series) -> Series:
        """One value a step, from one a block."""
        return np.repeat(blocks, self.block)[: len(self.times)]

    def columns(self, records: Sequence[tuple[float, ...]]) -> list[Series]:
        """A series for each field of the blocks' records."""
        return [self.held(column) for column in np.array(records, dtype=float).T]

    def smooth(self, blocks: Series) -> Series:
        return np.interp(self.times, self.block_middles, blocks)


def positive(series: Series) -> Series:
    return np.maximum(series, 0.0)
