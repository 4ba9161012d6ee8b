"""The site's energy balance, with the electricity split."""

from collections.abc import Callable

from gateway.indicators import heat
from gateway.indicators.declaration import Group, whole_site
from gateway.indicators.electricity import site_sum
from gateway.indicators.formulas import PartialTotal, Total
from gateway.indicators.plant import Plant
from gateway.indicators.sums import added, measured

BALANCE = Group("Energy balance", whole_site)


def _has_its_ends(id: str) -> Callable[[Plant], bool]:
    def applies(plant: Plant) -> bool:
        ends = {
            "pv": plant.pv_fields,
            "battery": plant.batteries,
            "system": plant.has_system,
            "household": plant.has_household,
        }
        return all(ends.get(word, True) for word in id.split("_"))

    return applies


def _sum(id: str, title: str, formula: str, sources: str = "") -> None:
    when = _has_its_ends(id)
    BALANCE.declare(id, "kWh", title, formula, sources, lambda p: Total(site_sum(p, id)), when=when, instant=True)


def _pv_production(plant: Plant) -> Total:
    production = site_sum(plant, "pv_production")
    fields = [field.sum("electricity") for field in plant.pv_fields if field.has("electricity")]
    if len(fields) < 2:
        return Total(production)
    return PartialTotal(production, added(fields), measured("site.pv_self_consumed"))


BALANCE.declare(
    "pv_production", "kWh", "PV production", "AC electricity of all fields",
    "SH AUX20", _pv_production, when=lambda p: p.pv_fields, instant=True,
)  # fmt: skip
_sum("demand", "Electricity demand", "electricity used within the boundary", "SH AUX04")
_sum("demand_system", "System demand", "electricity of heat pumps, boilers and `system` loads", "SH AUX04")
_sum("demand_household", "Household demand", "demand - system demand")
_sum("grid_import", "Grid import", "electricity from the grid to demand and to the battery", "SH AUX04")
_sum("pv_self_consumed", "PV self-consumed", "integral of min(demand, PV)", "SH AUX05")
_sum("pv_exported", "PV exported", "PV left after demand and the battery", "SH AUX19")
_sum("pv_to_system", "PV to system", "the system's part of the self-consumed PV")
_sum("pv_to_household", "PV to household", "the household's part of the self-consumed PV")
_sum("pv_to_battery", "PV to battery", "surplus PV while the battery charges")
_sum("battery_to_demand", "Battery to demand", "shortfall met by the battery")
_sum("battery_to_system", "Battery to system", "the system's shortfall met by the battery")
_sum("battery_to_household", "Battery to household", "the household's shortfall met by the battery")
_sum("battery_to_grid", "Battery to grid", "discharge beyond the shortfall")
_sum("grid_to_demand", "Grid to demand", "shortfall met by the grid")
_sum("grid_to_system", "Grid to system", "the system's shortfall met by the grid")
_sum("grid_to_household", "Grid to household", "the household's shortfall met by the grid")
_sum("grid_to_battery", "Grid to battery", "charge beyond the surplus")
_sum("pv_unsplit", "PV not split", "PV that is counted, in time for which the split is not known")
_sum("demand_unsplit", "Demand not split", "demand that is counted, in time for which the split is not known")

# fmt: off
BALANCE.declare(
    "useful_heat", "kWh", "Useful heat", "heat of all `heat_use` components",
    "SH AUX01", lambda p: Total(heat.useful_heat(p)), when=heat.has_heating, instant=True,
)
BALANCE.declare(
    "useful_cold", "kWh", "Useful cold", "cold of all `heat_use` components",
    "SH AUX02", lambda p: Total(heat.useful_cold(p)), when=heat.has_cooling, instant=True,
)
# fmt: on
