"""The sun and the light, against pvlib."""

import numpy as np
import pandas as pd
import pvlib
import pytest
from pytest import approx

from gateway.collectors.electrical import open_cell_temperature
from gateway.collectors.light import beam_share, clear_sky, diffuse_fraction, on_plane
from gateway.collectors.modifiers import b0_modifier
from gateway.collectors.sun import Sun, bearing, incidence, sun_position

TIMES = pd.date_range("2026-01-01 00:00:30", periods=400, freq="1327min", tz="UTC")


@pytest.mark.parametrize(("latitude", "longitude"), [(47.05, 15.44), (-33.9, 151.2), (1.3, -78.5), (69.6, 18.9)])
def test_sun_and_incidence(latitude, longitude):
    oracle = pvlib.solarposition.spa_python(TIMES, latitude, longitude).query("apparent_zenith < 87")
    suns = [sun_position(time.timestamp(), latitude, longitude) for time in oracle.index]
    assert [sun.zenith for sun in suns] == approx(oracle.apparent_zenith.tolist(), abs=0.05)
    angles = pvlib.irradiance.aoi(40, 220, oracle.apparent_zenith, oracle.azimuth)
    assert [incidence(sun, 40, 220) for sun in suns] == approx(angles.tolist(), abs=0.05)
    above = pvlib.irradiance.get_extra_radiation(oracle.index, method="nrel")
    assert [sun.extraterrestrial for sun in suns] == approx(above.tolist(), rel=0.002)


@pytest.mark.parametrize("zenith", [0, 30, 60, 80])
def test_clear_sky(zenith):
    air_mass = pvlib.atmosphere.get_relative_airmass(zenith)
    oracle = pvlib.clearsky.ineichen(np.float64(zenith), air_mass, 3.0, dni_extra=1366.1)
    assert clear_sky(Sun(zenith, 180)) == approx(float(oracle["ghi"]), rel=1e-3)


@pytest.mark.parametrize("clearness", [0.1, 0.3, 0.5, 0.7, 0.85])
@pytest.mark.parametrize(("zenith", "azimuth"), [(25, 170), (55, 120), (72, 200)])
def test_split_and_transposition_and_their_inverse(clearness, zenith, azimuth):
    top = float(pvlib.irradiance.get_extra_radiation(100))
    horizontal = clearness * top * np.cos(np.radians(zenith))
    split = pvlib.irradiance.erbs(horizontal, zenith, 100)
    assert diffuse_fraction(clearness) == approx(split["dhi"] / horizontal)
    oracle = pvlib.irradiance.get_total_irradiance(
        35, 180, zenith, azimuth, split["dni"], horizontal, split["dhi"], top, albedo=0.2, model="haydavies"
    )
    sun = Sun(zenith, azimuth, top)
    light = on_plane(horizontal, sun, 35, 180)
    assert (light.beam, light.diffuse) == approx((oracle["poa_direct"], oracle["poa_diffuse"]))
    share = beam_share(float(oracle["poa_global"]), light.incidence, sun, 35)
    assert share == approx(oracle["poa_direct"] / oracle["poa_global"], abs=0.01)


def test_no_beam_from_behind_the_plane():
    assert beam_share(80, 95, Sun(70, 60), 35) == beam_share(80, 95) == 0


def test_bearing():
    assert bearing(Sun(60, 180), 30, 180) == approx(0)
    assert bearing(Sun(60, 90), 0, 180) == approx(90)


def test_incidence_modifier_and_open_cells():
    for angle in (0, 40, 75, 88, 100):
        assert b0_modifier(0.05, angle) == approx(float(pvlib.iam.ashrae(angle, 0.05)))
    assert open_cell_temperature(800, 20, 2) == approx(pvlib.temperature.faiman(800, 20, 2))
