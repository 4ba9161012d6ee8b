"""Prices that change with the hour or the date."""

from datetime import datetime

import pytest
from pytest import approx

from gateway import api
from gateway.accounting.slots import SLOT, Part, Slot, Totals
from gateway.indicators import Catalogue, weigher
from tests.support.assessing import flat, site_of, values

NIGHT = "[0.30, {price: 0.10, hours: '22:00-06:00'}]"
DATED = "[{from: 2026-06-02, price: 0.2}, {from: 2026-06-03, price: 0.4}]"


def house(tariff):
    return site_of(
        f"plant: {{house: {{type: load}}}}\nassessment: {{prices: {{electricity: {tariff}}}}}", timezone="Europe/Riga"
    )


def steady(site, start, end, sums, estimated=()):
    """The figures of a time in which every slot has these sums."""
    first, last = (int(datetime.fromisoformat(text).replace(tzinfo=site.zone).timestamp()) for text in (start, end))
    totals, weigh = Totals(first, last), weigher(site)
    for time in range(first, last, SLOT):
        totals.add_slot(Slot(time, [Part(SLOT, dict(sums), frozenset(estimated))]), weigh)
    return flat(Catalogue(site, set(sums)).period(totals))


def cost_of_1_kw(tariff, start, end, **more):
    return steady(house(tariff), start, end, {"site.grid_import": 0.25, "house.electricity": 0.25}, **more)[
        "site.electricity_cost"
    ]


@pytest.mark.parametrize(
    ("tariff", "start", "end", "cost"),
    [
        (NIGHT, "2026-06-01T05:00", "2026-06-01T08:00", 0.1 + 2 * 0.3),
        (NIGHT, "2026-03-29", "2026-03-30", 7 * 0.1 + 16 * 0.3),  # a day of 23 hours
        (NIGHT, "2026-10-25", "2026-10-26", 9 * 0.1 + 16 * 0.3),
        ("[0.3, {price: 0, hours: '06:10-07:00'}]", "2026-06-01T06:00", "2026-06-01T07:00", 0.3 / 6),
        ("[{price: 1, hours: weekdays}, {price: -1, hours: weekend}]", "2026-06-01", "2026-06-08", 72),
        (DATED, "2026-06-02", "2026-06-04", 24 * 0.2 + 24 * 0.4),
    ],
)
def test_each_slot_has_its_local_times_price(tariff, start, end, cost):
    figure = cost_of_1_kw(tariff, start, end)
    assert (figure["value"], figure["coverage"]) == approx((cost, 1))


def test_time_before_the_first_price_is_not_free():
    figure = cost_of_1_kw(DATED, "2026-06-01", "2026-06-03")
    assert (figure["value"], figure["coverage"]) == approx((4.8, 0.5))
    assert "electricity price" in cost_of_1_kw(DATED, "2026-05-01", "2026-05-02")["reason"]


def test_the_cost_of_estimated_energy_is_estimated():
    assert cost_of_1_kw(NIGHT, "2026-06-01", "2026-06-02", estimated=["site.grid_import"])["estimated"] == 1


def test_only_prices_that_vary_need_weighing_and_a_change_changes_the_fingerprint():
    assert weigher(house("0.3")) is None
    prints = [weigher(house(tariff)).fingerprint for tariff in (NIGHT, NIGHT, NIGHT.replace("22:", "23:"), DATED)]
    assert prints[0] == prints[1]
    assert len(set(prints)) == 3


BILLS = ", ".join(
    f"{{start: 2020-0{n}-01, end: 2020-0{n}-21, oil: {90 * n + 50}, electricity: 40, degree_days: {9 * n}}}"
    for n in (1, 2, 3)
)


@pytest.mark.parametrize(
    "baseline", ["reference: {carrier: oil, efficiency: 0.8, eer: 3, auxiliary: 0.02}", f"bills: [{BILLS}]"]
)
def test_a_dated_tariff_that_never_changes_gives_every_figure_of_a_flat_one(baseline):
    def figures(form):
        prices = {"electricity": 0.3, "feed_in": 0.1, "natural_gas": 0.12, "oil": 0.15}
        site = site_of(f"""
            plant:
              roof: {{type: pv}}
              boiler: {{type: boiler, carrier: natural_gas}}
              rooms: {{type: heat_use}}
              mains: {{type: grid}}
            assessment:
              prices: {{{", ".join(f"{name}: {form % price}" for name, price in prices.items())}}}
              baseline: {{{baseline}}}
              investment: {{capex: 9000, discount_rate: 0.02, shares: {{cooling: 0.1, electricity: 0.2}}}}
        """)
        keys = "boiler.fuel boiler.electricity rooms.heat rooms.cold mains.electricity mains.exported site.t_ambient"
        keys += " site.grid_import site.grid_to_system site.demand_household site.pv_to_household roof.electricity"
        sums = {key: float(n) for n, key in enumerate(keys.split(), 1)}
        totals = Totals(1_780_272_000, 1_780_272_000 + 8760 * 3600)
        totals.add_slot(Slot(totals.start, [Part(totals.seconds, sums)]), weigher(site))
        return values(Catalogue(site, set(sums)).period(totals))

    plain = figures("%s")
    assert None not in [plain[f"site.{id}"] for id in ("opex_avoided", "lcoc", "lcoe", "lcoen_change")]
    assert figures("{from: 2020-01-01, price: %s}") == approx(plain)


def test_totals_have_a_price_only_if_one_held_throughout():
    def cost(tariff, start, end):
        return values(api.assess(house(tariff), {"house.electricity": 100}, start, end))["site.electricity_cost"]

    assert cost(DATED, "2026-06-02", "2026-06-03") == 20
    assert cost(DATED, "2026-06-02", "2026-06-04") is None
    assert cost(DATED, "2026-06-01", "2026-06-03") is None
    assert cost(NIGHT, "2026-06-02", "2026-06-03") is None
