"""What a device can measure in a plant, and the plant that follows from the answers."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from gateway.commissioning.scan.result import Found

_HOT_WATER = {"type": "heat_use", "purpose": "hot_water"}
# For each kind of device, each role: its meaning, the component's name and settings, and the key that it fills.
ROLES: dict[str, dict[str, tuple[str, str, dict[str, Any], str]]] = {
    "electricity_meter": {
        "grid": ("the grid connection", "mains", {"type": "grid"}, "electricity"),
        "pv": ("the PV output", "roof", {"type": "pv"}, "electricity"),
        "battery": ("a battery", "battery", {"type": "battery"}, "electricity"),
        "heat_pump": ("the heat pump's supply", "hp", {"type": "heat_pump"}, "electricity"),
        "pumps": ("pumps and controls", "pumps", {"type": "load", "part": "system"}, "electricity"),
        "household": ("all but the heating", "household", {"type": "load", "part": "household"}, "electricity"),
        "load": ("everything that the site uses", "demand", {"type": "load"}, "electricity"),
    },
    "heat_meter": {
        "heat_pump": ("the heat pump's output", "hp", {"type": "heat_pump"}, "heat"),
        "solar": ("solar thermal collectors", "collectors", {"type": "solar_thermal"}, "heat"),
        "pvt": ("the heat of a PVT field", "roof", {"type": "pvt"}, "heat"),
        "boiler": ("a boiler's output", "boiler", {"type": "boiler"}, "heat"),
        "ground": ("heat from the ground", "ground", {"type": "ground"}, "heat"),
        "heating": ("space heating", "heating", {"type": "heat_use"}, "heat"),
        "hot_water": ("hot water", "taps", _HOT_WATER, "heat"),
    },
    "inverter": {"pv": ("the PV field", "roof", {"type": "pv"}, "electricity")},
    "heat_pump": {"heat_pump": ("the heat pump", "hp", {"type": "heat_pump"}, "electricity")},
    "irradiance": {"irradiance": ("the light in the plane of the solar field", "", {}, "irradiance")},
    "sensor": {
        "room": ("a room", "rooms", {"type": "room"}, "temperature"),
        "outdoor": ("the outdoor air", "", {}, "t_ambient"),
    },
}
FIELDS = ("pv", "pvt", "solar_thermal")


@dataclass(slots=True)
class Entry:
    """A device and the answers about it. `left_out` is why it is written as a comment."""

    found: Found
    name: str
    keys: dict[str, Any] = field(default_factory=dict)
    role: str = "none"
    hybrid: bool = False
    meters_grid: bool = False  # an inverter whose own meter is at the grid connection
    points: Sequence[str] = ()
    component: dict[str, Any] = field(default_factory=dict)  # settings of the component that it serves
    left_out: str = ""


def plant_of(entries: Sequence[Entry]) -> dict[str, dict[str, Any]]:
    plant: dict[str, dict[str, Any]] = {}
    used = [(each, ROLES[each.found.kind][each.role]) for each in entries if each.role != "none" and not each.left_out]
    # Meters come first: what a meter measures is not taken from an inverter or a heat pump as well.
    for entry, (_, name, settings, key) in used:
        if name and entry.found.kind not in ("inverter", "heat_pump"):
            name = entry.name if entry.role == "room" else name
            _add(plant, name, settings | entry.component, key, entry.name)
    metered = {(name, key) for name, component in plant.items() for key in component}
    for entry, (_, name, settings, _) in used:
        for served, kind, key, source in _channels(entry, name, settings):
            if (served, key) not in metered:
                _add(plant, served, kind, key, source)
        if name in plant:
            plant[name] |= entry.component
    sensors = [entry.name for entry, _ in used if entry.role == "irradiance"]
    for number, component in enumerate(each for each in plant.values() if each["type"] in FIELDS and sensors):
        component["irradiance"] = [sensors[min(number, len(sensors) - 1)]]
    return plant


def _channels(entry: Entry, name: str, settings: dict[str, Any]) -> list[tuple[str, dict[str, Any], str, str]]:
    device, kind, shown = entry.name, entry.found.kind, entry.found.values
    if kind == "heat_pump":
        offered = {"electricity": ("", device), "heat": ("heat_", f"{device}.heat")}
        return [
            (name, settings, key, source)
            for key, (prefix, source) in offered.items()
            if f"{prefix}power" in entry.points or f"{prefix}energy" in entry.points
        ]
    if kind != "inverter":
        return []
    channels = [(name, settings, "electricity", f"{device}.pv" if entry.hybrid else device)]
    if entry.hybrid and (shown.get("battery_soc") or shown.get("battery_power")) and "battery_power" in shown:
        channels.append(("battery", {"type": "battery"}, "electricity", f"{device}.battery"))
    if entry.meters_grid:
        channels.append(("mains", {"type": "grid"}, "electricity", f"{device}.grid"))
    return channels


def _add(plant: dict[str, dict[str, Any]], name: str, settings: dict[str, Any], key: str, source: str) -> None:
    component = plant.setdefault(name, {})
    component |= settings | ({"type": "pvt"} if component.get("type") == "pvt" else {})
    component.setdefault(key, []).append(source)
