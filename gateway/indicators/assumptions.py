"""The settings and defaults that a report's figures rest on, in words."""

from collections.abc import Iterator
from datetime import date

from gateway.indicators import heat
from gateway.indicators.plant import Plant
from gateway.indicators.purchases import fits
from gateway.site import Site
from gateway.site.assessment.baseline import Baseline
from gateway.site.assessment.factors import DRIVE_HEAT, ELECTRICITY, EXPORT, KINDS, SET_TITLES
from gateway.site.assessment.prices import Rate
from gateway.site.components import Room

_Lines = Iterator[tuple[str, str]]


def assumptions(site: Site) -> list[tuple[str, str]]:
    """Labels with their values."""
    return assumed_for(Plant(site, {f"{name}.{role}" for name, roles in site.sources.items() for role in roles}))


def assumed_for(plant: Plant) -> list[tuple[str, str]]:
    """The same for the sums that a report has, which a totals file may give in place of meters."""
    lines = list(_components(plant))
    if plant.uses_energy:
        lines += [*_boundary(plant), *_factors(plant), *_life_cycle(plant), *_money(plant), *_baseline(plant)]
    if name := plant.assessment.targets.set:
        lines.append(("Targets", "SunHorizon's thresholds" + " for tertiary buildings" * name.endswith("tertiary")))
    return lines


def _n(number: float) -> str:
    return f"{number:.10g}"


def _components(plant: Plant) -> _Lines:
    for field in plant.fields:
        area, power = field.component.area, field.component.rated_power
        sizes = [area and f"{_n(area)} m2 gross", power and f"{_n(power / 1000)} kWp"]
        if any(sizes):
            yield f"Size of {field.name}", ", ".join(size for size in sizes if size)
    for field in plant.collectors:
        if field.has("heat") and heat.is_all_direct(field):
            yield f"Direct heat of {field.name}", "all of its heat"
    for unit in plant.generators:
        if unit.component.heating_value:
            yield f"Heating value for {unit.name}", f"{_n(unit.component.heating_value)} kWh/m3"
    for room in plant.members(Room):
        low, high = room.component.comfort
        hours = f"{sum(each.minutes) / 60:g} h a week" if (each := room.component.occupied) else "always"
        yield f"Comfort in {room.name}", f"{_n(low)} to {_n(high)} degC, occupied {hours}"


def _boundary(plant: Plant) -> _Lines:
    yield "Boundary", "heating system only; all surplus counts as export" if plant.system_only else "whole site"
    if plant.has_household and plant.system_consumers and plant.pv_fields:
        priority = plant.site.settings.site.priority
        yield "Own electricity", "is shared by demand" if priority == "pro_rata" else f"serves the {priority} first"


def _factors(plant: Plant) -> _Lines:
    assessment = plant.assessment
    factors = assessment.factors
    yield "Factors", SET_TITLES[factors.set] + ", with the site's own changes" * bool(factors.own)
    carriers = [ELECTRICITY, *[EXPORT] * bool(plant.pv_fields)]
    carriers += [unit.component.carrier for unit in plant.generators if unit.component.carrier]
    carriers += [DRIVE_HEAT for unit in plant.generators if unit.has("drive_heat")]
    for carrier in dict.fromkeys([*carriers, *(assessment.baseline.carriers if assessment.baseline else ())]):
        values = ["not given" if (value := factors.of(carrier, kind)) is None else _n(value) for kind in KINDS]
        yield f"Factors of {carrier}", "non-renewable {}, renewable {}, kg CO2e per kWh {}".format(*values)
    yield "Emission factors apply to", f"{assessment.ghg_basis} energy"
    if plant.fields:
        displaced = [f"electricity / {_n(assessment.primary_yield.electricity)}"] * bool(plant.pv_fields)
        displaced += [f"heat / {_n(heat.displaced_heater(plant))}"] * bool(plant.collectors)
        yield "Primary energy yield", " + ".join(displaced)
    if assessment.exergy_sink is not None:
        yield "Exergy sink", f"{_n(assessment.exergy_sink)} degC"


