"""PV, PVT and solar thermal fields, one by one and all together."""

from collections.abc import Callable, Sequence

from gateway.indicators import heat
from gateway.indicators.declaration import Group, whole_site
from gateway.indicators.formulas import Ratio, Total
from gateway.indicators.plant import Member
from gateway.indicators.sums import ZERO, Sum, added, given
from gateway.site.components import SolarField

Field = Member[SolarField]

FIELDS = Group("Solar fields", lambda plant: plant.fields)
ALL_FIELDS = Group("All solar fields together", whole_site)

# kWh/m2 in an hour. In less light than this, a sensor's offset decides the result.
_LEAST_IRRADIATION = 0.02
_LEAST_HEAT = 0.005  # kWh/m2 in an hour; below it, gains and losses cancel and weigh to any temperature
_DARK = "too little irradiation"
_NOMINAL_POWER = 0.7  # kW/m2
_KELVIN = 273.15


def _thermal(field: Field) -> bool:
    return field.component.makes_heat


def _electric(field: Field) -> bool:
    return field.component.makes_electricity


def _hybrid(field: Field) -> bool:
    return field.component.type == "pvt"


def _heat(field: Field) -> Sum:
    return field.sum("heat") if _thermal(field) else ZERO


def _ac(field: Field) -> Sum:
    return field.sum("electricity") if _electric(field) else ZERO


def _dc(field: Field) -> Sum:
    return field.sum("electricity_dc") if _electric(field) else ZERO


def _exergy(field: Field) -> Sum:
    sink = given(field.plant.assessment.exergy_sink, "assessment.exergy_sink") + Sum(constant=_KELVIN)
    return field.sum("heat") - field.sum("heat_per_kelvin") * sink + _ac(field)


def _utilisation(fields: Sequence[Field], *outputs: Callable[[Field], Sum]) -> Ratio:
    incident = added(field.sum("irradiation") * field.setting("area") for field in fields)
    least = _LEAST_IRRADIATION * sum(field.component.area or 0 for field in fields)
    return Ratio(added(output(field) for field in fields for output in outputs), incident, _DARK, least=least)


def _specific_yield(field: Field) -> Sum:
    return _ac(field) * 1000 / field.setting("rated_power")


def _t_mean_by_heat(field: Field) -> Ratio:
    least = _LEAST_HEAT * (field.component.area or 1)
    return Ratio(field.sum("heat_t_mean"), _heat(field), "too little heat gained", least=least)


def _primary_yield(field: Field) -> Total:
    power_station = field.plant.assessment.primary_yield.electricity
    return Total(_ac(field) / power_station + _heat(field) / heat.displaced_heater(field.plant))


