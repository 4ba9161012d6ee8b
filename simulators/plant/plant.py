"""Builds the plant that a site file describes, and moves it through time."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np

from gateway.site.components import Generator, Ground, HeatUse, Room, SolarField, Tank
from gateway.site.load import Site
from simulators.faults import FaultPlan
from simulators.plant.building import Building
from simulators.plant.chance import generator
from simulators.plant.electric import Switchboard
from simulators.plant.field import Field, Sinks
from simulators.plant.generators import Machine, kind_of
from simulators.plant.habits import TAPS, Demand
from simulators.plant.signals import Loop, Signals
from simulators.plant.stores import Stores
from simulators.plant.weather import Staging, Weather
from simulators.settings import SimulationSettings

_USUAL_LOAD = 6000.0  # W
_RESERVE = 1.5  # a generator's rating against the load


def location(site: Site) -> tuple[float, float]:
    """Latitude and longitude; where the file has none, a place at 47 degrees north in its time zone."""
    place = site.settings.site
    offset = datetime(2025, 1, 1, tzinfo=site.zone).utcoffset()
    meridian = (offset.total_seconds() / 240 + 180) % 360 - 180 if offset else 0.0
    return 47.0 if place.latitude is None else place.latitude, meridian if place.longitude is None else place.longitude


class Plant:
    def __init__(self, site: Site, settings: SimulationSettings, faults: FaultPlan, staging: Staging) -> None:
        self._site, self._faults = site, faults
        latitude, longitude = location(site)
        self._weather = Weather(settings.seed, latitude, longitude, settings.weather, staging)
        specs = site.components(Generator)
        largest = max((spec.rated_power or 0 for spec in specs.values()), default=0)
        load = settings.heat_load or largest / _RESERVE or _USUAL_LOAD
        self._fields = _fields(site, settings, latitude)
        self._machines = _machines(site, load)
        served = _purposes(site, self._machines)
        taps = Demand(settings.seed, TAPS, settings.hot_water, site.zone)
        self._building = Building(site.components(HeatUse), served, load, taps, site.zone)
        self._switchboard = Switchboard(site, settings)
        area = sum(field.area for field in self._fields if field.spec.makes_heat)
        power = max(largest, _RESERVE * load, 800 * area, 300 * settings.hot_water)
        sorption = any(machine.kind == "sorption" for machine in self._machines)
        self._stores = Stores(size=150 * power, conductance=load / 7, hottest=88.0 if sorption else 70.0)

    def run(self, start: float, step: float, count: int, block: int) -> Signals:
        """Moves on by `count` steps. The thermal plant takes `block` of them at a time."""
        signals = Signals(start + step * np.arange(count, dtype=float), step, block)
        faults, stores, building = self._faults, self._stores, self._building
        weather = self._weather.at(signals.block_middles)
        for role in ("t_ambient", "wind", "humidity"):
            signals.values["site", role] = signals.smooth(getattr(weather, role))
        signals.values["site", "irradiance"] = signals.smooth(weather.horizontal)
        building.prepare(signals, weather)
        for field in self._fields:
            field.prepare(signals, weather, faults)
        for machine in self._machines:
            machine.prepare(signals, faults)
        tanks = self._site.components(Tank)
        mixed = sum((faults.level(name, "mixed_tank", signals.block_starts) for name in tanks), 0 * weather.wind)
        steps = [building.step, *(field.step for field in self._fields), *(each.step for each in self._machines)]
        records = []
        for seconds, is_mixed in zip(signals.block_seconds.tolist(), mixed.tolist(), strict=True):
            for move in steps:
                move(seconds, stores)
            stores.settle(seconds, is_mixed)
            records.append((stores.top, stores.bottom, stores.ground))
        building.finish(signals)
        for field in self._fields:
            field.finish(signals, faults)
        for machine in self._machines:
            machine.finish(signals)
        self._record_stores(signals, records)
        self._switchboard.run(signals)
        return signals

    def _record_stores(self, signals: Signals, records: Sequence[tuple[float, ...]]) -> None:
        site, values, nothing = self._site, signals.values, signals.constant(0)
        top, bottom, t_ground = signals.columns(records)
        for name in ("site", *site.components(Tank)):
            values[name, "t_top"], values[name, "t_bottom"] = top, bottom
        for number, name in enumerate(site.components(Room)):
            values[name, "temperature"] = values["site", "temperature"] + (0.0, -0.6, 0.5)[number % 3]
        coupled = [machine.name for machine in self._machines if machine.source == "ground"]
        injected = sum((values.get((field.name, "to_ground"), nothing) for field in self._fields), nothing)
        flows = {
            "heat": sum((values[name, "source_heat"] for name in coupled), nothing),
            "heat_injected": sum((values[name, "rejected"] for name in coupled), injected),
        }
        grounds = site.components(Ground)
        for name in grounds:
            for role, power in flows.items():
                values[name, role] = power / len(grounds)
                signals.loops[name, role] = Loop((power != 0) * 3 * self._stores.conductance / len(grounds), t_ground)


def _fields(site: Site, settings: SimulationSettings, latitude: float) -> list[Field]:
    sinks = Sinks(
        solar_buffer=any(spec.source == "solar" for spec in site.components(Generator).values()),
        ground=any(spec.heat_injected for spec in site.components(Ground).values()),
    )
    return [
        Field(name, spec, latitude, 1 + settings.mismatch * generator(settings.seed, name).choice([-1, 1]), sinks)
        for name, spec in site.components(SolarField).items()
    ]


def _machines(site: Site, load: float) -> list[Machine]:
    specs = site.components(Generator)
    if site.components(Ground):
        specs = {name: spec.model_copy(update={"source": spec.source or "ground"}) for name, spec in specs.items()}
    sorption = any(kind_of(spec) == "sorption" for spec in specs.values())
    machines: list[Machine] = []
    for name, spec in sorted(specs.items(), key=lambda item: item[1].type == "boiler"):
        stage = min(6.0, 1.5 * sum(machine.heats for machine in machines))
        drives = sorption and kind_of(spec) in ("gas", "boiler")
        machines.append(Machine(name, spec, spec.rated_power or _RESERVE * load, stage, drives))
    # What the site file leaves out still has to keep the building warm and cool. No meter sees these two.
    if not any(machine.heats for machine in machines):
        machines.append(Machine("(boiler)", Generator(type="boiler"), _RESERVE * load, 0.0, False))
    if not any(machine.cools for machine in machines) and "cooling" in _purposes(site, machines):
        machines.append(Machine("(chiller)", Generator(type="heat_pump", cold=["unmetered"]), load, 0.0, False))
    return machines


def _purposes(site: Site, machines: Sequence[Machine]) -> set[str]:
    uses = site.components(HeatUse).values()
    served: set[str] = {use.purpose for use in uses} or {"space_heating", "hot_water"}
    if any(use.cold for use in uses) or any(machine.cools for machine in machines):
        served.add("cooling")
    return served
