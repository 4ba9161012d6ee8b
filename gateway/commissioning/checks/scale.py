"""`scale`: a power against its counter, its volts and amperes, its flow x dT, and its rating."""

from collections.abc import Iterator
from dataclasses import replace

from gateway.commissioning.checks.counters import compare
from gateway.commissioning.checks.loops import meter_ratio
from gateway.commissioning.findings import LEVELS, Verdict, times, watts
from gateway.commissioning.observation import Observation, combined
from gateway.commissioning.plausible import is_possible
from gateway.site.components import Generator, SolarField
from gateway.site.source_text import Fluid
from gateway.site.sources import Tap, taps

_UNIT = "compare with the display, and correct the `unit` or `scale` of the point that differs"
_RATIO = "check the current transformer's ratio, the point's `unit` and `scale`, and `rated_power`"
_SAME_CURRENT = "a wrong current transformer ratio would not show in this, so compare the current with a clamp meter"
_TOO_FAR = 1.6  # a factor that no fluid, loss or rounding explains
# How far each role can exceed `rated_power`: cloud edges lift PV, and a mild source lifts a heat pump.
_FIELD_LIMITS = {"electricity": 1.5, "electricity_dc": 1.5}
_GENERATOR_LIMITS = {"heat": 2.5, "electricity": 2.0}


def scale(seen: Observation) -> Iterator[Verdict]:
    """One verdict a device: the worst, with all the evidence of that level."""
    used = [tap for sources in seen.site.sources.values() for source in sources.values() for tap in taps(source)]
    for device in seen.logs:
        units, own = seen.units(device), [tap for tap in used if tap.device == device]
        verdicts = [
            *_impossible(seen, device, own),
            *_counters(seen, device, own),
            *_electrical(seen, device),
            *_thermal(seen, device),
            *_ratings(seen, device),
        ]
        if verdicts:
            worst = min(verdicts, key=lambda each: LEVELS.index(each.level))
            evidence = "; ".join(each.message for each in verdicts if each.level == worst.level)
            if worst.level == "pass" and _may_have_transformers(seen, device):
                evidence += f"; {_SAME_CURRENT}"
            line = worst.line or (seen.line("devices", device) if worst.fix else None)
            yield replace(worst, message=evidence, line=line)
        elif "W" in units.values():
            counts = "kWh" in units.values()
            lacks = "too little power or time for its counter to tell" if counts else "no counter to compare it with"
            yield Verdict("skipped", device, f"its power is not proven: {lacks}")


def _may_have_transformers(seen: Observation, device: str) -> bool:
    kind = seen.site.devices[device].description.kind
    return kind == "electricity_meter" or (kind == "other" and "t_supply" not in seen.units(device))


def _impossible(seen: Observation, device: str, used: list[Tap]) -> Iterator[Verdict]:
    for point, unit in seen.units(device).items():
        if unit != "W/m2" and (point in ("power", "energy") or any(point in (t.point, t.counter) for t in used)):
            series = seen.series(device, point)
            if not is_possible(series.median, unit):
                fix = "check the sensor and its cable, then the point's `type`, `unit` and `scale`"
                yield Verdict("fail", device, f"{point} reads {series.median:.4g} {unit}, which cannot be", fix)


def _counters(seen: Observation, device: str, used: list[Tap]) -> Iterator[Verdict]:
    powers = [tap.point for tap in used if tap.point and tap.point.endswith("power") and tap.counter]
    for power in dict.fromkeys(powers or ["power"]):
        if not (found := compare(seen, device, power.removesuffix("power"))):
            continue
        evidence = (
            f"{power} adds up to {found.integrated:.3g} kWh while {found.counter} advanced {found.counted:.3g} kWh"
        )
        if found.least > _TOO_FAR or found.most < 1 / _TOO_FAR:
            factor = found.counted and found.integrated / found.counted
            yield Verdict("fail", device, evidence + (f", so it is {times(factor)} that" if factor else ""), _UNIT)
        elif found.least > 1.2 or found.most < 1 / 1.2:
            yield Verdict("warn", device, evidence, _UNIT)
        elif (doubt := max(1 / (found.least or 1e-9), found.most)) < 3:
            rough = f", which rules out only a factor above {doubt:.1f}" if doubt > 1.2 else ""
            yield Verdict("pass", device, evidence + rough)


def _electrical(seen: Observation, device: str) -> Iterator[Verdict]:
    """The power factor is unknown, so this finds only large errors."""
    units = seen.units(device)
    numbers = [n for n in (1, 2, 3) if {f"voltage_l{n}", f"current_l{n}"} <= units.keys()]
    each = [
        combined(lambda v, a: abs(v * a), seen.series(device, f"voltage_l{n}"), seen.series(device, f"current_l{n}"))
        for n in numbers
    ]
    apparent = combined(lambda *values: sum(values) if sum(values) > 5 else None, *each)
    power = seen.series(device, "power")
    phases = [seen.series(device, f"power_l{n}") for n in numbers if f"power_l{n}" in units]
    ratio = combined(lambda va, total, *parts: max(abs(total), sum(map(abs, parts))) / va, apparent, power, *phases)
    if ratio:
        evidence = f"its power is {times(ratio.median)} volts x amperes"
        if ratio.median > 5 or (0 < ratio.median < 0.005 and apparent.median > 200):
            yield Verdict("fail", device, f"{evidence}: {watts(power.median)} at {apparent.median:.0f} VA", _UNIT)
        elif 0.5 < ratio.median < 1.1 and apparent.median > 50:
            yield Verdict("pass", device, evidence)


def _thermal(seen: Observation, device: str) -> Iterator[Verdict]:
    if ratio := meter_ratio(seen, device, Fluid()):
        evidence = f"its power is {times(ratio.median)} flow x dT for water"
        if not 1 / _TOO_FAR < ratio.median < _TOO_FAR:
            yield Verdict("fail", device, evidence, _UNIT)
        elif 0.75 < ratio.median < 1.15:
            yield Verdict("pass", device, evidence)
        else:
            yield Verdict("warn", device, evidence, _UNIT)


def _ratings(seen: Observation, device: str) -> Iterator[Verdict]:
    """A power within its rating may still be far too low, so this never passes a device."""
    for name, settings in seen.site.plant.items():
        if not isinstance(settings, SolarField | Generator) or not (rated := settings.rated_power):
            continue
        for role, limit in (_FIELD_LIMITS if isinstance(settings, SolarField) else _GENERATOR_LIMITS).items():
            source = seen.site.sources[name].get(role, ())
            for term in source if len(source) == 1 or all(tap.factor > 0 for tap in taps(source)) else ():
                sizes = sorted(map(abs, seen.source((term,)).values)) if taps((term,))[0].device == device else []
                if sizes and (high := sizes[int(0.8 * (len(sizes) - 1))]) > limit * rated:
                    evidence = f"{name}.{role} reads {watts(high)}, {times(high / rated)} its rated {watts(rated)}"
                    yield Verdict("fail", device, evidence, _RATIO if role != "heat" else _UNIT)
