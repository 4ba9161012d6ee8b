"""The PV share of a hybrid inverter's output, as AC: PV on the DC side times the inverter's efficiency."""

_LOWEST_EFFICIENCY = 0.85  # below this, a measured ratio says more about timing than about the inverter


def add_pv_channel(values: dict[str, float], efficiency: float) -> None:
    """`dc_power` and `dc_energy` must be those of the PV strings alone."""
    power = _pv_power(values.get("power"), values.get("dc_power"), values.get("battery_power"), efficiency)
    if power is not None:
        values["pv_power"] = round(max(power, 0.0), 1) + 0.0
    # An estimate: `efficiency` is assumed, not measured.
    # The AC and battery counters cannot stand in: their balance falls at night and rises with grid charging.
    if "dc_energy" in values:
        values["pv_energy"] = round(values["dc_energy"] * efficiency, 6)


def _pv_power(ac: float | None, dc: float | None, battery: float | None, efficiency: float) -> float | None:
    if dc is None:
        return None if ac is None or battery is None else ac - battery
    if ac is None or dc <= 0:
        return dc * efficiency
    if battery == 0:
        return min(ac, dc)
    converted = dc + (battery or 0.0)
    if converted >= dc / 2 and _LOWEST_EFFICIENCY <= ac / converted <= 1:
        return dc * ac / converted
    return dc * efficiency
