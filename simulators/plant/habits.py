"""What the people do: switch appliances on and off, and draw hot water."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from zoneinfo import ZoneInfo

import numpy as np

from simulators.plant.chance import generator
from simulators.plant.signals import Series

_MOST_HOMES = 12  # a larger building has larger appliances, not more


@dataclass(frozen=True, slots=True)
class Habit:
    watts: float
    seconds: float
    times_a_day: int
    hours: tuple[float, float]


APPLIANCES = (
    Habit(90, 1100, 26, (0, 24)),  # fridge
    Habit(2000, 170, 2, (6, 8.5)),  # kettle
    Habit(2000, 170, 3, (9, 21)),
    Habit(1200, 40, 12, (11, 13)),  # a hob's thermostat
    Habit(1500, 60, 14, (17.5, 19.5)),
    Habit(2100, 1000, 2, (8, 21)),  # washing machine, dishwasher
    Habit(700, 400, 4, (7, 22)),
    Habit(130, 7200, 4, (16, 21.5)),  # lights, screens
    Habit(150, 10800, 7, (0, 24)),
)
TAPS = (Habit(11000, 300, 2, (6, 8)), Habit(11000, 360, 2, (19, 22.5)), Habit(6000, 50, 14, (7, 22)))


class Demand:
    """A spiky power that comes to about `daily` kWh a day, of which `steady` is the share that never stops."""

    def __init__(self, seed: int, habits: Sequence[Habit], daily: float, zone: ZoneInfo, steady: float = 0.0) -> None:
        one_home = sum(habit.watts * habit.seconds * habit.times_a_day for habit in habits) / 3.6e6
        homes = min(_MOST_HOMES, max(1, round(daily * (1 - steady) / one_home)))
        rows = [(each.watts, each.seconds, *each.hours) for each in habits for _ in range(each.times_a_day * homes)]
        watts, self._seconds, self._earliest, self._latest = np.array(rows, dtype=float).T
        self._watts = watts * daily * (1 - steady) / (one_home * homes)
        self._base = daily * steady * 1000 / 24
        self._seed, self._zone = seed, zone

    def mean(self, starts: Series, seconds: Series | float) -> Series:
        """The mean power in W over each span."""
        ends = starts + seconds
        first, last = (datetime.fromtimestamp(each, self._zone).toordinal() for each in (starts[0], ends[-1]))
        switchings = np.concatenate([self._day(day) for day in range(first - 1, last + 1)], axis=1)
        moments, changes = switchings[:, np.argsort(switchings[0])]
        joules = np.concatenate([[0.0], np.cumsum(np.cumsum(changes)[:-1] * np.diff(moments))])
        power = (np.interp(ends, moments, joules) - np.interp(starts, moments, joules)) / seconds
        return np.asarray(self._base + np.maximum(power.round(3), 0.0))

    def _day(self, ordinal: int) -> Series:
        """Two rows: the moment of each switching, and the change of power."""
        midnight = datetime.combine(date.fromordinal(ordinal), time(), self._zone).timestamp()
        chance = generator(self._seed, len(self._watts), ordinal)
        on = midnight + 3600 * chance.uniform(self._earliest, self._latest)
        off = on + self._seconds * chance.uniform(0.5, 1.5, len(self._watts))
        return np.array([np.concatenate([on, off]), np.concatenate([self._watts, -self._watts])])
