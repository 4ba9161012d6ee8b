"""`irradiance`: an offset at night, or more light than a clear sky gives."""

from collections.abc import Iterator
from dataclasses import replace

from gateway.collectors.light import clear_sky, on_plane
from gateway.collectors.sun import Sun
from gateway.commissioning.findings import Level, Verdict
from gateway.commissioning.observation import Observation, Series
from gateway.site.components import SolarField
from gateway.site.sources import taps

_NIGHT, _LOW_SUN = 95.0, 80.0  # zenith angles
_OFFSET_WARNS, _OFFSET_FAILS = 7.0, 15.0  # W/m2; ISO 9060 allows a class B pyranometer 15
_EVER = 1500.0  # W/m2, for longer than a cloud's edge takes to pass
_CLEAN_AIR = 2.0  # Linke turbidity
_SENSITIVITY = (
    "check the sensor's sensitivity, the point's `scale`, `tilt` and `azimuth`, the site's place and the clock"
)


def irradiance(seen: Observation) -> Iterator[Verdict]:
    planes: dict[tuple[str, str | None], SolarField] = {}
    longwave = set()
    for name, field in seen.site.components(SolarField).items():
        sources = seen.site.sources[name]
        planes |= {(tap.device, tap.point): field for tap in taps(sources.get("irradiance", ()))}
        longwave |= {(tap.device, tap.point) for tap in taps(sources.get("irradiance_longwave", ()))}
    for device in seen.logs:
        for point, unit in seen.units(device).items():
            if unit == "W/m2" and (device, point) not in longwave:
                yield _sensor(seen, device, point, planes.get((device, point)))


def _sensor(seen: Observation, device: str, point: str, field: SolarField | None) -> Verdict:
    series, line = seen.series(device, point), seen.line("devices", device)
    light, sun = series.median, seen.sun(series.times[len(series.times) // 2])
    evidence = f"{point} reads {light:.0f} W/m2"
    if light < -_OFFSET_FAILS:
        return Verdict("fail", device, evidence, "check the sensor's polarity and its zero", line)
    if sun is None:
        if light > _EVER:
            return Verdict("fail", device, f"{evidence}, more than any clear sky gives", _SENSITIVITY, line)
        return Verdict("skipped", device, "the sun's position is not known; give `site` a `latitude` and a `longitude`")
    if sun.zenith > _NIGHT:
        if abs(light) <= _OFFSET_WARNS:
            return Verdict("pass", device, f"{evidence} at night; its sensitivity can be judged by day only")
        level: Level = "fail" if light > _OFFSET_FAILS else "warn"
        fix = "look for a lamp, and check the clock and the site's place; else correct the sensor's zero or `offset`"
        return Verdict(
            level, device, f"{evidence} with the sun {sun.zenith - 90:.0f} degrees below the horizon", fix, line
        )
    return _by_day(seen, device, series, sun, field, evidence)


def _by_day(seen: Observation, device: str, series: Series, sun: Sun, field: SolarField | None, reads: str) -> Verdict:
    # Near the horizon the model is poor, so the sun is taken to stand higher.
    clear = _clear(replace(sun, zenith=min(sun.zenith, _LOW_SUN)), field)
    evidence = f"{reads}, where a clear sky gives up to {clear:.0f}"
    # A cloud's edge can add a third for a while, so what counts is the level that it seldom falls below.
    held = sorted(series.values)[len(series.values) // 4]
    if held > min(1.3 * clear + 30, _EVER):
        return Verdict("fail", device, evidence, _SENSITIVITY, seen.line("devices", device))
    if series.median > 1.15 * clear + 30:
        return Verdict("warn", device, evidence, "repeat when no bright cloud is near the sun")
    if sun.zenith > _LOW_SUN or series.median < 0.3 * clear:
        return Verdict("skipped", device, f"{reads}: too little sun to judge its sensitivity, too much for its zero")
    return Verdict("pass", device, f"{evidence}; its zero can be judged at night only")


def _clear(sun: Sun, field: SolarField | None) -> float:
    """On the field's plane or the horizontal; facing the sun where the plane is not known."""
    horizontal = clear_sky(sun, _CLEAN_AIR)
    tilt = sun.zenith if field is None or field.tilt is None else field.tilt
    azimuth = sun.azimuth if field is None or field.azimuth is None else field.azimuth
    return max(horizontal, on_plane(horizontal, sun, tilt, azimuth).total)
