"""Figures over the plant's life, from a mean year. Prices and yields are taken to stay as in that year."""

from collections.abc import Callable
from math import log

from gateway.indicators import heat, purchases
from gateway.indicators.declaration import MONEY, Group, whole_site
from gateway.indicators.declared.costs import invested
from gateway.indicators.declared.environment import provided
from gateway.indicators.electricity import household_demand, household_own_supply
from gateway.indicators.formulas import NEVER, Lifetime
from gateway.indicators.plant import Plant
from gateway.indicators.purchases import Weigh, cost
from gateway.indicators.sums import ZERO, Sum, given, lacking

LIFETIME = Group("Over the plant's life", whole_site)

_PER_KWH = f"{MONEY}/kWh"


def _annuity(rate: float, years: int) -> float:
    """The present value of 1 at the end of each year."""
    return sum((1 + rate) ** -year for year in range(1, years + 1))


def _at_rate(plant: Plant, function: Callable[[float, int], float]) -> Sum:
    """A setting that follows from the discount rate and the years of life."""
    rate, years = plant.assessment.investment.discount_rate, plant.assessment.investment.years
    return given(None if rate is None else function(rate, years), "assessment.investment.discount_rate")


def _today(plant: Plant, at_end: float) -> Sum:
    return _at_rate(plant, lambda rate, years: at_end * (1 + rate) ** -years)


def _paid(plant: Plant) -> Sum:
    return invested(plant, "capex") - invested(plant, "subsidy")


def _outlay(plant: Plant) -> Sum:
    """What was paid, less the present value of what is left at the end."""
    return _paid(plant) - _today(plant, plant.assessment.investment.residual_value)


def _extra_outlay(plant: Plant, discounted: bool = True) -> Sum:
    """The same beyond the baseline's. With no `capex` of its own, the baseline is a plant that already stood."""
    baseline = plant.assessment.baseline
    gain = plant.assessment.investment.residual_value - (baseline.residual_value if baseline else 0.0)
    other = (baseline.capex if baseline else None) or 0.0
    return _paid(plant) - Sum(constant=other) - (_today(plant, gain) if discounted else Sum(constant=gain))


def _avoided(plant: Plant) -> Sum:
    return purchases.baseline_opex(plant) - purchases.opex(plant)


def _gained(plant: Plant) -> Sum:
    return _avoided(plant) + purchases.export_credit(plant, cost)


def _running_cost(plant: Plant) -> Sum:
    """Task 60's operation and maintenance, less the revenue. The household's purchases are not the system's."""
    return purchases.by_system(plant, cost) + purchases.upkeep(plant) - purchases.export_credit(plant, cost)


def _payback(yearly: float, outlay: float) -> float | str:
    return max(outlay, 0.0) / yearly if yearly > 0 else NEVER


def _discounted_payback(yearly: float, outlay: float, rate: float) -> float | str:
    if yearly <= 0 or outlay <= 0 or abs(rate) < 1e-9:
        return _payback(yearly, outlay)
    left = 1 - outlay * rate / yearly
    return -log(left) / log(1 + rate) if left > 0 else NEVER


def _present_value(plant: Plant, yearly: Sum, once: Sum) -> Lifetime:
    settings = (once, _at_rate(plant, _annuity))
    return Lifetime(lambda yearly, once, annuity: once + yearly * annuity, yearly, settings=settings)


def _levelised(plant: Plant, running: Sum, outlay: Sum, product: Sum, empty: str) -> Lifetime:
    def per_unit(running: float, product: float, outlay: float, annuity: float) -> float | str:
        return (outlay / annuity + running) / product if product > 0 else empty

    return Lifetime(per_unit, running, product, settings=(outlay, _at_rate(plant, _annuity)))


def _thermal_cost(plant: Plant, of_cold: bool) -> Lifetime:
    """Heat carries whatever `shares` does not give to the others. With cooling's share, bought energy goes by kWh."""
    shares = plant.assessment.investment.shares
    if of_cold:
        share = given(shares.cooling, "assessment.investment.shares.cooling")
    else:
        share = Sum(constant=1 - (shares.cooling or 0) - (shares.electricity or 0))
    product = heat.useful_cold(plant) if of_cold else heat.useful_heat(plant)
    sharing = product if shares.cooling is None else heat.useful(plant)
    if shares.cooling is None and heat.has_cooling(plant):
        sharing = sharing.noting(lambda _: "carries the cost of cooling too; `investment.shares.cooling` divides it")

    def per_kwh(bought: float, upkeep: float, own: float, every: float, outlay: float, annuity: float) -> float | str:
        if own <= 0 or every <= 0:
            return f"no useful {'cold' if of_cold else 'heat'}"
        return (outlay / annuity + upkeep) / own + bought / every

    yearly = purchases.by_system(plant, cost), purchases.upkeep(plant) * share, product, sharing
    return Lifetime(
        per_kwh, *yearly, settings=(_outlay(plant) * share + lacking(*share.lacks), _at_rate(plant, _annuity))
    )


