"""Scales a slot's split to the totals that the counters give, so that its parts still add up."""

from collections.abc import Sequence

# The parts that make up each total that a meter knows.
_PV = ("pv_self_consumed", "pv_to_battery", "pv_exported")
_DEMAND = ("pv_self_consumed", "battery_to_demand", "grid_to_demand")
_DISCHARGE = ("battery_to_demand", "battery_to_grid")
_CHARGE = ("pv_to_battery", "grid_to_battery")
PARTS = (*_PV, *_DISCHARGE, "grid_to_demand", "grid_to_battery")

_ROUNDS = 60


def rescale(parts: dict[str, float], pv: float, demand: float, battery: float) -> tuple[float, float]:
    """Apply these corrections in kWh. Returns the PV and the demand that no power showed, which stay unsplit.

    Each total's parts are scaled in turn until all totals hold. A surplus thus stays a surplus: more PV than was
    measured is exported if some already was, and used on site if none was.
    """
    was_pv, was_demand, was_out, was_in = (
        sum(parts[key] for key in keys) for keys in (_PV, _DEMAND, _DISCHARGE, _CHARGE)
    )
    pv, demand = max(0.0, was_pv + pv), max(0.0, was_demand + demand)
    unsplit = (0.0 if was_pv > 0 else pv, 0.0 if was_demand > 0 else demand)
    pv, demand = pv - unsplit[0], demand - unsplit[1]
    share = battery / (was_out + was_in) if was_out + was_in > 0 else 0.0
    discharge, charge = max(0.0, was_out * (1 + share)), max(0.0, was_in * (1 - share))
    totals = ((_DISCHARGE, discharge), (_CHARGE, charge), (_DEMAND, demand), (_PV, pv))
    for _ in range(_ROUNDS):
        worst = 0.0
        for keys, wanted in totals:
            if (have := sum([parts[key] for key in keys])) > 0:
                worst = max(worst, abs(wanted - have))
                for key in keys:
                    parts[key] *= wanted / have
        if worst < 1e-9:
            break
    own = parts["pv_self_consumed"] = min(parts["pv_self_consumed"], pv, demand)
    stored = parts["pv_to_battery"] = min(parts["pv_to_battery"], pv - own, charge)
    drawn = parts["battery_to_demand"] = min(parts["battery_to_demand"], demand - own, discharge)
    parts["pv_exported"] = pv - own - stored
    parts["grid_to_demand"] = demand - own - drawn
    parts["battery_to_grid"] = discharge - drawn
    parts["grid_to_battery"] = charge - stored
    return unsplit


def rescale_shares(shares: Sequence[float], limits: Sequence[float], wanted: float) -> list[float]:
    """Scale the system's shares of each supply to its total, with none above the whole of that supply."""
    have = sum(shares)
    scaled = [
        min(share * wanted / have, limit) if have > 0 else 0.0 for share, limit in zip(shares, limits, strict=True)
    ]
    lacking, room = wanted - sum(scaled), sum(limits) - sum(scaled)
    if lacking <= 0 or room <= 0:
        return scaled
    fraction = min(1.0, lacking / room)
    return [min(limit, share + (limit - share) * fraction) for share, limit in zip(scaled, limits, strict=True)]
