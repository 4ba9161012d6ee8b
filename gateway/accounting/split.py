"""The electricity split: where PV went and where demand came from, moment by moment."""

from gateway.accounting.columns import Column, difference, least, positive, total

SUPPLIES = ("pv", "battery", "grid")
TO_DEMAND = ("pv_self_consumed", "battery_to_demand", "grid_to_demand")  # in the order of SUPPLIES


def split(pv: Column, demand: Column, battery: Column | None, crossing: Column | None = None) -> dict[str, Column]:
    """All in W; the battery is positive while it discharges. Where any input is unknown, every part is.

    `crossing` is power that is exported on one phase and imported on another, where the site does not net them.
    """
    if battery is not None:
        pv = [value + 0.0 * other for value, other in zip(pv, battery, strict=True)]
    pv, demand = positive(pv), positive(demand)
    own = least(pv, demand)
    if crossing is not None:
        own = [value + 0.0 * other for value, other in zip(own, crossing, strict=True)]
    surplus, shortfall = difference(pv, own), difference(demand, own)
    parts = {"pv_self_consumed": own, "pv_exported": surplus, "grid_to_demand": shortfall}
    if battery is not None:
        discharge = positive(battery)
        charge = difference(discharge, battery)
        stored, drawn = least(surplus, charge), least(shortfall, discharge)
        parts |= {
            "pv_to_battery": stored,
            "pv_exported": difference(surplus, stored),
            "grid_to_battery": difference(charge, stored),
            "battery_to_demand": drawn,
            "grid_to_demand": difference(shortfall, drawn),
            "battery_to_grid": difference(discharge, drawn),
        }
    if crossing is not None:
        for used, exported in (("pv_self_consumed", "pv_exported"), ("battery_to_demand", "battery_to_grid")):
            if used in parts:
                moved = least(crossing, parts[used])
                crossing = difference(crossing, moved)
                parts[used] = difference(parts[used], moved)
                parts[exported] = total([parts[exported], moved])
                parts["grid_to_demand"] = total([parts["grid_to_demand"], moved])
    return parts


def system_shares(parts: dict[str, Column], system: Column, priority: str) -> dict[str, Column]:
    """The heating system's share of each supply. The household has the rest."""
    supplies = {name: parts[key] for name, key in zip(SUPPLIES, TO_DEMAND, strict=True) if key in parts}
    demand = total(list(supplies.values()))
    wanted = least(positive(system), demand)
    shares = {}
    if priority == "pro_rata":
        fraction = [part / whole if whole > 0 else part for part, whole in zip(wanted, demand, strict=True)]
        return {
            f"{name}_to_system": [a * b for a, b in zip(supply, fraction, strict=True)]
            for name, supply in supplies.items()
        }
    for name in list(supplies)[:: 1 if priority == "system" else -1]:
        share = shares[f"{name}_to_system"] = least(wanted, supplies[name])
        wanted = difference(wanted, share)
    return shares
