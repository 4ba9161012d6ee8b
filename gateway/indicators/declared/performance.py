"""Performance factors of the heating and cooling system."""

from gateway.indicators import heat
from gateway.indicators.declaration import Group
from gateway.indicators.declared.generators import is_electric_heat_pump
from gateway.indicators.electricity import grid_to_system, site_sum
from gateway.indicators.formulas import Ratio
from gateway.indicators.plant import Plant
from gateway.indicators.sums import Sum, added

PERFORMANCE = Group[Plant]("Performance of the system", lambda plant: [plant] if plant.has_system else [])


def _net_grid(plant: Plant) -> Sum:
    return grid_to_system(plant) - site_sum(plant, "pv_exported")


def _heat_pumps(plant: Plant) -> Ratio:
    units = list(filter(is_electric_heat_pump, plant.heat_pumps))
    electricity = added(heat.for_heating(unit, "electricity") for unit in units)
    return Ratio(added(unit.sum("heat") for unit in units), electricity, "no electricity used")


# fmt: off
PERFORMANCE.declare(
    "spf_heat_pumps", "1", "SPF of the heat pumps", "heat / electricity for heating, of all electric heat pumps",
    "D1 15", _heat_pumps, when=lambda p: any(map(is_electric_heat_pump, p.heat_pumps)),
)
PERFORMANCE.declare(
    "spf_total", "1", "System SPF", "useful / system demand",
    "D1 25", lambda p: Ratio(heat.useful(p), site_sum(p, "demand_system"), "no electricity used"),
)
PERFORMANCE.declare(
    "spf_grid", "1", "System SPF, grid", "useful / grid to system",
    "D1 26", lambda p: Ratio(heat.useful(p), grid_to_system(p), "no grid electricity used"),
)
PERFORMANCE.declare(
    "spf_net", "1", "System SPF, net", "useful / (grid to system - PV exported); negative for a net producer",
    "D1 27", lambda p: Ratio(heat.useful(p), _net_grid(p), "import and export cancel out", signed=True),
)
PERFORMANCE.declare(
    "net_grid_per_useful", "1", "Net grid electricity per useful kWh", "(grid to system - PV exported) / useful",
    "D1 27", lambda p: Ratio(_net_grid(p), heat.useful(p), "no useful heat or cold"),
)
# fmt: on
