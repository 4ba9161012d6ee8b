"""`efficiency`: more output than physics allows for the input."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from gateway.commissioning.checks.loops import SUNNY, generator_input
from gateway.commissioning.findings import Verdict
from gateway.commissioning.observation import Observation, Series, combined, devices_of, share
from gateway.site.components import Generator, SolarField

_BEST_COP, _BEST_SOLAR_SOURCE_COP = 10.0, 12.0
_BEST_DRIVEN_BY_HEAT = 2.5
_BEST_BOILER = 1.25  # a condensing boiler reaches 1.11 on the lower heating value
_BEST_CELL = 0.3
_BEST_AGAINST_RATING = 1.4
_FROM_AIR = 30.0  # W/(m2 K) that an unglazed collector can gain when it is colder than the air
_CAPACITY = 20_000.0  # J/(m2 K) of a heavy collector
_SETTLES = 300.0  # s
_DARK = f"less than {SUNNY:g} W/m2 of sun, or no output"


@dataclass(frozen=True, slots=True)
class _Case:
    output: str
    inputs: tuple[str, ...]
    measure: str
    ratio: Series
    limit: float
    lacks: str  # the reason if there is no ratio
    margin: float = 1.0  # up to this many times the limit is only a warning


def efficiency(seen: Observation, suspects: set[str]) -> Iterator[Verdict]:
    for name, settings in seen.site.plant.items():
        if isinstance(settings, Generator):
            cases = list(_generator(seen, name, settings))
        else:
            cases = list(_field(seen, name, settings)) if isinstance(settings, SolarField) else []
        yield from (_judge(seen, name, case, suspects) for case in cases)


def _judge(seen: Observation, name: str, case: _Case, suspects: set[str]) -> Verdict:
    sources = seen.site.sources[name]
    outputs, inputs = devices_of(sources[case.output]), devices_of(*(sources[role] for role in case.inputs))
    device, what = outputs[0], f"{name}.{case.output}"
    if not case.ratio:
        return Verdict("skipped", device, f"{what}: {case.lacks}")
    # Stored heat comes out in bursts, so what counts is the level that the ratio seldom falls below.
    beyond = share(case.ratio.values, lambda ratio: ratio > case.limit * case.margin) >= 0.75
    if doubted := sorted(suspects.intersection(outputs + inputs) - ({device} if beyond else set())):
        return Verdict("skipped", device, f"{what}: not judged until {', '.join(doubted)} is mended")
    evidence = f"{what}: {case.measure} is {case.ratio.median:.3g}"
    if beyond:
        fix = f"either {device} reads too high or {' and '.join(inputs)} too low; check units, ratios and sizes"
        return Verdict(
            "fail", device, f"{evidence}; more than {case.limit:g} is not possible", fix, seen.line("plant", name)
        )
    if case.ratio.median > case.limit:
        return Verdict(
            "warn", device, f"{evidence}, above {case.limit:g} for much of the time", "repeat in steady running"
        )
    if case.ratio.median < 0.03 * case.limit:
        fix = f"check whether {device} reads too low or {' and '.join(inputs)} too high"
        return Verdict("warn", device, f"{evidence}, which is very low", fix)
    return Verdict("pass", device, evidence)


def _generator(seen: Observation, name: str, settings: Generator) -> Iterator[_Case]:
    sources = seen.site.sources[name]
    inputs = tuple(role for role in ("electricity", "fuel", "drive_heat") if role in sources)
    burns = settings.carrier not in (None, "electricity") or settings.type == "boiler"
    by_heat = "fuel" in sources or "drive_heat" in sources
    if "heat" not in sources or not inputs or (burns and not by_heat and settings.carrier != "electricity"):
        return
    heat, taken = seen.role(name, "heat"), generator_input(seen, name)
    # Heat that does not die away is no run-on of the pump, however small the input seems.
    steady = bool(heat) and min(heat.values) > max(2000, 0.8 * max(heat.values))
    least = 0.0 if steady else settings.running_above
    ratio = combined(lambda out, power: out / power if power > least and out > 0 else None, heat, taken)
    if settings.type == "boiler":
        measure, limit = "the efficiency", _BEST_BOILER
    elif by_heat:
        measure, limit = "heat over input", _BEST_DRIVEN_BY_HEAT
    else:
        measure, limit = "the COP", _BEST_SOLAR_SOURCE_COP if settings.source == "solar" else _BEST_COP
    yield _Case(
        "heat", inputs, measure, ratio, limit, "it is not heating" if heat and taken else "a power is not known"
    )


def _field(seen: Observation, name: str, field: SolarField) -> Iterator[_Case]:
    sources, light = seen.site.sources[name], seen.role(name, "irradiance")
    if "irradiance" not in sources:
        return

    def per_light(role: str, size: float, limit: float = math.inf, besides: float = 0.0) -> Series:
        def ratio(power: float, irradiance: float) -> float | None:
            if irradiance > SUNNY:
                return power / ((irradiance + besides) * size) if power > 0 else None
            # In poor light the ratio is unsure, but cells cannot give more than they would in fair light.
            return least if (least := power / (SUNNY * size)) > limit else None

        power = seen.role(name, role)
        return combined(ratio, _settled(power) if role == "heat" else power, light)

    if "electricity" in sources and field.rated_power:
        ratio = per_light("electricity", field.rated_power / 1000, _BEST_AGAINST_RATING)
        yield _Case("electricity", ("irradiance",), "the performance ratio", ratio, _BEST_AGAINST_RATING, _DARK)
    elif "electricity" in sources and field.area:
        ratio = per_light("electricity", field.area, _BEST_CELL)
        yield _Case("electricity", ("irradiance",), "the efficiency", ratio, _BEST_CELL, _DARK)
    if "heat" in sources and field.area:
        ratio = per_light("heat", field.area, besides=_gain_from_air(seen, name, field) + _released(seen, name))
        # The pump may have started just before, and the shorter the look, the less of the cooling shows.
        steady = len(ratio.values) >= 4 and min(ratio.values) > 0.995 * max(ratio.values)
        margin = 1.0 if ratio.seconds >= _SETTLES else 1.3 if ratio.seconds >= 20 else 2.0 if steady else 4.0
        yield _Case(
            "heat", ("irradiance",), "heat over all that it can gain", ratio, 1.0, f"{_DARK} that has settled", margin
        )


def _settled(power: Series) -> Series:
    """Without the minutes after each start, in which a collector gives up what it stored while the pump stood."""
    times, values, stood = [], [], float("-inf")
    for time, value in zip(power.times, power.values, strict=True):
        stood = time if value <= 0 else stood
        if time - stood > _SETTLES:
            times.append(time)
            values.append(value)
    return Series(times, values, power.step)


def _released(seen: Observation, name: str) -> float:
    """The most, in W/m2, that the collector gave by cooling down."""
    outlet = seen.role(name, "t_supply")
    return _CAPACITY * (max(outlet.values) - outlet.values[-1]) / outlet.seconds if outlet.seconds else 0.0


def _gain_from_air(seen: Observation, name: str, field: SolarField) -> float:
    """The most, in W/m2. Where the air's temperature is not known, a warm day is assumed for PVT."""
    air = seen.role(name, "t_ambient") or seen.role("site", "t_ambient")
    inlet = seen.role(name, "t_return")
    if not inlet or not (air or field.type == "pvt"):
        return 0.0
    return _FROM_AIR * max(0.0, (air.median if air else 25.0) - inlet.median)
