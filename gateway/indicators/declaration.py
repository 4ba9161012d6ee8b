"""How an indicator is declared. Reports, topics, discovery and the reference page all read these."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from gateway.indicators.formulas import Formula
from gateway.indicators.plant import Plant

T = TypeVar("T")

MONEY = "{currency}"
_RATES = {"kWh": "W", "kWh/m2": "W/m2"}


@dataclass(frozen=True, slots=True)
class Declaration:
    id: str
    unit: str
    title: str
    formula: str  # in words
    sources: tuple[str, ...]  # such as "D1 14" and "SH BDR01"
    group: str
    bind: Callable[[Any], Formula]
    applies: Callable[[Any], object]
    instant: bool
    signed: bool

    @property
    def rate_unit(self) -> str | None:
        """The unit of the instantaneous form, if there is one."""
        return _RATES.get(self.unit, self.unit) if self.instant else None


@dataclass(slots=True)
class Group(Generic[T]):
    """Indicators that belong together. `subjects` gives the components, or the plant, that they are bound to."""

    title: str
    subjects: Callable[[Plant], list[T]]
    declarations: list[Declaration] = field(default_factory=list)

    def declare(
        self,
        id: str,
        unit: str,
        title: str,
        formula: str,
        sources: str,
        bind: Callable[[T], Formula],
        *,
        when: Callable[[T], object] = lambda _: True,
        instant: bool = False,
        signed: bool = False,
    ) -> None:
        """`sources` reads like "D1 14, 15; SH BDR01". `when` tells the subjects that the indicator means something
        for, metered or not. `instant` gives it a form in `now`. `signed` marks a total that is a balance.
        """
        self.declarations.append(
            Declaration(id, unit, title, formula, tuple(_each(sources)), self.title, bind, when, instant, signed)
        )


def _each(sources: str) -> Iterator[str]:
    for entry in filter(None, sources.split("; ")):
        report, _, places = entry.partition(" ")
        yield from (f"{report} {place}".strip() for place in places.split(", "))


def whole_site(plant: Plant) -> list[Plant]:
    """The subject of the site's energy figures; a site of only rooms and tanks has none."""
    return [plant] if plant.uses_energy else []
