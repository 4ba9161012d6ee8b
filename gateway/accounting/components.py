"""The recipe for each type of component: which sums it adds to a slot."""

from collections.abc import Callable
from datetime import datetime
from functools import partial
from itertools import compress, count
from operator import gt
from zoneinfo import ZoneInfo

from gateway.accounting.columns import (
    HALF_A_DAY,
    NAN,
    Column,
    Frame,
    Sums,
    above,
    difference,
    longest,
    positive,
    product,
    scaled,
    total,
    unless_longer,
)
from gateway.accounting.expected import expected_sums
from gateway.accounting.slots import SLOT
from gateway.site import Site
from gateway.site.components import REVERSE, Battery, Generator, Grid, HeatUse, Room, SolarField
from gateway.site.sources import FLOW_ROLES, PHASE_ROLES, taps

Recipe = Callable[[Frame], Sums]

DIRECTIONS = {"grid": ("imported", "exported"), "battery": ("discharged", "charged")}
INPUT_ROLES = ("electricity", "fuel", "drive_heat")
_AVERAGED = ("t_ambient", "wind", "soc", "t_top", "t_bottom", "temperature")
_KELVIN = 273.15


def recipe_for(site: Site, name: str) -> Recipe:
    match component := site.plant.get(name):
        case SolarField():
            return partial(_field, component, expected_sums(site, name))
        case Generator():
            return partial(_generator, component)
        case HeatUse():
            return partial(_heat_use, component)
        case Grid() | Battery():
            source = site.sources[name].get("electricity", ())
            apart = len({tap.factor > 0 for tap in taps(source)}) > 1
            feeds_in = any(each.type in ("pv", "pvt", "battery") for each in site.plant.values())
            return partial(_two_way, DIRECTIONS[component.type], apart, feeds_in)
        case Room():
            return partial(_room, component, site.zone)
    return _as_measured


def _as_measured(frame: Frame) -> Sums:
    sums = Sums()
    for role, column in frame.values.items():
        if role in FLOW_ROLES:
            sums.watts[role] = column
        elif role in _AVERAGED:
            sums.plain[role] = column
    return sums


def _field(field: SolarField, expected: Callable[[Frame], dict[str, Column]] | None, frame: Frame) -> Sums:
    sums, values = _as_measured(frame), dict(frame.values)
    if "irradiance" in values:
        sums.watts["irradiation"] = positive(values["irradiance"])
    if "flow" in values:
        values["running"] = sums.plain["running"] = above(values["flow"], field.running_flow)
    if "t_supply" in values and "t_return" in values:
        t_mean = [(a + b) / 2 for a, b in zip(values["t_supply"], values["t_return"], strict=True)]
        values["t_mean"] = sums.plain["t_mean"] = t_mean
        if "running" in values:
            sums.plain["t_mean_running"] = product(values["running"], t_mean)
        if "irradiance" in values:
            sums.watts["irradiation_t_mean"] = product(sums.watts["irradiation"], t_mean)
        if "heat" in values:
            sums.watts["heat_t_mean"] = product(values["heat"], t_mean)
            sums.watts["heat_per_kelvin"] = [
                heat / (t + _KELVIN) if t > -_KELVIN else NAN for heat, t in zip(values["heat"], t_mean, strict=True)
            ]
    frame.values = values
    if expected:
        sums.plain |= expected(frame)
    return sums


def _divide_heat(sums: Sums, frame: Frame, cooling: Column, reverse_is_cold: bool) -> None:
    """While cooling, reverse flow is cold and not a loss of heat. In an unknown mode it is neither."""
    heat, shape = frame.values["heat"], frame.shapes["heat"]
    cold = [
        -value * mode if (value if form != form or form == 0 else form) < 0 else 0.0 * value
        for value, form, mode in zip(heat, shape, cooling, strict=True)
    ]
    sums.watts["heat"] = total([heat, cold])
    if reverse_is_cold:
        sums.watts["cold"] = cold


def _heat_use(use: HeatUse, frame: Frame) -> Sums:
    sums = _as_measured(frame)
    if "heat" in frame.values and ("cooling" in frame.values or use.cold == REVERSE):
        cooling = above(frame.values["cooling"], 0) if "cooling" in frame.values else [1.0] * len(frame.times)
        _divide_heat(sums, frame, cooling, use.cold == REVERSE)
    return sums


