"""Gives a value to each point that no source names: phases, voltages, other channels, whole devices."""

import re

import numpy as np

from drivers import Point
from drivers.units import COUNTER_UNITS
from gateway.site.components import Generator, Grid
from gateway.site.load import Site
from gateway.site.sources import taps
from simulators.plant.chance import Drift
from simulators.plant.field import INVERTER_EFFICIENCY
from simulators.plant.signals import Series, Signals, positive
from simulators.wiring.fitted import fitted_points
from simulators.wiring.solve import Values

PHASE = re.compile(r"(.*)_l([123])")
_COUNTER = re.compile(r"(.*?)(energy|volume|irradiation)(.*)")
_RATES = {"energy": "power", "volume": "flow", "irradiation": "irradiance"}
_RATE_UNITS = {"kWh": "W", "m3": "m3/h", "kWh/m2": "W/m2"}
_UNEVEN = (0.03, -0.01, -0.02)
_WATER = 1150.0  # W/K for 1 m3/h
_USUAL = {"bar": 1.8, "deg": 180.0, "s": 3600.0}


def rate_of(name: str, point: Point) -> tuple[str, float]:
    """The point whose value a counter adds up, whether or not the device shows it, and the direction it counts."""
    if not (match := _COUNTER.fullmatch(name)):
        return f"{name}#rate", 1.0
    rest = match[3].replace("_reverse", "")
    return match[1] + _RATES[match[2]] + ("" if point.daily else rest), -1.0 if rest != match[3] else 1.0


class Completer:
    def __init__(self, site: Site, device: str, seed: int) -> None:
        self._description, points = site.devices[device].description, fitted_points(site, device)
        self._counters = {name: rate_of(name, point) for name, point in points.items() if point.unit in COUNTER_UNITS}
        self._units = {name: point.unit for name, point in points.items() if name not in self._counters}
        for name, (rate, _) in self._counters.items():
            self._units.setdefault(rate, _RATE_UNITS[points[name].unit])
        own = {name: [tap for source in sources.values() for tap in taps(source) if tap.device == device]
               for name, sources in site.sources.items()}  # fmt: skip
        generators = sorted(site.components(Generator), key=lambda name: not own[name])
        self._generator = generators[0] if generators else ""
        self._grid = {
            tap.point: (name, tap.factor) for name in site.components(Grid) if len(own[name]) for tap in own[name][:1]
        }
        self._mains = Drift(seed, "mains", 400)

    def complete(self, values: Values, signals: Signals) -> Values:
        """Has a value for each point but the counters, and for the rate that each counter adds up."""
        self._signals, self._values = signals, dict(values)
        for name, (rate, direction) in self._counters.items():
            if name in values and (direction < 0 or rate not in values):
                self._values[rate] = self._values.get(rate, 0.0) + direction * self._values.pop(name)
        if self._description.kind == "inverter":
            self._inverter()
        for name, unit in self._units.items():
            self._get(name, unit)
        return self._values

    def _site(self, role: str) -> Series:
        return self._signals.values["site", role]

    def _get(self, name: str, unit: str = "W") -> Series:
        if name not in self._values:
            self._values[name] = self._guess(name, unit)
        return self._values[name]

    def _inverter(self) -> None:
        values = self._values
        battery = self._get("battery_power") if self._description.hybrid else 0.0
        if "pv_power" in values:
            pv = values["pv_power"]
        elif "power" in values:
            pv = positive(values["power"] - battery)
        else:
            pv = values.get("dc_power", 3 * self._site("irradiance")) * INVERTER_EFFICIENCY
        self._values = {"pv_power": pv, "power": pv + battery, "dc_power": pv / INVERTER_EFFICIENCY} | values

    def _guess(self, name: str, unit: str) -> Series:
        signals = self._signals
        match unit:
            case "W":
                return self._power(name)
            case "VA" | "var":
                return abs(self._get("power")) * (1.02 if unit == "VA" else 0.2)
            case "V" | "A":
                return self._voltage(name) if unit == "V" else self._current(name)
            case "Hz":
                return 49.97 + 0.06 * self._mains(signals.times * 5)
            case "degC":
                return self._temperature(name)
            case "m3/h" | "kg/s":
                return np.where(self._heat(), 0.7 if unit == "m3/h" else 0.7 / 3.6, 0.0)
            case "W/m2":
                return self._site("irradiance")
            case "m/s":
                return self._site("wind")
            case "%":
                return self._site("soc") if "soc" in name else self._site("humidity") - 15
        if name == "cooling":
            return signals.values.get((self._generator, name), signals.constant(0))
        return signals.constant(_USUAL.get(unit, 0.0))

    def _heat(self) -> Series:
        return self._get("power" if self._description.kind == "heat_meter" else "heat_power")

    def _power(self, name: str) -> Series:
        signals = self._signals
        if phase := PHASE.fullmatch(name):
            total, number = self._get(phase[1]), int(phase[2])
            if not any(other.endswith("_l2") for other in self._units):
                return total
            if phase[1] in self._grid:
                grid, sign = self._grid[phase[1]]
                return total / 3 + sign * (
                    signals.values[grid, f"power_l{number}"] - signals.values[grid, "electricity"] / 3
                )
            return total * (1 / 3 + _UNEVEN[number - 1])
        channel = name.partition("_")[0]
        if channel in ("grid", "battery", "pv"):
            return self._site(channel)
        if channel == "load":
            return self._site("system") + self._site("household")
        spare = 150 + 250 * self._mains(signals.times + 86400)  # something that the plant does not know of
        if self._description.kind == "heat_meter":
            return 10 * spare
        if channel == "heat" or self._description.kind == "heat_pump":
            return signals.values.get((self._generator, "heat" if channel == "heat" else "electricity"), spare)
        return spare

    def _voltage(self, name: str) -> Series:
        if name == "supply_voltage":  # of a sensor
            return self._signals.constant(24.0)
        if name.startswith(("dc_", "battery_")):
            return 380 + 20 * self._mains(self._signals.times)
        phase = PHASE.fullmatch(name)
        return 228 + 6 * self._mains(self._signals.times + (4000 * int(phase[2]) if phase else 0))

    def _current(self, name: str) -> Series:
        power = self._get(name.replace("current", "power") if "current" in name else "power")
        return (
            abs(power) / self._get(name.replace("current", "voltage") if "current" in name else "voltage", "V") / 0.98
        )

    def _temperature(self, name: str) -> Series:
        signals, kind = self._signals, self._description.kind
        if name == "t_supply":
            return self._get("t_return", "degC") + self._heat() / _WATER / np.maximum(self._get("flow", "m3/h"), 0.1)
        if name == "t_return" or any(word in name for word in ("tank", "buffer", "water")):
            return self._site("t_top") - (8 if name == "t_return" else 0)
        if "ambient" in name or "outdoor" in name:
            return self._site("t_ambient")
        if kind in ("irradiance", "inverter"):
            return self._site("t_ambient") + 0.012 * self._site("irradiance") + (12 if kind == "inverter" else 0)
        return signals.values["site", "temperature"]
