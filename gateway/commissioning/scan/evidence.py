"""How well the values that a profile yields speak for that profile."""

from collections.abc import Mapping

from drivers import Point
from gateway.commissioning.plausible import is_mains, is_possible

STRONG = 6.0  # two values that chance would hardly give
# Tighter than what is possible, since a wrong profile's numbers must fall outside.
_USUAL = {"W": (0.05, 2e6), "kWh": (0.001, 2e7), "A": (0.001, 5000), "m3/h": (0.001, 500), "m3": (0.001, 1e6)}
_WATER = 1150.0  # W/K for 1 m3/h


def evidence(values: Mapping[str, float], points: Mapping[str, Point]) -> float:
    """0 if they speak against it. A zero says nothing, as many devices fill unused registers with it."""
    measured = {name: point.unit for name, point in points.items() if point.unit != "1" and not name.startswith("pv_")}
    shown = {name: values[name] for name in measured if name in values}
    if not all(_is_usual(name, value, measured[name]) for name, value in shown.items()):
        return 0.0
    total = sum(_weight(name, value) for name, value in shown.items())
    return max(0.0, total + _phases_add_up(shown) + _heat_adds_up(shown))


def _weight(name: str, value: float) -> float:
    """The narrower a value's usual range, the more it says."""
    if is_mains(name):
        return 3.0 if value else -1.5
    return (2.0 if name == "supply_voltage" else 1.0) if value else 0.0


def _is_usual(name: str, value: float, unit: str) -> bool:
    if not value or not is_possible(value, unit):
        return not value
    if is_mains(name):
        return 45 < value < 65 if unit == "Hz" else 80 < value < 520
    if name == "supply_voltage":
        return 4 < value < 36
    if unit == "degC":
        return -45 < value < (200 if name.startswith(("t_supply", "t_return")) else 95)
    low, high = _USUAL.get(unit, (0.001, float("inf")))
    return low <= abs(value) <= high


def _phases_add_up(values: Mapping[str, float]) -> float:
    phases = [values.get(f"power_l{number}", 0.0) for number in (1, 2, 3)]
    if "power" not in values or not any(phases):
        return 0.0
    return 3.0 if values["power"] and abs(sum(phases) - values["power"]) < 20 + 0.2 * sum(map(abs, phases)) else -3.0


def _heat_adds_up(values: Mapping[str, float]) -> float:
    carried = _WATER * values.get("flow", 0.0) * (values.get("t_supply", 0.0) - values.get("t_return", 0.0))
    return 4.0 if carried and 0.75 < values.get("power", 0.0) / carried < 1.15 else 0.0
