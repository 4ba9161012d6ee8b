"""Data sheets as printed, against published examples and arithmetic done by hand."""

import pytest
from pytest import approx

from drivers import SettingError
from drivers.settings import validate
from gateway.collectors.electrical import electrical_power
from gateway.collectors.light import Light
from gateway.collectors.thermal import (
    Surroundings,
    ThermalModel,
    dew_point,
    net_longwave,
    stagnation_temperature,
    thermal_power,
)
from gateway.site.collector import Collector


def model(**sheet):
    return ThermalModel.of(validate(Collector, sheet))


def test_task_35s_worked_example():
    """1 m2 at 800 W/m2, inlet 30 and ambient 10 degC: efficiency 0.50 without PV, 0.38 with it, 0.116 electrical."""
    around = Surroundings(Light(800), 10)
    assert thermal_power(model(fr_ta=0.65, fr_ul=6, eta_el=0.12), around, 30) == approx(304)
    assert 116 * electrical_power(validate(Collector, {"beta": 0}), around.light, 42) == approx(92.8)


def test_every_term_of_the_2017_form():
    sheet = model(
        eta0_b=0.5, kd=0.9, iam={40: 0.96, 60: 0.8}, a1=10, a2=0.1, a3=2, a4=0.4, a5=2e4, a6=0.01, a7=0.05, a8=1e-4
    )
    around = Surroundings(Light(600, 200, 50), 20, wind=5, longwave=-80)
    by_hand = 0.5 * (0.88 * 600 + 0.9 * 200) - 100 - 10 - 40 - 32 - 20 - 16 + 8 - 1
    assert thermal_power(sheet, around, 30, warming=0.001) == approx(by_hand)


def test_the_2013_form_takes_the_wind_itself():
    around = Surroundings(Light(1000), 20, wind=2)
    assert thermal_power(model(eta0=0.5, c1=7, c3=2, c6=0.01), around, 30) == approx(500 - 70 - 40 - 20)
    assert thermal_power(model(eta0=0.5, a1=7, a3=2, a6=0.01, standard=2013), around, 30) == approx(370)
    assert thermal_power(model(eta0=0.5, a1=7, a3=2, a6=0.01), around, 30) == approx(500 - 70 + 20 + 10)


def test_the_2013_unglazed_form():
    sheet = model(eta0=0.6, bu=0.03, b1=11, b2=1.5, epsilon_alpha=0.9)
    by_hand = 0.6 * (1 - 0.03 * 2) * (900 - 0.9 * 100) - (11 + 1.5 * 2) * 5
    assert thermal_power(sheet, Surroundings(Light(900), 20, 2, -100), 25) == approx(by_hand)


def test_below_ambient_losses_are_gains_and_dew_adds_to_them():
    sheet = model(eta0=0.5, a1=10, a2=0.1, condensation_gain="8 %")
    assert thermal_power(sheet, Surroundings(Light(0), 15, t_dew=4), 5) == approx(110)
    assert thermal_power(sheet, Surroundings(Light(0), 15, t_dew=6), 5) == approx(118.8)
    assert dew_point(20, 50) == approx(9.3, abs=0.1)  # psychrometric tables


def test_night_cooling():
    """At 20 degC the sky is at 277.06 K, and sigma (277.06^4 - 293.15^4) is -84.6 W/m2."""
    assert net_longwave(20) == approx(-84.6, abs=0.1)
    assert net_longwave(20, tilt=90) == approx(-42.3, abs=0.1)
    assert net_longwave(20, measured=350) == approx(350 - 418.8, abs=0.1)
    assert thermal_power(model(eta0=0.5, a1=10, a4=0.5), Surroundings(Light(0), 20, longwave=-80), 20) == approx(-40)


def test_modifiers_of_tubes_and_at_50_degrees():
    tubes = model(eta0=1, a1=0, K_T={45: 1.2}, K_L={45: 0.9})
    assert [tubes.modifier(45, 90), tubes.modifier(45, 0), tubes.modifier(54.7356, 45)] == approx(
        [1.2, 0.9, 1.08], 1e-4
    )
    assert model(eta0=1, a1=0, k50=0.93).modifier(50, 45) == approx(0.93)


def test_stagnation():
    assert stagnation_temperature(model(eta0=0.8, a1=4, a2=0.04), Surroundings(Light(1000), 30)) == approx(130, abs=0.1)


def test_electricity():
    sheet = validate(Collector, {"gamma": "-0.4 %/K", "b0": 0.05, "a": -1e-5, "b": -0.05, "c": -1.4})
    low_light = -0.005 - 0.05 * 6.216606 - 1.4 * (6.220030**2 / 501 - 1)
    assert electrical_power(sheet, Light(500, 0, 60), 50) == approx(0.5 * 0.95 * 0.9 * low_light)
    assert electrical_power(validate(Collector, {"b0": 0.05}), Light(0, 100, 110), 25) == approx(0.095)


def test_names_and_units_as_printed():
    printed = {"η0,b": "74,5 %", "Kd": 0.93, "a_1": 2.067, "c_eff": "7.313 kJ/(m²K)", "Kb": {"50°": 0.9}}
    plain = {"eta0_b": 0.745, "kd": 0.93, "a1": 2.067, "a5": 7313, "iam": {0: 1, 50: 0.9, 90: 0}}
    assert validate(Collector, printed) == validate(Collector, plain)


@pytest.mark.parametrize(
    ("sheet", "complaint"),
    [
        ({"eta0": 74.5, "a1": 3}, "less than or equal to 1"),
        ({"eta0": 0.7}, "add a1"),
        ({"a1": 3}, "add eta0_b"),
        ({"eta0": 0.7, "a1": 3, "a5": 7.3}, "7.3 kJ"),
        ({"beta": -0.41}, "-0.41 %/K"),
        ({"eta0": 0.7, "a1": 3, "c1": 3}, "given already"),
        ({"eta0": 0.7, "c1": 3, "a7": 0.1}, "no a7"),
        ({"fr_ta": 0.7, "fr_ul": 5, "a1": 3}, "either"),
        ({"fr_ta": 0.7}, "add fr_ul"),
        ({"a": 0, "b": 0}, "add c"),
        ({"iam": {50: 0.9}, "b0": 0.1}, "only one"),
        ({"eta_ob": 0.7}, "did you mean 'eta0_b'"),
    ],
)
def test_a_bad_data_sheet_is_refused(sheet, complaint):
    with pytest.raises(SettingError, match=complaint):
        validate(Collector, sheet)