def _life_cycle(plant: Plant) -> _Lines:
    assessment = plant.assessment
    for name, part in assessment.embodied.items():
        yield f"Embodied in {name}", f"{_n(part.primary)} kWh and {_n(part.ghg)} kg CO2e over {part.years} years"
    if not assessment.embodied:
        yield "Embodied energy and emissions", "none given, so none counted"
    for name, each in assessment.refrigerants.items():
        yield f"Refrigerant lost by {name}", f"{_n(each.loss)} kg a year at GWP {_n(each.gwp)}"
    if plant.heat_pumps and not assessment.refrigerants:
        yield "Refrigerant loss", "none given, so none counted"


def _rate(rate: Rate, currency: str) -> str:
    hours = f" for {sum(rate.hours.minutes) / 60:g} h a week" if rate.hours else ""
    return f"{_n(rate.price)} {currency}/kWh{hours}" + f" from {rate.since}" * (rate.since != date.min)


def _money(plant: Plant) -> _Lines:
    prices, investment = plant.assessment.prices, plant.assessment.investment
    currency = prices.currency
    for name, rates in prices.tariffs.items():
        yield f"Price of {name}", "; ".join(_rate(rate, currency) for rate in rates)
    if prices.tariffs:
        yield "Upkeep", _upkeep(investment.maintenance, investment.financing, currency)
    if investment.capex is None:
        return
    yield "Investment", f"{_n(investment.capex)} {currency}, of which {_n(investment.subsidy)} is subsidy"
    yield "Life", f"{investment.years} years, with a residual value of {_n(investment.residual_value)} {currency}"
    if investment.discount_rate is not None:
        yield "Discount rate", f"{_n(100 * investment.discount_rate)} %, with constant prices and yields"
    cooling, electricity = investment.shares.cooling or 0, investment.shares.electricity or 0
    if plant.has_system:
        shares = f"heat {_n(1 - cooling - electricity)}, cooling {_n(cooling)}, electricity {_n(electricity)}"
        yield "Shares of investment and upkeep", shares


def _upkeep(maintenance: float, financing: float, currency: str) -> str:
    return f"maintenance {_n(maintenance)} and financing {_n(financing)} {currency} a year"


def _baseline(plant: Plant) -> _Lines:
    if not (baseline := plant.assessment.baseline):
        return
    currency = plant.assessment.prices.currency
    if reference := baseline.reference:
        parts = [
            reference.efficiency and f"heat from {reference.carrier} at an efficiency of {_n(reference.efficiency)}",
            reference.eer and f"cold at an EER of {_n(reference.eer)}",
            reference.auxiliary and f"{_n(reference.auxiliary)} kWh of electricity per useful kWh",
            "all electricity from the grid",
        ]
        yield "Baseline", "; ".join(part for part in parts if part)
    else:
        yield from _bills(baseline)
    yield "Baseline upkeep", _upkeep(baseline.maintenance, baseline.financing, currency)
    if plant.assessment.investment.capex is not None:
        yield "Baseline investment", f"{_n(baseline.capex or 0)} {currency}"


def _bills(baseline: Baseline) -> _Lines:
    yield "Baseline", f"{_n(100 * baseline.share)} % of past bills, adjusted by degree days"
    for carrier, fit in fits(baseline).items():
        terms = [f"{fit.per_day:.4g} kWh a day"]
        if fit.per_heating_degree_day:
            terms.append(f"{fit.per_heating_degree_day:.4g} per degree day below {_n(baseline.heating_base)} degC")
        if fit.per_cooling_degree_day:
            terms.append(f"{fit.per_cooling_degree_day:.4g} per degree day above {_n(baseline.cooling_base)} degC")
        quality = f"R2 {fit.r2:.3f}, CV(RMSE) {100 * fit.cv_rmse:.1f} %, {fit.bills} bills"
        yield f"Baseline for {carrier}", f"{' + '.join(terms)} ({quality})"
