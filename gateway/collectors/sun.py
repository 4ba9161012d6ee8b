"""Where the sun stands, and how its rays meet a plane. Angles are in degrees; azimuth 180 is south."""

from dataclasses import dataclass
from datetime import UTC, datetime
from functools import lru_cache
from math import acos, atan2, cos, degrees, pi, radians, sin

from astral import Observer
from astral.sun import zenith_and_azimuth

_SOLAR_CONSTANT = 1366.1  # W/m2
_YEAR = 365.2422 * 86400
_PERIHELION = 2.5 * 86400  # into 1970


@dataclass(frozen=True, slots=True)
class Sun:
    zenith: float  # as seen, with refraction
    azimuth: float
    extraterrestrial: float = _SOLAR_CONSTANT  # W/m2 facing the sun, above the atmosphere


def sun_position(time: float, latitude: float, longitude: float) -> Sun:
    """The sun in the middle of the minute that holds `time`, so at most 0.13 degrees from where it is."""
    return _sun_in_minute(int(time // 60), latitude, longitude)


@lru_cache(maxsize=64)
def _sun_in_minute(minute: int, latitude: float, longitude: float) -> Sun:
    time = minute * 60 + 30
    zenith, azimuth = zenith_and_azimuth(Observer(latitude, longitude), datetime.fromtimestamp(time, UTC))
    return Sun(zenith, azimuth, _SOLAR_CONSTANT * (1 + 0.0334 * cos(2 * pi * (time - _PERIHELION) / _YEAR)))


def incidence(sun: Sun, tilt: float, azimuth: float) -> float:
    """The angle between the sun and the plane's normal; above 90 the sun is behind the plane."""
    zenith, slope = radians(sun.zenith), radians(tilt)
    cosine = cos(zenith) * cos(slope) + sin(zenith) * sin(slope) * cos(radians(sun.azimuth - azimuth))
    return degrees(acos(max(-1.0, min(1.0, cosine))))


def bearing(sun: Sun, tilt: float, azimuth: float) -> float:
    """The sun's direction around the plane's normal: 0 along the slope, 90 across it."""
    zenith, slope, turn = radians(sun.zenith), radians(tilt), radians(sun.azimuth - azimuth)
    along = sin(zenith) * cos(slope) * cos(turn) - cos(zenith) * sin(slope)
    return degrees(atan2(abs(sin(zenith) * sin(turn)), abs(along)))