# fmt: off
FIELDS.declare(
    "heat_direct", "kWh", "Direct solar heat", "heat that goes neither to a heat pump's source nor to the ground",
    "", lambda f: Total(heat.direct_heat(f)), when=_thermal, instant=True,
)
FIELDS.declare(
    "irradiation", "kWh/m2", "Irradiation", "irradiance in the collector plane over time, negative values as zero",
    "D1 section 2.1", lambda f: Total(f.sum("irradiation")), instant=True,
)
FIELDS.declare(
    "thermal_efficiency", "1", "Thermal efficiency", "heat / (irradiation x gross area)",
    "D1 1, 3; SH TVP01, BDR04, DS01, 19, 29, 33", lambda f: _utilisation([f], _heat), when=_thermal, instant=True,
)
FIELDS.declare(
    "electrical_efficiency", "1", "Electrical efficiency", "electricity / (irradiation x gross area)",
    "SH BDR06, DS03, 32, 36", lambda f: _utilisation([f], _ac), when=_electric, instant=True,
)
FIELDS.declare(
    "electrical_efficiency_dc", "1", "Electrical efficiency, DC", "DC electricity / (irradiation x gross area)",
    "D1 2, 4", lambda f: _utilisation([f], _dc), when=_electric, instant=True,
)
FIELDS.declare(
    "energy_efficiency", "1", "Energy efficiency", "(heat + electricity) / (irradiation x gross area)",
    "D1 5", lambda f: _utilisation([f], _heat, _ac), when=_hybrid, instant=True,
)
FIELDS.declare(
    "energy_efficiency_dc", "1", "Energy efficiency, DC", "(heat + DC electricity) / (irradiation x gross area)",
    "D1 5", lambda f: _utilisation([f], _heat, _dc), when=_hybrid, instant=True,
)
FIELDS.declare(
    "exergy_efficiency", "1", "Exergy efficiency",
    "(heat x (1 - sink temperature / mean fluid temperature) + electricity) / (irradiation x gross area)",
    "D1 section 2.2.1; B1 44, 45, 46", lambda f: _utilisation([f], _exergy), when=_thermal, instant=True,
)
FIELDS.declare(
    "heat_per_area", "kWh/m2", "Heat per area", "heat / gross area",
    "D1 section 2.2.1", lambda f: Total(_heat(f) / f.setting("area")), when=_thermal,
)
FIELDS.declare(
    "electricity_per_area", "kWh/m2", "Electricity per area", "electricity / gross area",
    "D1 section 2.2.1", lambda f: Total(_ac(f) / f.setting("area")), when=_electric,
)
FIELDS.declare(
    "electricity_per_area_dc", "kWh/m2", "DC electricity per area", "DC electricity / gross area",
    "D1 section 2.2.1", lambda f: Total(_dc(f) / f.setting("area")), when=_electric,
)
FIELDS.declare(
    "specific_yield", "kWh/kWp", "Specific yield", "electricity / rated power",
    "D1 9", lambda f: Total(_specific_yield(f)), when=_electric,
)
FIELDS.declare(
    "performance_ratio", "1", "Performance ratio", "specific yield / (irradiation / 1 kW/m2)",
    "D1 10", lambda f: Ratio(_specific_yield(f), f.sum("irradiation"), _DARK, least=_LEAST_IRRADIATION),
    when=_electric, instant=True,
)
FIELDS.declare(
    "thermal_electric_ratio", "1", "Thermal-electric ratio", "heat / electricity",
    "SH DS04, 37", lambda f: Ratio(_heat(f), _ac(f), "no electricity made"), when=_hybrid, instant=True,
)
FIELDS.declare(
    "t_mean_operating", "degC", "Operating temperature", "mean fluid temperature while the pump runs",
    "D1 11; SH 20, 30, 34",
    lambda f: Ratio(f.sum("t_mean_running"), f.sum("running", "flow"), "the pump did not run"),
    when=_thermal, instant=True,
)
FIELDS.declare(
    "t_mean_by_heat", "degC", "Temperature by heat", "mean fluid temperature, weighted by heat",
    "D1 12", _t_mean_by_heat, when=_thermal,
)
FIELDS.declare(
    "t_mean_by_irradiation", "degC", "Temperature by irradiation", "mean fluid temperature, weighted by irradiance",
    "D1 13", lambda f: Ratio(f.sum("irradiation_t_mean"), f.sum("irradiation"), _DARK, least=_LEAST_IRRADIATION),
    when=_thermal,
)
FIELDS.declare(
    "solar_thermal_fraction", "1", "Solar thermal fraction",
    "this field's direct heat / (all direct solar heat + heat of heat pumps and boilers)",
    "SH TVP02, BDR05, DS02, 21, 31, 35",
    lambda f: Ratio(heat.direct_heat(f), heat.heat_supplied(f.plant), "no heat supplied"), when=_thermal, instant=True,
)
FIELDS.declare(
    "primary_energy_yield", "kWh", "Primary energy yield",
    "electricity / 0.40 + heat / 0.65 (hot water) or 0.95 (space heating), or as set in `primary_yield`",
    "T35 primary energy", _primary_yield,
)
FIELDS.declare(
    "nominal_thermal_power", "kW", "Nominal thermal power", "0.7 kW/m2 x gross area",
    "T35 nominal power", lambda f: Total(f.setting("area") * _NOMINAL_POWER), when=_thermal,
)

ALL_FIELDS.declare(
    "solar_utilisation_thermal", "1", "Solar utilisation, heat", "all fields' heat / sum of irradiation x area",
    "D1 6", lambda p: _utilisation(p.fields, _heat), when=lambda p: p.collectors, instant=True,
)
ALL_FIELDS.declare(
    "solar_utilisation_electrical", "1", "Solar utilisation, electricity",
    "all fields' electricity / sum of irradiation x area",
    "D1 7", lambda p: _utilisation(p.fields, _ac), when=lambda p: p.pv_fields, instant=True,
)
ALL_FIELDS.declare(
    "solar_utilisation_electrical_dc", "1", "Solar utilisation, DC electricity",
    "all fields' DC electricity / sum of irradiation x area",
    "D1 7", lambda p: _utilisation(p.fields, _dc), when=lambda p: p.pv_fields, instant=True,
)
ALL_FIELDS.declare(
    "solar_utilisation_energy", "1", "Solar utilisation", "all heat and electricity / sum of irradiation x area",
    "D1 8", lambda p: _utilisation(p.fields, _heat, _ac), when=lambda p: p.fields, instant=True,
)
ALL_FIELDS.declare(
    "solar_utilisation_energy_dc", "1", "Solar utilisation, DC",
    "all heat and DC electricity / sum of irradiation x area",
    "D1 8", lambda p: _utilisation(p.fields, _heat, _dc), when=lambda p: p.pv_fields, instant=True,
)
# fmt: on
