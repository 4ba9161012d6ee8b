"""Tells the numbers that loggers write for "no value" from measurements that happen to equal them."""

import math

from drivers.file.settings import PointSettings

# Beyond these, in standard units, no sensor of a heating system measures: 888.8 degC is a broken wire.
_POSSIBLE = {"degC": (-80, 600), "W/m2": (-500, 2500), "m/s": (-80, 120), "%": (-800, 800), "bar": (-80, 800)}
_HUGE = 1e15

# Usual sentinels that a meter could also read. They count as measured beside a similar value. The less telling
# ones also do within the range of the column's other values, unless they stand there row after row.
_TELLING = frozenset({
    -9999, -9999.9, -9999.99, -99999, -99999.9, -999999, -9999999,
    -(2**31), 2**31 - 1, 2**32 - 1, -(2**31) / 1000, (2**31 - 1) / 1000, (2**32 - 1) / 1000,
})  # fmt: skip
_LESS_TELLING = frozenset({
    -888.8, -999, -999.9, -6999, -7999, -32767, -32768, 6999, 7999, 9999, 9999.9, 32767, 65535, 99999, 999999,
})  # fmt: skip


class Sentinels:
    """Follows one point through a recording, and converts what is measured to the standard unit."""

    def __init__(self, point: PointSettings) -> None:
        self._unit = unit = point.conversion
        self._declared = frozenset(point.missing)
        self._watched = self._declared | _TELLING | _LESS_TELLING
        limits = _POSSIBLE.get(unit.standard, (-_HUGE, _HUGE))
        low, high = sorted((limit - unit.offset) / unit.factor for limit in limits)
        self._low, self._high = max(low, -_HUGE), min(high, _HUGE)
        self._least, self._most = math.inf, -math.inf
        self._last: float | None = None

    @property
    def has_measured(self) -> bool:
        return self._last is not None

    def convert(self, values: list[float | None]) -> tuple[list[float | None], list[int]]:
        """The values in the standard unit, and the indexes of those taken for sentinels without being declared."""
        numbers = [value for value in values if value is not None]
        if not numbers:
            return values, []
        least, most = min(numbers), max(numbers)
        dropped: list[int] = []
        watched = {each for each in self._watched if least <= each <= most}
        if self._low <= least and most <= self._high and (not watched or watched.isdisjoint(numbers)):
            self._least, self._most, self._last = min(self._least, least), max(self._most, most), numbers[-1]
        else:
            values, dropped = self._sift(values)
        factor, offset = self._unit.factor, self._unit.offset
        if factor != 1 or offset:
            values = [None if value is None else value * factor + offset for value in values]
        return values, dropped

    def _sift(self, values: list[float | None]) -> tuple[list[float | None], list[int]]:
        kept = [
            value if value is not None and self._low <= value <= self._high and value not in self._watched else None
            for value in values
        ]
        following: list[float | None] = [None] * len(values)
        nearest = None
        for index in reversed(range(len(values))):
            following[index] = nearest
            if (value := kept[index]) is not None:
                nearest, self._least, self._most = value, min(self._least, value), max(self._most, value)
        dropped = []
        for index, value in enumerate(values):
            if value is None or value in self._declared:
                continue
            if kept[index] is not None or self._is_measured(
                value, following[index], values[max(index - 2, 0) : index + 3]
            ):
                kept[index] = self._last = value
            else:
                dropped.append(index)
        return kept, dropped

    def _is_measured(self, value: float, following: float | None, around: list[float | None]) -> bool:
        if not self._low <= value <= self._high:
            return False
        nearest = min((abs(each / value - 1) for each in (self._last, following) if each is not None), default=math.inf)
        if value in _TELLING:
            return nearest < 0.2
        return nearest < 0.5 or (self._least <= value <= self._most and around.count(value) < 3)
