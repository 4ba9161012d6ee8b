"""A PV, PVT or solar thermal field with its pump and its controller."""

from dataclasses import dataclass

import numpy as np

from gateway.collectors.electrical import cooled_cell_temperature, electrical_power, open_cell_temperature
from gateway.collectors.light import Light, on_plane
from gateway.collectors.thermal import Surroundings, ThermalModel, net_longwave, thermal_power
from gateway.site.collector import Collector
from gateway.site.components import SolarField
from simulators.faults import FaultPlan
from simulators.plant.signals import Loop, Signals
from simulators.plant.stores import Stores
from simulators.plant.weather import Conditions

INVERTER_EFFICIENCY = 0.97
_FLOW = 40.0  # W/K per m2, about 38 l/h
_START_ABOVE = 5.0  # K between collector and store
_STOP_BELOW = 1.0
_LEAST_LIGHT = 50.0  # W/m2 for the pump
_WORTH_WAITING = 150.0  # W/m2 at the tank's temperature, for which the collector is left to warm up
_DARK = Light(0.0, 0.0, 120.0)
_USUAL = {
    "pvt": {"eta0_hem": 0.55, "a1": 9.0, "a5": 12000},
    "solar_thermal": {"eta0_hem": 0.75, "a1": 3.5, "a2": 0.014, "a5": 7000},
}
_OFF, _TANK, _BUFFER, _GROUND = range(4)


@dataclass(frozen=True, slots=True)
class Sinks:
    """Where a field's heat can go when it is too cool for the tank, or the tank is full."""

    solar_buffer: bool
    ground: bool


