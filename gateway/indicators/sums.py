"""Weighted sums of the ledger's keys, which is what indicators are written in.

They are put together once, when a site is loaded. An input that the site does not have spoils every sum made from
it, and says what to add to the site file; so no formula can take a missing meter for zero.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from gateway.accounting.slots import Totals

Caveat = Callable[[Totals], str | None]  # what a reader must know about a period's value, if anything


class Term(NamedTuple):
    key: str
    within: tuple[str, ...]  # counts only while all of these are known


@dataclass(frozen=True, slots=True)
class Sum:
    terms: Mapping[Term, float] = field(default_factory=dict)
    per_hour: float = 0.0
    per_year: float = 0.0
    constant: float = 0.0
    lacks: tuple[str, ...] = ()
    caveats: tuple[Caveat, ...] = ()

    @property
    def keys(self) -> tuple[str, ...]:
        return tuple(sorted({key for term in self.terms for key in term.within}))

    def __add__(self, other: "Sum") -> "Sum":
        terms = dict(self.terms)
        for term, weight in other.terms.items():
            terms[term] = terms.get(term, 0.0) + weight
        return Sum(
            terms,
            self.per_hour + other.per_hour,
            self.per_year + other.per_year,
            self.constant + other.constant,
            tuple(dict.fromkeys(self.lacks + other.lacks)),
            tuple(dict.fromkeys(self.caveats + other.caveats)),
        )

    def __sub__(self, other: "Sum") -> "Sum":
        return self + other * -1

    def __mul__(self, factor: "float | Sum") -> "Sum":
        """The factor is a number, or a setting from `given`. A flow that is not there needs no such setting."""
        if isinstance(factor, Sum):
            return self if self == ZERO else self * factor.constant + lacking(*factor.lacks)
        return replace(
            self,
            terms={term: weight * factor for term, weight in self.terms.items()},
            per_hour=self.per_hour * factor,
            per_year=self.per_year * factor,
            constant=self.constant * factor,
        )

    def __truediv__(self, divisor: "float | Sum") -> "Sum":
        if isinstance(divisor, Sum):
            return self * (divisor if divisor.lacks else 1 / divisor.constant)
        return self * (1 / divisor)

    def together(self) -> "Sum":
        """Counted only while every term is known, as a difference must be."""
        keys = self.keys
        terms: dict[Term, float] = {}
        for term, weight in self.terms.items():
            terms[Term(term.key, keys)] = terms.get(Term(term.key, keys), 0.0) + weight
        return replace(self, terms=terms)

    def noting(self, caveat: Caveat) -> "Sum":
        return self + Sum(caveats=(caveat,))


ZERO = Sum()
HOURS = Sum(per_hour=1.0)
YEARS = Sum(per_year=1.0)


def measured(key: str, *also_needed: str) -> Sum:
    return Sum({Term(key, tuple(sorted({key, *also_needed}))): 1.0})


def lacking(*what: str) -> Sum:
    return Sum(lacks=what)


def given(value: float | None, setting: str) -> Sum:
    """A setting that may have been left out."""
    return lacking(setting) if value is None else Sum(constant=value)


def added(sums: Iterable[Sum]) -> Sum:
    terms: dict[Term, float] = {}
    rest = ZERO
    for each in sums:  # not sum(), which would copy the terms again for each of a thousand loads
        for term, weight in each.terms.items():
            terms[term] = terms.get(term, 0.0) + weight
        rest += replace(each, terms={})
    return replace(rest, terms=terms)
