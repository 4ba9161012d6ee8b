"""The site's electricity as sums: where it came from and where it went."""

from gateway.accounting.slots import Totals
from gateway.indicators.plant import Plant
from gateway.indicators.sums import ZERO, Sum, added, lacking, measured

SOURCES = ("pv", "battery", "grid")
CONSUMERS = ("system", "household")
BY_CONSUMER = tuple(f"{source}_to_{consumer}" for source in SOURCES for consumer in CONSUMERS)
TO_DEMAND = {"pv": "pv_self_consumed", "battery": "battery_to_demand", "grid": "grid_to_demand"}
ELSEWHERE = ("pv_to_battery", "pv_exported", "battery_to_grid", "grid_to_battery")
SPLIT = (*TO_DEMAND.values(), *ELSEWHERE, *BY_CONSUMER)

_GRID_CHARGE_LIMIT = 0.05


def site_sum(plant: Plant, quantity: str) -> Sum:
    """One of the site's sums. A flow from or to something that the plant does not have is zero."""
    if quantity in SPLIT and plant.has(quantity):
        found = measured(f"site.{quantity}")
        return found.noting(_coarse) if plant.pv_fields else found
    if plant.has(quantity):
        return measured(f"site.{quantity}")
    if (
        (quantity.startswith("pv_") and not plant.pv_fields)
        or ("battery" in quantity and not plant.batteries)
        or (quantity.endswith("household") and not plant.has_household)
        or (quantity.endswith("system") and not plant.has_system)
    ):
        return ZERO
    return lacking(*_missing_meters(plant, quantity))


def _missing_meters(plant: Plant, quantity: str) -> list[str]:
    pv = added(each.sum("electricity") for each in plant.pv_fields).lacks
    if quantity == "pv_production":
        return list(pv or ["a field with `electricity`"])
    missing = [*pv, *added(each.sum("electricity") for each in plant.batteries).lacks]
    if quantity == "demand_system":
        missing = []
    if quantity.endswith(CONSUMERS) or plant.system_only:
        system = [*plant.generators, *(each for each in plant.loads if each.component.part == "system")]
        missing += added(each.sum("electricity") for each in system).lacks
        if not system:
            missing.append("a `load` with `part: system`")
    if quantity != "demand_system" and not plant.system_only and not plant.has("demand"):
        meters = [*plant.grids, *plant.loads]
        missing += added(each.sum("electricity") for each in meters).lacks if meters else ["a `grid` or a `load`"]
    return missing or ["a `grid` or a `load` with `electricity`"]


def _coarse(totals: Totals) -> str | None:
    if totals.over(("site.split_coarse",)).sums["site.split_coarse"] > 0:
        return "rests on rows longer than 15 minutes, so self-consumption is overstated"
    return None


def _grid_charged(totals: Totals) -> str | None:
    sums = totals.over(("site.grid_to_battery", "site.pv_to_battery")).sums
    from_grid, charge = sums["site.grid_to_battery"], sum(sums.values())
    if from_grid > _GRID_CHARGE_LIMIT * charge > 0:
        return f"flatters the site: the grid gave {100 * from_grid / charge:.0f} % of the battery's charge"
    return None


def why_unsplit(totals: Totals) -> str | None:
    if any(totals.over((key,)).sums[key] > 0 for key in ("site.pv_unsplit", "site.demand_unsplit")):
        return "daily rows and counter readings do not tell how much PV was used when it was made"
    return None


def _flattering(plant: Plant, amount: Sum) -> Sum:
    return amount.noting(_grid_charged) if plant.batteries else amount


def pv_on_site(plant: Plant) -> Sum:
    return site_sum(plant, "pv_self_consumed") + site_sum(plant, "pv_to_battery")


def own_supply(plant: Plant, consumer: str = "") -> Sum:
    """Demand less the grid's supply to it, of the whole site or of one consumer."""
    parts = [f"{source}_to_{consumer}" if consumer else TO_DEMAND[source] for source in ("pv", "battery")]
    return _flattering(plant, added(site_sum(plant, part) for part in parts))


def exported(plant: Plant) -> Sum:
    return site_sum(plant, "pv_exported") + site_sum(plant, "battery_to_grid")


def grid_to_system(plant: Plant) -> Sum:
    if not (plant.pv_fields or plant.batteries):  # then the system's own meters are enough
        return site_sum(plant, "demand_system")
    return _flattering(plant, site_sum(plant, "grid_to_system"))


def household_demand(plant: Plant) -> Sum:
    if not plant.has_household:
        return ZERO
    return site_sum(plant, "demand_household" if plant.has_system else "demand")


def household_own_supply(plant: Plant) -> Sum:
    if not (plant.has_household and plant.pv_fields):
        return ZERO
    return own_supply(plant, "household" if plant.has_system else "")