class Field:
    """`quality` is its output against the data sheet's."""

    def __init__(self, name: str, spec: SolarField, latitude: float, quality: float, sinks: Sinks) -> None:
        self.name, self.spec, self._quality, self._sinks = name, spec, quality, sinks
        self.area = spec.area or (spec.rated_power / 190 if spec.rated_power else 20.0)
        self._rated = (spec.rated_power or 180 * self.area) if spec.makes_electricity else 0.0
        self._tilt = 35.0 if spec.tilt is None else spec.tilt
        self._azimuth = (180.0 if latitude >= 0 else 0.0) if spec.azimuth is None else spec.azimuth
        self._sheet = spec.collector or Collector()
        thermal = self._sheet if self._sheet.describes_heat else Collector.model_validate(_USUAL.get(spec.type, {}))
        self._model = ThermalModel.of(thermal, self._rated / self.area / 1000)
        self._inertia = self._model.a5 or 7000.0
        self._t_mean, self._sink = 10.0, _OFF

    def prepare(self, signals: Signals, weather: Conditions, faults: FaultPlan) -> None:
        tilt, azimuth, times = self._tilt, self._azimuth, signals.block_starts
        self._lights = [
            on_plane(horizontal, sun, tilt, azimuth) if sun else _DARK
            for horizontal, sun in zip(weather.horizontal.tolist(), weather.suns, strict=True)
        ]
        # Without a sensor the gateway takes the data sheet's wind, so the field stands where that is the mean.
        self._wind = weather.wind * (1.0 if self.spec.wind else self._sheet.assumed_wind / 1.5)
        self._longwave = np.array([net_longwave(air, tilt) for air in weather.t_ambient.tolist()])
        self._rows = zip(
            map(Surroundings, self._lights, weather.t_ambient.tolist(), self._wind.tolist(), self._longwave.tolist()),
            (self._quality * (1 - faults.level(self.name, "yield_loss", times))).tolist(),
            (faults.level(self.name, "no_flow", times) + faults.level(self.name, "stagnation", times)).tolist(),
            faults.level(self.name, "night_circulation", times).tolist(),
            strict=True,
        )
        self._records: list[tuple[float, ...]] = []

    def step(self, seconds: float, stores: Stores) -> None:
        around, quality, blocked, forced = next(self._rows)
        light = around.light.total
        heat = t_cell = t_outlet = 0.0
        if self.spec.makes_heat:
            self._sink = _OFF if blocked else _TANK if forced and not light else self._choose(stores, around)
            heat = self._collect(seconds, stores, around, quality)
            t_outlet = self._t_mean + heat / _FLOW / 2
            u_pvt = self._sheet.u_pvt
            t_cell = cooled_cell_temperature(self._t_mean, heat, u_pvt) if u_pvt else t_outlet
        else:
            t_cell = open_cell_temperature(light, around.t_ambient, around.wind)
        share = quality * electrical_power(self._sheet, around.light, t_cell) if light and self._rated else 0.0
        self._records.append((share, heat * self.area, self._sink, self._t_mean, t_cell))

    def _choose(self, stores: Stores, around: Surroundings) -> int:
        if around.light.total < _LEAST_LIGHT:
            return _OFF
        sinks, t_mean, now = self._sinks, self._t_mean, self._sink
        full = sinks.ground and stores.top > stores.hottest - (10 if now == _GROUND else 5)
        if not full and t_mean > stores.bottom + (_STOP_BELOW if now == _TANK else _START_ABOVE):
            return _TANK
        if not (sinks.solar_buffer or sinks.ground):
            return _OFF
        worth = _WORTH_WAITING * (0.3 if now == _OFF else 1)
        if not full and thermal_power(self._model, around, stores.bottom + _START_ABOVE) > worth:
            return _OFF
        margin = _START_ABOVE if now == _OFF else _STOP_BELOW
        if sinks.solar_buffer and t_mean > stores.solar_buffer + margin:
            return _BUFFER
        return _GROUND if sinks.ground and t_mean > stores.ground + margin else _OFF

    def _collect(self, seconds: float, stores: Stores, around: Surroundings, quality: float) -> float:
        """Moves the collector's temperature on, by an implicit step, and returns the heat it gives in W/m2."""
        sink, model, t_mean = self._sink, self._model, self._t_mean
        t_inlet = stores.bottom if sink == _TANK else stores.solar_buffer if sink == _BUFFER else stores.ground
        cooling = 2 * _FLOW if sink else 0.0
        gain = thermal_power(model, around, t_inlet if sink and model.by_inlet else t_mean)
        slope = model.a1 + 2 * model.a2 * abs(t_mean - around.t_ambient) + model.a3
        if sink:
            gain *= quality
        t_mean += seconds * (gain - cooling * (t_mean - t_inlet)) / (self._inertia + seconds * (slope + cooling))
        self._t_mean = min(t_mean, 220.0)
        heat = cooling * (self._t_mean - t_inlet)
        if sink == _TANK:
            stores.charge_from_below(heat * self.area * seconds)
        elif sink:
            stores.add_to_source("solar" if sink == _BUFFER else "ground", heat * self.area * seconds)
        return heat

    def finish(self, signals: Signals, faults: FaultPlan) -> None:
        name = self.name
        share = signals.smooth(np.array([record[0] for record in self._records]))
        _, heat, sink, t_mean, t_cell = signals.columns(self._records)
        total, diffuse, incidence = np.array([(each.total, each.diffuse, each.incidence) for each in self._lights]).T
        electricity = share * self._rated * (1 - faults.level(name, "inverter_silent", signals.times))
        air = signals.values["site", "t_ambient"]
        found = {
            "irradiance": signals.smooth(total),
            "irradiance_diffuse": signals.smooth(diffuse),
            "irradiance_longwave": signals.held(self._longwave) + 5.670374e-8 * (air + 273.15) ** 4,
            "incidence": signals.held(incidence),
            "wind": signals.smooth(self._wind),
            "t_cell": t_cell,
        }
        if self.spec.makes_electricity:
            found |= {"electricity": electricity * INVERTER_EFFICIENCY, "electricity_dc": electricity}
        if self.spec.makes_heat:
            found |= {"heat": heat, "heat_direct": heat * (sink == _TANK), "to_ground": heat * (sink == _GROUND)}
            found["pumping"] = (sink != _OFF) * (15 + 1.5 * self.area)
            # While the pump stands, the supply sensor has the collector's temperature and the return pipe cools off.
            idle = (t_mean - air) * (sink == _OFF) * 0.8
            capacity = _FLOW * self.area
            signals.loops[name, "heat"] = Loop(capacity * (sink != _OFF), t_mean - idle / 2, idle)
            signals.loops[name, "heat_direct"] = Loop(capacity * (sink == _TANK), t_mean - idle / 2, idle)
        signals.values |= {(name, role): series for role, series in found.items()}
