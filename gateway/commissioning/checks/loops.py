"""The plant's heat loops, as the checks of sign, sensors and fluid need them."""

from collections.abc import Iterator
from dataclasses import dataclass

from gateway.commissioning.observation import Observation, Series, carried_heat, combined, devices_of
from gateway.site.components import Generator, Ground, HeatUse, SolarField
from gateway.site.source_text import Fluid
from gateway.site.sources import HEAT_ROLES, HeatCalculation, Source, Tap

SUNNY = 200.0  # W/m2
LEAST_SPREAD = 1.0  # K
LEAST_HEAT = 200.0  # W


@dataclass(frozen=True, slots=True)
class Loop:
    """One term of a heat source. A part that it lacks is empty."""

    component: str
    role: str
    term: Tap | HeatCalculation
    flow: Source
    supply: Source
    back: Source

    @property
    def device(self) -> str:
        return devices_of(self.supply or (self.term,))[0]

    @property
    def direction(self) -> float:
        return self.term.factor if isinstance(self.term, Tap) else 1.0

    def spread(self, seen: Observation) -> Series:
        return combined(lambda hot, cold: hot - cold, seen.source(self.supply), seen.source(self.back))


def loops(seen: Observation) -> Iterator[Loop]:
    for component, sources in seen.site.sources.items():
        for role in HEAT_ROLES:
            for term in sources.get(role, ()):
                if isinstance(term, HeatCalculation):
                    yield Loop(component, role, term, term.flow, term.t_supply, term.t_return)
                    continue
                own = term.point in ("power", "heat_power") or term.counter in ("energy", "heat_energy")
                units = seen.units(term.device) if own else {}
                flow, supply, back = (
                    (Tap(term.device, units[name], name),) if name in units else ()
                    for name in ("flow", "t_supply", "t_return")
                )
                yield Loop(component, role, term, flow, supply, back)


def while_heating(seen: Observation, loop: Loop, series: Series, suspects: set[str]) -> tuple[Series, str]:
    """The part of a series in which heat must be flowing forward, and what the rest lacks."""
    name, settings = loop.component, seen.site.plant[loop.component]
    if loop.role == "cold" or (isinstance(settings, HeatUse) and settings.purpose == "cooling"):
        return Series(), "a cooling loop may be metered either way round"
    if loop.flow:
        series = combined(lambda value, flow: value if abs(flow) > 0.005 else None, series, seen.source(loop.flow))
        if not series:
            return series, "the pump is off"
    if cooling := seen.role(name, "cooling"):
        series = combined(lambda value, mode: None if mode else value, series, cooling)
        if not series:
            return series, "it is cooling"
    if isinstance(settings, SolarField):
        return _in_sun(seen, name, series, suspects), "there is too little sun"
    drivers = [name] if isinstance(settings, Generator) else []
    if isinstance(settings, Ground) and loop.role == "heat":
        drivers = [each for each, pump in seen.site.components(Generator).items() if pump.source == "ground"]
    if drivers and (taken := generator_input(seen, drivers[0], size=True)):
        least = seen.site.components(Generator)[drivers[0]].running_above
        return combined(lambda value, power: value if power > least else None, series, taken), f"{drivers[0]} is off"
    return series, "no reading came"


def generator_input(seen: Observation, name: str, *, size: bool = False) -> Series:
    """Electricity, fuel and driving heat together; with `size`, whatever their signs."""
    parts = [seen.role(name, role) for role in ("electricity", "fuel", "drive_heat") if role in seen.site.sources[name]]
    return combined(lambda *values: sum(map(abs, values) if size else values), *parts)


def may_run_backwards(seen: Observation, loop: Loop, series: Series) -> str:
    """An innocent reason for heat to flow backwards throughout the series, if there is one."""
    settings, sources = seen.site.plant[loop.component], seen.site.sources[loop.component]
    if getattr(settings, "cold", None) and "cooling" not in sources:
        return "it may be cooling"
    if isinstance(settings, Generator) and settings.source == "air" and series.seconds < 480:
        outdoors = seen.role("site", "t_ambient")
        return "it may be defrosting" if outdoors and outdoors.median < 8 else ""
    if isinstance(settings, Ground) and loop.role == "heat" and "heat_injected" not in sources:
        return "the ground may be taking heat"
    return ""


def _in_sun(seen: Observation, field: str, series: Series, suspects: set[str]) -> Series:
    light = seen.role(field, "irradiance")
    if light and not suspects.intersection(devices_of(seen.site.sources[field]["irradiance"])):
        return combined(lambda value, irradiance: value if irradiance > SUNNY else None, series, light)
    sun = seen.sun(seen.end)
    return Series() if sun and sun.zenith > 85 else series


def meter_ratio(seen: Observation, device: str, fluid: Fluid, flow_at_supply: bool = False) -> Series | None:
    """A heat meter's power over its own flow x dT, while both are clear of zero. None if it is no such meter."""
    units = seen.units(device)
    kind = seen.site.devices[device].description.kind
    if kind not in ("heat_meter", "other") or not {"power", "flow", "t_supply", "t_return"} <= units.keys():
        return None
    power, flow, supply, back = (seen.series(device, name) for name in ("power", "flow", "t_supply", "t_return"))
    carried = carried_heat(fluid, flow, supply, back, units["flow"], flow_at_supply)
    least = max(2 * LEAST_SPREAD, 4 * min(supply.resolution, back.resolution))

    def ratio(shown: float, heat: float, hot: float, cold: float) -> float | None:
        return abs(shown / heat) if shown and abs(heat) > 100 and abs(hot - cold) >= least else None

    return combined(ratio, power, carried, supply, back)
