"""Primary energy, emissions and money for an invented year, against arithmetic done here."""

import pytest
from pytest import approx

from gateway import api
from tests.support.assessing import flat, site_of, values, year_of

PLANT = """
plant:
  roof: {type: pvt, area: 20, rated_power: 4 kW}
  hp: {type: heat_pump, source: solar, carrier: natural_gas}
  rooms: {type: heat_use}
assessment:
  prices: {currency: CHF, electricity: 0.25, feed_in: 0.05, natural_gas: 0.12}
"""
BASELINE = """\
  baseline: {reference: {carrier: natural_gas, efficiency: 80 %}, maintenance: 100, capex: 6000, residual_value: 500}
"""
INVESTMENT = """\
  investment: {capex: 18000, solar: 8000, subsidy: 2000, maintenance: 150, financing: 50, residual_value: 1500,
               discount_rate: 2 %, years: 20}
"""
LIFE_CYCLE = """\
  embodied: {roof: {primary: 25 MWh, ghg: 5000, years: 25}}
  refrigerants: {hp: {loss: 0.1, gwp: 600}}
"""
SUMS = {
    "roof.heat": 3000,
    "roof.heat_direct": 800,
    "roof.electricity": 4000,
    "hp.fuel": 8000,
    "hp.electricity": 600,
    "hp.heat": 11200,
    "rooms.heat": 12000,
    "site.pv_to_system": 200,
    "site.pv_to_household": 1300,
    "site.pv_exported": 2500,
    "site.grid_to_system": 400,
    "site.grid_to_household": 1700,
}
ANNUITY = 16.351433  # 20 years at 2 %, from a present-value table
AT_END = 0.672971
EXTRA = 18000 - 2000 - 6000 - (1500 - 500) * AT_END
LIFE_CYCLE_COST = 16000 - 1500 * AT_END + (960 + 100 + 200 - 125) * ANNUITY
# The baseline buys 15000 kWh of gas and 3000 of electricity; the site 8000 and 2100, and exports 2500.
EXPECTED = {
    "primary_nonrenewable": 8800 + 2.3 * (2100 - 2500),
    "primary_renewable": 1500 + 3000 + 0.2 * 2100,
    "primary_total": 7880 + 4920,
    "renewable_energy_ratio": 4920 / 12800,
    "ghg": 1760 - 0.42 * 400,
    "primary_savings": 16500 + 6900 - 7880,
    "primary_savings_fraction": 1 - 7880 / 23400,
    "ghg_savings": 3300 + 1260 - 1592,
    "ghg_savings_fraction": 1 - 1592 / 4560,
    "final_energy_savings": 15000 - 8400,
    "final_energy_savings_fraction": 6600 / 15000,
    "fuel_savings": 7000,
    "grid_savings": -400,
    "fuel_savings_estimate": 800 / 0.8,
    "life_cycle_primary": 8800 + 920 + 1000,
    "life_cycle_primary_net": 10720 - 5750,
    "primary_energy_factor": 10720 / 13300,
    "primary_energy_factor_net": 4970 / 13300,
    "gwp": 1760 + 168 + 200 + 60,
    "gwp_net": 2188 - 1050,
    "gwp_factor": 2188 / 13300,
    "gwp_factor_net": 1138 / 13300,
    "grid_factor_total": 2.5,
    "fuel_cost": 960,
    "electricity_cost": 525,
    "feed_in_revenue": 125,
    "maintenance_cost": 150,
    "financing_cost": 50,
    "opex": 1685,
    "bill_savings": 1800 + 750 - 1485,
    "bill_savings_fraction": 1 - 1485 / 2550,
    "opex_avoided": 2650 - 1685,
    "opex_reduction": 1 - 1685 / 2650,
    "capex": 18000,
    "capex_reduction": -2,
    "capex_per_area": 400,
    "residual_value_gain": 1000,
    "payback": 16000 / 965,
    "payback_net": 9000 / 1090,
    "npv": 965 * ANNUITY - 16000,
    "life_cycle_cost": LIFE_CYCLE_COST,
    "lcoen": LIFE_CYCLE_COST / (13300 * ANNUITY),
    "lcoh": (LIFE_CYCLE_COST + 125 * ANNUITY) / (12000 * ANNUITY),
    "lcoen_change": (EXTRA - 1090 * ANNUITY) / (15000 * ANNUITY),
    "cost_of_saved_primary": (EXTRA - 1090 * ANNUITY) / (15520 * ANNUITY),
    "cost_of_avoided_ghg": (EXTRA - 1090 * ANNUITY) / (2968 * ANNUITY),
    "self_sufficiency_system": 200 / 600,
    "self_sufficiency_net_household": 3800 / 3000,
    "self_consumption_household": 1300 / 4000,
    "solar_energy_fraction_system": 3200 / 11600,
    "renewable_fraction_net_system": 5700 / 11600,
    "renewable_fraction_household": 1300 / 3000,
    "solar_thermal_fraction": 800 / 12000,
}


