"""The points that a profile offers, as the rest of sunledger sees them."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

from drivers.base import Point
from drivers.modbus.convert import line
from drivers.modbus.profile import Profile
from drivers.modbus.registers import integer_range
from drivers.modbus.sunspec_map import sunspec_offer
from drivers.scaling import tidy
from drivers.units import COUNTER_UNITS, parse_unit

_POWER = re.compile(r"power(_l\d)?")
_ENERGY = re.compile(r"energy(_reverse)?(_l\d)?")


@lru_cache(maxsize=512)
def offered_points(profile: Profile) -> Mapping[str, Point]:
    points = sunspec_offer(profile) if profile.sunspec else {}
    points |= {name: _point(profile, name) for name in profile.active_points if not name.startswith("_")}
    if profile.hybrid and not profile.sunspec:
        points.setdefault("pv_power", Point("W"))
        if dc := points.get("dc_energy"):
            step, rollover = (amount and tidy(amount * profile.efficiency) for amount in (dc.step, dc.rollover))
            points.setdefault("pv_energy", replace(dc, step=step, rollover=rollover))
    return {_opposite(name): point for name, point in points.items()} if profile.invert else points


def inverted(values: Mapping[str, float]) -> dict[str, float]:
    """The values of a meter that is wired the other way round."""
    return {_opposite(name): 0.0 - value if _POWER.fullmatch(name) else value for name, value in values.items()}


def _opposite(name: str) -> str:
    match = _ENERGY.fullmatch(name)
    return f"energy{'' if match[1] else '_reverse'}{match[2] or ''}" if match else name


def _point(profile: Profile, name: str) -> Point:
    point, unit = profile.points[name], profile.unit_of(name)
    if unit not in COUNTER_UNITS:
        return Point(unit)
    if point.sum:
        parts = [_point(profile, each) for each in point.inputs]
        step = min(part.step or 0 for part in parts) or None
        return Point(unit, step=step, daily=all(part.daily for part in parts))
    step, rollover = (
        amount and amount * parse_unit(point.unit or "1").factor for amount in (point.step, point.rollover)
    )
    fields = profile.fields(point)
    if len(fields) == 1 and "int" in (number_type := fields["value"].type):
        count = float(abs(line(point, point.unit)[0]))
        step = step or count
        if number_type in ("uint16", "uint32") and not (point.mask or point.valid or point.daily):
            rollover = rollover or count * len(integer_range(number_type))
    return Point(unit, step=step and tidy(step), rollover=rollover and tidy(rollover), daily=point.daily)
