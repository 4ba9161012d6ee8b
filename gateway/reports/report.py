"""What a report covers, and its periods. The other modules here only give it a form."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime, time, timedelta
from functools import cached_property
from typing import Self

from drivers.errors import InputError, SunledgerError, unknown
from gateway.accounting.accountant import Accountant
from gateway.accounting.slots import Totals
from gateway.indicators import Catalogue, Period
from gateway.indicators.assumptions import assumed_for
from gateway.indicators.reference import compare
from gateway.periods import UNITS, parse_time, periods
from gateway.reports.reference import ReferenceReport
from gateway.site import Site
from gateway.storage.ledger import Ledger

MAX_YEARS = 50

_DAY = 86400
_LENGTHS = dict(zip(UNITS, (900, _DAY, 7 * _DAY, 30.44 * _DAY, 365.25 * _DAY), strict=True))


class NoDataError(SunledgerError):
    """The ledger has nothing to fix an open end of the selection by."""


@dataclass(frozen=True, slots=True)
class Selection:
    """The time that was asked for. An open end stands for the ledger's."""

    start: float | None = None
    end: float | None = None
    by: str | None = None

    @classmethod
    def parse(cls, site: Site, start: str | None, end: str | None, by: str | None = None) -> Self:
        if by and by not in UNITS:
            raise InputError(unknown("period", by, UNITS))
        first, last = (parse_time(text, site.zone) if text else None for text in (start, end))
        if first is not None and last is not None:
            if last <= first:
                raise InputError(f"the end ({end}) must be after the start ({start}); the end itself is left out")
            first, last = next(periods(first, last, None, site.zone))
        return cls(first, last, by or None)


@dataclass
class Report:
    """`Report(catalogue, totals)` is a report of one period. With a ledger it can be divided in time as well."""

    catalogue: Catalogue
    totals: Totals
    ledger: Ledger | None = None
    selection: Selection = Selection()
    notes: list[str] = field(default_factory=list)  # about the data, such as rows that were skipped
    reference: ReferenceReport | None = None
    kept: dict[str, list[Totals]] = field(default_factory=dict)  # what `divided` gives, where it is known already

    @classmethod
    def of_ledger(cls, site: Site, ledger: Ledger, selection: Selection) -> Self:
        start, end = _bounds(site, ledger, selection)
        # Reading the ledger takes longest, so periods that are few enough to keep are read once, and make the whole.
        kept: dict[str, list[Totals]] = {}
        if selection.by in ("month", "year"):
            kept[selection.by] = list(_divide(ledger, selection, start, end, selection.by))
        parts = (part for divided in kept.values() for each in divided for part in each.parts())
        totals = Totals(start, end, parts) if kept else ledger.totals(start, end)
        # What the ledger holds counts too, so that a component keeps its history when its meter is taken away.
        keys = Accountant(site).keys | {key for key in totals.keys() if "#" not in key}  # noqa: SIM118
        return cls(Catalogue(site, keys), totals, ledger, selection, kept=kept)

    @property
    def site(self) -> Site:
        return self.catalogue.site

    @property
    def assumptions(self) -> list[tuple[str, str]]:
        return assumed_for(self.catalogue.plant)

    @cached_property
    def whole(self) -> Period:
        return self._period(self.totals)

    def periods(self) -> Iterator[Period]:
        if not self.selection.by:
            return iter([self.whole])
        return map(self._period, self.divided(self.selection.by))

    def _period(self, totals: Totals) -> Period:
        period = self.catalogue.period(totals)
        return compare(period, self.reference.matching(period) or {}) if self.reference else period

    def against(self, reference: ReferenceReport) -> Self:
        """The same report with the savings against the reference, which has one period or shares one with this."""
        if not any(map(reference.matching, self.periods())):
            raise InputError("has none of this report's periods; make it with the same --by, or none", reference.path)
        return replace(self, reference=reference)

    def divided(self, by: str) -> Iterator[Totals]:
        if by in self.kept or not self.ledger:
            return iter(self.kept.get(by, ()))
        return _divide(self.ledger, self.selection, self.totals.start, self.totals.end, by)

    def limit(self, most: int, where: str) -> None:
        """Refuse a report of more than about `most` periods."""
        if (by := self.selection.by) and (count := self.totals.seconds / _LENGTHS[by]) > most:
            raise InputError(f"{where} holds up to {most} periods, not {count:.0f}; choose less time or longer periods")

    def local(self, moment: float) -> datetime:
        return datetime.fromtimestamp(moment, self.site.zone)

    @property
    def dates(self) -> str:
        """The time covered, as people write it: a last day is included."""
        start, end = self.local(self.totals.start), self.local(self.totals.end)
        if start.time() == end.time() == time():
            days = dict.fromkeys((start.date(), end.date() - timedelta(1)))
            return " to ".join(f"{day.day} {day:%B %Y}" for day in days)
        return " to ".join(f"{moment.day} {moment:%B %Y, %H:%M}" for moment in (start, end))


def period_name(period: Period, by: str | None) -> str:
    """Such as 2026-06 for a month. A slot keeps its offset, since an hour comes twice in autumn."""
    start: str = period["start"]
    if by == "slot":
        return f"{start[:10]} {start[11:16]} {start[19:]}"
    return start[: {"year": 4, "month": 7}.get(by or "", 10)]


def _divide(ledger: Ledger, selection: Selection, first: float, last: float, by: str) -> Iterator[Totals]:
    """Whole days, months and so on, cut short only where the selection says so."""
    for start, end in periods(first, last, by, ledger.zone):
        yield ledger.totals(
            start if selection.start is None else max(start, first), end if selection.end is None else min(end, last)
        )


def _bounds(site: Site, ledger: Ledger, selection: Selection) -> tuple[int, int]:
    span = ledger.span()
    start = selection.start if selection.start is not None else span and span[0]
    end = selection.end if selection.end is not None else span and span[1]
    if start is None or end is None or end <= start:
        if not span:
            raise NoDataError("there is no data to report on yet")
        first, last = (f"{datetime.fromtimestamp(moment, site.zone):%Y-%m-%d %H:%M}" for moment in span)
        raise NoDataError(f"there is no data in that time; the data runs from {first} to {last}")
    if end - start > MAX_YEARS * _LENGTHS["year"]:
        raise InputError(f"a report covers up to {MAX_YEARS} years; give a start and an end that are closer")
    return next(periods(start, end, None, site.zone))
