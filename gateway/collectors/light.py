"""Irradiance in W/m2: under a clear sky, on a tilted plane, and split into beam and diffuse."""

from dataclasses import dataclass
from math import cos, exp, radians

from gateway.collectors.sun import Sun, bearing, incidence

DIFFUSE_INCIDENCE = 60.0  # the one angle at which beam light would pass a cover as diffuse light does
_ALBEDO = 0.2
_LOW_SUN = 87.0  # zenith beyond which the beam cannot be told from the rest


@dataclass(slots=True)
class Light:
    """Irradiance in the collector plane, and the direction of its beam part (see `sun.py`)."""

    beam: float
    diffuse: float = 0.0
    incidence: float = 0.0
    bearing: float = 45.0

    @property
    def total(self) -> float:
        return self.beam + self.diffuse


def clear_sky(sun: Sun, turbidity: float = 3.0) -> float:
    """Global horizontal irradiance at sea level, for a Linke turbidity (Ineichen and Perez 2002)."""
    if sun.zenith >= 90:
        return 0.0
    height = cos(radians(sun.zenith))
    air_mass = 1 / (height + 0.50572 * (96.07995 - sun.zenith) ** -1.6364)  # Kasten and Young 1989
    return 0.868 * sun.extraterrestrial * height * exp(-0.0387 * air_mass * turbidity)


def diffuse_fraction(clearness: float) -> float:
    """The diffuse share of global irradiance, from its ratio to that above the atmosphere (Erbs et al. 1982)."""
    if clearness <= 0.22:
        return 1 - 0.09 * clearness
    if clearness > 0.8:
        return 0.165
    return 0.9511 + clearness * (-0.1604 + clearness * (4.388 + clearness * (-16.638 + clearness * 12.336)))


def sky_view(tilt: float) -> float:
    """The share of a tilted plane's view that is sky."""
    return (1 + cos(radians(tilt))) / 2


def on_plane(horizontal: float, sun: Sun, tilt: float, azimuth: float) -> Light:
    """The light on a plane, from global horizontal irradiance."""
    angle, view = incidence(sun, tilt, azimuth), sky_view(tilt)
    if sun.zenith >= _LOW_SUN:
        return Light(0.0, horizontal * (view + _ALBEDO * (1 - view)), angle)
    height = cos(radians(sun.zenith))
    top = sun.extraterrestrial * height
    beam, diffuse = _transposed(horizontal / top, max(0.0, cos(radians(angle))) / height, view)
    return Light(beam * top, diffuse * top, angle, bearing(sun, tilt, azimuth))


def beam_share(total: float, angle: float, sun: Sun | None = None, tilt: float = 0.0) -> float:
    """The beam's share of the irradiance measured on a plane, whose incidence is `angle`.

    It searches for the clearness at which `on_plane` gives that irradiance. Without the sun's position, the plane is
    taken as the horizontal of a place where the sun's zenith is `angle`.
    """
    if total <= 0 or angle >= 90 or (sun and sun.zenith >= _LOW_SUN):
        return 0.0
    facing = cos(radians(angle))
    if sun is None:
        return 1 - diffuse_fraction(total / (Sun(angle, 0.0).extraterrestrial * facing))
    height = cos(radians(sun.zenith))
    wanted, gain, view = total / (sun.extraterrestrial * height), facing / height, sky_view(tilt)
    clearness, step = 0.5, 0.25
    for _ in range(9):
        beam, diffuse = _transposed(clearness, gain, view)
        clearness += step if beam + diffuse < wanted else -step
        step /= 2
    return beam / (beam + diffuse)


def _transposed(clearness: float, gain: float, view: float) -> tuple[float, float]:
    """Beam and diffuse on a plane, per unit of horizontal irradiance above the atmosphere (Hay and Davies 1980)."""
    diffuse = clearness * diffuse_fraction(clearness)
    beam = clearness - diffuse
    return beam * gain, diffuse * (beam * gain + (1 - beam) * view) + clearness * _ALBEDO * (1 - view)
