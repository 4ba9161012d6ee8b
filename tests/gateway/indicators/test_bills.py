"""A baseline from past bills, adjusted by degree days."""

import numpy as np
import pytest
from pytest import approx

from gateway import api
from gateway.accounting.slots import SLOT, Part, Slot, Totals
from gateway.indicators import Catalogue, weigher
from gateway.indicators.regression import fit_bills
from tests.support.assessing import T0, flat, site_of, values, year_of

DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31])
HEATING = np.array([520, 440, 380, 210, 90, 20, 0, 5])
COOLING = np.array([0, 0, 0, 0, 10, 45, 90, 70])
NOISE = np.array([40, -55, 20, -10, 35, -25, 15, -20])


def billed(bought, cooling=False, more=""):
    bills = "".join(
        f"\n      - {{start: 2023-{n + 1:02}-01, end: 2023-{n + 2:02}-01, natural_gas: {bought[n]},"
        f" degree_days: {HEATING[n]}{f', cooling_degree_days: {COOLING[n]}' if cooling else ''}}}"
        for n in range(len(bought))
    )
    return site_of(
        f"plant: {{hp: {{type: heat_pump}}}}\nassessment:\n  baseline:\n    {more}\n    bills:{bills}",
        boundary="system",
    )


def fit_of(site):
    return fit_bills(site.settings.assessment.baseline.bills, "natural_gas")


def test_the_fit_agrees_with_numpy():
    bought = 10 * DAYS + 6 * HEATING + 3 * COOLING + NOISE
    design = np.column_stack([DAYS, HEATING, COOLING]) / np.sqrt(DAYS)[:, None]
    solution, (squares,), *_ = np.linalg.lstsq(design, bought / np.sqrt(DAYS))
    mean = bought.sum() / DAYS.sum()
    fit = fit_of(billed(bought, cooling=True))
    assert [fit.per_day, fit.per_heating_degree_day, fit.per_cooling_degree_day] == approx(solution)
    assert fit.r2 == approx(1 - squares / (DAYS * (bought / DAYS - mean) ** 2).sum())
    assert fit.cv_rmse == approx(np.sqrt(squares / DAYS.mean() / (8 - 3)) / mean)


@pytest.mark.parametrize("bought", [np.maximum(6 * HEATING - 300, 0), 4000 - 2 * HEATING, 0 * DAYS, 7 * DAYS])
def test_no_coefficient_is_negative(bought):
    fit = fit_of(billed(bought))
    assert min(fit.per_day, fit.per_heating_degree_day, fit.r2, fit.cv_rmse) >= 0
    assert fit.per_day * DAYS.sum() + fit.per_heating_degree_day * HEATING.sum() == approx(bought.sum(), rel=0.15)


def test_savings_are_against_what_the_old_plant_would_have_used_in_this_weather():
    site = billed(10 * DAYS + 6 * HEATING, more="share: 0.5")
    found = values(year_of(site, {"hp.electricity": 3000, "site.heating_degree_days": 2500}))
    assert found["site.fuel_savings"] == approx((3650 + 15000) / 2)
    assert found["site.primary_savings"] == approx(9325 * 1.1 - 3000 * 2.3)
    assert (found["site.baseline_r2"], found["site.baseline_cv_rmse"]) == (1, 0)
    assert dict(api.assumptions(site))["Baseline for natural_gas"].startswith("10 kWh a day + 6 per degree day")


def test_without_the_weather_there_are_no_savings():
    assert "site.fuel_savings" not in values(year_of(billed(6 * HEATING), {"hp.electricity": 3000}))


def test_degree_days_come_from_the_outdoor_temperature():
    site = billed(10 * DAYS + 6 * HEATING, more="heating_base: 16")
    totals = Totals(T0, T0 + 86400)
    for n in range(96):  # half a day at 4 degC and half at 20: 6 degree days below 16
        sums = {"site.t_ambient": (4 if n < 48 else 20) / 4, "site.grid_import": 0.1}
        totals.add_slot(Slot(T0 + n * SLOT, [Part(SLOT, sums)]), weigher(site))
    assert Catalogue(site, set(sums)).figure("site", "fuel_savings", totals)["value"] == approx(10 + 6 * 6)


def test_a_poor_fit_is_pointed_out_beside_the_savings():
    site = billed([3000, 500, 2500, 200, 1800, 100, 900, 50])
    figure = flat(year_of(site, {"hp.electricity": 1, "site.heating_degree_days": 1}))["site.primary_savings"]
    assert "fits the bills poorly" in figure["reason"]
