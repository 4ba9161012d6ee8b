"""The faults of the plant and of its meters. Those of a bus are in each server's `FAULTS`."""

from dataclasses import dataclass

from simulators.servers import server_kind

DEVICE = ("device",)
_FIELDS = ("pv", "pvt", "solar_thermal")
_THERMAL = ("pvt", "solar_thermal")


@dataclass(frozen=True, slots=True)
class FaultKind:
    """`on` holds the types of component that can have it. The argument is in `unit`; "share" means 0.15 or 15 %."""

    on: tuple[str, ...]
    meaning: str
    default: float = 1.0
    unit: str | None = None
    takes_point: bool = False  # the target may be DEVICE.POINT


FAULTS = {
    # The plant itself: the meters are right, and the true energies change.
    "yield_loss": FaultKind(_FIELDS, "the field gives this much less", 0.15, "share"),
    "no_flow": FaultKind(_THERMAL, "the pump does not start"),
    "stagnation": FaultKind(_THERMAL, "the pump stands and the collector boils; the same cause as no_flow"),
    "night_circulation": FaultKind(_THERMAL, "the tank's water runs through the collector in the dark"),
    "inverter_silent": FaultKind(("pv", "pvt"), "the inverter answers, but produces nothing"),
    "falling_cop": FaultKind(("heat_pump", "boiler"), "this much less heat for the same input", 0.3, "share"),
    "short_cycling": FaultKind(("heat_pump", "boiler"), "it runs and rests for this long in turn", 180, "s"),
    "mixed_tank": FaultKind(("tank",), "top and bottom are stirred together"),
    # How a component is measured: the true energies stay.
    "impossible_efficiency": FaultKind(
        (*_FIELDS, "heat_pump", "boiler"), "its output is measured this many times too high", 5, "1"
    ),
    "unbalanced": FaultKind(("grid", "load", "battery"), "its meter also sees a load of this size", 1500, "W"),
    # How a device is wired or set up.
    "reversed": FaultKind(DEVICE, "the meter is the wrong way round"),
    "phase_reversed": FaultKind(DEVICE, "the current clamp of this phase is the wrong way round", 1, "1"),
    "ct_ratio": FaultKind(DEVICE, "powers, currents and counters are this many times too high", 20, "1"),
    "scale": FaultKind(DEVICE, "the power, or the point, is this many times too high; not its counter", 1e3, "1", True),
    "swapped_sensors": FaultKind(DEVICE, "supply and return, or top and bottom, are swapped"),
    "water_meter": FaultKind(DEVICE, "a heat meter in a glycol loop is set to water"),
    "irradiance_offset": FaultKind(DEVICE, "the irradiance is this much too high, also at night", 40, "W/m2"),
    "irradiance_high": FaultKind(DEVICE, "the irradiance is this many times too high", 1.6, "1"),
    "phases": FaultKind(DEVICE, "the counters add up each phase's import and export, without netting"),
    # What a device shows.
    "stuck": FaultKind(DEVICE, "every value but the counters, or the point, stays as it was", takes_point=True),
    "sentinel": FaultKind(DEVICE, "every point, or the one named, says 'no value'", takes_point=True),
    "counter_dip": FaultKind(DEVICE, "the counters read 0 for two polls, this often", 600, "s", True),
    "counter_spike": FaultKind(DEVICE, "the counters read far too high for one poll, this often", 600, "s", True),
    "counter_wrap": FaultKind(DEVICE, "the counters jump to just below this limit, and wrap", 1e4, "1", True),
    "daily_counter": FaultKind(DEVICE, "the counters restart each day at this hour, UTC", 0, "1", True),
    "replaced_meter": FaultKind(DEVICE, "the counters carry on from this figure", 12, "1", True),
    "asleep": FaultKind(DEVICE, "an inverter with no output shows only its counters and its sleeping state"),
    "offline": FaultKind(DEVICE, "the device is off the bus, and keeps counting: a long gap"),
    "skewed": FaultKind(DEVICE, "the device is read this much later than the others", 1, "s"),
}

_BUSES = {"Modbus": "modbus-tcp", "M-Bus": "mbus", "OPC UA": "opc.tcp", "MQTT": "mqtt", "1-Wire": "w1"}


def fault_tables() -> dict[str, list[tuple[str, ...]]]:
    """Rows for people to read, under their titles."""
    named = [(_with_default(name, kind), kind) for name, kind in FAULTS.items()]
    tables: dict[str, list[tuple[str, ...]]] = {
        "Components": [(name, ", ".join(kind.on), kind.meaning) for name, kind in named if kind.on != DEVICE],
        "Any device": [(name, kind.meaning) for name, kind in named if kind.on == DEVICE],
    }
    for title, scheme in _BUSES.items():
        tables[f"{title} devices"] = [row for row in server_kind(scheme).FAULTS.items() if row[0] not in FAULTS]
    return tables


def _with_default(name: str, kind: FaultKind) -> str:
    if kind.unit == "share":
        return f"{name}={kind.default:.0%}"
    return f"{name}={kind.default:g}{kind.unit.strip('1')}" if kind.unit else name
