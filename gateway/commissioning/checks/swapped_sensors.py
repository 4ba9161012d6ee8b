"""`swapped_sensors`: supply colder than return where heat must flow forward, or a tank colder at its top."""

from collections.abc import Iterator

from gateway.commissioning.checks.loops import LEAST_HEAT, LEAST_SPREAD, Loop, loops, may_run_backwards, while_heating
from gateway.commissioning.findings import Verdict
from gateway.commissioning.observation import Observation, combined, devices_of, scaled, share
from gateway.site.components import Tank
from gateway.site.sources import HeatCalculation

_LAYERED = 3.0  # K


def swapped_sensors(seen: Observation, suspects: set[str]) -> Iterator[Verdict]:
    for loop in loops(seen):
        if loop.supply and loop.back:
            yield _loop(seen, loop, suspects)
    for name in seen.site.components(Tank):
        if {"t_top", "t_bottom"} <= seen.site.sources[name].keys():
            yield _tank(seen, name)


def _loop(seen: Observation, loop: Loop, suspects: set[str]) -> Verdict:
    what, device = f"{loop.component}.{loop.role}", loop.device
    if others := suspects.intersection(devices_of(loop.supply, loop.back)) - {device}:
        return Verdict("skipped", device, f"{what}: not judged until {', '.join(sorted(others))} is mended")
    spread, lacks = while_heating(seen, loop, scaled(loop.spread(seen), loop.direction), suspects)
    if not spread:
        return Verdict("skipped", device, f"{what}: {lacks}")
    spread = combined(lambda value: value if abs(value) >= LEAST_SPREAD else None, spread)
    if not spread:
        return Verdict("skipped", device, f"{what}: supply and return are within {LEAST_SPREAD:g} K")
    backwards = share(spread.values, lambda value: value < 0)
    side = "above" if spread.median * loop.direction > 0 else "below"
    evidence = f"{what}: supply is {abs(spread.median):.1f} K {side} return"
    if backwards < 0.5:
        return Verdict("pass", device, evidence)
    doubt = may_run_backwards(seen, loop, spread) or ("" if backwards >= 0.8 else "it changes direction")
    if not doubt and not loop.flow and not _shows_flow(seen, loop):
        doubt = "the pump may be off"
    if doubt:
        return Verdict("warn", device, f"{evidence}, but {doubt}", "repeat while it heats steadily")
    line = seen.line("plant", loop.component, loop.role, "t_supply")
    if isinstance(loop.term, HeatCalculation):
        return Verdict("fail", device, f"{evidence} while it runs", "exchange `t_supply` and `t_return`", line)
    if loop.direction < 0:
        return Verdict("fail", device, f"{evidence}, but the source has a minus sign", "remove the sign", line)
    return Verdict("fail", device, f"{evidence} while it runs", "exchange the two sensors in their pockets")


def _shows_flow(seen: Observation, loop: Loop) -> bool:
    """Where no flow is read, heat shows that the pump runs. A meter may show none while its sensors are swapped."""
    heat = seen.source((loop.term,))
    is_meter = seen.site.devices[loop.device].description.kind == "heat_meter"
    return is_meter or share(heat.values, lambda power: abs(power) > LEAST_HEAT) >= 0.8


def _tank(seen: Observation, name: str) -> Verdict:
    device = devices_of(seen.site.sources[name]["t_top"])[0]
    layering = combined(lambda top, bottom: top - bottom, seen.role(name, "t_top"), seen.role(name, "t_bottom"))
    if not layering or abs(layering.median) < _LAYERED:
        reason = f"top and bottom are within {_LAYERED:g} K" if layering else "no reading came"
        return Verdict("skipped", device, f"{name}: {reason}")
    if layering.median > 0:
        return Verdict("pass", device, f"{name}: the top is {layering.median:.1f} K warmer than the bottom")
    evidence = f"{name}: the top is {-layering.median:.1f} K colder than the bottom, but warm water rises"
    return Verdict("fail", device, evidence, "exchange `t_top` and `t_bottom`", seen.line("plant", name, "t_top"))
