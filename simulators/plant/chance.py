"""Seeded randomness that depends only on what it is for, so that one part's draws never shift another's."""

from zlib import crc32

import numpy as np

from simulators.plant.signals import Series


def generator(seed: int, *purpose: object) -> np.random.Generator:
    return np.random.default_rng([seed, crc32(repr(purpose).encode())])


class Drift:
    """A smooth curve between 0 and 1 that turns about once a `period`. The same time gives the same value."""

    def __init__(self, seed: int, purpose: str, period: float) -> None:
        self._knots = generator(seed, purpose).random(4093)
        self._period = period

    def __call__(self, times: Series) -> Series:
        share, whole = np.modf(times / self._period)
        index = whole.astype(np.int64)
        left, right = self._knots.take(index % 4093), self._knots.take((index + 1) % 4093)
        return np.asarray(left + (right - left) * share * share * (3 - 2 * share))
