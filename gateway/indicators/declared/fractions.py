"""Self-consumption, self-sufficiency, and the solar and renewable fractions: of the site, and of each consumer."""

from collections.abc import Callable
from dataclasses import dataclass

from gateway.indicators import heat
from gateway.indicators.declaration import Group, whole_site
from gateway.indicators.electricity import own_supply, pv_on_site, site_sum
from gateway.indicators.formulas import Derived, Formula, Ratio
from gateway.indicators.plant import Plant
from gateway.indicators.sums import ZERO, Sum

FRACTIONS = Group("Fractions of the site", whole_site)
BY_CONSUMER = Group("Fractions of the system and of the household", whole_site)

_NO_PV = "no PV production"
_NO_DEMAND = "no electricity used"
_NO_ENERGY = "no energy used"


@dataclass(frozen=True)
class _View:
    """The whole site, or one consumer: `system` or `household`."""

    plant: Plant
    consumer: str = ""

    def __getitem__(self, quantity: str) -> Sum:
        return site_sum(self.plant, quantity)

    @property
    def demand(self) -> Sum:
        return self[f"demand_{self.consumer}" if self.consumer else "demand"]

    @property
    def own(self) -> Sum:
        return own_supply(self.plant, self.consumer)

    def heat(self, which: Callable[[Plant], Sum]) -> Sum:
        return ZERO if self.consumer == "household" else which(self.plant)

    def pv_on_site_over(self, above: Sum, below: Sum, empty: str, *, of_supply: bool = True) -> Formula:
        """(above + PV on site) / below; `of_supply` adds PV on site and grid import to the divisor."""
        if self.consumer:
            pv, grid = self[f"pv_to_{self.consumer}"], self[f"grid_to_{self.consumer}"]
        else:
            pv, grid = pv_on_site(self.plant), self["grid_import"]
        above, below = above + pv, below + pv + grid if of_supply else below
        if not (self.consumer and self.plant.batteries):
            return Ratio(above, below, empty)

        def with_battery(above: float, below: float, from_pv: float, from_grid: float, *uses: float) -> float | str:
            share = _battery_share(*uses)
            below += share * (from_pv + from_grid) * of_supply
            return (above + share * from_pv) / below if below > 0 else empty

        charge = self["pv_to_battery"], self["grid_to_battery"]
        uses = self[f"battery_to_{self.consumer}"], self["battery_to_demand"], self.demand, self["demand"]
        return Derived(with_battery, above, below, *charge, *uses)


def _battery_share(drawn: float, drawn_by_all: float, demand: float, demand_of_all: float) -> float:
    """Task 60 leaves open whose the battery's charge is. Here it goes by who drew on the battery, else by demand."""
    if drawn_by_all > 0:
        return drawn / drawn_by_all
    return demand / demand_of_all if demand_of_all > 0 else 0.0


def _declare(
    id: str,
    title: str,
    formula: str,
    sources: str,
    bind: Callable[[_View], Formula],
    when: Callable[[Plant], object] = lambda plant: plant.pv_fields,
) -> None:
    FRACTIONS.declare(id, "1", title, formula, sources, lambda p: bind(_View(p)), when=when, instant=True)

    def for_consumer(consumer: str) -> None:
        BY_CONSUMER.declare(
            f"{id}_{consumer}",
            "1",
            f"{title}, {consumer}",
            f"`{id}` with the flows to the {consumer} alone",
            sources.partition(";")[0],
            lambda p: bind(_View(p, consumer)),
            when=lambda p: when(p) and p.has_system and p.has_household and (p.pv_fields or consumer == "system"),
        )

    for_consumer("system")
    for_consumer("household")


def _renewable(view: _View, exports: Sum = ZERO) -> Formula:
    return view.pv_on_site_over(view.heat(heat.renewable_heat_in) + exports, view.heat(heat.heat_in), _NO_ENERGY)


# fmt: off
_declare(
    "self_consumption", "Self-consumption", "PV on site / PV production",
    "D1 22; SH EN03, 5", lambda v: v.pv_on_site_over(ZERO, v["pv_production"], _NO_PV, of_supply=False),
)
_declare(
    "self_consumption_after_losses", "Self-consumption after losses", "own supply / PV production",
    "D1 21", lambda v: Ratio(v.own, v["pv_production"], _NO_PV),
)
_declare(
    "self_sufficiency", "Self-sufficiency", "own supply / demand",
    "D1 17", lambda v: Ratio(v.own, v.demand, _NO_DEMAND),
)
_declare(
    "self_sufficiency_net", "Net self-sufficiency", "(own supply + PV exported) / demand",
    "D1 18", lambda v: Ratio(v.own + v["pv_exported"], v.demand, _NO_DEMAND),
)
_declare(
    "solar_electrical_fraction", "Solar electrical fraction", "PV on site / (PV on site + grid import)",
    "D1 19", lambda v: v.pv_on_site_over(ZERO, ZERO, _NO_DEMAND),
)
_declare(
    "solar_electrical_fraction_net", "Net solar electrical fraction", "all PV / (PV on site + grid import)",
    "D1 19", lambda v: v.pv_on_site_over(v["pv_exported"], ZERO, _NO_DEMAND),
)
FRACTIONS.declare(
    "solar_thermal_fraction", "1", "Solar thermal fraction",
    "direct solar heat / (that + heat of heat pumps and boilers)",
    "D1 16", lambda p: Ratio(heat.direct_solar_heat(p), heat.heat_supplied(p), "no heat supplied"),
    when=lambda p: p.collectors, instant=True,
)
_declare(
    "solar_energy_fraction", "Solar energy fraction",
    "(collector heat + PV on site) / (heat in + PV on site + grid import)",
    "D1 20", lambda v: v.pv_on_site_over(v.heat(heat.collector_heat), v.heat(heat.heat_in), _NO_ENERGY),
    when=lambda p: p.fields,
)
_declare(
    "renewable_fraction", "Renewable fraction",
    "(renewable heat in + PV on site) / (heat in + PV on site + grid import)",
    "D1 23", _renewable, when=lambda p: p.has_system or p.pv_fields,
)
_declare(
    "renewable_fraction_net", "Net renewable fraction",
    "(renewable heat in + all PV) / (heat in + PV on site + grid import)",
    "D1 24", lambda v: _renewable(v, v["pv_exported"]), when=lambda p: p.has_system or p.pv_fields,
)
# fmt: on
