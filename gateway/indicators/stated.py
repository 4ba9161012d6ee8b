"""Works out the site's sums from those that a totals file states, as accounting does from meters."""

from collections.abc import Iterable, Iterator

from drivers import SettingError
from gateway.accounting.slots import Totals
from gateway.indicators import heat
from gateway.indicators.electricity import BY_CONSUMER, CONSUMERS, ELSEWHERE, SOURCES, TO_DEMAND
from gateway.indicators.plant import Member, Plant
from gateway.site import Site
from gateway.site.components import Component

_TOLERANCE = 0.02


def _total(sums: dict[str, float], members: Iterable[Member[Component]], quantity: str) -> float | None:
    """None unless there are such components, and all of them have the sum."""
    keys = [f"{member.name}.{quantity}" for member in members]
    return sum(sums[key] for key in keys) if keys and all(key in sums for key in keys) else None


def complete(site: Site, sums: dict[str, float]) -> None:
    plant = Plant(site, set(sums), stated=True)
    for unit in plant.generators:
        if sums.get(f"{unit.name}.cold") == 0:
            sums |= {f"{unit.name}.{flow}_cooling": 0.0 for flow in ("electricity", "fuel") if unit.has(flow)}
    has_split = any(plant.has(quantity) for quantity in (*BY_CONSUMER, *ELSEWHERE))
    found = _from_split(sums) if has_split else _from_meters(plant, sums)
    if (pv := _total(sums, plant.pv_fields, "electricity")) is not None:
        found["pv_production"] = pv
    sums |= {f"site.{quantity}": value for quantity, value in found.items()}


def _from_split(sums: dict[str, float]) -> dict[str, float]:
    found = {quantity: sums.get(f"site.{quantity}", 0.0) for quantity in (*BY_CONSUMER, *ELSEWHERE)}
    for source in SOURCES:
        found[TO_DEMAND[source]] = sum(found[f"{source}_to_{consumer}"] for consumer in CONSUMERS)
    for consumer in CONSUMERS:
        found[f"demand_{consumer}"] = sum(found[f"{source}_to_{consumer}"] for source in SOURCES)
    return found | {
        "demand": found["demand_system"] + found["demand_household"],
        "grid_import": found["grid_to_demand"] + found["grid_to_battery"],
        "pv_production": _pv_split(found),
    }


def _pv_split(found: dict[str, float]) -> float:
    return found["pv_self_consumed"] + found["pv_to_battery"] + found["pv_exported"]


def _system(plant: Plant, sums: dict[str, float]) -> float | None:
    """As with meters, a unit that burns fuel or takes drive heat need not state its electricity."""
    units = [unit for unit in plant.generators if heat.is_electric(unit) or unit.has("electricity")]
    return _total(sums, [*units, *plant.loads_of("system")], "electricity")


def _from_meters(plant: Plant, sums: dict[str, float]) -> dict[str, float]:
    """Without a battery, the readings of the PV and grid meters settle the split, though not by consumer."""
    system, demand = _system(plant, sums), _total(sums, plant.loads_of("site"), "electricity")
    pv = _total(sums, plant.pv_fields, "electricity")
    imported, exported = (
        None if plant.system_only else _total(sums, plant.grids, way) for way in ("imported", "exported")
    )
    household = _total(sums, plant.loads_of("household"), "electricity")
    if plant.system_only:
        demand = system
    elif demand is None and household is not None and (system is not None or not plant.system_consumers):
        demand = household + (system or 0.0)
    found: dict[str, float | None] = {}
    if not (plant.pv_fields or plant.batteries):
        demand = imported = demand if imported is None else imported
        found |= {"grid_to_demand": demand, "grid_to_system": system}
    elif not plant.batteries and pv is not None and exported is not None:
        if exported > pv:
            raise SettingError("more is exported than the fields made", "totals", f"{plant.grids[0].name}.exported")
        found |= {"pv_self_consumed": pv - exported, "pv_exported": exported, "grid_to_demand": imported}
        demand = demand if imported is None else imported + pv - exported
    found |= {"demand": demand, "demand_system": system, "grid_import": imported}
    if demand is not None and (system is not None or not plant.system_consumers):
        found["demand_household"] = max(demand - (system or 0.0), 0.0)
    return {quantity: value for quantity, value in found.items() if value is not None}


def mismatches(site: Site, totals: Totals) -> Iterator[str]:
    """Where stated totals contradict each other, which mostly means that one of the split's was left out."""
    sums = totals.parts()[0].sums
    if "site.pv_to_system" not in sums:
        return
    split = _pv_split({key.removeprefix("site."): value for key, value in sums.items() if key.startswith("site.")})
    if abs(split - (made := sums["site.pv_production"])) > _TOLERANCE * made:
        yield f"the fields made {made:g} kWh, but the split's `pv_` sums add up to {split:g}"
    used, supplied = _system(Plant(site, set(sums), stated=True), sums), sums["site.demand_system"]
    if used is not None and used > supplied * (1 + _TOLERANCE):
        yield f"the system's components used {used:g} kWh, but the split's `_to_system` sums add up to {supplied:g}"
