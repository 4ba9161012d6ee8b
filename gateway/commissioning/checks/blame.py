"""Which meter is the likeliest cause of a balance that misses. The sum cannot tell, but how the miss moves can."""

from dataclasses import dataclass

from gateway.commissioning.checks.bus_bar import NOISE, BusBar, Meter, swing
from gateway.commissioning.findings import times, watts
from gateway.commissioning.observation import Observation, scaled

_IDLE = 60.0  # W
_CIRCUIT = "look for a circuit that passes only one of the meters"


@dataclass(frozen=True, slots=True)
class Blame:
    meter: Meter
    reason: str
    fix: str


def likeliest(seen: Observation, bar: BusBar) -> Blame | None:
    """None unless the evidence favours one meter."""
    if len(bar.of_kind("grid")) != 1 or len(bar.of_kind("load")) != 1:
        return None
    return _dead_load_meter(bar) or _in_proportion(bar) or _shows_the_miss(bar) or _extra_circuit(seen, bar)


def _dead_load_meter(bar: BusBar) -> Blame | None:
    (load,) = bar.of_kind("load")
    if max(map(abs, load.power.values)) < 1:
        return Blame(load, "it shows nothing, and a site always uses something", "check its current clamps")
    return None


def _in_proportion(bar: BusBar) -> Blame | None:
    rest, found = bar.rest(), []
    for meter in bar.meters:
        if abs(meter.power.median) > _IDLE:
            true = 1 + (1 if meter.kind == "load" else -1) * rest.median / meter.power.median  # over what it shows
            if true > 0.05 and swing(rest) > 3 * swing(bar.changed(meter, scaled(meter.power, true)).rest()) + NOISE:
                reason = f"the miss rises and falls with it, as if it showed {times(1 / true)} the true power"
                found.append(Blame(meter, reason, "check its current transformers' ratio, and that it has every phase"))
    return found[0] if len(found) == 1 else None


def _shows_the_miss(bar: BusBar) -> Blame | None:
    """Zero is no chance figure: a battery rests at it or holds the grid there, and PV gives it all night."""
    rest = bar.rest().median
    meters = bar.of_kind("pv", "grid", "battery") if bar.of_kind("battery") else bar.of_kind("pv")
    found = [each for each in meters if abs(each.power.median - rest) < 0.02 * abs(rest)]
    return Blame(found[0], "it shows just what is missed, so it may be at rest", _CIRCUIT) if len(found) == 1 else None


def _extra_circuit(seen: Observation, bar: BusBar) -> Blame | None:
    """Of the grid's meter and the load's, the one that shows too much, once the others are cleared."""
    rest, (grid,), (load,) = bar.rest(), bar.of_kind("grid"), bar.of_kind("load")
    more, less = (grid, load) if rest.median > 0 else (load, grid)
    if abs(more.power.median) < _IDLE or not all(_is_cleared(seen, bar, each) for each in bar.of_kind("pv", "battery")):
        return None
    other = "+".join(less.devices)
    reason = f"it sees {watts(abs(rest.median))} that {other} does not, unless {other} reads too low"
    return Blame(more, reason, _CIRCUIT + ("" if rest.median > 0 else ", and for a generator that `plant` lacks"))


def _is_cleared(seen: Observation, bar: BusBar, meter: Meter) -> bool:
    """It rests, or is an inverter and so has no clamps to get wrong, or moves while the miss does not."""
    if abs(meter.power.median) < _IDLE:
        return True
    if all(seen.site.devices[device].description.kind == "inverter" for device in meter.devices):
        return True
    rest = bar.rest()
    return swing(meter.power) * abs(rest.median / meter.power.median) > 3 * swing(rest) + NOISE
