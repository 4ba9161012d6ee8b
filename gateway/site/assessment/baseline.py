"""What the site is compared with: a reference system, or the bills from before the retrofit."""

from datetime import date
from itertools import pairwise
from typing import Annotated, Self

from pydantic import ConfigDict, Field, model_validator

from drivers.settings import Number, Settings, Temperature, invalid
from gateway.site.assessment.factors import ELECTRICITY
from gateway.site.assessment.values import Amount, Energy, Fraction, Share
from gateway.site.names import Name

MAX_BILLS = 1000


class Reference(Settings):
    """A system that gives the same useful heat and cold, with the household supplied from the grid."""

    carrier: Name | None = None
    efficiency: Annotated[Fraction, Field(ge=0.05, le=10)] | None = None  # for a heat pump, its SPF
    eer: Annotated[Number, Field(ge=0.05, le=50)] | None = None
    auxiliary: Share = 0.0  # kWh of electricity for pumps and controls, per useful kWh


class Bill(Settings):
    """The kWh of each carrier bought from `start` up to the day before `end`."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Energy]

    start: date
    end: date
    degree_days: Amount
    cooling_degree_days: Amount | None = None

    @property
    def days(self) -> int:
        return (self.end - self.start).days

    @property
    def bought(self) -> dict[str, float]:
        return self.__pydantic_extra__

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.days <= 0:
            raise invalid("`end` must come after `start`", "end")
        if not self.bought:
            raise invalid("add the kWh bought, such as `natural_gas: 2400`")
        return self


class Baseline(Settings):
    reference: Reference | None = None
    bills: list[Bill] = Field(default_factory=list, max_length=MAX_BILLS)
    heating_base: Annotated[Temperature, Field(ge=0, le=30)] = 15.0
    cooling_base: Annotated[Temperature, Field(ge=10, le=40)] = 22.0
    share: Share = 1.0  # of the bills, spent on the needs that the plant now serves
    maintenance: Amount = 0.0  # a year
    financing: Amount = 0.0  # a year
    capex: Amount | None = None
    residual_value: Amount = 0.0

    @property
    def carriers(self) -> list[str]:
        named = [carrier for bill in self.bills for carrier in bill.bought]
        if self.reference:
            named = [self.reference.carrier or ELECTRICITY, ELECTRICITY]
        return list(dict.fromkeys(named))

    def bills_of(self, carrier: str) -> list[Bill]:
        return [bill for bill in self.bills if carrier in bill.bought]

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if bool(self.bills) == (self.reference is not None):
            raise invalid("give either `reference` or `bills`")
        for carrier in self.carriers if self.bills else ():
            bills = sorted(self.bills_of(carrier), key=lambda bill: bill.start)
            cooled = [bill.cooling_degree_days is not None for bill in bills]
            if len(bills) < 3 + any(cooled):
                raise invalid(f"a fit needs at least {3 + any(cooled)} bills with `{carrier}`", "bills")
            if any(cooled) and not all(cooled):
                raise invalid(f"give `cooling_degree_days` in all bills with `{carrier}`, or in none", "bills")
            for earlier, later in pairwise(bills):
                if later.start < earlier.end:
                    raise invalid(f"this bill overlaps another with `{carrier}`", "bills", self.bills.index(later))
        return self
