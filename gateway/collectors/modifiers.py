"""Incidence angle modifiers: the share of beam light that is used, against light that falls straight on."""

from bisect import bisect_right
from collections.abc import Callable, Mapping
from math import atan, cos, degrees, radians, sin, tan

from gateway.site.collector import Collector

Modifier = Callable[[float, float], float]  # of incidence and bearing, in degrees


def b0_modifier(b0: float, incidence: float) -> float:
    """1 - b0 (1/cos(incidence) - 1), and never below zero (Task 60 B1, 77)."""
    return 0.0 if incidence >= 90 else max(0.0, 1 - b0 * (1 / cos(radians(incidence)) - 1))


def b0_of(collector: Collector) -> float | None:
    """The coefficient as given, or the one that passes through the data sheet's value at 50 degrees."""
    return collector.b0 if collector.k50 is None else (1 - collector.k50) / (1 / cos(radians(50)) - 1)


def beam_modifier(collector: Collector) -> Modifier | None:
    """K_b of the thermal model, or None where the data sheet gives none."""
    if collector.iam:
        table = _interpolated(collector.iam)
        return lambda incidence, _: table(incidence)
    if collector.iam_transversal and collector.iam_longitudinal:
        return _biaxial(_interpolated(collector.iam_transversal), _interpolated(collector.iam_longitudinal))
    if b0 := b0_of(collector):
        return lambda incidence, _: b0_modifier(b0, incidence)
    return None


def _interpolated(table: Mapping[float, float]) -> Callable[[float], float]:
    angles, values = list(table), list(table.values())

    def at(angle: float) -> float:
        if not angle < 90:
            return 0.0
        right = bisect_right(angles, angle)
        share = (angle - angles[right - 1]) / (angles[right] - angles[right - 1])
        return values[right - 1] + share * (values[right] - values[right - 1])

    return at


def _biaxial(across: Callable[[float], float], along: Callable[[float], float]) -> Modifier:
    """The product of the two tables, each at the incidence projected on its own plane. Tubes run up the slope."""

    def at(incidence: float, bearing: float) -> float:
        if incidence >= 90:
            return 0.0
        slant, turn = tan(radians(incidence)), radians(bearing)
        return across(degrees(atan(slant * sin(turn)))) * along(degrees(atan(slant * cos(turn))))

    return at
