"""The plant's heat, cold and fuel as sums."""

from collections.abc import Callable

from gateway.indicators.plant import Member, Plant
from gateway.indicators.sums import ZERO, Sum, added, lacking
from gateway.site.assessment import HEATER_EFFICIENCY
from gateway.site.assessment.factors import ELECTRICITY
from gateway.site.components import REVERSE, Generator, HeatUse, SolarField

Unit = Member[Generator]


def burns_fuel(unit: Unit) -> bool:
    if unit.has("fuel") or unit.component.carrier not in (None, ELECTRICITY):
        return True
    return unit.component.type == "boiler" and not (unit.component.carrier or unit.has("electricity"))


def heats(member: Unit | Member[HeatUse]) -> bool:
    """All but a chiller, and a use of cold alone."""
    use = member.component
    if isinstance(use, HeatUse) and use.purpose == "cooling":
        return member.has("heat") and member.has("cold") and bool(use.cooling or use.cold != REVERSE)
    return member.has("heat") or not member.has("cold")


def is_electric(unit: Unit) -> bool:
    return not (burns_fuel(unit) or unit.has("drive_heat"))


def fuel(unit: Unit) -> Sum:
    return unit.sum("fuel") if burns_fuel(unit) else ZERO


def heat_output(unit: Unit) -> Sum:
    return unit.sum("heat") if heats(unit) else ZERO


def for_cooling(unit: Unit, flow: str) -> Sum:
    """The part of an input that made cold."""
    if not heats(unit):
        return unit.sum(flow)
    return unit.sum(f"{flow}_cooling") if unit.has("cold") else unit.optional(f"{flow}_cooling")


def for_heating(unit: Unit, flow: str) -> Sum:
    return (unit.sum(flow) - for_cooling(unit, flow)).together()


def source_heat(unit: Unit) -> Sum:
    """What a heat pump took from its source: metered, else what its inputs do not explain."""
    if unit.has("source_heat") or not heats(unit):
        return unit.optional("source_heat")
    inputs = ["electricity", *["fuel"] * burns_fuel(unit), *["drive_heat"] * unit.has("drive_heat")]
    return (unit.sum("heat") - added(for_heating(unit, flow) for flow in inputs)).together()


def weighted_fuel(unit: Unit, weigh: Callable[[Sum, str], Sum]) -> Sum:
    """A unit's fuel, times something that depends on its carrier."""
    if not burns_fuel(unit):
        return ZERO
    carrier = unit.component.carrier
    return weigh(fuel(unit), carrier) if carrier else fuel(unit) + lacking(f"plant.{unit.name}.carrier")


def weighted_fuels(plant: Plant, weigh: Callable[[Sum, str], Sum]) -> Sum:
    return added(weighted_fuel(unit, weigh) for unit in plant.generators)


def fuels(plant: Plant) -> Sum:
    return added(map(fuel, plant.generators))


def is_all_direct(field: Member[SolarField]) -> bool:
    """The default, unless some of a field's heat may go to a heat pump's source or to the ground."""
    plant = field.plant
    feeds_source = any(unit.component.source == "solar" for unit in plant.heat_pumps)
    return not (field.has("heat_direct") or feeds_source or any(each.has("heat_injected") for each in plant.grounds))


def direct_heat(field: Member[SolarField]) -> Sum:
    return field.sum("heat" if is_all_direct(field) else "heat_direct")


def direct_solar_heat(plant: Plant) -> Sum:
    return added(map(direct_heat, plant.collectors))


def heat_supplied(plant: Plant) -> Sum:
    supplied = direct_solar_heat(plant) + added(map(heat_output, plant.generators))
    return supplied if plant.generators else supplied.noting(_no_other_heat)


def _no_other_heat(_: object) -> str:
    return "the plant lists no heat pump or boiler"


def collector_heat(plant: Plant) -> Sum:
    return added(field.sum("heat") for field in plant.collectors)


def ambient_heat(plant: Plant) -> Sum:
    """Heat from the collectors, the ground and the air."""
    ground_metered = bool(plant.grounds) and all(ground.has("heat") for ground in plant.grounds)
    counted: list[str | None] = ["ground", None] if ground_metered else []
    counted += ["solar"] if plant.collectors else []
    from_ground = added(ground.sum("heat") for ground in plant.grounds) if ground_metered else ZERO
    others = added(source_heat(unit) for unit in plant.heat_pumps if unit.component.source not in counted)
    return collector_heat(plant) + from_ground + others


def renewable_heat_in(plant: Plant) -> Sum:
    is_biofuel = plant.assessment.factors.is_biofuel
    return ambient_heat(plant) + weighted_fuels(plant, lambda amount, carrier: amount * is_biofuel(carrier))


def heat_in(plant: Plant) -> Sum:
    return ambient_heat(plant) + fuels(plant)


def _cools(use: Member[HeatUse]) -> bool:
    return use.has("cold") or use.component.purpose == "cooling"


def has_cooling(plant: Plant) -> bool:
    return any(map(_cools, plant.uses)) or any(unit.has("cold") for unit in plant.generators)


def has_heating(plant: Plant) -> bool:
    if any(map(heats, plant.uses)) or any(map(heats, plant.generators)):
        return True
    return bool(plant.collectors) and not has_cooling(plant)  # else they may only drive a chiller


def useful_heat(plant: Plant) -> Sum:
    uses = [use.sum("heat") for use in plant.uses if heats(use)]
    return added(uses) if uses or not has_heating(plant) else lacking("a `heat_use` with `heat`")


def useful_cold(plant: Plant) -> Sum:
    uses = [use.sum("cold") for use in plant.uses if _cools(use)]
    return added(uses) if uses or not has_cooling(plant) else lacking("a `heat_use` with `cold`")


def useful(plant: Plant) -> Sum:
    both = useful_heat(plant) + useful_cold(plant)
    return lacking("a `heat_use` with `heat`") if both == ZERO and plant.has_system else both


def displaced_heater(plant: Plant) -> float:
    """The efficiency of the heater that solar heat stands in for."""
    purposes = {use.component.purpose for use in plant.uses}
    only_rooms = "space_heating" in purposes and "hot_water" not in purposes
    return plant.assessment.primary_yield.heat or HEATER_EFFICIENCY["space_heating" if only_rooms else "hot_water"]
