"""Heat pumps driven by electricity, gas or heat, and boilers, each under its own thermostat."""

from typing import Literal

import numpy as np

from gateway.site.components import Generator
from simulators.faults import FaultPlan
from simulators.plant.signals import Loop, Signals
from simulators.plant.stores import Stores

Kind = Literal["electric", "gas", "sorption", "boiler"]

_STANDBY = 9.0  # W
_REST = 180.0  # s between two runs
_DEFROST_AFTER, _DEFROST_FOR = 3600.0, 200.0
_OFF, _HEATING, _COOLING = range(3)


def kind_of(spec: Generator) -> Kind:
    if spec.type == "boiler":
        return "boiler"
    if spec.drive_heat:
        return "sorption"
    return "gas" if spec.fuel or spec.carrier not in (None, "electricity") else "electric"


class Machine:
    """`stage` lowers its set point by that many K, so that it helps only when the others fall behind.

    One that `drives_chiller` keeps the tank hot enough for a sorption chiller in the cooling season.
    """

    def __init__(self, name: str, spec: Generator, rated: float, stage: float, drives_chiller: bool) -> None:
        self.name, self.kind, self.source = name, kind_of(spec), spec.source or "air"
        self.cools = self.kind == "sorption" or bool(spec.cold)
        self.heats = self.kind != "sorption" and (bool(spec.heat) or not spec.cold)
        self._burns = self.kind == "gas" or (self.kind == "boiler" and bool(spec.fuel or not spec.electricity))
        self._rated, self._stage, self._drives_chiller = rated, stage, drives_chiller
        self._mode = self._last_mode = _OFF
        self._since = _REST  # in this mode
        self._frost, self._t_mean = 0.0, 30.0

    def prepare(self, signals: Signals, faults: FaultPlan) -> None:
        levels = (faults.level(self.name, name, signals.block_starts) for name in ("falling_cop", "short_cycling"))
        self._rows = zip(*(level.tolist() for level in levels), strict=True)
        self._records: list[tuple[float, ...]] = []

    def step(self, seconds: float, stores: Stores) -> None:
        loss, cycle = next(self._rows)
        mode = self._cycled(cycle) if cycle else self._wanted(stores)
        if mode != self._mode:
            self._mode, self._since = mode, 0.0
        self._since += seconds
        output, electricity, fuel, drive, from_source = 0.0, _STANDBY, 0.0, 0.0, 0.0
        if mode == _HEATING:
            output, electricity, fuel = self._heat(seconds, stores)
            output *= 1 - loss
            from_source = 0.0 if self.kind == "boiler" else output - 0.95 * electricity - 0.9 * fuel
            stores.charge(output * seconds)
            self._last_mode, self._t_mean = mode, stores.top
        elif mode == _COOLING:
            output, electricity, drive = self._cool(stores)
            output *= 1 - loss
            from_source = -(output + electricity + drive)
            stores.chilled = max(4.0, stores.chilled - output * seconds / stores.size)
            stores.add_evenly(-drive * seconds)
            self._last_mode, self._t_mean = mode, stores.chilled
        else:
            self._t_mean += (20 - self._t_mean) * seconds / 7200
        if from_source:
            stores.add_to_source(self.source, -from_source * seconds)
        self._records.append(
            (mode, self._last_mode, output, electricity, fuel, drive, from_source, self._t_mean,
             stores.source(self.source), stores.top)
        )  # fmt: skip

    def _cycled(self, cycle: float) -> int:
        if self._since < cycle:
            return self._mode
        return _OFF if self._mode else _HEATING if self.heats else _COOLING

    def _wanted(self, stores: Stores) -> int:
        set_point = (76.0 if self._drives_chiller and stores.cooling_season else 48.0) - self._stage
        sorption = self.kind == "sorption"
        if self._mode == _HEATING:
            return _HEATING if stores.top < set_point + 4 else _OFF
        too_cool = self.heats and stores.top < set_point - 4
        if self._mode == _COOLING:
            return _OFF if too_cool or stores.chilled < 7 or (sorption and stores.top < 58) else _COOLING
        if self._since < _REST:
            return _OFF
        if too_cool:
            return _HEATING
        able = self.cools and stores.cooling_season and (not sorption or stores.top > 66)
        return _COOLING if able and stores.chilled > (12 if sorption else 14) else _OFF

    def _heat(self, seconds: float, stores: Stores) -> tuple[float, float, float]:
        """Heat, electricity and fuel in W."""
        rated, t_source, t_supply = self._rated, stores.source(self.source), stores.top + 2.5
        if self.kind == "boiler":
            return (rated, 40 + 0.003 * rated, rated / 0.9) if self._burns else (rated, rated / 0.99, 0.0)
        lift = max(t_supply - t_source, 15.0)
        if self.kind == "gas":
            return rated, 0.018 * rated, rated / max(1.0, 1.95 - 0.013 * lift)
        heat = rated * min(1.25, max(0.7, 1 + 0.015 * (t_source - 5)))
        electricity = heat * (lift + 8) / (0.52 * (t_supply + 273.15))  # a share of Carnot's COP
        if self.source == "air" and t_source < 4:
            self._frost += seconds
            if self._frost > _DEFROST_AFTER:
                if self._frost >= _DEFROST_AFTER + _DEFROST_FOR:
                    self._frost = 0.0
                return -0.4 * rated, 0.6 * electricity, 0.0
        return heat, electricity, 0.0

    def _cool(self, stores: Stores) -> tuple[float, float, float]:
        """Cold, electricity and drive heat in W."""
        if self.kind == "sorption":
            cold = self._rated * min(1.0, max(0.3, (stores.top - 40) / 40))
            return cold, 0.05 * self._rated, cold / min(0.6, max(0.35, 0.85 - 0.011 * stores.t_ambient))
        cold = 0.85 * self._rated
        lift = max(stores.source(self.source) + 18 - stores.chilled, 22.0)
        return cold, cold * lift / (0.45 * (stores.chilled + 273.15)), 0.0

    def finish(self, signals: Signals) -> None:
        mode, last, output, electricity, fuel, drive, source, t_mean, t_source, top = signals.columns(self._records)
        heating, cooling = mode == _HEATING, mode == _COOLING
        found = {
            "heat": output * heating,
            "cold": output * cooling,
            "electricity": electricity,
            "fuel": fuel,
            "drive_heat": drive,
            "source_heat": source * heating,
            "rejected": -source * cooling,
            "cooling": np.asarray(last == _COOLING, dtype=float),
            "pumping": (mode != _OFF) * (20 + 0.004 * self._rated),
        }
        signals.values |= {(self.name, role): series for role, series in found.items()}
        capacity = self._rated / (15 if self.kind == "boiler" else 5)
        signals.loops |= {
            (self.name, "heat"): Loop(capacity * heating, t_mean),
            (self.name, "cold"): Loop(capacity * cooling, t_mean),
            (self.name, "drive_heat"): Loop(capacity * cooling, top - 4),
            (self.name, "source_heat"): Loop(capacity * heating, t_source),
        }
