"""What a period cost, and what the plant did."""

from gateway.indicators import heat, purchases
from gateway.indicators.declaration import MONEY, Group, whole_site
from gateway.indicators.formulas import Derived, Total
from gateway.indicators.plant import Plant
from gateway.indicators.purchases import NO_BASELINE, cost
from gateway.indicators.sums import YEARS, Sum, added, given

COSTS = Group("Costs", whole_site)


def invested(plant: Plant, setting: str) -> Sum:
    return given(getattr(plant.assessment.investment, setting), f"assessment.investment.{setting}")


def _if_stated(plant: Plant, setting: str) -> Sum:
    """Lacks where the setting has only its default, since nobody then said that it is nothing."""
    investment = plant.assessment.investment
    stated = setting in investment.model_fields_set
    return given(getattr(investment, setting) if stated else None, f"assessment.investment.{setting}")


def _capex_reduction(plant: Plant) -> Derived:
    baseline = plant.assessment.baseline
    return Derived(
        lambda capex, other: 1 - capex / other if other else "the baseline needs no investment",
        invested(plant, "capex"),
        given(baseline.capex, "assessment.baseline.capex") if baseline else NO_BASELINE,
    )


def _capex_per_area(plant: Plant) -> Total:
    only_solar = not (plant.generators or plant.batteries) and plant.assessment.investment.solar is None
    area = added(field.setting("area") for field in plant.fields)
    return Total(invested(plant, "capex" if only_solar else "solar") * (area if area.lacks else 1 / area.constant))


def _residual_gain(plant: Plant) -> Total:
    baseline = plant.assessment.baseline
    return Total(
        _if_stated(plant, "residual_value") - (Sum(constant=baseline.residual_value) if baseline else NO_BASELINE)
    )


# fmt: off
COSTS.declare(
    "fuel_cost", MONEY, "Fuel cost", "fuels x their prices",
    "SH AUX10", lambda p: Total(purchases.fuels(p, cost)), when=lambda p: any(map(heat.burns_fuel, p.generators)),
)
COSTS.declare(
    "electricity_cost", MONEY, "Electricity cost", "grid import x its price",
    "SH AUX11", lambda p: Total(purchases.grid(p, cost)),
)
COSTS.declare(
    "feed_in_revenue", MONEY, "Feed-in revenue", "export x the `feed_in` price",
    "D1 51", lambda p: Total(purchases.export_credit(p, cost)), when=lambda p: p.pv_fields or p.batteries,
)
COSTS.declare(
    "maintenance_cost", MONEY, "Maintenance cost", "the period's share of the yearly `maintenance`",
    "SH AUX13", lambda p: Total(YEARS * _if_stated(p, "maintenance")),
)
COSTS.declare(
    "financing_cost", MONEY, "Financing cost", "the period's share of the yearly `financing`",
    "SH AUX12", lambda p: Total(YEARS * _if_stated(p, "financing")),
)
COSTS.declare(
    "opex", MONEY, "Operating cost", "fuel + electricity + maintenance + financing, without revenue",
    "SH EC05, 14", lambda p: Total(purchases.opex(p)),
)
COSTS.declare(
    "capex", MONEY, "Investment", "as given, before any subsidy",
    "SH EC04, 12", lambda p: Total(invested(p, "capex")),
)
COSTS.declare(
    "capex_reduction", "1", "CAPEX reduction", "1 - investment / the baseline's",
    "SH 13", _capex_reduction,
)
COSTS.declare(
    "capex_per_area", f"{MONEY}/m2", "Solar investment per area", "investment in the fields / their gross area",
    "D1 54", _capex_per_area, when=lambda p: p.fields,
)
COSTS.declare(
    "residual_value_gain", MONEY, "Gain in residual value", "residual value - the baseline's",
    "D1 52", _residual_gain,
)
# fmt: on
