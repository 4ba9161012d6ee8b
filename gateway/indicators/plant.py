"""A site as the indicators see it: its components, and the sums that each of them yields."""

from collections.abc import Set
from dataclasses import dataclass
from typing import Generic, TypeVar

from gateway.indicators.sums import ZERO, Sum, given, lacking, measured
from gateway.site.assessment.factors import FactorKind
from gateway.site.components import Battery, Component, Generator, Grid, Ground, HeatUse, Load, SolarField
from gateway.site.load import Site

C = TypeVar("C", bound=Component, covariant=True)

# The sources behind the sums that are not named after their one source.
_LOOP = ("t_supply", "t_return")
_ROLES = {
    "irradiation": ("irradiance",),
    "t_mean_running": ("flow", *_LOOP),
    "heat_t_mean": ("heat", *_LOOP),
    "heat_per_kelvin": ("heat", *_LOOP),
    "irradiation_t_mean": ("irradiance", *_LOOP),
    "heat_running": ("heat", "electricity"),
    **{f"{flow}_cooling": (flow, "cooling") for flow in ("electricity", "fuel", "drive_heat")},
    **dict.fromkeys(("imported", "exported", "charged", "discharged"), ("electricity",)),
    **dict.fromkeys(("occupied", "too_cold", "too_warm", "heating_discomfort", "cooling_discomfort"), ("temperature",)),
}


@dataclass(frozen=True)
class Member(Generic[C]):
    """One component of a plant."""

    plant: "Plant"
    name: str
    component: C

    def has(self, quantity: str) -> bool:
        return f"{self.name}.{quantity}" in self.plant.keys

    def sum(self, quantity: str, *roles: str) -> Sum:
        """`roles` are the sources that the sum needs, for saying which are missing."""
        if self.has(quantity):
            return measured(f"{self.name}.{quantity}")
        if self.plant.stated:
            return lacking(f"totals.{self.name}.{quantity}")
        roles = roles or _ROLES.get(quantity, (quantity,))
        missing = [role for role in roles if role not in self.plant.site.sources[self.name] and not self.has(role)]
        return lacking(*(f"plant.{self.name}.{role}" for role in missing or roles))

    def optional(self, quantity: str) -> Sum:
        """For a flow that only some components have, and that nothing but its source tells of."""
        return self.sum(quantity) if self.has(quantity) else ZERO

    def setting(self, name: str) -> Sum:
        return given(getattr(self.component, name), f"plant.{self.name}.{name}")


class Plant:
    name = "site"

    def __init__(self, site: Site, keys: Set[str], stated: bool = False) -> None:
        self.site = site
        self.stated = stated  # the sums are those of a totals file, not of meters
        self.keys = keys
        self.assessment = site.settings.assessment
        self.system_only = site.settings.site.boundary == "system"
        self.fields = self.members(SolarField)
        self.pv_fields = [each for each in self.fields if each.component.makes_electricity]
        self.collectors = [each for each in self.fields if each.component.makes_heat]
        self.generators = self.members(Generator)
        self.heat_pumps = [each for each in self.generators if each.component.type == "heat_pump"]
        self.grounds = self.members(Ground)
        self.uses = self.members(HeatUse)
        self.grids = self.members(Grid)
        self.batteries = self.members(Battery)
        self.loads = self.members(Load)
        self.system_consumers: list[Member[Component]] = [*self.generators, *self.loads_of("system")]

    def members(self, kind: type[C]) -> list[Member[C]]:
        return [Member(self, name, component) for name, component in self.site.components(kind).items()]

    def loads_of(self, *parts: str) -> list[Member[Load]]:
        return [load for load in self.loads if load.component.part in parts]

    def has(self, quantity: str) -> bool:
        return f"site.{quantity}" in self.keys

    @property
    def has_system(self) -> bool:
        """Whether there is a heating or cooling system."""
        return bool(self.system_consumers or self.collectors or self.uses)

    @property
    def has_household(self) -> bool:
        return not self.system_only

    @property
    def uses_energy(self) -> bool:
        return bool(self.has_system or self.pv_fields or self.grids or self.loads or self.batteries)

    def factor(self, carrier: str, kind: FactorKind) -> Sum:
        return given(self.assessment.factors.of(carrier, kind), f"assessment.factors.{carrier}.{kind}")

    def total_factor(self, carrier: str) -> Sum:
        return self.factor(carrier, "nonrenewable") + self.factor(carrier, "renewable")
