"""`fluid`: the fluid that a heat meter reckons with, worked back from its power, flow and temperatures."""

from collections.abc import Iterator

from gateway.commissioning.checks.loops import Loop, loops, meter_ratio
from gateway.commissioning.findings import Verdict
from gateway.commissioning.observation import Observation, devices_of
from gateway.site.components import SolarField
from gateway.site.source_text import Fluid
from gateway.site.sources import HeatCalculation

_AGREES = 0.025
_ACCEPTABLE = 0.035  # for coarse flows and temperatures
_WATER = Fluid()


def fluid(seen: Observation) -> Iterator[Verdict]:
    for loop in loops(seen):
        settings = seen.site.plant[loop.component]
        stated = getattr(settings, "fluid", None)
        if isinstance(loop.term, HeatCalculation):
            stated = loop.term.fluid if "fluid" in _written(settings, loop) else stated
            if isinstance(settings, SolarField) and loop.role == "heat" and "fluid" not in _written(settings, loop):
                evidence = f"{loop.component}.heat is calculated for water, but most solar loops hold glycol"
                line = seen.line("plant", loop.component, "heat")
                yield Verdict("warn", loop.device, evidence, "add `fluid` to the calculation, even if water", line)
        for device in devices_of(loop.flow):
            if meter_ratio(seen, device, _WATER) is not None:
                yield _meter(seen, loop, device, stated)


def _written(settings: object, loop: Loop) -> set[str]:
    terms = getattr(settings, loop.role)
    return {key for term in terms if not isinstance(term, str) for key in term.model_fields_set}


def _meter(seen: Observation, loop: Loop, device: str, stated: Fluid | None) -> Verdict:
    what = f"{loop.component}.{loop.role}"
    as_water = _nearest(seen, device, _WATER)
    as_stated = _nearest(seen, device, stated or _WATER)
    if as_water is None or as_stated is None:
        return Verdict("skipped", device, f"{what}: no flow, or too small a temperature difference")
    line = seen.line("plant", loop.component, "fluid")
    if abs(as_stated - 1) <= _ACCEPTABLE and abs(as_stated - 1) <= abs(as_water - 1):
        if stated is None and isinstance(seen.site.plant[loop.component], SolarField) and loop.role == "heat":
            evidence = f"{what}: the meter reckons with water, but most solar loops hold glycol"
            return Verdict("warn", device, evidence, f"state the `fluid` of {loop.component}, even if water", line)
        return Verdict(
            "pass", device, f"{what}: its heat is within {abs(as_stated - 1):.1%} of that for {_name(stated)}"
        )
    if abs(as_water - 1) <= _AGREES and abs(as_stated / as_water - 1) > 0.02:
        evidence = f"{what}: its heat fits water, and is {as_stated - 1:+.1%} off for {_name(stated)}"
        fix = "set the meter to this fluid, or calculate the heat from its flow and temperatures"
        return Verdict("fail", device, evidence, fix, seen.line("plant", loop.component, loop.role))
    if abs(as_stated - 1) > 0.25:
        return Verdict("skipped", device, f"{what}: its heat fits no fluid; see scale")
    evidence = f"{what}: its heat is {as_stated - 1:+.1%} off for {_name(stated)}"
    return Verdict("warn", device, evidence, "check the meter's fluid setting against the loop and `fluid`", line)


def _nearest(seen: Observation, device: str, liquid: Fluid) -> float | None:
    """The flow sensor may sit in either pipe, and the meter knows which."""
    ratios = [ratio.median for at_supply in (False, True) if (ratio := meter_ratio(seen, device, liquid, at_supply))]
    return min(ratios, key=lambda ratio: abs(ratio - 1), default=None)


def _name(liquid: Fluid | None) -> str:
    if liquid and liquid.glycol:
        return f"{liquid.fraction:.0%} {liquid.glycol} glycol"
    return "the stated fluid" if liquid and liquid.density else "water"
