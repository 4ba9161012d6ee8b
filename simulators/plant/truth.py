"""The plant's true energies and true split, under the ledger's keys. The ledger is tested against these."""

import numpy as np

from gateway.site.components import Battery, Grid
from gateway.site.load import Site
from gateway.site.sources import FLOW_ROLES, PHASE_ROLES
from simulators.plant.signals import Series, Signals, positive


def true_sums(site: Site, signals: Signals) -> dict[str, float]:
    """In kWh, and kWh/m2 for irradiation."""
    powers = {f"site.{name}": power for name, power in _split(site, signals).items()}
    for (name, role), series in signals.values.items():
        if name in site.plant and (role in FLOW_ROLES or role == "irradiance"):
            powers[f"{name}.{'irradiation' if role == 'irradiance' else role}"] = series
    for kind, forward, backward in ((Grid, "imported", "exported"), (Battery, "discharged", "charged")):
        for name in site.components(kind):
            power = signals.values[name, "electricity"]
            both_ways = _crossing(site, signals, name)
            powers[f"{name}.{forward}"] = positive(power) + both_ways
            powers[f"{name}.{backward}"] = positive(-power) + both_ways
    return {key: float(power.sum()) * signals.step / 3.6e6 for key, power in powers.items()}


def _crossing(site: Site, signals: Signals, name: str) -> Series | float:
    """What leaves on one phase and comes back on another, where the grid counts each phase by itself."""
    if getattr(site.plant[name], "phases", None) != "separate":
        return 0.0
    phases = np.array([signals.values[name, role] for role in PHASE_ROLES])
    return np.asarray(np.minimum(positive(phases).sum(axis=0), positive(-phases).sum(axis=0)))


def _split(site: Site, signals: Signals) -> dict[str, Series]:
    pv, system, household, battery = (signals.values["site", role] for role in ("pv", "system", "household", "battery"))
    if site.settings.site.boundary == "system":
        household = 0 * household
    demand = system + household
    direct = np.minimum(pv, demand)
    charge, discharge = positive(-battery), positive(battery)
    stored, released = np.minimum(pv - direct, charge), np.minimum(demand - direct, discharge)
    crossing = sum(_crossing(site, signals, name) for name in site.components(Grid))
    direct, released = positive(direct - crossing), positive(released - positive(crossing - direct))
    bought = demand - direct - released
    flows = {
        "pv_production": pv,
        "demand": demand,
        "demand_system": system,
        "demand_household": household,
        "pv_self_consumed": direct,
        "pv_to_battery": stored,
        "pv_exported": pv - direct - stored,
        "battery_to_demand": released,
        "battery_to_grid": discharge - released,
        "grid_to_demand": bought,
        "grid_to_battery": charge - stored,
        "grid_import": bought + charge - stored,
    }
    priority = site.settings.site.priority
    left = {"system": system, "household": household}
    for origin, supply in (("pv", direct), ("battery", released), ("grid", bought)):
        if priority == "pro_rata":
            to_system = supply * system / np.maximum(demand, 1e-9)
        else:
            first = np.minimum(supply, left[priority])
            left[priority] = left[priority] - first
            to_system = first if priority == "system" else supply - first
        flows[f"{origin}_to_system"], flows[f"{origin}_to_household"] = to_system, supply - to_system
    return flows
