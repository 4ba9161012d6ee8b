"""Each component's indicators from its sums."""

import pytest
from pytest import approx

from gateway.indicators import Catalogue
from tests.support.assessing import measured, site_of, totals_of

FIELD = """
plant:
  roof: {type: pvt, area: 10, rated_power: 2 kW}
assessment: {exergy_sink: 20}
"""
# An hour at 800 W/m2 with 4 kW of heat at 40 degC, and one at 200 W/m2 with the pump off and the fluid at 10 degC.
FIELD_SUMS = {
    "roof.irradiation": 1.0,
    "roof.heat": 4.0,
    "roof.electricity": 1.6,
    "roof.electricity_dc": 1.7,
    "roof.running": 1.0,
    "roof.t_mean_running": 40.0,
    "roof.heat_t_mean": 160.0,
    "roof.irradiation_t_mean": 34.0,
    "roof.heat_per_kelvin": 4 / 313.15,
}


def values_of(site, sums, hours=1):
    return {name: figure["value"] for name, figure in measured(site_of(site), (hours, sums)).items()}


def test_a_field():
    expected = {
        "thermal_efficiency": 0.4,
        "electrical_efficiency": 0.16,
        "electrical_efficiency_dc": 0.17,
        "energy_efficiency": 0.56,
        "energy_efficiency_dc": 0.57,
        "exergy_efficiency": (4 * 20 / 313.15 + 1.6) / 10,
        "specific_yield": 0.8,
        "performance_ratio": 0.8,
        "thermal_electric_ratio": 2.5,
        "t_mean_operating": 40,
        "t_mean_by_heat": 40,
        "t_mean_by_irradiation": 34,
        "primary_energy_yield": 4 + 4 / 0.65,
        "nominal_thermal_power": 7,
        "heat_direct": 4,
    }
    found = values_of(FIELD, FIELD_SUMS, hours=2)
    assert {id: found[f"roof.{id}"] for id in expected} == approx(expected, abs=1e-6)


def test_exergy_is_off_by_default():
    assert "roof.exergy_efficiency" not in values_of("plant: {roof: {type: pvt, area: 10}}", FIELD_SUMS)


@pytest.mark.parametrize(("setting", "heater"), [("space_heating", 0.95), ("28 %", 0.28)])
def test_the_primary_yields_factors_can_be_set(setting, heater):
    site = f"plant: {{roof: {{type: pvt}}}}\nassessment: {{primary_yield: {{heat: {setting}, electricity: 0.5}}}}"
    assert values_of(site, FIELD_SUMS)["roof.primary_energy_yield"] == approx(3.2 + 4 / heater)


def test_a_sensors_offset_at_night_gives_no_efficiency():
    figure = measured(site_of(FIELD), (1, FIELD_SUMS | {"roof.irradiation": 0.002}))["roof.thermal_efficiency"]
    assert (figure["value"], figure["reason"], figure["coverage"]) == (None, "too little irradiation", 1)


@pytest.mark.parametrize(
    ("other", "sums", "fraction"),
    [
        ("hp: {type: heat_pump, source: air}", {}, 0.25),
        ("hp: {type: heat_pump, source: solar}", {}, None),
        ("hp: {type: heat_pump, source: solar}", {"roof.heat_direct": 3.0}, 0.2),
        ("hp: {type: heat_pump}, soil: {type: ground}", {"soil.heat_injected": 1.0}, None),
    ],
)
def test_direct_heat_is_all_heat_unless_some_may_go_to_a_source(other, sums, fraction):
    found = values_of(f"plant: {{roof: {{type: solar_thermal}}, {other}}}", {"roof.heat": 4, "hp.heat": 12} | sums)
    assert found.get("site.solar_thermal_fraction") == found.get("roof.solar_thermal_fraction") == fraction


def test_a_reversible_heat_pumps_electricity_is_split_by_mode():
    sums = {"heat": 40, "cold": 9, "electricity": 13, "electricity_cooling": 3}
    sums |= {"heat_running": 40, "electricity_running": 8}
    found = values_of("plant: {hp: {type: heat_pump}}", {f"hp.{key}": value for key, value in sums.items()})
    assert [found[f"hp.{id}"] for id in ("cop", "cop_running", "eer")] == [4, 5, 3]
    assert found["hp.primary_spf"] == approx(49 / 32.5)
    assert found["hp.primary_spf_with_source"] == approx(49 / (32.5 + 30))


def test_a_gas_driven_heat_pump_has_no_cop():
    sums = {"hp.heat": 15, "hp.fuel": 10, "hp.electricity": 0.4, "hp.source_heat": 5}
    found = values_of("plant: {hp: {type: heat_pump, carrier: natural_gas}}", sums)
    assert "hp.cop" not in found
    assert found["hp.gas_utilisation"] == 1.5
    assert (found["hp.primary_spf"], found["hp.primary_spf_with_source"]) == approx((15 / 12, 15 / 17), abs=1e-6)


def test_a_sorption_chiller():
    found = values_of("plant: {c: {type: heat_pump}}", {"c.cold": 12, "c.drive_heat": 20, "c.electricity": 1.6})
    assert (found["c.eer"], found["c.primary_spf"]) == (7.5, 0.5)


def test_a_tank_and_a_room():
    sums = {"tank.t_top": 550, "tank.t_bottom": 300, "room.occupied": 8, "room.too_cold": 2, "room.too_warm": 0}
    found = values_of("plant: {tank: {type: tank}, room: {type: room}}", sums, hours=10)
    assert found == {"tank.stratification": 25, "room.time_too_cold": 0.25, "room.time_too_warm": 0}


def test_satisfaction_comes_from_votes_that_take_no_time():
    site = site_of("plant: {room: {type: room}}\nmqtt: {url: 'mqtt://127.0.0.1'}")
    voted = measured(site, (0, {"site.votes": 4, "site.vote_score": 17}), hours=24)["site.satisfaction"]
    assert (voted["value"], voted["coverage"]) == (0.85, 1)
    assert measured(site, hours=24)["site.satisfaction"]["reason"] == "no votes"


def test_now_is_in_watts_and_leaves_out_what_is_undefined():
    site = site_of("plant: {roof: {type: pv, area: 10}, hp: {type: heat_pump}}")
    sums = {"roof.irradiation": 0.8, "roof.electricity": 1.2, "hp.heat": 3, "hp.electricity": 1, "hp.running": 1}
    catalogue = Catalogue(site, {*sums, "roof.electricity_dc"})
    now = catalogue.now(totals_of((1, sums)))
    assert now["roof"] == {"electricity": 1200, "irradiation": 800, "electrical_efficiency": 0.15}
    assert now["hp"]["cop"] == 3
    stand_by = catalogue.now(totals_of((1, sums | {"hp.electricity": 0.015, "hp.running": 0})))
    assert stand_by["hp"] == {"heat": 3000, "electricity": 15}
