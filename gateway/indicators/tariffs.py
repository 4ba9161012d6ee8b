"""The price of a kWh in a given slot."""

from bisect import bisect_right
from collections.abc import Sequence
from datetime import date, datetime

from gateway.accounting.slots import SLOT
from gateway.site.assessment.prices import Rate

_MINUTES = SLOT // 60


class PriceTable:
    def __init__(self, rates: Sequence[Rate]) -> None:
        self._dates = sorted({rate.since for rate in rates})
        self._rates = [[rate for rate in rates if rate.since == since] for since in self._dates]
        self._prices: dict[tuple[int, int], float] = {}

    def of_slot(self, local: datetime) -> float | None:
        """The mean price in the slot that starts at this local time; None before the first date."""
        era = bisect_right(self._dates, local.date()) - 1
        if era < 0:
            return None
        rates = self._rates[era]
        if len(rates) == 1:
            return rates[0].price
        first = (local.weekday() * 24 + local.hour) * 60 + local.minute
        if (era, first) not in self._prices:
            self._prices[era, first] = sum(_at(rates, first + minute) for minute in range(_MINUTES)) / _MINUTES
        return self._prices[era, first]

    def throughout(self, first: date, last: date) -> float | None:
        """The price, if only one held on all of these days."""
        eras = range(bisect_right(self._dates, first) - 1, bisect_right(self._dates, last))
        prices = {rate.price for era in eras for rate in self._rates[era]}
        return prices.pop() if eras.start >= 0 and len(prices) == 1 else None


def _at(rates: Sequence[Rate], minute: int) -> float:
    timed = (rate for rate in rates if rate.hours and rate.hours.minutes[minute % len(rate.hours.minutes)])
    return (next(timed, None) or next(rate for rate in rates if not rate.hours)).price
