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
_PART_OF = {
    "heat_direct": "heat",
    "electricity_running": "electricity",
    **{f"{flow}_cooling": flow for flow in ("electricity", "fuel", "drive_heat")},
    **dict.fromkeys(("too_cold", "too_warm"), "occupied"),
}


def _total(sums: dict[str, float], members: Iterable[Member[Component]], quantity: str) -> float | None:
    """None unless there are such components, and all of them have the sum."""
    keys = [f"{member.name}.{quantity}" for member in members]
    return sum(sums[key] for key in keys) if keys and all(key in sums for key in keys) else None


def _check_parts(sums: dict[str, float]) -> None:
    for key, amount in sums.items():
        name, _, quantity = key.partition(".")
        whole = f"{name}.{_PART_OF.get(quantity)}"
        if whole in sums and amount > max(sums[whole], 0) * (1 + _TOLERANCE):
            raise SettingError(f"is a part of `{whole}`, so it cannot be more than {sums[whole]:g}", "totals", key)
    votes, score = sums.get("site.votes"), sums.get("site.vote_score")
    if (votes is None) != (score is None) or not (votes or 0) <= (score or 0) <= 5 * (votes or 0):
        message = "give `site.votes`, and as `site.vote_score` the sum of their scores, each 1 to 5"
        raise SettingError(message, "totals", "site.votes" if score is None else "site.vote_score")


def complete(site: Site, sums: dict[str, float]) -> None:
    """Raises SettingError for sums that cannot all be true."""
    _check_parts(sums)
    plant = Plant(site, set(sums), stated=True)
    for unit in plant.generators:
        if sums.get(f"{unit.name}.cold") == 0:
            sums |= {f"{unit.name}.{flow}_cooling": 0.0 for flow in ("electricity", "fuel") if unit.has(flow)}
    for members, forward, back in ((plant.grids, "imported", "exported"), (plant.batteries, "discharged", "charged")):
        for each in members:
            if each.has(forward) and each.has(back):
                sums[f"{each.name}.electricity"] = sums[f"{each.name}.{forward}"] - sums[f"{each.name}.{back}"]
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


def _demand(plant: Plant, sums: dict[str, float], system: float | None) -> float | None:
    """From the loads: that of the whole site, else the sum of the parts."""
    if plant.system_only or not (plant.grids or plant.loads_of("site", "household")):
        return system
    if (whole := _total(sums, plant.loads_of("site"), "electricity")) is not None:
        return whole
    household = _total(sums, plant.loads_of("household"), "electricity")
    return None if household is None or (system is None and plant.system_consumers) else household + (system or 0.0)


def _from_meters(plant: Plant, sums: dict[str, float]) -> dict[str, float]:
    """Without a battery, the PV and one of the grid's readings settle the split, though not by consumer."""
    system = _system(plant, sums)
    demand = _demand(plant, sums, system)
    pv = _total(sums, plant.pv_fields, "electricity") if plant.pv_fields else 0.0
    imported, exported = (
        None if plant.system_only else _total(sums, plant.grids, way) for way in ("imported", "exported")
    )
    found: dict[str, float | None] = {}
    if not (plant.pv_fields or plant.batteries):
        demand = imported = demand if imported is None else imported
        found |= {"grid_to_demand": demand, "grid_to_system": system}
    elif pv is not None and plant.batteries:
        discharged = _total(sums, plant.batteries, "electricity")
        if imported is not None and exported is not None and discharged is not None:
            demand = max(pv + imported - exported + discharged, 0.0)
    elif pv is not None:
        if exported is not None and exported > pv:
            raise SettingError("more is exported than the fields made", "totals", f"{plant.grids[0].name}.exported")
        if exported is None and imported is not None and demand is not None and 0 <= demand - imported <= pv:
            exported = pv - (demand - imported)
        if exported is not None:
            if imported is not None:
                demand = imported + pv - exported
            elif demand is not None and demand >= pv - exported:
                imported = demand - (pv - exported)
            found |= {"pv_self_consumed": pv - exported, "pv_exported": exported, "grid_to_demand": imported}
    found |= {"demand": demand, "demand_system": system, "grid_import": imported}
    if demand is not None and (system is not None or not plant.system_consumers):
        found["demand_household"] = max(demand - (system or 0.0), 0.0)
    return {quantity: value for quantity, value in found.items() if value is not None}


def mismatches(site: Site, totals: Totals) -> Iterator[str]:
    """Where stated totals contradict each other, which mostly means that one of the split's was left out."""
    sums = totals.parts()[0].sums
    if "site.pv_to_system" not in sums:
        return
    plant = Plant(site, set(sums), stated=True)
    split = {key.removeprefix("site."): value for key, value in sums.items() if key.startswith("site.")}
    from_pv = _pv_split(split)
    if abs(from_pv - (made := split["pv_production"])) > _TOLERANCE * made:
        yield f"the fields made {made:g} kWh, but the split's `pv_` sums add up to {from_pv:g}"
    used, supplied = _system(plant, sums), split["demand_system"]
    if used is not None and used > supplied * (1 + _TOLERANCE):
        yield f"the system's components used {used:g} kWh, but the split's `_to_system` sums add up to {supplied:g}"
    through_grid = {"imported": split["grid_import"], "exported": split["pv_exported"] + split["battery_to_grid"]}
    for way, amount in () if plant.system_only else through_grid.items():
        if (metered := _total(sums, plant.grids, way)) is not None and abs(metered - amount) > _TOLERANCE * metered:
            yield f"the grid's meter has {metered:g} kWh {way}, but the split has {amount:g}"
    for word, kind, members in (("pv", "`pv` or `pvt`", plant.pv_fields), ("battery", "`battery`", plant.batteries)):
        if not members and any(split[quantity] for quantity in (*BY_CONSUMER, *ELSEWHERE) if word in quantity):
            yield f"the split has `{word}` sums, but the plant lists no {kind}, so its figures are left out"
