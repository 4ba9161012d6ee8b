"""Heat pumps, chillers and boilers."""

from gateway.indicators import heat
from gateway.indicators.declaration import Group
from gateway.indicators.formulas import Ratio, Total
from gateway.indicators.heat import Unit
from gateway.indicators.sums import ZERO, Sum
from gateway.site.assessment.factors import DRIVE_HEAT, ELECTRICITY
from gateway.site.sources import taps

GENERATORS = Group("Heat pumps and boilers", lambda plant: plant.generators)

_IDLE = "no electricity used"


def is_electric_heat_pump(unit: Unit) -> bool:
    """Where fuel or heat drives the unit, heat over electricity would be a large number that means nothing."""
    return unit.component.type == "heat_pump" and heat.heats(unit) and heat.is_electric(unit)


def _efficiency(unit: Unit, output: Sum, used: Sum, empty: str) -> Ratio:
    """Left out of `now` in stand-by, where the heat still in the pipes would give any number."""
    return Ratio(output, used, empty).now_while(unit.optional("running"))


def _by_running(unit: Unit, quantity: str) -> Sum:
    """A sum that depends on telling running from stand-by, which a logger's means may be too long for."""
    site = unit.plant.site
    role = "fuel" if heat.burns_fuel(unit) else "electricity"
    amount = unit.sum(quantity, role)
    logged = any(site.devices[tap.device].spec.scheme == "file" for tap in taps(site.sources[unit.name].get(role, ())))
    return amount.noting(_within_rows) if logged and not unit.plant.stated else amount


def _within_rows(_: object) -> str:
    return "from a logger's rows: starts and stops within a row are not seen"


def _fuel_alone(_: object) -> str:
    return "without the boiler's own electricity, which is not metered"


def _primary_spf(unit: Unit, source: Sum = ZERO) -> Ratio:
    factor = unit.plant.total_factor
    by_fuel_alone = unit.component.type == "boiler" and heat.burns_fuel(unit) and not unit.has("electricity")
    primary = (
        (ZERO.noting(_fuel_alone) if by_fuel_alone else unit.sum("electricity") * factor(ELECTRICITY))
        + heat.weighted_fuel(unit, lambda amount, carrier: amount * factor(carrier))
        + unit.optional("drive_heat") * factor(DRIVE_HEAT)
    )
    return _efficiency(unit, heat.heat_output(unit) + unit.optional("cold"), primary + source, "no energy used")


# fmt: off
GENERATORS.declare(
    "cop", "1", "COP", "heat / electricity, with stand-by and without the electricity used for cooling",
    "D1 14, 15; SH BDR01, 26", lambda u: _efficiency(u, u.sum("heat"), heat.for_heating(u, "electricity"), _IDLE),
    when=is_electric_heat_pump, instant=True,
)
GENERATORS.declare(
    "cop_running", "1", "COP while running", "heat / electricity, while the input is above `running_above`",
    "D1 15", lambda u: Ratio(u.sum("heat_running"), _by_running(u, "electricity_running"), "it did not run"),
    when=is_electric_heat_pump, instant=True,
)
GENERATORS.declare(
    "eer", "1", "EER", "cold / electricity used for cooling",
    "SH BDR02, FAHR01, 24, 27",
    lambda u: _efficiency(u, u.sum("cold"), heat.for_cooling(u, "electricity"), "it did not cool"),
    when=lambda u: u.has("cold") or u.has("electricity_cooling") or u.has("drive_heat"), instant=True,
)
GENERATORS.declare(
    "gas_utilisation", "1", "Fuel utilisation", "heat / fuel",
    "SH BH01, 22", lambda u: _efficiency(u, u.sum("heat"), heat.for_heating(u, "fuel"), "no fuel used"),
    when=lambda u: heat.burns_fuel(u) and heat.heats(u), instant=True,
)
GENERATORS.declare(
    "primary_spf", "1", "Primary SPF", "(heat + cold) / total primary energy of electricity, fuel and drive heat",
    "SH BH02, FAHR02, 23, 25", _primary_spf, instant=True,
)
GENERATORS.declare(
    "primary_spf_with_source", "1", "Primary SPF with source", "`primary_spf` with source heat added at factor 1",
    "SH BDR03, 28", lambda u: _primary_spf(u, heat.source_heat(u)),
    when=lambda u: u.component.type == "heat_pump" and (heat.heats(u) or u.has("source_heat")), instant=True,
)
GENERATORS.declare(
    "running_hours", "h", "Running time", "time with the input above `running_above`",
    "", lambda u: Total(_by_running(u, "running")),
)
GENERATORS.declare(
    "starts", "starts", "Starts", "times that the input rose above `running_above`",
    "", lambda u: Total(_by_running(u, "starts")),
)
# fmt: on
