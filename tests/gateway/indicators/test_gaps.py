"""Missing is not zero: what indicators do when a meter is silent, coarse or not there."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from gateway.accounting.accountant import Accountant
from gateway.indicators import Catalogue
from tests.support.assessing import flat, measured, site_of, totals_of
from tests.support.books import HOUR, POWER, T0, Books, make_site, series

BOILER = """
plant:
  boiler: {type: boiler, carrier: natural_gas}
  rooms: {type: heat_use}
  taps: {type: heat_use, purpose: hot_water}
assessment:
  prices: {electricity: 0.5, natural_gas: 0.1}
  baseline: {reference: {carrier: natural_gas, efficiency: 0.5}, maintenance: 876}
  investment: {capex: 1000, discount_rate: 0.03}
"""
HOURLY = {"boiler.fuel": 10, "boiler.heat": 9, "rooms.heat": 6, "taps.heat": 2, "site.grid_import": 1}


def without(sums, *keys):
    return {key: value for key, value in sums.items() if key not in keys}


@pytest.fixture(scope="module")
def site():
    return site_of(BOILER, boundary="system")


@pytest.fixture(scope="module")
def gappy(site):
    """Four hours: one whole, one without the gas meter, one with it bridged, and one with nothing."""
    return measured(site, (1, HOURLY), (1, without(HOURLY, "boiler.fuel")), (1, HOURLY, ["boiler.fuel"]), hours=4)


def facts(figure):
    return figure["value"], figure["coverage"], figure["estimated"]


def test_a_ratio_is_taken_over_the_time_in_which_all_inputs_are_known(gappy):
    assert facts(gappy["boiler.gas_utilisation"]) == (0.9, 0.5, 0.25)


def test_a_total_counts_all_that_is_known_of_each_term(gappy):
    assert facts(gappy["site.useful_heat"]) == (24, 0.75, 0)
    assert facts(gappy["site.opex"]) == (2 * 1 + 3 * 0.5, 0.5, 0.25)


def test_a_silent_meter_is_not_a_saving(gappy):
    assert facts(gappy["site.fuel_savings"]) == (2 * (16 - 10), 0.5, 0.25)
    assert gappy["site.opex_avoided"]["value"] == approx(2 * (1.6 + 0.1 - 1.5))


def test_a_total_with_a_term_that_is_never_known_is_null(site):
    figure = Catalogue(site, set(HOURLY)).figure("site", "useful_heat", totals_of((1, without(HOURLY, "taps.heat"))))
    assert (figure["value"], figure["coverage"], figure["reason"]) == (None, 0, "no data for taps.heat")


def test_inputs_that_never_meet_give_no_ratio(site):
    figure = measured(site, (1, {"boiler.fuel": 1}), (1, {"boiler.heat": 1}))["boiler.gas_utilisation"]
    assert (figure["value"], figure["reason"]) == (None, "its inputs were never known at the same time")


def test_coverage_stops_at_one(site):
    assert measured(site, (2, HOURLY, HOURLY), hours=1)["boiler.fuel"]["coverage"] == 1


def test_a_year_with_a_month_missing_gives_no_lifetime_figure(site):
    assert "has 335 days" in measured(site, (335 * 24, HOURLY), hours=8760)["site.npv"]["reason"]


def test_windows_have_lifetime_figures_only_when_a_year_long_and_settings_never(site):
    catalogue = Catalogue(site, set(HOURLY))
    day, year = (flat(catalogue.period(totals_of((hours, HOURLY)), live=True)) for hours in (24, 8760))
    assert {"site.opex", "site.npv", "site.capex"} & day.keys() == {"site.opex"}
    assert {"site.opex", "site.npv", "site.capex"} & year.keys() == {"site.opex", "site.npv"}


@given(st.fixed_dictionaries({}, optional=dict.fromkeys(HOURLY, st.floats())), st.sampled_from([0, 0.25, 8760]))
def test_any_sums_give_valid_json_and_every_null_a_reason(site, sums, hours):
    catalogue, totals = Catalogue(site, set(HOURLY)), totals_of((hours, sums))
    period = catalogue.period(totals)
    json.dumps([period, catalogue.now(totals)], allow_nan=False)
    for figure in flat(period).values():
        assert 0 <= figure["estimated"] <= figure["coverage"] <= 1
        assert figure["value"] is not None or figure["reason"]


def through_accounting(plant, step, **powers):
    site = make_site({"log": dict.fromkeys(powers, "W")}, plant)
    books = Books(site, series("log", step, means=True, **powers))
    return flat(Catalogue(site, books.accountant.keys).period(books.ledger.totals(T0, T0 + 2 * step)))


HOUSE = {"roof": {"type": "pv", "electricity": "log.pv"}, "house": {"type": "load", "electricity": "log.load"}}


@pytest.mark.parametrize(
    ("step", "value", "reason"), [(900, 0.25, None), (HOUR, 0.25, "overstated"), (24 * HOUR, None, "daily rows")]
)
def test_self_consumption_says_what_long_rows_do_to_it(step, value, reason):
    figure = through_accounting(HOUSE, step, pv=[4000, 0], load=[1000, 1000])["site.self_consumption"]
    assert figure["value"] == value
    assert reason in figure["reason"] if reason else "reason" not in figure


def test_daily_net_rows_give_no_import():
    plant = {"roof": HOUSE["roof"], "mains": {"type": "grid", "electricity": "log.grid"}}
    assert through_accounting(plant, 24 * HOUR, pv=[9, 9], grid=[-5, 5])["site.grid_import"]["value"] is None


def test_starts_from_a_loggers_rows_say_what_they_miss():
    figures = through_accounting({"hp": {"type": "heat_pump", "electricity": "log.hp"}}, 900, hp=[0, 900])
    assert figures["hp.running_hours"]["value"] == 0.25
    assert "within a row" in figures["hp.starts"]["reason"]


def test_pv_production_is_not_whole_while_one_field_is_silent():
    plant = HOUSE | {"shed": {"type": "pv", "electricity": "log.shed"}}
    figures = through_accounting(plant, 900, pv=[4000, 4000], shed=[2000, None], load=[0, 0])
    assert facts(figures["site.pv_production"]) == (2.5, 0.5, 0)


def test_a_battery_charged_from_the_grid_flatters_self_sufficiency():
    plant = HOUSE | {"battery": {"type": "battery", "electricity": "log.battery"}}
    figures = through_accounting(plant, 900, pv=[1000, 0], load=[0, 2000], battery=[-2000, 2000])
    assert figures["site.self_sufficiency"]["value"] == 1
    assert "the grid gave 50 % of the battery's charge" in figures["site.self_sufficiency"]["reason"]
    assert figures["site.solar_electrical_fraction"]["value"] == 0.5
    assert "reason" not in figures["site.solar_electrical_fraction"]


def test_the_batterys_charge_goes_to_the_consumer_that_drew_on_it():
    plant = HOUSE | {
        "battery": {"type": "battery", "electricity": "log.battery"},
        "hp": {"type": "heat_pump", "electricity": "log.hp"},
    }
    figures = through_accounting(plant, 900, pv=[4000, 0], load=[0, 2000], hp=[0, 500], battery=[-2000, 2000])
    assert [figures[f"site.self_consumption{who}"]["value"] for who in ("", "_system", "_household")] == [
        0.5,
        0.125,
        0.375,
    ]


METERED = {"type": "pv", "electricity": "a"}


@pytest.mark.parametrize(
    ("plant", "name", "lacks"),
    [
        ({"roof": METERED}, "site.self_consumption", ["a `grid` or a `load` with `electricity`"]),
        ({"roof": METERED, "mains": {"type": "grid"}}, "site.demand", ["plant.mains.electricity"]),
        ({"roof": METERED}, "roof.performance_ratio", ["plant.roof.rated_power", "plant.roof.irradiance"]),
        (
            {"roof": METERED, "mains": {"type": "grid", "electricity": "b"}, "store": {"type": "battery"}},
            "site.self_sufficiency",
            ["plant.store.electricity"],
        ),
        (
            {"hp": {"type": "heat_pump", "electricity": "a"}, "flat": {"type": "load", "part": "household"}},
            "site.grid_import",
            ["plant.flat.electricity"],
        ),
        (
            {"boiler": {"type": "boiler", "fuel": "a"}, "mains": {"type": "grid", "electricity": "b"}},
            "site.demand_system",
            ["plant.boiler.electricity"],
        ),
        (
            {"boiler": {"type": "boiler", "fuel": "a"}, "mains": {"type": "grid", "electricity": "b"}},
            "site.ghg",
            ["plant.boiler.carrier"],
        ),
        (
            {"hp": {"type": "heat_pump", "carrier": "natural_gas", "electricity": "a"}},
            "site.ghg",
            ["plant.hp.fuel"],
        ),
        (
            {"sun": {"type": "solar_thermal", "heat": "a"}, "boiler": {"type": "boiler"}},
            "site.solar_thermal_fraction",
            ["plant.boiler.heat"],
        ),
        ({"hp": {"type": "heat_pump", "electricity": "a"}}, "site.spf_total", ["a `heat_use` with `heat`"]),
    ],
)
def test_what_is_not_metered_is_named_and_not_taken_as_zero(plant, name, lacks):
    site = make_site({"a": POWER, "b": POWER}, plant)
    catalogue = Catalogue(site, Accountant(site).keys)
    assert catalogue.get(*name.split(".")) is None
    assert [list(each.lacks) for each in catalogue.lacking if f"{each.scope}.{each.id}" == name] == [lacks]