def _generator(unit: Generator, frame: Frame) -> Sums:
    sums, values, shapes = _as_measured(frame), frame.values, frame.shapes
    inputs = [role for role in INPUT_ROLES if role in values]
    cooling = above(values["cooling"], 0) if "cooling" in values else None
    if cooling is not None and "heat" in values:
        _divide_heat(sums, frame, cooling, unit.cold == REVERSE)
    elif "heat" in values and "cold" in values:
        cooling = above(difference(shapes["cold"], positive(shapes["heat"])), 0)
    if cooling is not None:
        sums.watts |= {f"{role}_cooling": product(values[role], cooling) for role in inputs}
    if inputs:
        running = above(total([shapes[role] for role in inputs]), unit.running_above)
        if steps := [frame.steps[role] for role in inputs if role in frame.steps]:
            running = unless_longer(running, longest(steps), SLOT + 1)  # a long row hides starts and stops
        sums.plain["running"] = running
        sums.plain["starts"] = _starts(running, frame)
        heating = running if cooling is None else difference(running, product(running, cooling))
        for role in ("electricity", "heat") if "heat" in values and "electricity" in values else ():
            sums.watts[f"{role}_running"] = product(sums.watts[role], heating)
    if "heat" in values and "t_supply" in values:
        sums.watts["heat_t_supply"] = product(sums.watts["heat"], values["t_supply"])
    return sums


def _starts(running: Column, frame: Frame) -> Column:
    starts = scaled(running, 0.0)
    for node in compress(count(), map(gt, running, [frame.memory.get("running", NAN), *running])):
        starts[node] = 1 / frame.hours[node]
    frame.memory["running"] = running[-1] if running else NAN
    return starts


def _two_way(names: tuple[str, str], apart: bool, feeds_in: bool, frame: Frame) -> Sums:
    """A counter's correction goes to the direction in which the power was flowing.

    In long rows the directions cancel, so a source that has them `apart` is not netted there. A daily row's net flow
    tells neither direction, unless nothing `feeds_in`.
    """
    sums = _as_measured(frame)
    if "electricity" in frame.values:
        net, shape = frame.values["electricity"], frame.shapes["electricity"]
        forward = [
            value if (value if form != form or form == 0 else form) > 0 else 0.0 * value
            for value, form in zip(net, shape, strict=True)
        ]
        if PHASE_ROLES[0] in frame.values:
            forward = total([forward, crossing(frame)])
        if (steps := frame.steps.get("electricity")) and (apart or feeds_in):
            if apart:
                own = total([positive(term) for term in frame.terms["electricity"]])
                forward = [b if step > SLOT + 1 else a for a, b, step in zip(forward, own, steps, strict=True)]
            else:
                forward = unless_longer(forward, steps, HALF_A_DAY)
        sums.watts[names[0]] = forward
        sums.watts[names[1]] = difference(forward, net)
    return sums


def crossing(frame: Frame) -> Column:
    """The power that leaves on one phase while it comes in on another."""
    phases = [frame.values[role] for role in PHASE_ROLES]
    return difference(total([positive(phase) for phase in phases]), positive(total(phases)))


def _room(room: Room, zone: ZoneInfo, frame: Frame) -> Sums:
    sums = _as_measured(frame)
    if "temperature" not in frame.values:
        return sums
    temperature, (lowest, highest) = frame.values["temperature"], room.comfort
    occupied = [1.0 + 0.0 * t for t in temperature]
    if room.occupied:
        for node in range(0, len(frame.times), 2):
            if datetime.fromtimestamp((frame.times[node] + frame.times[node + 1]) / 2, zone) not in room.occupied:
                occupied[node] *= 0.0
                occupied[node + 1] *= 0.0
    below = product(occupied, positive([lowest - t for t in temperature]))
    beyond = product(occupied, positive([t - highest for t in temperature]))
    sums.plain |= {
        "occupied": occupied,
        "heating_discomfort": below,
        "cooling_discomfort": beyond,
        "too_cold": above(below, 1e-9),
        "too_warm": above(beyond, 1e-9),
    }
    return sums
