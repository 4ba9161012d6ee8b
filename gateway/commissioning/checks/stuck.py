"""`stuck`: a value that stands still although it must move. Many may rightly stand still, so each needs a witness."""

from collections.abc import Iterator

from drivers.units import COUNTER_UNITS
from gateway.commissioning.checks.loops import loops
from gateway.commissioning.findings import Verdict, watts
from gateway.commissioning.observation import Observation, Series, combined
from gateway.commissioning.plausible import is_mains
from gateway.site.components import SolarField
from gateway.site.sources import Source, taps

_LONG = 120.0  # s
_ENOUGH = 8  # readings
_RESTLESS_ABOVE = {"W": 50.0, "W/m2": 20.0, "m3/h": 0.05, "kg/s": 0.02}
_FIX = "check the sensor and its cable, and restart the device or its gateway"


def stuck(seen: Observation) -> Iterator[Verdict]:
    witnessed = [*_loop_sensors(seen), *_light_sensors(seen)]
    for device in seen.logs:
        units = {name: unit for name, unit in seen.units(device).items() if unit not in (*COUNTER_UNITS, "1")}
        if units:
            alone = _device(seen, device, units)
            failed = [each for each in witnessed if each.device == device]
            yield from failed if failed and alone.level != "fail" else [alone]


def _is_still(series: Series) -> bool:
    return len(series.values) >= _ENOUGH and len(set(series.values)) == 1


def _device(seen: Observation, device: str, units: dict[str, str]) -> Verdict:
    shown = {name: seen.series(device, name) for name in units}
    moving = [name for name, series in shown.items() if len(set(series.values)) > 1]
    still = {name: series for name, series in shown.items() if _is_still(series) and series.seconds >= _LONG}
    restless = [name for name, series in still.items() if _must_move(name, units[name], series, alone=not moving)]
    if restless:
        name, series = restless[0], still[restless[0]]
        evidence = f"{name} stayed at {series.median:g} {units[name]} for {series.seconds / 60:.0f} min"
        if not moving and seen.site.devices[device].spec.scheme.startswith("mbus") and not _counts(seen, device):
            return Verdict("warn", device, evidence, "repeat for longer: a meter on a battery may update this seldom")
        return Verdict("fail", device, evidence + ("" if moving else ", and no other value moved"), _FIX)
    if not moving:
        short = "" if still else f"; it takes {_LONG / 60:g} min and {_ENOUGH} readings to tell"
        return Verdict("skipped", device, f"nothing moved, and nothing had to{short}")
    temperatures = [name for name in units if units[name] == "degC"]
    if any(len(set(shown[name].values)) >= _ENOUGH for name in temperatures):
        for name in temperatures:
            if name in still and still[name].resolution < 0.1:
                evidence = f"{name} stayed at {still[name].median:g} degC while the device's other temperatures moved"
                return Verdict(
                    "warn", device, evidence, "warm the sensor by hand, and follow it with `sunledger watch`"
                )
    rest = [name for name in units if name not in moving and shown[name].median]
    return Verdict(
        "pass", device, f"{len(moving)} of its values moved" + (f"; not judged: {', '.join(rest)}" if rest else "")
    )


def _must_move(name: str, unit: str, series: Series, alone: bool) -> bool:
    """Whether the quantity is never this steady to the digits that are shown."""
    size = abs(series.median)
    if is_mains(name):
        return alone and size > 0
    if size <= _RESTLESS_ABOVE.get(unit, float("inf")):
        return False
    if unit == "W/m2":
        return series.resolution < 1 or series.seconds >= 4 * _LONG
    # A round figure may be a coarse register, or an inverter at its limit.
    return size / series.resolution >= 1000 and size % 10 != 0


def _counts(seen: Observation, device: str) -> bool:
    return any(len(set(seen.series(device, name).values)) > 1 for name in ("energy", "volume"))


def _named(source: Source) -> tuple[str, str]:
    tap = taps(source)[0]
    return tap.device, str(tap.point)


def _loop_sensors(seen: Observation) -> Iterator[Verdict]:
    """The same fluid passes both sensors, so while it flows one cannot wander with the other fixed to the digit."""
    for loop in loops(seen):
        flow = seen.source(loop.flow)
        for one, other in ((loop.supply, loop.back), (loop.back, loop.supply)):
            fixed = seen.source(one)
            witness = combined(lambda value, amount: value if amount > 0.005 else None, seen.source(other), flow)
            if not _is_still(fixed) or len(set(witness.values)) < _ENOUGH:
                continue
            swing = max(witness.values) - min(witness.values)
            (device, point), partner = _named(one), _named(other)
            # Two inputs of one device have the same digits and the same noise.
            flickers = partner[0] == device and witness.seconds >= 2 * _LONG
            if flickers or swing >= min(2.0, 30 * fixed.resolution):
                evidence = f"{point} stayed at {fixed.median:g} degC while {partner[1]} moved by {swing:.2g} K"
                # A change takes minutes to get round the loop.
                yield Verdict("fail" if witness.seconds >= _LONG else "warn", device, evidence, _FIX)


def _light_sensors(seen: Observation) -> Iterator[Verdict]:
    for name in seen.site.components(SolarField):
        light, power = seen.role(name, "irradiance"), seen.role(name, "electricity")
        if _is_still(light) and len(set(power.values)) >= _ENOUGH:
            low, high = min(power.values), max(power.values)
            if low > 200 and high > 1.3 * low:
                device, point = _named(seen.site.sources[name]["irradiance"])
                evidence = f"{point} stayed at {light.median:g} W/m2 while {name} gave {watts(low)} to {watts(high)}"
                yield Verdict("fail", device, evidence, _FIX)