def _electricity_cost(plant: Plant) -> Lifetime:
    stated = plant.assessment.investment.shares.electricity
    share = given(stated if plant.has_system else 1.0, "assessment.investment.shares.electricity")
    running = purchases.upkeep(plant) * share - purchases.export_credit(plant, cost)
    outlay = _outlay(plant) * share + lacking(*share.lacks)
    return _levelised(plant, running, outlay, household_own_supply(plant), "no solar electricity for the household")


def _extra_cost_per(plant: Plant, product: Sum, empty: str) -> Lifetime:
    return _levelised(plant, ZERO - _gained(plant), _extra_outlay(plant), product, empty)


def _saved(plant: Plant, weigh: Weigh) -> Sum:
    return purchases.by_baseline(plant, weigh) - purchases.net(plant, weigh)


# fmt: off
LIFETIME.declare(
    "payback", "a", "Simple payback", "(investment - subsidy) / yearly operating cost avoided",
    "SH EC03, 11", lambda p: Lifetime(_payback, _avoided(p), settings=(_paid(p),)),
)
LIFETIME.declare(
    "payback_net", "a", "Payback of the extra investment",
    "(investment - subsidy - the baseline's investment - gain in residual value) / yearly (cost avoided + revenue)",
    "D1 53", lambda p: Lifetime(_payback, _gained(p), settings=(_extra_outlay(p, discounted=False),)),
)
LIFETIME.declare(
    "discounted_payback", "a", "Discounted payback",
    "as `payback_net`, with each year's gain and the residual value discounted",
    "D1 48, 49",
    lambda p: Lifetime(_discounted_payback, _gained(p), settings=(_extra_outlay(p), invested(p, "discount_rate"))),
)
LIFETIME.declare(
    "npv", MONEY, "Net present value", "present value of the operating cost avoided - (investment - subsidy)",
    "SH AUX16", lambda p: _present_value(p, _avoided(p), ZERO - _paid(p)),
)
LIFETIME.declare(
    "life_cycle_cost", MONEY, "Life-cycle cost",
    "investment - subsidy + present value of (the system's operating cost - revenue - residual value)",
    "D1 42, 43", lambda p: _present_value(p, _running_cost(p), _outlay(p)), when=lambda p: p.has_system or p.pv_fields,
)
LIFETIME.declare(
    "lcoen", _PER_KWH, "Levelised cost of energy", "life-cycle cost / present value of the energy provided",
    "D1 43, 44", lambda p: _levelised(p, _running_cost(p), _outlay(p), provided(p), "no energy provided"),
    when=lambda p: p.has_system or p.pv_fields,
)
LIFETIME.declare(
    "lcoh", _PER_KWH, "Levelised cost of heat",
    "heat's share of the life-cycle cost, without revenue / present value of the useful heat",
    "D1 45; SH EC02, 10", lambda p: _thermal_cost(p, of_cold=False), when=heat.has_heating,
)
LIFETIME.declare(
    "lcoc", _PER_KWH, "Levelised cost of cold",
    "cooling's share of the life-cycle cost, without revenue / present value of the useful cold",
    "D1 46", lambda p: _thermal_cost(p, of_cold=True), when=heat.has_cooling,
)
LIFETIME.declare(
    "lcoe", _PER_KWH, "Levelised cost of electricity",
    "(electricity's share of investment and upkeep - revenue) / the household's own supply, all as present values",
    "D1 47", _electricity_cost, when=lambda p: p.pv_fields and p.has_household,
)
LIFETIME.declare(
    "lcoen_change", _PER_KWH, "Change in levelised cost",
    "(extra investment - present value of cost avoided and revenue) / present value of (useful + household demand)",
    "D1 55", lambda p: _extra_cost_per(p, heat.useful(p) + household_demand(p), "no energy used"),
)
LIFETIME.declare(
    "cost_of_saved_primary", _PER_KWH, "Cost of saved primary energy",
    "the extra cost of `lcoen_change` / present value of the primary energy savings",
    "D1 section 2.5", lambda p: _extra_cost_per(p, _saved(p, purchases.nonrenewable), "nothing is saved"),
)
LIFETIME.declare(
    "cost_of_avoided_ghg", f"{MONEY}/kg", "Cost of avoided greenhouse gases",
    "the extra cost of `lcoen_change` / present value of the greenhouse gas savings",
    "D1 section 2.5", lambda p: _extra_cost_per(p, _saved(p, purchases.emissions), "nothing is saved"),
)
# fmt: on
