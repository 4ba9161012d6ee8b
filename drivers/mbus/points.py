"""Which of a meter's records become which points."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from drivers.base import Point
from drivers.mbus.quantities import FORWARD, REVERSE, UNITS
from drivers.mbus.settings import MbusSettings, RecordChoice
from drivers.scaling import check_names, tidy

if TYPE_CHECKING:
    from drivers.mbus.telegram import Telegram

_COUNTERS = ("energy", "volume")
# What a meter sends is not known beforehand, and every point that is described becomes an entity downstream.
_USUAL = {
    "heat_meter": ("energy", "energy_reverse", "power", "volume", "flow", "t_supply", "t_return", "error"),
    "electricity_meter": ("energy", "energy_reverse", "power", "voltage", "current", "error"),
    "sensor": ("temperature", "humidity", "pressure", "error"),
}
_STATUS_FAULTS = 0x1C  # power low, permanent error, temporary error


def describe_points(settings: MbusSettings) -> dict[str, Point]:
    check_names(settings.points)
    units = UNITS | {f"{name}_reverse": UNITS[name] for name in _COUNTERS}
    units = {name: units[name] for name in _USUAL.get(settings.kind, units)}
    units |= {name: UNITS[choice.quantity] for name, choice in settings.points.items()}
    return {name: Point(unit, step=settings.energy_step if unit == "kWh" else None) for name, unit in units.items()}


def values_of(telegrams: "Sequence[Telegram]", chosen: Mapping[str, RecordChoice]) -> dict[str, float]:
    """The present reading is the first record of its kind with storage, tariff and sub-unit 0."""
    first: dict[tuple[str, bytes, int, int, int], float | None] = {}
    for record in (record for telegram in telegrams for record in telegram.records):
        first.setdefault(
            (record.quantity, record.extension, record.storage, record.tariff, record.subunit), record.value
        )
    present = {key[:2]: value for key, value in first.items() if not any(key[2:])}
    values: dict[str, float | None] = {}
    for quantity in UNITS:
        plain, forward, reverse = (quantity, b""), (quantity, FORWARD), (quantity, REVERSE)
        backwards = present.get(reverse)
        if quantity in _COUNTERS:
            # Beside a forward counter, the plain one may be the net total, and the reverse would be taken off twice.
            values[quantity] = present.get(forward if forward in present else plain)
            values[f"{quantity}_reverse"] = None if backwards is None else abs(backwards)
        elif plain in present or reverse not in present:
            values[quantity] = present.get(plain if plain in present else forward)
        elif (ahead := present.get(forward)) is not None and backwards is not None:
            values[quantity] = tidy(ahead - abs(backwards))
    for name, choice in chosen.items():
        key = (choice.quantity, bytes.fromhex(choice.extension), choice.storage, choice.tariff, choice.subunit)
        values[name] = first.get(key)
    found = {name: value for name, value in values.items() if value is not None}
    if found and "error" not in chosen:
        found["error"] = found.get("error") or float(telegrams[0].header.status & _STATUS_FAULTS)
    return found
