"""The rooms, taps and pool that use the heat and the cold."""

from collections import Counter
from collections.abc import Mapping
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np

from gateway.site.components import HeatUse
from simulators.plant.habits import Demand
from simulators.plant.signals import Loop, Signals
from simulators.plant.stores import Stores
from simulators.plant.weather import DAY, Conditions

_DESIGN_SPAN = 28.0  # K between room and outdoors at the design load
_TIME_CONSTANT = 40 * 3600.0
_CONTROL_GAIN = 12.0
_HEATING_BELOW, _COOLING_ABOVE = 15.0, 19.0  # the day's mean outdoors
_COOLED_TO = 25.0


class Building:
    """One thermal zone. `served` holds the purposes that the plant supplies; rooms are heated in any case."""

    def __init__(self, uses: Mapping[str, HeatUse], served: set[str], load: float, taps: Demand, zone: ZoneInfo):
        self._uses, self._served, self._load, self._taps, self._zone = uses, served, load, taps, zone
        self._t_room = 21.0

    def prepare(self, signals: Signals, weather: Conditions) -> None:
        times = signals.block_starts
        offset = datetime.fromtimestamp(times[0], self._zone).utcoffset()
        hour = (times + (offset.total_seconds() if offset else 0)) % DAY / 3600
        columns = (
            weather.t_ambient,
            weather.t_day,
            weather.t_ambient + 2.5 + 0.007 * weather.horizontal,  # where people and sun alone would bring the rooms
            np.where((hour > 5.5) & (hour < 22), 21.0, 19.5),
            self._taps.mean(times, signals.block_seconds) * ("hot_water" in self._served),
            self._load * np.clip(0.65 - 0.01 * weather.t_ambient, 0.2, 1) * ("pool" in self._served),
        )
        self._rows = zip(*(column.tolist() for column in columns), strict=True)
        self._records: list[tuple[float, ...]] = []

    def step(self, seconds: float, stores: Stores) -> None:
        stores.t_ambient, t_day, t_free, set_point, hot_water, pool = next(self._rows)
        stores.cooling_season = t_day > _COOLING_ABOVE and "cooling" in self._served
        t_room, per_kelvin = self._t_room, self._load / _DESIGN_SPAN
        warm_enough = min(1.0, max(0.0, (stores.top - 30) / 8))
        heat = cold = 0.0
        if t_day < _HEATING_BELOW:
            wanted = set_point - t_free + _CONTROL_GAIN * (set_point - t_room)
            heat = min(1.2 * self._load, per_kelvin * wanted) if wanted > 1 else 0.0
            if "space_heating" in self._served:
                heat *= warm_enough
                stores.draw(heat * seconds, 26.0)
        elif stores.cooling_season and (wanted := t_free - _COOLED_TO + _CONTROL_GAIN * (t_room - _COOLED_TO)) > 1:
            cold = min(self._load, per_kelvin * wanted) * min(1.0, max(0.0, (20 - stores.chilled) / 4))
            stores.chilled += cold * seconds / stores.size
        airing = 4 * (t_room - stores.t_ambient) if t_room > 24 and t_room > stores.t_ambient else 0.0
        self._t_room += (t_free - t_room - airing + (heat - cold) / per_kelvin) * seconds / _TIME_CONSTANT
        if hot_water or pool:
            hot_water, pool = hot_water * warm_enough, pool * warm_enough
            stores.draw(hot_water * seconds, 12.0)
            stores.draw(pool * seconds, 28.0)
        self._records.append((heat, hot_water, pool, cold, t_room, stores.cooling_season))

    def finish(self, signals: Signals) -> None:
        heat, hot_water, pool, cold, t_room, season = signals.columns(self._records)
        signals.values["site", "temperature"] = t_room
        emitters = self._load / 10  # W/K
        supplied = {
            "space_heating": (heat, emitters * (heat > 0), np.where(heat > 0, 28 + 10 * heat / self._load, t_room)),
            "hot_water": (hot_water, hot_water / 34, np.where(hot_water > 0, 29.0, t_room)),
            "pool": (pool, emitters * (pool > 0), 28 + pool / emitters / 2),
            "cooling": (0 * cold, 0 * cold, t_room),
        }
        sharing = Counter(use.purpose for use in self._uses.values())
        cooled = [name for name, use in self._uses.items() if use.cold or use.purpose == "cooling"]
        for name, use in self._uses.items():
            power, capacity, t_mean = supplied[use.purpose]
            own_cold = cold / len(cooled) if name in cooled else 0 * cold
            t_mean = np.where(own_cold > 0, 15.0, t_mean)
            signals.values[name, "heat"] = power / sharing[use.purpose]
            signals.values[name, "cold"] = own_cold
            signals.values[name, "cooling"] = season
            signals.loops[name, "heat"] = Loop(capacity / sharing[use.purpose], t_mean)
            signals.loops[name, "cold"] = Loop(1.5 * emitters * (own_cold > 0) / max(1, len(cooled)), t_mean)
