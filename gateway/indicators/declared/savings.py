"""Savings against the baseline. Both sides are counted over the same time, or a silent meter would be a saving."""

from collections.abc import Callable

from gateway.indicators import heat, purchases
from gateway.indicators.declaration import MONEY, Group, whole_site
from gateway.indicators.electricity import site_sum
from gateway.indicators.formulas import Ratio, Total
from gateway.indicators.plant import Plant
from gateway.indicators.purchases import Weigh, by_baseline, cost, emissions, final_energy, nonrenewable
from gateway.indicators.sums import ZERO, Sum, given, lacking
from gateway.site.assessment.factors import ELECTRICITY

SAVINGS = Group("Savings against the baseline", whole_site)

_Sides = tuple[Sum, Sum]  # the baseline's, and the site's


def _saved(sides: _Sides) -> Total:
    return Total(sides[0] - sides[1], together=True)


def _fraction(sides: _Sides) -> Ratio:
    return Ratio(sides[0] - sides[1], sides[0], "the baseline uses nothing")


def _pair(
    id: str, unit: str, title: str, what: str, sources: tuple[str, str], sides: Callable[[Plant], _Sides]
) -> None:
    formula = f"the baseline's {what} - the site's"
    SAVINGS.declare(id, unit, title, formula, sources[0], lambda p: _saved(sides(p)), signed=True)
    formula = f"1 - the site's {what} / the baseline's"
    SAVINGS.declare(f"{id}_fraction", "1", f"{title}, share", formula, sources[1], lambda p: _fraction(sides(p)))


def _net(weigh: Weigh) -> Callable[[Plant], _Sides]:
    return lambda plant: (by_baseline(plant, weigh), purchases.net(plant, weigh))


def _of_system(plant: Plant, weigh: Weigh) -> _Sides:
    """Electricity bills hold the household too, so against those the whole site counts."""
    baseline = plant.assessment.baseline
    if not plant.has_system or (baseline and baseline.bills and ELECTRICITY in baseline.carriers):
        return by_baseline(plant, weigh), purchases.by_site(plant, weigh)
    return by_baseline(plant, weigh, household=False), purchases.by_system(plant, weigh)


def _only(electricity: bool) -> Weigh:
    def weigh(plant: Plant, amount: Sum, carrier: str) -> Sum:
        return amount if (carrier == ELECTRICITY) == electricity else ZERO

    return weigh


def _reference_carrier(plant: Plant) -> str | None:
    baseline = plant.assessment.baseline
    return baseline.reference.carrier if baseline and baseline.reference else None


def _involves_fuel(plant: Plant) -> bool:
    baseline = plant.assessment.baseline
    in_baseline = baseline and any(carrier != ELECTRICITY for carrier in baseline.carriers)
    return bool(in_baseline) or any(map(heat.burns_fuel, plant.generators))


def _displaced_by_solar_heat(plant: Plant) -> Sum:
    baseline = plant.assessment.baseline
    efficiency = baseline.reference.efficiency if baseline and baseline.reference else None
    return heat.direct_solar_heat(plant) / given(efficiency, "assessment.baseline.reference.efficiency")


def _fit_quality(plant: Plant, measure: str) -> Total:
    """Of the carrier of which most was bought."""
    baseline = plant.assessment.baseline
    if not (baseline and baseline.bills):
        return Total(lacking("assessment.baseline.bills"))
    main = max(baseline.carriers, key=lambda carrier: sum(bill.bought.get(carrier, 0) for bill in baseline.bills))
    return Total(Sum(constant=getattr(purchases.fits(baseline)[main], measure)))


def _may_have_bills(plant: Plant) -> bool:
    return not (plant.assessment.baseline and plant.assessment.baseline.reference)


# fmt: off
_pair(
    "primary_savings", "kWh", "Primary energy savings", "non-renewable primary energy",
    ("SH EN01, 2", "SH EN01, 3"), _net(nonrenewable),
)
_pair(
    "ghg_savings", "kg", "Greenhouse gas savings", "greenhouse gases",
    ("SH ENV01, 6", "SH ENV01, 7"), _net(emissions),
)
_pair(
    "bill_savings", MONEY, "Bill savings", "fuel and electricity cost",
    ("SH EC01, 8", "SH EC01, 9"), lambda p: (by_baseline(p, cost), purchases.by_site(p, cost)),
)
_pair(
    "final_energy_savings", "kWh", "Final energy savings", "fuels and grid electricity for the system",
    ("D1 29", "D1 32"), lambda p: _of_system(p, final_energy),
)
SAVINGS.declare(
    "fuel_savings", "kWh", "Fuel savings", "the baseline's fuels - the site's",
    "D1 30", lambda p: _saved(_of_system(p, _only(electricity=False))), when=_involves_fuel, signed=True,
)
SAVINGS.declare(
    "grid_savings", "kWh", "Grid electricity savings", "the baseline's grid electricity for the system - the site's",
    "D1 31", lambda p: _saved(_of_system(p, _only(electricity=True))), signed=True,
)
SAVINGS.declare(
    "fuel_savings_estimate", "kWh", "Fuel savings, estimated", "direct solar heat / the reference boiler's efficiency",
    "D1 30", lambda p: Total(_displaced_by_solar_heat(p)),
    when=lambda p: p.collectors and heat.has_heating(p) and _reference_carrier(p) != ELECTRICITY,
)
SAVINGS.declare(
    "grid_savings_estimate", "kWh", "Grid electricity savings, estimated",
    "direct solar heat / the reference heat pump's SPF + PV to system",
    "D1 31", lambda p: Total(_displaced_by_solar_heat(p) + site_sum(p, "pv_to_system")),
    when=lambda p: p.fields and p.has_system and _reference_carrier(p) == ELECTRICITY,
)
SAVINGS.declare(
    "opex_avoided", MONEY, "Operating cost avoided", "the baseline's operating cost - the site's; the cash flow",
    "D1 50; SH AUX14, AUX15", lambda p: _saved((purchases.baseline_opex(p), purchases.opex(p))), signed=True,
)
SAVINGS.declare(
    "opex_reduction", "1", "OPEX reduction", "1 - the site's operating cost / the baseline's",
    "SH 15", lambda p: _fraction((purchases.baseline_opex(p), purchases.opex(p))),
)
SAVINGS.declare(
    "baseline_r2", "1", "Baseline fit, R2", "share of the bills' variance that the weather explains, main carrier",
    "SH section 3.3", lambda p: _fit_quality(p, "r2"), when=_may_have_bills,
)
SAVINGS.declare(
    "baseline_cv_rmse", "1", "Baseline fit, CV(RMSE)", "scatter of the bills about the fit / their mean, main carrier",
    "SH section 3.3", lambda p: _fit_quality(p, "cv_rmse"), when=_may_have_bills,
)
# fmt: on
