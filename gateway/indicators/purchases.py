"""The energy that the site buys and that its baseline would, weighed by primary energy, emissions or price."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from gateway.accounting.slots import Totals
from gateway.indicators import heat
from gateway.indicators.electricity import exported, grid_to_system, household_demand, site_sum
from gateway.indicators.plant import Plant
from gateway.indicators.regression import Fit, fit_bills
from gateway.indicators.sums import YEARS, ZERO, Sum, Term, added, given, lacking, measured
from gateway.indicators.weights import HEATING_DEGREE_DAYS, OUTDOORS, WEATHER, priced_key
from gateway.site.assessment.baseline import Baseline, Reference
from gateway.site.assessment.factors import ELECTRICITY, EXPORT
from gateway.site.assessment.prices import FEED_IN, flat_price

Weigh = Callable[[Plant, Sum, str], Sum]  # an amount of a carrier, in another measure

NO_BASELINE = lacking("assessment.baseline")
_POOR_FIT = 0.2  # CV(RMSE)


def final_energy(plant: Plant, amount: Sum, carrier: str) -> Sum:
    return amount


def nonrenewable(plant: Plant, amount: Sum, carrier: str) -> Sum:
    return amount * plant.factor(carrier, "nonrenewable")


def renewable(plant: Plant, amount: Sum, carrier: str) -> Sum:
    return amount * plant.factor(carrier, "renewable")


def delivered_emissions(plant: Plant, amount: Sum, carrier: str) -> Sum:
    return amount * plant.factor(carrier, "ghg")


def emissions(plant: Plant, amount: Sum, carrier: str) -> Sum:
    if plant.assessment.ghg_basis == "primary":
        amount = nonrenewable(plant, amount, carrier)
    return delivered_emissions(plant, amount, carrier)


def cost(plant: Plant, amount: Sum, carrier: str) -> Sum:
    rates = plant.assessment.prices.tariffs.get(carrier)
    if rates is None or (price := flat_price(rates)) is not None:
        return amount * given(None if rates is None else price, f"assessment.prices.{carrier}")
    terms = {}
    for term, weight in amount.terms.items():
        priced = priced_key(term.key, carrier)
        terms[Term(priced, tuple(sorted({priced, *term.within})))] = weight
    priced_amount = replace(amount, terms=terms)
    return priced_amount.noting(_hours_unknown) if terms and any(rate.hours for rate in rates) else priced_amount


def _hours_unknown(totals: Totals) -> str | None:
    unsplit, demand = (totals.over((key,)).sums[key] for key in ("site.demand_unsplit", "site.demand"))
    return "the hours of use are partly unknown, so their prices are averaged" if unsplit > 0.05 * demand > 0 else None


def fuels(plant: Plant, weigh: Weigh) -> Sum:
    return heat.weighted_fuels(plant, partial(weigh, plant))


def grid(plant: Plant, weigh: Weigh) -> Sum:
    return weigh(plant, site_sum(plant, "grid_import"), ELECTRICITY)


def by_site(plant: Plant, weigh: Weigh) -> Sum:
    return fuels(plant, weigh) + grid(plant, weigh)


def by_system(plant: Plant, weigh: Weigh) -> Sum:
    """Without the household's electricity."""
    if plant.system_only:
        return by_site(plant, weigh)
    return fuels(plant, weigh) + weigh(plant, grid_to_system(plant), ELECTRICITY)


def export_credit(plant: Plant, weigh: Weigh) -> Sum:
    return weigh(plant, exported(plant), FEED_IN if weigh is cost else EXPORT)


def net(plant: Plant, weigh: Weigh) -> Sum:
    return by_site(plant, weigh) - export_credit(plant, weigh)


def upkeep(plant: Plant) -> Sum:
    investment = plant.assessment.investment
    return YEARS * (investment.maintenance + investment.financing)


def opex(plant: Plant) -> Sum:
    return by_site(plant, cost) + upkeep(plant)


def baseline_opex(plant: Plant) -> Sum:
    baseline = plant.assessment.baseline
    return by_baseline(plant, cost) + YEARS * (baseline.maintenance + baseline.financing) if baseline else NO_BASELINE


def by_baseline(plant: Plant, weigh: Weigh, *, household: bool = True) -> Sum:
    """Bills cannot be divided, so they always include the household's part."""
    if not (baseline := plant.assessment.baseline):
        return NO_BASELINE
    if baseline.reference:
        bought = _reference_buys(plant, baseline.reference)
        bought += [(ELECTRICITY, household_demand(plant))] if household else []
    else:
        bought = [(carrier, _as_billed(plant, fit) * baseline.share) for carrier, fit in fits(baseline).items()]
        if ELECTRICITY not in baseline.carriers:  # only the heating was billed, and the household is as it is now
            bought += [(ELECTRICITY, household_demand(plant))] if household else []
    return added(weigh(plant, amount, carrier) for carrier, amount in bought)


def fits(baseline: Baseline) -> dict[str, Fit]:
    return {carrier: fit_bills(baseline.bills_of(carrier), carrier) for carrier in baseline.carriers if baseline.bills}


def _reference_buys(plant: Plant, reference: Reference) -> list[tuple[str, Sum]]:
    where = "assessment.baseline.reference"
    for_heat = heat.useful_heat(plant) / given(reference.efficiency, f"{where}.efficiency")
    if for_heat != ZERO and not reference.carrier:
        for_heat += lacking(f"{where}.carrier")
    electricity = heat.useful_cold(plant) / given(reference.eer, f"{where}.eer")
    if reference.auxiliary:
        electricity += heat.useful(plant) * reference.auxiliary
    return [(reference.carrier or ELECTRICITY, for_heat), (ELECTRICITY, electricity)]


def _as_billed(plant: Plant, fit: Fit) -> Sum:
    if plant.stated and HEATING_DEGREE_DAYS not in plant.keys:
        return lacking("totals.site.heating_degree_days")
    if not plant.stated and OUTDOORS not in plant.keys:
        return lacking("site.t_ambient")
    coefficients = (fit.per_day, fit.per_heating_degree_day, fit.per_cooling_degree_day)
    amount = added(measured(key) * each for key, each in zip(WEATHER, coefficients, strict=True) if each)
    warning = f"the baseline fits the bills poorly (CV(RMSE) {100 * fit.cv_rmse:.0f} %)"
    return amount.noting(lambda _: warning) if fit.cv_rmse > _POOR_FIT else amount
