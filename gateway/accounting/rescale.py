"""Scales a slot's split to the totals that the counters give, so that its parts still add up."""

from collections.abc import Sequence

# The parts that make up each total that a meter knows.
_PV = ("site.pv_self_consumed", "site.pv_to_battery", "site.pv_exported")
_DEMAND = ("site.pv_self_consumed", "site.battery_to_demand", "site.grid_to_demand")
_DISCHARGE = ("site.battery_to_demand", "site.battery_to_grid")
_CHARGE = ("site.pv_to_battery", "site.grid_to_battery")
PARTS = (*_PV, *_DISCHARGE, "site.grid_to_demand", "site.grid_to_battery")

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
    own = parts["site.pv_self_consumed"] = min(parts["site.pv_self_consumed"], pv, demand)
    stored = parts["site.pv_to_battery"] = min(parts["site.pv_to_battery"], pv - own, charge)
    drawn = parts["site.battery_to_demand"] = min(parts["site.battery_to_demand"], demand - own, discharge)
    parts["site.pv_exported"] = pv - own - stored
    parts["site.grid_to_demand"] = demand - own - drawn
    parts["site.battery_to_grid"] = discharge - drawn
    parts["site.grid_to_battery"] = charge - stored
    return unsplit


def rescale_shares(
    shares: Sequence[float], measured: Sequence[float], supplied: Sequence[float], correction: float
) -> list[float]:
    """The system's shares of the `measured` supplies, as shares of the rescaled ones that add up to its own total."""
    wanted = min(max(0.0, sum(shares) + correction), sum(supplied))
    shares = [new * share / was if was else 0.0 for share, was, new in zip(shares, measured, supplied, strict=True)]
    factor = wanted / sum(shares) if sum(shares) > 0 else 0.0
    shares = [min(share * factor, whole) for share, whole in zip(shares, supplied, strict=True)]
    lacking, room = wanted - sum(shares), sum(supplied) - sum(shares)
    if lacking <= 0 or room <= 0:
        return shares
    return [share + (whole - share) * min(1.0, lacking / room) for share, whole in zip(shares, supplied, strict=True)]
