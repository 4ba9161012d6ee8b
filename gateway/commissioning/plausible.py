"""The values that a real plant can show at all. They are wide: what lies outside is no measurement."""

import re

_RANGES = {
    "W": (-5e7, 5e7),
    "kWh": (0.0, 5e7),
    "m3": (0.0, 1e7),
    "degC": (-60.0, 300.0),
    "m3/h": (-5000.0, 5000.0),
    "kg/s": (-1500.0, 1500.0),
    "W/m2": (-50.0, 2000.0),
    "V": (-5.0, 40_000.0),
    "A": (-10_000.0, 10_000.0),
    "Hz": (0.0, 200.0),
    "m/s": (-1.0, 80.0),
    "%": (-1.0, 105.0),
}
_SMALLEST = 1e-7  # below this a float holds the bits of something else
_MAINS = re.compile(r"(voltage_l\d|frequency)$")


def is_possible(value: float, unit: str) -> bool:
    low, high = _RANGES.get(unit, (-1e12, 1e12))
    return low <= value <= high and not 0 < abs(value) < _SMALLEST


def is_mains(point: str) -> bool:
    """The voltage or frequency of the public grid, which is well known and never quite still."""
    return bool(_MAINS.search(point))
