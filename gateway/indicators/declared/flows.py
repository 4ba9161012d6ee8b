"""What went through each component."""

from typing import Any

from gateway.indicators import heat
from gateway.indicators.declaration import Group
from gateway.indicators.formulas import Ratio, Total
from gateway.indicators.plant import Member
from gateway.indicators.sums import HOURS
from gateway.site.components import Battery, Component, Generator, Grid, Ground, HeatUse, Load, SolarField, Tank

FLOWS = Group("Flows of a component", lambda plant: plant.members(Component))
GRIDS = Group("Grid connections", lambda plant: plant.grids)
BATTERIES = Group("Batteries", lambda plant: plant.batteries)
GROUNDS = Group("Ground sources", lambda plant: plant.grounds)
TANKS = Group("Tanks", lambda plant: plant.members(Tank))


def _usual_flows(member: Member[Component]) -> tuple[str, ...]:
    """The flows that such a component has, metered or not."""
    match member.component:
        case SolarField() as field:
            return ("heat",) * field.makes_heat + ("electricity", "electricity_dc") * field.makes_electricity
        case Generator() as generator:
            unit = Member(member.plant, member.name, generator)
            return ("electricity", *["heat"] * heat.heats(unit), *["fuel"] * heat.burns_fuel(unit))
        case HeatUse() as use:
            return ("cold",) if use.purpose == "cooling" else ("heat",)
        case Ground():
            return ("heat", "heat_injected")
        case Load():
            return ("electricity",)
    return ()


def _flow(id: str, title: str, formula: str, sources: str) -> None:
    def applies(member: Member[Component]) -> bool:
        return not isinstance(member.component, Grid | Battery) and (member.has(id) or id in _usual_flows(member))

    FLOWS.declare(id, "kWh", title, formula, sources, lambda c: Total(c.sum(id)), when=applies, instant=True)


_flow("heat", "Heat", "heat given, used or extracted, net of losses and defrosting", "SH AUX21")
_flow("heat_injected", "Heat injected", "heat put into the ground", "")
_flow("cold", "Cold", "cold given or used", "SH AUX21")
_flow("electricity", "Electricity", "AC electricity made or used", "SH AUX20, AUX22")
_flow("electricity_dc", "DC electricity", "electricity before the inverter", "")
_flow("fuel", "Fuel", "fuel energy, or volume x heating value", "SH AUX03")
_flow("drive_heat", "Drive heat", "heat that drives a sorption unit", "")
_flow("source_heat", "Source heat", "heat metered at a heat pump's source", "")


def _two_way(group: Group[Any], id: str, title: str, formula: str) -> None:
    def bind(member: Member[Component]) -> Total:
        amount = member.sum(id)
        return Total(amount)

    group.declare(id, "kWh", title, formula, "", bind, instant=True, signed=id == "electricity")


_two_way(GRIDS, "electricity", "Net import", "imported - exported")
_two_way(GRIDS, "imported", "Imported", "electricity taken through this meter")
_two_way(GRIDS, "exported", "Exported", "electricity fed in through this meter")
_two_way(BATTERIES, "electricity", "Net discharge", "discharged - charged")
_two_way(BATTERIES, "charged", "Charged", "electricity into the battery")
_two_way(BATTERIES, "discharged", "Discharged", "electricity out of the battery")

BATTERIES.declare(
    "soc", "%", "State of charge", "mean over time", "",
    lambda battery: Ratio(battery.sum("soc"), HOURS, "no data"), instant=True,
)  # fmt: skip
GROUNDS.declare(
    "regeneration", "1", "Regeneration", "heat injected / heat extracted", "D1 33",
    lambda ground: Ratio(ground.sum("heat_injected"), ground.sum("heat"), "no heat extracted"),
)  # fmt: skip
TANKS.declare(
    "stratification", "K", "Stratification", "mean of top - bottom temperature", "SH RT01, 38",
    lambda tank: Ratio(tank.sum("t_top") - tank.sum("t_bottom"), HOURS, "no data"), instant=True,
)  # fmt: skip
