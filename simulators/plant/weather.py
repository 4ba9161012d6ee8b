"""Sun, clouds, air and seasons at a site."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import cos, pi, radians, sin

import numpy as np

from gateway.collectors.light import clear_sky
from gateway.collectors.sun import Sun, sun_position
from simulators.plant.chance import Drift
from simulators.plant.signals import Series
from simulators.settings import Sky

DAY = 86400.0
_YEAR = 365.2422 * DAY
_COLDEST = 20 * DAY  # into the year, in the north
_SUN_GRID = 1800.0  # between these positions the sun's direction is interpolated, to 0.1 degrees
_CLEARING = ((-4 * 3600, -2 * 3600, 120, 300), (1.2, -0.1, -0.1, 0.3))  # seconds, and the most cloud then
_CLOUD_COVER = {"mixed": (-0.25, 1.15), "fair": (0.15, 0.3), "clear": (-1.0, -1.0), "overcast": (2.0, 2.0)}


@dataclass(frozen=True, slots=True)
class Conditions:
    suns: list[Sun | None]  # None at night
    horizontal: Series  # global irradiance
    t_ambient: Series
    t_day: Series  # the day's mean
    wind: Series
    humidity: Series


@dataclass(frozen=True, slots=True)
class Staging:
    """Weather to order: the days' mean temperature as pairs of time and degC, and a time from which it is sunny."""

    temperatures: Sequence[tuple[float, float]] = ()
    sunny_at: float | None = None


class Weather:
    def __init__(self, seed: int, latitude: float, longitude: float, sky: Sky, staging: Staging) -> None:
        self._sky = sky
        self._latitude, self._longitude, self._staging = latitude, longitude, staging
        self._fronts = Drift(seed, "fronts", 0.9 * DAY)
        self._banks = Drift(seed, "cloud banks", 900)
        self._puffs = Drift(seed, "clouds", 130)
        self._air = Drift(seed, "air masses", 3.3 * DAY)
        self._wind = Drift(seed, "wind", 0.3 * DAY)

    def at(self, times: Series) -> Conditions:
        least, most = _CLOUD_COVER[self._sky]
        cover = least + (most - least) * self._fronts(times)
        if self._staging.sunny_at is not None and self._sky == "mixed":
            cover = np.minimum(cover, np.interp(times - self._staging.sunny_at, *_CLEARING))
        puffs = self._puffs(times)
        shade = np.clip((cover - 0.6 * self._banks(times) - 0.4 * puffs) / 0.16 + 0.5, 0, 1)
        cover = np.clip(cover, 0, 1)
        suns = self._suns(times)
        clear = np.array([clear_sky(sun) if sun else 0.0 for sun in suns])
        afternoon = np.cos(2 * pi * (times / DAY + self._longitude / 360 - 15 / 24))
        t_day = self._daily_mean(times)
        return Conditions(
            suns,
            clear * (1 - shade * (0.55 + 0.2 * cover + 0.06 * puffs)),
            t_day + (5 - 3 * cover) * afternoon,
            t_day,
            0.3 + 2.4 * self._wind(times) * (0.7 + 0.6 * puffs),
            62 + 18 * cover - 16 * afternoon,
        )

    def _daily_mean(self, times: Series) -> Series:
        if self._staging.temperatures:
            return np.asarray(np.interp(times, *np.array(self._staging.temperatures).T))
        winter = np.cos(2 * pi * (times - _COLDEST) / _YEAR)
        return 26.5 - 0.006 * self._latitude**2 - 0.19 * self._latitude * winter + 9 * (self._air(times) - 0.5)

    def _suns(self, times: Series) -> list[Sun | None]:
        grid = np.arange(times[0] // _SUN_GRID - 1, times[-1] // _SUN_GRID + 2) * _SUN_GRID + 30
        known = [sun_position(time, self._latitude, self._longitude) for time in grid.tolist()]
        east, north, up = (np.interp(times, grid, axis) for axis in np.array([_direction(sun) for sun in known]).T)
        zeniths = np.degrees(np.arctan2(np.hypot(east, north), up)).tolist()
        azimuths = (np.degrees(np.arctan2(east, north)) % 360).tolist()
        above = known[0].extraterrestrial
        return [Sun(z, a, above) if z < 90 else None for z, a in zip(zeniths, azimuths, strict=True)]


def _direction(sun: Sun) -> tuple[float, float, float]:
    zenith, azimuth = radians(sun.zenith), radians(sun.azimuth)
    return sin(zenith) * sin(azimuth), sin(zenith) * cos(azimuth), cos(zenith)
