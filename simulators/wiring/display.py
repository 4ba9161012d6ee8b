"""What one device shows: noise and resolution on its values, its counters, and the faults of both."""

from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from drivers import Point
from drivers.units import COUNTER_UNITS
from gateway.site.components import Grid
from gateway.site.load import Site
from gateway.site.sources import taps
from simulators.faults import Fault, FaultPlan
from simulators.plant.chance import generator
from simulators.plant.field import INVERTER_EFFICIENCY
from simulators.plant.signals import Series, Signals, positive
from simulators.plant.weather import DAY
from simulators.wiring.complete import rate_of
from simulators.wiring.fitted import fitted_points
from simulators.wiring.solve import Values

# unit: noise as a share of the value, noise in the unit, decimals shown
_SENSORS = {
    "W": (0.001, 0.0, 1),
    "degC": (0.0, 0.015, 2),
    "W/m2": (0.002, 0.2, 1),
    "m3/h": (0.002, 0.0, 4),
    "kg/s": (0.002, 0.0, 5),
    "V": (0.0005, 0.0, 1),
    "A": (0.001, 0.0, 3),
    "Hz": (0.0, 0.003, 2),
    "m/s": (0.04, 0.0, 2),
    "bar": (0.003, 0.0, 2),
}
_NIGHT_OFFSET = -0.6  # W/m2: a pyranometer's dome is colder than its body
_FAULTS = (
    "scale",
    "stuck",
    "sentinel",
    "counter_dip",
    "counter_spike",
    "counter_wrap",
    "daily_counter",
    "replaced_meter",
)
_BELOW_LIMIT = 3  # counter steps


class Display:
    def __init__(self, site: Site, device: str, seed: int, faults: FaultPlan) -> None:
        description = site.devices[device].description
        self._device, self._points, self._zone, self._faults = device, fitted_points(site, device), site.zone, faults
        self._chance = generator(seed, "display", device)
        self._energy_step = 0.1 if description.kind == "heat_meter" else 0.01
        self._totals = {
            name: self._chance.uniform(2000, 9000) * (0.4 if "reverse" in name else 1)
            for name, point in self._points.items()
            if point.unit in COUNTER_UNITS
        }
        if description.kind == "inverter":  # these three have counted the same sunshine
            lifetime = self._chance.uniform(2000, 9000)
            alike = {"energy": lifetime, "pv_energy": lifetime, "dc_energy": lifetime / INVERTER_EFFICIENCY}
            self._totals |= {name: total for name, total in alike.items() if name in self._totals}
        self._by_phase = any(
            grid.phases == "separate" and any(tap.device == device for tap in taps(site.sources[name]["electricity"]))
            for name, grid in site.components(Grid).items()
        )
        self._kept: dict[tuple[object, str], float] = {}  # what a point showed when its fault began
        self._days: dict[tuple[object, str], tuple[float, float]] = {}  # a daily counter's day, and its total then

    def show(self, values: Values, signals: Signals, polls: NDArray[np.intp], poll: float) -> Values:
        """Each point's value at the steps `polls`, with NaN for "no value"."""
        times = signals.times[polls]
        shown: Values = {}
        for name, point in self._points.items():
            if name in self._totals:
                value = self._count(name, point, values, signals)[polls]
                if point.per_interval:
                    value = self._since_last(name, value)
                elif point.daily:
                    offset = datetime.fromtimestamp(signals.times[0], self._zone).utcoffset()
                    value = self._daily(None, name, value, times + (offset.total_seconds() if offset else 0))
                elif point.rollover:
                    value = value % point.rollover
            else:
                value = self._sense(values[name][polls], point.unit)
            for fault in self._faults.of(self._device, *_FAULTS):
                if self._strikes(fault, name, point) and (on := self._faults.mask(fault, times)).any():
                    value[on] = self._faulty(fault, name, value[on], times[on], poll)
            if name in self._totals and not point.per_interval:
                step = self._step(name)
                value = (np.floor(value / step + 1e-6) * step).round(9)
            shown[name] = value
        return shown

    def _step(self, name: str) -> float:
        point = self._points[name]
        return point.step or (self._energy_step if point.unit == "kWh" else 0.01)

    def _sense(self, value: Series, unit: str) -> Series:
        share, size, decimals = _SENSORS.get(unit, (0.0, 0.0, 2))
        if unit == "W/m2":
            value = np.where(value == 0, _NIGHT_OFFSET, value)
        if share or size:
            value = value + (share * abs(value) + size) * self._chance.standard_normal(len(value))
        return value.round(decimals) + 0.0  # never -0.0

    def _count(self, name: str, point: Point, values: Values, signals: Signals) -> Series:
        """The counter at the start of each step."""
        rate, direction = rate_of(name, point)
        counted = positive(direction * values[rate])
        if f"{rate}_l3" in values and (self._by_phase or self._faults.of(self._device, "phases")):
            gross = np.sum([positive(direction * values[f"{rate}_l{n}"]) for n in (1, 2, 3)], axis=0)
            counted = np.where(
                self._faults.level(self._device, "phases", signals.times) + self._by_phase, gross, counted
            )
        amounts = counted * (signals.step / (3600 if point.unit == "m3" else 3.6e6))
        after = self._totals[name] + np.cumsum(amounts)
        before = np.concatenate([[self._totals[name]], after[:-1]])
        self._totals[name] = after[-1]
        return before

    def _since_last(self, name: str, totals: Series) -> Series:
        if not len(totals):
            return totals
        amounts = np.diff(totals, prepend=self._kept.get((None, name), totals[0]))
        self._kept[None, name] = totals[-1]
        return amounts

    def _daily(self, cause: Fault | None, name: str, totals: Series, clock: Series) -> Series:
        since = np.empty(len(totals))
        days = clock // DAY
        for day in np.unique(days).tolist():
            if self._days.get((cause, name), (None,))[0] != day:
                self._days[cause, name] = day, totals[days == day][0]
            since[days == day] = self._days[cause, name][1]
        return totals - since

    def _strikes(self, fault: Fault, name: str, point: Point) -> bool:
        if fault.point:
            return name == fault.point
        if fault.name == "scale":
            return point.unit == "W"
        return fault.name == "sentinel" or (name in self._totals) != (fault.name == "stuck")

    def _faulty(self, fault: Fault, name: str, value: Series, times: Series, poll: float) -> Series | float:
        first = self._kept.setdefault((fault, name), value[0])
        elapsed = times - self._faults.origin - fault.start
        match fault.name:
            case "scale":
                return value * fault.amount
            case "stuck":
                return first
            case "counter_dip":
                return np.where(elapsed % max(fault.amount, 4 * poll) < 2 * poll, 0.0, value)
            case "counter_spike":
                return np.where(elapsed % max(fault.amount, 4 * poll) < poll, value + 50_000, value)
            case "counter_wrap":
                return (value - first - _BELOW_LIMIT * self._step(name)) % fault.amount
            case "daily_counter":
                return self._daily(fault, name, value, times - 3600 * fault.amount)
            case "replaced_meter":
                return value - first + fault.amount
        return np.nan
