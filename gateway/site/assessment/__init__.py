"""The `assessment:` section of a site file. It acts on sums, so correcting it corrects the past."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from drivers.errors import unknown
from drivers.settings import Settings, Temperature, invalid
from gateway.site.assessment.baseline import Baseline
from gateway.site.assessment.factors import Factors
from gateway.site.assessment.prices import Prices
from gateway.site.assessment.targets import Targets
from gateway.site.assessment.values import Amount, Energy, Fraction, Share, Years
from gateway.site.names import Name

HEATER_EFFICIENCY = {"hot_water": 0.65, "space_heating": 0.95}  # Task 35


def _heater(value: object) -> object:
    if isinstance(value, str) and value[:1].isalpha():
        if value not in HEATER_EFFICIENCY:
            raise ValueError(unknown("use", value, HEATER_EFFICIENCY))
        return HEATER_EFFICIENCY[value]
    return value


_Efficiency = Annotated[Fraction, Field(ge=0.05, le=10)]


class PrimaryYield(Settings):
    """The efficiencies of the power station and of the heater that a field's yield displaces."""

    electricity: _Efficiency = 0.40
    heat: Annotated[_Efficiency, BeforeValidator(_heater)] | None = None


class CostShares(Settings):
    """The shares of the investment and its upkeep that heat does not carry."""

    cooling: Share | None = None
    electricity: Share | None = None

    @model_validator(mode="after")
    def _within_whole(self) -> Self:
        if (self.cooling or 0) + (self.electricity or 0) > 1:
            raise invalid("the shares add up to more than 1")
        return self


class Investment(Settings):
    capex: Amount | None = None
    solar: Amount | None = None  # the fields' part of capex
    subsidy: Amount = 0.0
    maintenance: Amount = 0.0  # a year
    financing: Amount = 0.0  # a year
    residual_value: Amount = 0.0
    discount_rate: Annotated[Fraction, Field(ge=-0.1, le=0.5)] | None = None
    years: Years = 25
    shares: CostShares = Field(default_factory=CostShares)

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        for part in ("subsidy", "solar"):
            if self.capex is not None and (getattr(self, part) or 0) > self.capex:
                raise invalid(f"`{part}` is larger than `capex`", part)
        return self


class Embodied(Settings):
    """What making one part of the plant took."""

    primary: Energy
    ghg: Amount  # kg CO2e
    years: Years


class Refrigerant(Settings):
    loss: Amount  # kg a year
    gwp: Amount


class Assessment(Settings):
    factors: Factors = Field(default_factory=Factors)
    ghg_basis: Literal["delivered", "primary"] = "delivered"
    prices: Prices = Field(default_factory=Prices)
    baseline: Baseline | None = None
    investment: Investment = Field(default_factory=Investment)
    embodied: dict[Name, Embodied] = Field(default_factory=dict)
    refrigerants: dict[Name, Refrigerant] = Field(default_factory=dict)
    primary_yield: PrimaryYield = Field(default_factory=PrimaryYield)
    exergy_sink: Annotated[Temperature, Field(ge=-50, le=100)] | None = None
    targets: Targets = Field(default_factory=Targets)
