"""The site's electricity as sums: where it came from and where it went."""

from collections.abc import Iterable
from functools import cache

from gateway.accounting.slots import Totals
from gateway.indicators.plant import Member, Plant
from gateway.indicators.sums import ZERO, Caveat, Sum, added, lacking, measured
from gateway.site.components import Component

SOURCES = ("pv", "battery", "grid")
CONSUMERS = ("system", "household")
BY_CONSUMER = tuple(f"{source}_to_{consumer}" for source in SOURCES for consumer in CONSUMERS)
TO_DEMAND = {"pv": "pv_self_consumed", "battery": "battery_to_demand", "grid": "grid_to_demand"}
ELSEWHERE = ("pv_to_battery", "pv_exported", "battery_to_grid", "grid_to_battery")

_FROM_SPLIT = (*TO_DEMAND.values(), *ELSEWHERE, *BY_CONSUMER, "grid_import")
_WITH_HOUSEHOLD = ("demand", "demand_household")
_DIRECTIONS = ("imported", "exported", "charged", "discharged")
_ANY_METER = "a `grid` or a `load` with `electricity`"
_GRID_CHARGE_LIMIT = 0.05


def site_sum(plant: Plant, quantity: str) -> Sum:
    """One of the site's sums. A flow from or to something that the plant does not have is zero."""
    absent = (
        (quantity.startswith("pv_") and not plant.pv_fields)
        or ("battery" in quantity and not plant.batteries)
        or (quantity.endswith("household") and not plant.has_household)
        or (quantity.endswith("system") and not plant.has_system)
    )
    if absent and not (plant.stated and plant.has(quantity)):
        return ZERO
    if plant.has(quantity) and (plant.stated or not _left_out(plant, quantity)):
        found = measured(f"site.{quantity}")
        if quantity in _FROM_SPLIT and plant.pv_fields:
            found = found.noting(_coarse)
        from_balance = quantity in _WITH_HOUSEHOLD and plant.has_household and not _any_metered(plant.loads_of("site"))
        if not plant.stated and (quantity.startswith("pv_") or from_balance):
            found = _noting_unmetered_fields(plant, found)
        return found
    return lacking(*_missing_meters(plant, quantity))


def _noting_unmetered_fields(plant: Plant, amount: Sum) -> Sum:
    """Not lacking: a field may be listed only for its history."""
    names = tuple(field.name for field in plant.pv_fields if not field.has("electricity"))
    return amount.noting(_without(names)) if 0 < len(names) < len(plant.pv_fields) else amount


@cache  # so that sums made from several of these give the remark once
def _without(names: tuple[str, ...]) -> Caveat:
    return lambda _: f"leaves out the electricity of {', '.join(names)}, which is not metered"


def _unmetered(members: Iterable[Member[Component]]) -> list[str]:
    return list(added(each.sum("electricity") for each in members).lacks)


def _left_out(plant: Plant, quantity: str) -> list[str]:
    """Accounting adds up the meters that there are. These are the ones without which its sum would mislead."""
    if quantity == "pv_production":
        return []
    missing: list[str] = []
    if (quantity.endswith(CONSUMERS) and not plant.system_only) and not _any_metered(plant.system_consumers):
        missing += _unmetered(plant.system_consumers) or ["a `load` with `part: system`"] * _is_system(plant, quantity)
    whole = [*plant.grids, *plant.loads_of("site")]
    if quantity != "demand_system" and plant.has_household and not _any_metered(whole):
        parts = plant.loads_of("household")
        missing += _unmetered(parts or whole)
    elif quantity in _WITH_HOUSEHOLD and plant.has_household:
        missing += _outside_balance(plant)
    return missing


def _outside_balance(plant: Plant) -> list[str]:
    """The meters without which the grid's does not give the demand, where no load gives it either."""
    if _any_metered(plant.loads_of("site", "household")):
        return []
    return [name for each in (plant.pv_fields, plant.batteries) if not _any_metered(each) for name in _unmetered(each)]


def _is_system(plant: Plant, quantity: str) -> bool:
    return plant.has_system and quantity.endswith("system")


def _any_metered(members: Iterable[Member[Component]]) -> bool:
    return any(each.has("electricity") for each in members)


def _missing_meters(plant: Plant, quantity: str) -> list[str]:
    if plant.stated:
        return [f"totals.site.{quantity}"]
    if quantity == "pv_production":
        return _unmetered(plant.pv_fields) or ["a field with `electricity`"]
    missing = _left_out(plant, quantity)
    if quantity != "demand_system":
        for members in (plant.pv_fields, plant.batteries):
            missing += [] if _any_metered(members) else _unmetered(members)
    if quantity.endswith(CONSUMERS) or plant.system_only:
        missing += _unmetered(plant.system_consumers)
    if plant.system_only and not plant.system_consumers:
        missing.append("a `load` with `part: system`")
    elif quantity != "demand_system" and not (plant.system_only or plant.grids or plant.loads or plant.has("demand")):
        missing.append(_ANY_METER)
    return list(dict.fromkeys(missing)) or [_ANY_METER]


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


def why_missing(key: str, totals: Totals) -> str | None:
    """For a sum that is missing although its meters gave something."""
    name, _, quantity = key.partition(".")
    if quantity in _DIRECTIONS and totals.over((f"{name}.electricity",)).seconds:
        return f"daily rows and counter readings give only the net electricity of {name}, not each direction"
    if name != "site" or quantity not in _FROM_SPLIT:
        return None
    if not totals.over(("site.pv_production", "site.demand")).seconds:  # a meter was silent
        return None
    if any(totals.over((each,)).sums[each] > 0 for each in ("site.pv_unsplit", "site.demand_unsplit")):
        return "daily rows and counter readings do not tell how much PV was used when it was made"
    return None


def _flattering(plant: Plant, amount: Sum) -> Sum:
    return amount.noting(_grid_charged) if plant.batteries or plant.stated else amount


def pv_on_site(plant: Plant) -> Sum:
    return site_sum(plant, "pv_self_consumed") + site_sum(plant, "pv_to_battery")


def own_supply(plant: Plant, consumer: str = "") -> Sum:
    """Demand less the grid's supply to it, of the whole site or of one consumer."""
    parts = [f"{source}_to_{consumer}" if consumer else TO_DEMAND[source] for source in ("pv", "battery")]
    return _flattering(plant, added(site_sum(plant, part) for part in parts))


def exported(plant: Plant) -> Sum:
    """From the grid's meter where there is one, since that is what is paid, and it is known without the split."""
    has_own = plant.pv_fields or plant.batteries
    if has_own and plant.has_household and len(plant.grids) == 1 and plant.grids[0].has("exported"):
        return plant.grids[0].sum("exported")
    return site_sum(plant, "pv_exported") + site_sum(plant, "battery_to_grid")


def grid_to_system(plant: Plant) -> Sum:
    is_stated = plant.stated and plant.has("grid_to_system")
    if not (plant.pv_fields or plant.batteries or is_stated):  # then the system's own meters are enough
        return site_sum(plant, "demand_system")
    return _flattering(plant, site_sum(plant, "grid_to_system"))


def household_demand(plant: Plant) -> Sum:
    if not plant.has_household:
        return ZERO
    return site_sum(plant, "demand_household" if plant.system_consumers else "demand")


def household_own_supply(plant: Plant) -> Sum:
    if not (plant.has_household and plant.pv_fields):
        return ZERO
    return own_supply(plant, "household" if plant.system_consumers else "")
