"""`sign`, for what flows one way only: loads, fields and heat. The grid and the battery are judged in `balance`."""

from collections.abc import Iterator

from gateway.commissioning.checks.loops import LEAST_HEAT, LEAST_SPREAD, Loop, loops, may_run_backwards, while_heating
from gateway.commissioning.findings import Verdict, watts
from gateway.commissioning.observation import Observation, Series, combined, devices_of, scaled, share
from gateway.site.components import Generator, Load, SolarField
from gateway.site.sources import Tap, taps

LEAST_POWER = 30.0  # W; a current clamp's zero is not known better


def sign(seen: Observation, suspects: set[str]) -> Iterator[Verdict]:
    for name, settings in seen.site.plant.items():
        if isinstance(settings, SolarField | Generator | Load):
            for role in ("electricity", "electricity_dc"):
                source = taps(seen.site.sources[name].get(role, ()))
                if any(tap.factor < 0 for tap in source) and len(source) > 1:
                    yield _difference(seen, name, role, source, suspects)
                else:
                    yield from (_one_way(seen, name, role, tap) for tap in source)
    for loop in loops(seen):
        if verdict := _heat(seen, loop, suspects):
            yield verdict
    used = devices_of(*(source for sources in seen.site.sources.values() for source in sources.values()))
    for name in seen.logs:
        if name not in used and "power" in seen.units(name):
            yield Verdict("skipped", name, "`plant` does not say what it measures")


def phases(seen: Observation, tap: Tap) -> dict[int, Series]:
    found = {number: scaled(seen.series(tap.device, f"{tap.point}_l{number}"), tap.factor) for number in (1, 2, 3)}
    return {number: series for number, series in found.items() if series}


def reversed_meter(seen: Observation, component: str, role: str, tap: Tap, evidence: str) -> Verdict:
    edit = "remove the minus sign from" if tap.factor < 0 else "put a minus sign before"
    fix = f"turn the meter or its current clamps round, or {edit} {tap.device} in `{role}`"
    return Verdict("fail", tap.device, evidence, fix, seen.line("plant", component, role))


def reversed_phases(tap: Tap, numbers: list[int], evidence: str) -> Verdict:
    named = " and ".join(f"L{number}" for number in numbers)
    fix = f"turn the current clamp of {named} round, and check that it sits on the phase of its voltage input"
    return Verdict("fail", tap.device, evidence, fix)


def _clear(series: Series, least: float) -> Series:
    return combined(lambda value: value if abs(value) > least else None, series)


def _is_negative(series: Series) -> bool:
    return share(series.values, lambda value: value < 0) >= 0.8


def _one_way(seen: Observation, name: str, role: str, tap: Tap) -> Verdict:
    settings, what = seen.site.plant[name], f"{name}.{role}"
    produces = isinstance(settings, SolarField)
    # An inverter draws a little at night.
    least = max(50.0, 0.01 * (settings.rated_power or 0)) if isinstance(settings, SolarField) else LEAST_POWER
    each = {number: clear for number, series in phases(seen, tap).items() if (clear := _clear(series, least))}
    largest = max((abs(series.median) for series in each.values()), default=0.0)
    against = [number for number, series in each.items() if _is_negative(series) and -series.median > 0.1 * largest]
    if against and any(series.median > 0 for series in each.values()):
        listed = ", ".join(f"L{number} {watts(series.median)}" for number, series in each.items())
        return reversed_phases(tap, against, f"{what}: the phases read {listed}")
    whole = seen.source((tap,))
    if not (power := _clear(whole, least)):
        return Verdict("skipped", tap.device, f"{what}: " + (f"below {watts(least)}" if whole else "no power was read"))
    if _is_negative(power):
        can_only = "produce" if produces else "consume"
        return reversed_meter(seen, name, role, tap, f"{what} reads {watts(power.median)}, but it can only {can_only}")
    if share(power.values, lambda value: value < 0) > 0.2:
        evidence = f"{what} swings between {watts(min(power.values))} and {watts(max(power.values))}"
        return Verdict("warn", tap.device, evidence, "check that nothing else is behind this meter")
    return Verdict("pass", tap.device, f"{what} reads {watts(power.median)}")


def _difference(seen: Observation, name: str, role: str, source: list[Tap], suspects: set[str]) -> Verdict:
    """Of one meter less another, only the result has a known sign."""
    power, devices = _clear(seen.role(name, role), 100), devices_of(tuple(source))
    if not power or suspects.intersection(devices):
        return Verdict("skipped", None, f"{name}.{role}: too little power, or one of its meters is in doubt")
    evidence = f"{name}.{role}, from {' and '.join(devices)}, comes to {watts(power.median)}"
    if _is_negative(power):
        return Verdict("fail", None, evidence, "check the sign of each term", seen.line("plant", name, role))
    return Verdict("pass", None, evidence)


def _heat(seen: Observation, loop: Loop, suspects: set[str]) -> Verdict | None:
    what, flow = f"{loop.component}.{loop.role}", _clear(seen.source(loop.flow), 0.02)
    if loop.direction > 0 and _is_negative(flow):
        meter = taps(loop.flow)[0]
        evidence = f"{what}: the flow reads {flow.median:.3g} {meter.unit}"
        return Verdict("fail", meter.device, evidence, "fit the flow sensor with its arrow along the flow")
    if not isinstance(tap := loop.term, Tap):
        return None  # the sign of a calculation is that of its temperatures
    power, lacks = while_heating(seen, loop, seen.source((tap,)), suspects)
    if not (clear := _clear(power, LEAST_HEAT)):
        return Verdict("skipped", tap.device, f"{what}: {f'below {watts(LEAST_HEAT)}' if power else lacks}")
    if clear.median > 0:
        return Verdict("pass", tap.device, f"{what} reads {watts(clear.median)}")
    spread = combined(lambda _, kelvin: kelvin * loop.direction, clear, loop.spread(seen))
    if spread and spread.median < LEAST_SPREAD / 4:
        return Verdict("skipped", tap.device, f"{what} is negative, as its temperatures are; see swapped_sensors")
    evidence = f"{what} reads {watts(clear.median)} while it runs"
    if not spread and (doubt := may_run_backwards(seen, loop, clear) or ("" if _is_negative(clear) else "it varies")):
        return Verdict("warn", tap.device, f"{evidence}, but {doubt}", "repeat while it heats steadily")
    edit = "remove the minus sign" if tap.factor < 0 else f"put a minus sign before {tap.device}"
    fix = f"check the meter's direction and sensors; if it counts heat as negative, {edit}"
    return Verdict("fail", tap.device, evidence, fix, seen.line("plant", loop.component, loop.role))
