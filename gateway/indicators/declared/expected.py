"""What a field's collector models give for the measured conditions, and how the field compares."""

from gateway.accounting.expected import EXPECTED_ELECTRICITY, EXPECTED_HEAT
from gateway.collectors.field import FieldModel
from gateway.indicators.declaration import Group
from gateway.indicators.formulas import Ratio, Total
from gateway.indicators.plant import Member
from gateway.indicators.sums import Sum, lacking
from gateway.site.components import SolarField

Field = Member[SolarField]

EXPECTED = Group("Expected yield", lambda plant: plant.fields)

# In an hour, kWh per m2 and per kWp. Below this, the model's own error decides the ratio.
_LEAST_HEAT = 0.02
_LEAST_ELECTRICITY = 0.02


def _modelled(field: Field, quantity: str) -> Sum:
    if field.has(quantity):
        return field.sum(quantity)
    model = FieldModel(field.plant.site, field.name)
    lacks = model.heat_lacks() if quantity == EXPECTED_HEAT else model.electricity_lacks()
    sheet = model.missing("collector")
    return lacking(*sheet, *(each for each in lacks if not (sheet and ".collector." in each)))


def _heat(field: Field) -> Sum:
    return _modelled(field, EXPECTED_HEAT) * field.setting("area")


def _electricity(field: Field) -> Sum:
    return _modelled(field, EXPECTED_ELECTRICITY) * field.setting("rated_power") / 1000


def _heat_ratio(field: Field) -> Ratio:
    least = _LEAST_HEAT * (field.component.area or 0)
    return Ratio(field.sum("heat"), _heat(field), "too little heat expected", least=least)


def _electricity_ratio(field: Field) -> Ratio:
    measured = field.sum(
        "electricity_dc" if field.has("electricity_dc") and not field.has("electricity") else "electricity"
    )
    least = _LEAST_ELECTRICITY * (field.component.rated_power or 0) / 1000
    return Ratio(measured, _electricity(field), "too little electricity expected", least=least)


# fmt: off
EXPECTED.declare(
    "expected_heat", "kWh", "Expected heat", "the thermal model at the measured conditions, while the pump runs",
    "B1 1-5", lambda field: Total(_heat(field)), when=lambda field: field.component.makes_heat, instant=True,
)
EXPECTED.declare(
    "heat_yield_ratio", "1", "Heat yield ratio", "heat / expected heat",
    "B1 1-5", _heat_ratio, when=lambda field: field.component.makes_heat, instant=True,
)
EXPECTED.declare(
    "expected_electricity", "kWh", "Expected electricity", "the electrical model at the measured conditions",
    "B1 75-79", lambda field: Total(_electricity(field)), when=lambda field: field.component.makes_electricity,
    instant=True,
)
EXPECTED.declare(
    "electricity_yield_ratio", "1", "Electricity yield ratio", "electricity (DC if AC is not metered) / expected",
    "B1 75-79", _electricity_ratio, when=lambda field: field.component.makes_electricity, instant=True,
)
