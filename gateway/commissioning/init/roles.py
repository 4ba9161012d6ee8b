"""What a device can measure in a plant, and the plant that follows from the answers."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from drivers import InputError
from drivers.errors import unknown
from drivers.units import parse_quantity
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
    serves: str = ""  # the component's name, where it is not the role's usual one
    meters_grid: bool = False  # an inverter whose own meter is at the grid connection
    points: Sequence[str] = ()
    component: dict[str, Any] = field(default_factory=dict)  # settings of the component that it serves
    left_out: str = ""

    @property
    def usual_component(self) -> str:
        return "" if self.role == "none" or self.left_out else ROLES[self.found.kind][self.role][1]


def plant_of(entries: Sequence[Entry]) -> dict[str, dict[str, Any]]:
    plant: dict[str, dict[str, Any]] = {}
    used = [
        (each, each.serves or each.usual_component, *ROLES[each.found.kind][each.role][2:])
        for each in entries
        if each.usual_component
    ]
    # Meters come first: what a meter measures is not taken from an inverter or a heat pump as well.
    for entry, name, settings, key in used:
        if entry.found.kind not in ("inverter", "heat_pump"):
            component = _component(plant, entry.name if entry.role == "room" else name, settings)
            component.setdefault(key, []).append(entry.name)
    metered = {(name, key) for name, component in plant.items() for key in component}
    for entry, name, settings, _ in used:
        for served, kind, key, source in _channels(entry, name, settings):
            component = _component(plant, served, kind)
            if (served, key) not in metered:
                component.setdefault(key, []).append(source)
    for name, component in plant.items():
        component |= _settings([entry for entry, served, *_ in used if served == name])
    _add_light(plant, [each for each in entries if each.role == "irradiance" and not each.left_out])
    return plant


def _settings(entries: Sequence[Entry]) -> dict[str, Any]:
    """Each device was asked for the size of its own part, so the sizes behind devices of one kind add up."""
    settings = {key: value for entry in entries for key, value in entry.component.items()}
    for key, unit in (("rated_power", "W"), ("area", "m2")):
        sizes: dict[str, list[float]] = {}
        for entry in entries:
            if key in entry.component:
                size = parse_quantity(str(entry.component[key]), unit)
                sizes.setdefault(entry.found.kind, []).append(size)
        if sum(map(len, sizes.values())) > 1:
            settings[key] = f"{max(map(sum, sizes.values())):.10g} {unit}"
    return settings


def _add_light(plant: dict[str, dict[str, Any]], sensors: Sequence[Entry]) -> None:
    """A field without a sensor of its own gets the first that is nobody's."""
    fields = {name: each for name, each in plant.items() if each["type"] in FIELDS}
    for sensor in sensors:
        if sensor.serves and sensor.serves not in fields:
            raise InputError(f"{sensor.name}: {unknown('field', sensor.serves, fields)}")
    for name, component in fields.items():
        if fitting := [each for each in sensors if each.serves == name] or [e for e in sensors if not e.serves]:
            component["irradiance"] = [fitting[0].name]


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


def _component(plant: dict[str, dict[str, Any]], name: str, settings: dict[str, Any]) -> dict[str, Any]:
    component = plant.setdefault(name, {})
    types = {component.get("type", settings["type"]), settings["type"]}
    if len(types) > 1 and types != {"pv", "pvt"}:
        raise InputError(f"{name} cannot be both {' and '.join(sorted(types))}; give one another `component`")
    component |= settings | ({"type": "pvt"} if "pvt" in types else {})
    return component
