"""The few ways in which an indicator's value comes from sums. These run for every window, so they do little."""

from collections.abc import Callable
from typing import Self

from gateway.accounting.slots import Known, Totals
from gateway.indicators.sums import Sum, added

DAY = 86400
YEAR = 365 * DAY
_NOTHING = 1e-9  # what rounding leaves of a difference

# The value or the reason why there is none, the seconds that it rests on, and those of them that were estimated.
# No seconds and no reason mean that an input had no data.
Outcome = tuple[float | str, float, float]
_NO_DATA: Outcome = ("", 0.0, 0.0)
NEVER = "it never pays back"  # no value, yet beyond any upper limit


def year_length(seconds: float) -> float:
    """In seconds, such that a period of whole years, leap or not, has a whole number of them."""
    years = round(seconds / (365.25 * DAY))
    return seconds / years if years and abs(seconds - years * 365.25 * DAY) <= DAY else YEAR


class _Line:
    """A sum, laid out for speed."""

    __slots__ = ("_constant", "_per_second", "_per_year", "_timed", "_weights")

    def __init__(self, of: Sum) -> None:
        self._weights = tuple((term.key, weight) for term, weight in of.terms.items())
        self._constant, self._per_second, self._per_year = of.constant, of.per_hour / 3600, of.per_year
        self._timed = bool(of.per_hour or of.per_year)

    def value(self, known: Known, totals: Totals) -> float:
        value, sums = self._constant, known.sums
        for key, weight in self._weights:
            value += sums[key] * weight
        if self._timed:
            value += known.seconds * (self._per_second + self._per_year / year_length(totals.seconds))
        return value


class Formula:
    def __init__(self, *inputs: Sum) -> None:
        whole = added(inputs)
        self.keys, self.lacks, self.caveats = whole.keys, whole.lacks, whole.caveats
        self.now_only_while: tuple[str, ...] = ()

    def now_while(self, condition: Sum) -> Self:
        """Leaves the instantaneous form out while this condition is known not to hold."""
        self.now_only_while = condition.keys
        return self

    def __call__(self, totals: Totals) -> Outcome:
        raise NotImplementedError

    def behind(self, totals: Totals) -> list[Known]:
        """The sums that the value is made from."""
        return [totals.over(self.keys)] if self.keys else []


class Total(Formula):
    """Counts all that is known of each term, and rests on the time of the term that is known least.

    With `together`, every term counts only for the time in which all are known.
    """

    def __init__(self, of: Sum, *, together: bool = False) -> None:
        super().__init__(of)
        self._together = together
        groups: dict[tuple[str, ...], list[tuple[str, float]]] = {}
        for term, weight in (of.together() if together else of).terms.items():
            groups.setdefault(term.within, []).append((term.key, weight))
        self._groups = tuple(groups.items())
        self._constant, self._per_year = of.constant, of.per_year

    def __call__(self, totals: Totals) -> Outcome:
        value, least, estimated = self._constant, totals.end - totals.start, 0.0
        for keys, weights in self._groups:
            known = totals.over(keys)
            seconds = known.seconds
            if not seconds:
                return _NO_DATA
            for key, weight in weights:
                value += known.sums[key] * weight
            if seconds < least:
                least = seconds
            if known.estimated > estimated:
                estimated = known.estimated
        if self._per_year:
            value += self._per_year * (least if self._together else totals.seconds) / year_length(totals.seconds)
        return value, least, estimated

    def behind(self, totals: Totals) -> list[Known]:
        return [totals.over(keys) for keys, _ in self._groups]


class PartialTotal(Total):
    """A sum that goes on while some of its meters are silent. It is whole while any one of `whole` is known."""

    def __init__(self, of: Sum, *whole: Sum) -> None:
        super().__init__(of)
        self._whole = [(of + each).keys for each in whole]
        self.keys = self._whole[0]

    def __call__(self, totals: Totals) -> Outcome:
        value, _, estimated = super().__call__(totals)
        seconds = max(totals.over(keys).seconds for keys in self._whole)
        return (value, seconds, estimated) if seconds else _NO_DATA


class Ratio(Formula):
    """Over the time in which all inputs are known. `empty` is the reason when there is nothing to divide by.

    `least` is the smallest divisor that means anything in an hour or more; `signed` lets it be negative.
    """

    def __init__(self, above: Sum, below: Sum, empty: str, *, least: float = 0.0, signed: bool = False) -> None:
        super().__init__(above, below)
        self._above, self._below = _Line(above), _Line(below)
        self._empty, self._least, self._signed = empty, least, signed

    def __call__(self, totals: Totals) -> Outcome:
        known = totals.over(self.keys)
        if not known.seconds:
            return _NO_DATA
        below = self._below.value(known, totals)
        least = self._least * min(known.seconds / 3600, 1.0) if self._least else _NOTHING
        if (abs(below) if self._signed else below) < least:
            return self._empty, known.seconds, known.estimated
        return self._above.value(known, totals) / below, known.seconds, known.estimated


class Derived(Formula):
    """Any function of sums, over the time in which all are known. It returns the value or why there is none."""

    def __init__(self, function: Callable[..., float | str], *inputs: Sum) -> None:
        super().__init__(*inputs)
        self._function = function
        self._lines = [_Line(each) for each in inputs]

    def __call__(self, totals: Totals) -> Outcome:
        known = totals.over(self.keys) if self.keys else Known({}, totals.seconds)
        if not known.seconds:
            return _NO_DATA
        return self._function(*[line.value(known, totals) for line in self._lines]), known.seconds, known.estimated


class Lifetime(Formula):
    """A function of a mean year's sums. A summer is not scaled up to a year."""

    LEAST_COVERAGE = 0.95

    def __init__(self, function: Callable[..., float | str], *yearly: Sum, settings: tuple[Sum, ...] = ()) -> None:
        super().__init__(*yearly, *settings)
        self.caveats += (_uneven_seasons,)
        self._function = function
        self._lines = [_Line(each) for each in yearly]
        self._settings = [each.constant for each in settings]

    def __call__(self, totals: Totals) -> Outcome:
        known = totals.over(self.keys)
        if not known.seconds:
            return _NO_DATA
        years = known.seconds / year_length(totals.seconds)
        if years < self.LEAST_COVERAGE or not spans_a_year(totals):
            return f"needs a year of data, and has {known.seconds / DAY:.0f} days", known.seconds, known.estimated
        yearly = [line.value(known, totals) / years for line in self._lines]
        return self._function(*yearly, *self._settings), known.seconds, known.estimated


def spans_a_year(totals: Totals) -> bool:
    return totals.seconds >= YEAR - DAY


def _uneven_seasons(totals: Totals) -> str | None:
    years = totals.seconds / year_length(totals.seconds)
    return "the period is not whole years, so some seasons count twice" if abs(years - round(years)) > 0.05 else None


class MeanOfEvents(Formula):
    """Events take no time and have no gaps, so any at all cover the period."""

    def __init__(self, above: Sum, count: Sum, empty: str) -> None:
        super().__init__(above, count)
        self._above, self._count, self._empty = _Line(above), _Line(count), empty

    def __call__(self, totals: Totals) -> Outcome:
        known = totals.over(self.keys)
        count = self._count.value(known, totals)
        return (self._above.value(known, totals) / count, totals.seconds, 0.0) if count > 0 else (self._empty, 0.0, 0.0)
