"""The indicators of one site, and their values for a period or for the present moment."""

from collections.abc import Iterator, Set
from dataclasses import dataclass
from datetime import datetime
from math import inf, isfinite
from typing import Any, NotRequired, TypedDict

from gateway.accounting.slots import Totals
from gateway.indicators.declaration import MONEY, Declaration
from gateway.indicators.declared import GROUPS
from gateway.indicators.electricity import why_missing
from gateway.indicators.formulas import NEVER, Formula, Lifetime, Total, spans_a_year
from gateway.indicators.names import check_targets
from gateway.indicators.plant import Plant
from gateway.indicators.sums import Caveat
from gateway.indicators.targets import Verdict, judge, named_set
from gateway.indicators.weights import describe_key, unpriced
from gateway.site.assessment.targets import Target
from gateway.site.load import Site

# Six decimals for every value rather than so many digits of each, so that rounded parts still add up.
_PRECISION = 1e6


class Figure(TypedDict):
    value: float | None
    unit: str
    coverage: float
    estimated: float
    reason: NotRequired[str]  # why there is no value, or what to bear in mind about it
    target: NotRequired[Verdict]


Period = dict[str, Any]  # "start", "end", and "indicators": a Figure by scope and id


@dataclass(frozen=True, slots=True)
class Indicator:
    """A declaration, bound to the site or to one of its components."""

    scope: str
    id: str
    unit: str
    declaration: Declaration
    formula: Formula
    target: Target | None

    @property
    def title(self) -> str:
        return self.declaration.title

    @property
    def group(self) -> str:
        return self.declaration.group

    @property
    def rate_unit(self) -> str | None:
        """The unit in `now`, if the indicator appears there."""
        return self.declaration.rate_unit

    @property
    def additive(self) -> bool:
        """Whether the values of two periods add up to that of both."""
        return isinstance(self.formula, Total) and bool(self.formula.keys)

    @property
    def growing(self) -> bool:
        """Whether it is a total that keeps growing. Heat is net, so it can still dip, as in defrosting."""
        return self.additive and not self.declaration.signed

    @property
    def live(self) -> bool:
        """Whether every window has it. Lifetime figures are only in windows of a year, and settings in none."""
        return bool(self.formula.keys) and not isinstance(self.formula, Lifetime)

    @property
    def lacks(self) -> tuple[str, ...]:
        return self.formula.lacks


class Catalogue:
    """Iterates over the indicators that the site yields from the sums `keys`; `lacking` holds the others."""

    def __init__(self, site: Site, keys: Set[str], *, stated: bool = False) -> None:
        """Raises InputError for a target that does not fit the plant."""
        self.site = site
        self.plant = Plant(site, keys, stated)
        self._zone = site.zone
        order = {scope: place for place, scope in enumerate(["site", *site.plant])}
        bound = sorted(self._bind(), key=lambda each: order[each.scope])
        with site.document.locating():
            check_targets(self.plant, {(each.scope, each.id): isinstance(each.formula, Total) for each in bound})
        self.lacking = [each for each in bound if each.lacks]
        self._all = {(each.scope, each.id): each for each in bound if not each.lacks}
        self._live = [each for each in self if each.live]
        self._live_year = [each for each in self if each.formula.keys]
        self._instant = [(each, 1 if each.rate_unit == each.unit else 1000) for each in self._live if each.rate_unit]

    @classmethod
    def of_stated(cls, site: Site, totals: Totals) -> "Catalogue":
        """For the sums of a totals file."""
        return cls(site, totals.keys(), stated=True)

    def _bind(self) -> Iterator[Indicator]:
        assessment = self.plant.assessment
        targets = named_set(assessment) | assessment.targets.own
        for group in GROUPS:
            for subject in group.subjects(self.plant):
                for each in group.declarations:
                    if each.applies(subject):
                        unit = each.unit.replace(MONEY, assessment.prices.currency)
                        target = targets.get(f"{subject.name}.{each.id}") or targets.get(each.id)
                        yield Indicator(subject.name, each.id, unit, each, each.bind(subject), target)

    def __iter__(self) -> Iterator[Indicator]:
        return iter(self._all.values())

    def __len__(self) -> int:
        return len(self._all)

    def get(self, scope: str, id: str) -> Indicator | None:
        return self._all.get((scope, id))

    def period(self, totals: Totals, *, live: bool = False) -> Period:
        """One period of a report. `live` leaves out what makes no sense on a window of this length."""
        scopes: dict[str, dict[str, Figure]] = {}
        remarks: dict[Caveat, str | None] = {}
        for each in (self._live_year if spans_a_year(totals) else self._live) if live else self:
            scopes.setdefault(each.scope, {})[each.id] = _figure(each, totals, remarks)
        return {"start": self._local(totals.start), "end": self._local(totals.end), "indicators": scopes}

    def figure(self, scope: str, id: str, totals: Totals) -> Figure | None:
        """One indicator's entry in `period`, if the site yields it."""
        indicator = self.get(scope, id)
        return _figure(indicator, totals, {}) if indicator else None

    def now(self, totals: Totals) -> dict[str, dict[str, float]]:
        """The instantaneous forms, from the totals of one hour at the present values."""
        scopes: dict[str, dict[str, float]] = {}
        for each, scale in self._instant:
            formula = each.formula
            if (keys := formula.now_only_while) and (known := totals.over(keys)).seconds and not known.sums[keys[0]]:
                continue
            value = formula(totals)[0]
            if not isinstance(value, str) and isfinite(value := value * _PRECISION):
                scopes.setdefault(each.scope, {})[each.id] = round(value) / (_PRECISION / scale)
        return scopes

    def _local(self, time: float) -> str:
        return datetime.fromtimestamp(time, self._zone).isoformat(timespec="seconds")


def _figure(indicator: Indicator, totals: Totals, remarks: dict[Caveat, str | None]) -> Figure:
    formula = indicator.formula
    value, seconds, estimated = formula(totals)
    length = totals.end - totals.start
    coverage = (1.0 if seconds >= length else round(seconds / length * _PRECISION) / _PRECISION) if seconds else 0.0
    figure: Figure = {"value": None, "unit": indicator.unit, "coverage": coverage, "estimated": 0.0}
    if estimated and length > 0:
        figure["estimated"] = min(round(estimated / length * _PRECISION) / _PRECISION, coverage)
    if isinstance(value, str):
        figure["reason"] = value or _why_no_data(formula, totals)
    elif not isfinite(value := value * _PRECISION):
        figure["reason"] = "a sum is out of range"
    else:
        figure["value"] = round(value) / _PRECISION
        for caveat in formula.caveats:
            if caveat not in remarks:
                remarks[caveat] = caveat(totals)
            if remark := remarks[caveat]:
                figure["reason"] = f"{figure['reason']}; {remark}" if "reason" in figure else remark
    if indicator.target:
        figure["target"] = judge(indicator.target, inf if value is NEVER else figure["value"], seconds or length)
    return figure


def _why_no_data(formula: Formula, totals: Totals) -> str:
    missing = [key for key in formula.keys if not totals.over((key,)).seconds]
    if not missing:
        return "its inputs were never known at the same time" if formula.keys else "no data"
    amount, tariff = unpriced(missing[0])
    if tariff and totals.over((amount,)).seconds:
        return f"the {tariff} price is not known: it begins later, or changes within the time of a totals file"
    return why_missing(amount, totals) or f"no data for {describe_key(amount)}"