@pytest.fixture(scope="module")
def site():
    return site_of(PLANT + BASELINE + INVESTMENT + LIFE_CYCLE)


@pytest.fixture(scope="module")
def year(site):
    return values(year_of(site, SUMS))


@pytest.mark.parametrize("id", EXPECTED)
def test_a_year(year, id):
    assert year[f"site.{id}"] == approx(EXPECTED[id], rel=1e-5, abs=1e-6)


def test_discounted_payback_falls_in_the_year_that_a_cash_flow_table_gives(year):
    def balance(years):
        return sum(1090 / 1.02**n for n in range(1, years + 1)) - EXTRA

    assert balance(9) < 0 < balance(10)
    assert year["site.discounted_payback"] == approx(9 + balance(9) / (balance(9) - balance(10)), abs=0.01)


def test_money_is_in_the_sites_currency(site):
    figures = flat(year_of(site, SUMS))
    assert [figures[f"site.{id}"]["unit"] for id in ("opex", "lcoh")] == ["CHF", "CHF/kWh"]


@pytest.mark.parametrize(("start", "end", "years"), [("2024", "2025", 1), ("2023", "2026", 3)])
def test_whole_years_give_the_same_lifetime_figures_leap_or_not(site, year, start, end, years):
    found = flat(api.assess(site, {key: value * years for key, value in SUMS.items()}, start, end))
    assert found["site.opex"]["value"] == approx(1685 * years)
    assert found["site.payback"]["value"] == approx(year["site.payback"])
    assert "reason" not in found["site.payback"]


def test_a_summer_is_not_scaled_up_to_a_year(site):
    figures = flat(api.assess(site, SUMS, "2025-06-01", "2025-09-01"))
    for id in ("payback", "npv", "lcoh", "life_cycle_cost", "discounted_payback"):
        assert figures[f"site.{id}"]["value"] is None
        assert figures[f"site.{id}"]["reason"] == "needs a year of data, and has 92 days"
    assert figures["site.opex"]["value"] == approx(1485 + 200 * 92 / 365)


def test_a_year_and_a_half_says_that_its_seasons_are_uneven(site):
    assert "not whole years" in flat(api.assess(site, SUMS, "2025-01", "2026-07"))["site.npv"]["reason"]


def test_a_plant_that_costs_more_to_run_never_pays_back_and_misses_that_target():
    site = site_of(PLANT + BASELINE + INVESTMENT + "  targets: sunhorizon")
    payback = flat(year_of(site, SUMS | {"hp.fuel": 30000}))["site.payback"]
    assert (payback["value"], payback["reason"]) == (None, "it never pays back")
    assert payback["target"] == {"max": 10, "met": False}


@pytest.mark.parametrize(
    ("setting", "primary", "ghg"),
    [
        ("factors: kbob2016", 8000 * 1.06 - 400 * 2.89, 8000 * 0.228 - 400 * 0.524),
        ("factors: {electricity: {nonrenewable: 1.5, ghg: 0.1}}", 8800 - 600, 1760 - 40),
        ("factors: {export: {nonrenewable: 2}}", 8800 + 2100 * 2.3 - 5000, 1592),
        ("ghg_basis: primary", 7880, 8800 * 0.22 - 920 * 0.42),
    ],
)
def test_factors(setting, primary, ghg):
    found = values(year_of(site_of(f"{PLANT}  {setting}"), SUMS))
    assert (found["site.primary_nonrenewable"], found["site.ghg"]) == approx((primary, ghg))


