"""Targets, and what the `assessment` section refuses."""

import pytest

from drivers import InputError
from gateway.indicators import Catalogue
from tests.support.assessing import measured, site_of

PLANT = "plant: {a: {type: heat_pump}, b: {type: heat_pump}, room: {type: room}}\nassessment:\n  "
COPS = {"a.heat": 3, "a.electricity": 1, "b.heat": 3, "b.electricity": 1}


def test_a_components_own_target_comes_before_the_general_one():
    figures = measured(site_of(PLANT + "targets: {cop: {min: 3}, b.cop: {min: 3.5, max: 7}}"), (1, COPS))
    assert figures["a.cop"]["target"] == {"min": 3, "met": True}
    assert figures["b.cop"]["target"] == {"min": 3.5, "max": 7, "met": False}
    assert "target" not in figures["a.heat"]


def test_no_value_neither_meets_nor_misses():
    figures = measured(site_of(PLANT + "targets: {cop: {min: 3}}"), (1, COPS | {"a.electricity": 0}))
    assert figures["a.cop"]["target"] == {"min": 3, "met": None}


@pytest.mark.parametrize(
    ("targets", "verdict"),
    [
        ("sunhorizon", {"max": 14, "met": False}),
        ("sunhorizon_tertiary", {"max": 30, "met": True}),
        ("{set: sunhorizon, heating_discomfort: {max: 2, per: day}}", {"max": 28, "met": True}),
    ],
)
def test_a_weekly_limit_is_scaled_to_the_time_that_was_measured(targets, verdict):
    figures = measured(site_of(f"{PLANT}targets: {targets}"), (14 * 24, {"room.heating_discomfort": 20}), hours=720)
    assert figures["room.heating_discomfort"]["target"] == verdict


def bills(*months, carrier="oil"):
    each = [f"{{start: 2020-0{n}-01, end: 2020-0{n + 1}-01, {carrier}: 9, degree_days: 9}}" for n in months]
    return f"baseline: {{bills: [{', '.join(each)}]}}"


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("factors: iso5200", "did you mean 'iso52000'"),
        ("factors: {electricty: {ghg: 0.1}}", "did you mean 'electricity'"),
        ("factors: {electricity: {ghg: 420}}", "less than or equal to 10"),
        ("factors: {electricity: {co2: 0.4}}", "unknown key 'co2'"),
        ("prices: {feedin: 0.1}", "did you mean 'feed_in'"),
        ("prices: {electricity: cheap}", "expected a number"),
        ("prices: {electricity: []}", "at least 1"),
        ("prices: {electricity: [0.1, 0.2]}", "two prices hold at the same time"),
        ("prices: {electricity: {price: 0.1, hours: weekend}}", "some hours have no price"),
        ("prices: {electricity: [1, {price: 2, hours: sat}, {price: 3, hours: weekend}]}", "overlap"),
        ("prices: {electricity: {price: 1, from: soon}}", "date"),
        ("baseline: {maintenance: 1}", "either `reference` or `bills`"),
        ("baseline: {reference: {carrier: natural_gaz}}", "did you mean 'natural_gas'"),
        ("baseline: {reference: {carrier: oil, efficiency: 80}}", "less than or equal to 10"),
        (bills(1, 2), "at least 3 bills"),
        (bills(1, 2, 2), "overlaps"),
        (bills(1, 2, 3, carrier="oill"), "did you mean 'oil'"),
        ("investment: {capex: 10, subsidy: 11}", "larger than `capex`"),
        ("investment: {discount_rate: 3}", "less than or equal to 0.5"),
        ("investment: {shares: {cooling: 0.6, electricity: 0.6}}", "more than 1"),
        ("primary_yield: {heat: hotwater}", "did you mean 'hot_water'"),
        ("targets: {copp: {min: 3}}", "did you mean 'cop'"),
        ("targets: {room.cop: {min: 3}}", "room has no `cop`"),
        ("targets: {cop: {}}", "give `min` or `max`"),
        ("targets: {cop: {min: 3, per: week}}", "`per` is for totals"),
    ],
)
def test_a_bad_setting_is_refused_with_its_line(setting, message):
    with pytest.raises(InputError) as caught:
        Catalogue(site_of(PLANT + setting), set())
    assert message in str(caught.value)
    assert caught.value.line == 4


def test_a_carrier_of_the_sites_own():
    site = site_of(
        "plant: {b: {type: boiler, carrier: peat}}\nassessment: {factors: {peat: {ghg: 0.38}}}", boundary="system"
    )
    assert measured(site, (1, {"b.fuel": 100, "site.grid_import": 0}))["site.ghg"]["value"] == 38
