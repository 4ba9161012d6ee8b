"""Faults that change what a device measures, so that its counters follow."""

from dataclasses import replace

import numpy as np

from drivers import InputError
from drivers.units import COUNTER_UNITS
from gateway.site.components import SolarField
from gateway.site.load import Site
from gateway.site.sources import HEAT_ROLES, HeatCalculation, Tap
from simulators.faults import Fault, FaultPlan
from simulators.plant.signals import Signals
from simulators.wiring.complete import PHASE
from simulators.wiring.fitted import fitted_points
from simulators.wiring.solve import WATER_ERROR, Values, loop_fluid

_Pair = tuple[Tap, Tap]
_NEEDS = {
    "reversed": ("W", "kWh"),
    "ct_ratio": ("W", "kWh"),
    "irradiance_offset": ("W/m2",),
    "irradiance_high": ("W/m2",),
    **dict.fromkeys(
        ("counter_dip", "counter_spike", "counter_wrap", "daily_counter", "replaced_meter"), tuple(COUNTER_UNITS)
    ),
}


def refuse_idle(site: Site, fault: Fault) -> None:
    """A fault that would do nothing to its device is a mistake. Raises InputError."""
    if fault.on_bus or fault.target not in site.devices:
        return
    points = fitted_points(site, fault.target)
    units = {point.unit for name, point in points.items() if fault.point in (None, name)}
    lacks = None
    if (needs := _NEEDS.get(fault.name, ("W",) if fault.name == "scale" and not fault.point else ())) and not units & {
        *needs
    }:
        lacks = f"a point in {' or '.join(sorted(needs))}"
    elif fault.name in ("phase_reversed", "phases") and not any(name.endswith("power_l2") for name in points):
        lacks = "a meter with three phases"
    elif fault.name == "swapped_sensors" and not _pairs(site, fault.target):
        lacks = "a device that measures supply and return, or top and bottom"
    elif fault.name == "water_meter" and not _in_glycol(site, fault.target):
        lacks = "the heat meter of a component whose `fluid` is not water"
    if lacks:
        raise InputError(f"the fault {fault} needs {lacks}")


def _in_glycol(site: Site, device: str) -> bool:
    return any(
        (fluid := loop_fluid(site, name)) and (fluid.glycol or fluid.density)
        for name, sources in site.sources.items()
        for role, source in sources.items()
        for term in source
        if role in HEAT_ROLES and isinstance(term, Tap) and term.device == device
    )


def _pairs(site: Site, device: str) -> set[_Pair]:
    """The pairs of temperature sensors of which this device has at least one."""
    pairs: list[tuple[object, object]] = []
    if {"t_supply", "t_return"} <= site.devices[device].description.points.keys():
        pairs.append((Tap(device, "degC", "t_supply"), Tap(device, "degC", "t_return")))
    for sources in site.sources.values():
        terms = [term for source in sources.values() for term in source if isinstance(term, HeatCalculation)]
        pairs += [(term.t_supply[0], term.t_return[0]) for term in terms]
        if "t_top" in sources and "t_bottom" in sources:
            pairs.append((sources["t_top"][0], sources["t_bottom"][0]))
    found = {(a, b) for a, b in pairs if isinstance(a, Tap) and isinstance(b, Tap) and device in (a.device, b.device)}
    return {(a, b) for a, b in found if (b, a) not in found or str(a.point) < str(b.point)}


def mismeasure(site: Site, signals: Signals, faults: FaultPlan) -> None:
    """The faults of a component's measurement, whichever devices make it."""
    for name, component in site.plant.items():
        if faults.of(name, "unbalanced"):
            extra = faults.level(name, "unbalanced", signals.times)
            signals.values[name, "electricity"] = signals.values[name, "electricity"] + extra
        if faults.of(name, "impossible_efficiency"):
            level = faults.level(name, "impossible_efficiency", signals.times)
            factor = np.where(level > 0, level, 1.0)
            by_heat = not isinstance(component, SolarField) or "heat" in site.sources[name]
            for role in ("heat", "heat_direct", "cold") if by_heat else ("electricity", "electricity_dc"):
                if (name, role) in signals.values:
                    signals.values[name, role] = signals.values[name, role] * factor
                if loop := signals.loops.get((name, role)):
                    signals.loops[name, role] = replace(loop, capacity=loop.capacity * factor)


def miswire(site: Site, devices: dict[str, Values], signals: Signals, faults: FaultPlan) -> None:
    for fault in faults.faults:
        if fault.target not in devices:
            continue
        on = faults.mask(fault, signals.times)
        values = devices[fault.target]
        changes = {(fault.target, name): new for name, new in _changed(site, fault, values).items()}
        if fault.name == "swapped_sensors":
            for first, second in _pairs(site, fault.target):
                a, b = (first.device, first.point or ""), (second.device, second.point or "")
                changes |= {a: devices[b[0]][b[1]], b: devices[a[0]][a[1]]}
        for (device, name), new in changes.items():
            devices[device][name] = np.where(on, new, devices[device][name])


def _changed(site: Site, fault: Fault, values: Values) -> Values:
    description, amount = site.devices[fault.target].description, fault.amount
    units = {name: point.unit for name, point in description.points.items()}
    powers = [name for name in values if units.get(name) == "W" or "power" in name]
    heat = [name for name in powers if name == ("power" if "heat_power" not in values else "heat_power")]
    light = [name for name in values if units.get(name) == "W/m2"]
    match fault.name:
        case "reversed":
            return {name: -values[name] for name in powers}
        case "ct_ratio":
            return {name: values[name] * amount for name in values if name in powers or units.get(name) == "A"}
        case "phase_reversed":
            phases = [each for name in powers if (each := PHASE.fullmatch(name)) and int(each[2]) == amount]
            totals = {each[1]: values[each[1]] - 2 * values[each[0]] for each in phases}
            return totals | {each[0]: -values[each[0]] for each in phases}
        case "swapped_sensors" if WATER_ERROR in values or description.kind == "heat_meter":
            return {name: -values[name] for name in heat}
        case "water_meter":
            return {name: values[name] * values.get(WATER_ERROR, 1.0) for name in heat}
        case "irradiance_offset":
            return {name: values[name] + amount for name in light}
        case "irradiance_high":
            return {name: values[name] * amount for name in light}
    return {}