def test_a_factor_that_a_set_does_not_have_is_not_taken_as_zero():
    found = values(year_of(site_of(PLANT + "  factors: kbob2016"), SUMS))
    assert "site.renewable_energy_ratio" not in found
    assert "hp.primary_spf" not in found


def test_biofuel_is_renewable_heat():
    site = site_of("plant: {stove: {type: boiler, carrier: wood_pellets}}", boundary="system")
    found = values(year_of(site, {"stove.fuel": 9800, "stove.electricity": 200}))
    assert found["site.renewable_fraction"] == approx(0.98)
    assert found["site.primary_renewable"] == approx(9800 + 40)
    assert found["site.primary_nonrenewable"] == approx(1960 + 460)


def test_costs_are_shared_between_heat_cold_and_electricity():
    site = site_of("""
        plant:
          roof: {type: pv}
          hp: {type: heat_pump, source: air}
          rooms: {type: heat_use}
        assessment:
          prices: {electricity: 0.2, feed_in: 0.02}
          baseline: {reference: {carrier: electricity, efficiency: 2, eer: 2.5, auxiliary: 1 %}}
          investment: {capex: 20000, maintenance: 200, discount_rate: 0, years: 20,
                       shares: {cooling: 0.1, electricity: 0.3}}
    """)
    sums = {"rooms.heat": 8000, "rooms.cold": 2000, "site.grid_to_system": 2500, "site.pv_to_system": 500}
    found = values(year_of(site, sums | {"site.pv_to_household": 1000, "site.pv_exported": 3000}))
    assert found["site.lcoh"] == approx((0.6 * 1200 + 400) / 8000)
    assert found["site.lcoc"] == approx((0.1 * 1200 + 100) / 2000)
    assert found["site.lcoe"] == approx((0.3 * 1200 - 60) / 1000)
    assert found["site.grid_savings"] == approx(4000 + 800 + 100 - 2500)
    assert found["site.grid_savings_estimate"] == approx(500)
    assert found["site.discounted_payback"] == found["site.payback_net"] == approx(20000 / (1180 - 700 + 60))


def test_savings_against_another_sites_report(site):
    ours, theirs = year_of(site, SUMS), year_of(site, SUMS | {"hp.fuel": 12000})
    found = values(api.compare(ours, theirs))
    assert found["site.primary_energy_factor_savings"] == approx(1 - 10720 / (10720 + 4400), abs=1e-5)
    assert found["site.gwp_factor_savings_net"] == approx(1 - 1138 / (1138 + 880), abs=1e-5)
    assert "site.gwp_factor_savings" not in values(ours)


@pytest.mark.parametrize("value", [None, "many", float("nan"), -1, [], 10**400])
def test_a_reference_without_a_usable_figure_gives_no_saving(site, value):
    reference = {"indicators": {"site": {"gwp_factor": {"value": value, "coverage": 1}}}}
    figure = flat(api.compare(year_of(site, SUMS), reference))["site.gwp_factor_savings"]
    assert figure["value"] is None
    assert "reference" in figure["reason"]


def test_a_reference_of_another_length_is_pointed_out(site):
    summer = api.assess(site, SUMS, "2025-06", "2025-09")
    assert "another length" in flat(api.compare(year_of(site, SUMS), summer))["site.gwp_factor_savings"]["reason"]


def test_assumptions_show_what_was_set_and_what_was_not(site):
    shown = dict(api.assumptions(site))
    assert shown["Size of roof"] == "20 m2 gross, 4 kWp"
    assert shown["Factors of natural_gas"] == "non-renewable 1.1, renewable 0, kg CO2e per kWh 0.22"
    assert shown["Price of feed_in"] == "0.05 CHF/kWh"
    assert shown["Primary energy yield"] == "electricity / 0.4 + heat / 0.95"
    assert dict(api.assumptions(site_of(PLANT)))["Refrigerant loss"] == "none given, so none counted"
