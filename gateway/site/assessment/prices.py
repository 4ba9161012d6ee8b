"""Prices per kWh: flat, by time of use, and changing on given dates."""

from datetime import date
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, model_validator

from drivers.settings import Number, Settings, invalid
from gateway.site.schedule import Schedule

FEED_IN = "feed_in"
MAX_RATES = 1000


class Rate(Settings):
    price: Annotated[Number, Field(ge=-1e6, le=1e6)]
    hours: Schedule | None = None
    since: date = Field(date.min, alias="from")

    @model_validator(mode="before")
    @classmethod
    def _price_alone(cls, data: Any) -> Any:
        return data if isinstance(data, dict) else {"price": data}


def _check(rates: list[Rate]) -> list[Rate]:
    """The rates of one date replace all earlier ones, so they must price every minute of the week, once."""
    for since in {rate.since for rate in rates}:
        places = [index for index, rate in enumerate(rates) if rate.since == since]
        timed = [hours.minutes for index in places if (hours := rates[index].hours)]
        plain = [index for index in places if not rates[index].hours]
        counts = set(map(sum, zip(*timed, strict=True)))
        if len(plain) > 1:
            raise invalid("two prices hold at the same time; give this one `hours` or `from`", plain[1])
        if max(counts, default=0) > 1:
            raise invalid("the `hours` of two prices with the same `from` overlap", places[-1])
        if 0 in counts and not plain:
            raise invalid("some hours have no price; add one with the same `from` and no `hours`", places[-1])
    return rates


Tariff = Annotated[
    list[Rate],
    Field(min_length=1, max_length=MAX_RATES),
    BeforeValidator(lambda value: value if isinstance(value, list) else [value]),
    AfterValidator(_check),
]


class Prices(Settings):
    """`currency`, and a tariff for `electricity`, `feed_in` and each fuel."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Tariff]

    currency: Annotated[str, Field(pattern=r"^[\w$€£¥.]{1,8}$")] = "EUR"

    @property
    def tariffs(self) -> dict[str, list[Rate]]:
        return self.__pydantic_extra__


def flat_price(rates: list[Rate]) -> float | None:
    """The price, if it is the same at all times."""
    first = rates[0]
    return first.price if len(rates) == 1 and first.since == date.min else None
