"""Primary energy and emissions: SunHorizon's balance of the site, and Task 60's life-cycle view of the system."""

from gateway.accounting.slots import Totals
from gateway.indicators import heat, purchases
from gateway.indicators.declaration import Group, whole_site
from gateway.indicators.electricity import household_own_supply, pv_on_site
from gateway.indicators.formulas import Ratio, Total
from gateway.indicators.plant import Plant
from gateway.indicators.purchases import delivered_emissions, emissions, nonrenewable, renewable
from gateway.indicators.sums import YEARS, Sum
from gateway.site.assessment.factors import ELECTRICITY

PRIMARY = Group("Primary energy and emissions", whole_site)
LIFE_CYCLE = Group[Plant](
    "Life-cycle primary energy and emissions", lambda plant: [plant] if plant.has_system or plant.pv_fields else []
)

_NET_EXPORTER = "above 100 % because the export is credited with more non-renewable primary energy than was bought"


def _renewable(plant: Plant) -> Sum:
    return pv_on_site(plant) + heat.ambient_heat(plant) + purchases.by_site(plant, renewable)


def _total(plant: Plant) -> Sum:
    return _renewable(plant) + purchases.net(plant, nonrenewable)


def _renewable_ratio(plant: Plant) -> Ratio:
    share = Ratio(_renewable(plant), _total(plant), "no primary energy used, net of export")

    def net_exporter(totals: Totals) -> str | None:
        value = share(totals)[0]
        return _NET_EXPORTER if not isinstance(value, str) and value > 1 + 1e-6 else None

    share.caveats += (net_exporter,)
    return share


def provided(plant: Plant) -> Sum:
    """What Task 60 counts as the system's product: useful heat and cold, and the household's solar electricity."""
    return heat.useful(plant) + household_own_supply(plant)


def _life_cycle_primary(plant: Plant, net: bool = False) -> Sum:
    embodied = sum(part.primary / part.years for part in plant.assessment.embodied.values())
    total = purchases.by_system(plant, nonrenewable) + YEARS * embodied
    return total - purchases.export_credit(plant, nonrenewable) if net else total


def _gwp(plant: Plant, net: bool = False) -> Sum:
    embodied = sum(part.ghg / part.years for part in plant.assessment.embodied.values())
    leaked = sum(each.loss * each.gwp for each in plant.assessment.refrigerants.values())
    total = purchases.by_system(plant, delivered_emissions) + YEARS * (embodied + leaked)
    return total - purchases.export_credit(plant, delivered_emissions) if net else total


def _has_gross(plant: Plant) -> bool:
    """Without a heating system or embodied parts, the figures that are not net of export would be a bare zero."""
    return plant.has_system or bool(plant.assessment.embodied)


def _knows_import(plant: Plant) -> bool:
    return plant.has("grid_import")


_NOTHING = "no energy provided"

# fmt: off
PRIMARY.declare(
    "primary_nonrenewable", "kWh", "Non-renewable primary energy",
    "(fuels + grid import - export) x their non-renewable factors",
    "SH AUX07, 1", lambda p: Total(purchases.net(p, nonrenewable)), signed=True,
)
PRIMARY.declare(
    "primary_renewable", "kWh", "Renewable primary energy",
    "PV on site + heat from collectors, ground and air + (fuels + grid import) x their renewable factors",
    "SH AUX08", lambda p: Total(_renewable(p)),
)
PRIMARY.declare(
    "primary_total", "kWh", "Total primary energy", "non-renewable + renewable primary energy",
    "SH AUX06", lambda p: Total(_total(p)), signed=True,
)
PRIMARY.declare(
    "renewable_energy_ratio", "1", "Renewable energy ratio",
    "renewable / total primary energy; above 1 for a net exporter",
    "SH EN02, 4", _renewable_ratio,
)
PRIMARY.declare(
    "ghg", "kg", "Greenhouse gases", "(fuels + grid import - export) x their emission factors, as CO2e",
    "SH AUX09", lambda p: Total(purchases.net(p, emissions)), signed=True,
)
PRIMARY.declare(
    "grid_factor_total", "1", "Grid factor, total", "non-renewable + renewable factor of grid electricity",
    "SH AUX23", lambda p: Total(p.total_factor(ELECTRICITY)), when=_knows_import,
)
PRIMARY.declare(
    "grid_factor_nonrenewable", "1", "Grid factor, non-renewable", "as set in `factors`, like those of the fuels",
    "SH AUX24", lambda p: Total(p.factor(ELECTRICITY, "nonrenewable")), when=_knows_import,
)
PRIMARY.declare(
    "grid_factor_renewable", "1", "Grid factor, renewable", "as set in `factors`, like those of the fuels",
    "SH AUX25", lambda p: Total(p.factor(ELECTRICITY, "renewable")), when=_knows_import,
)

LIFE_CYCLE.declare(
    "life_cycle_primary", "kWh", "Life-cycle primary energy",
    "(fuels + grid to system) x their non-renewable factors + embodied primary energy / service life",
    "D1 34", lambda p: Total(_life_cycle_primary(p)), when=_has_gross,
)
LIFE_CYCLE.declare(
    "life_cycle_primary_net", "kWh", "Life-cycle primary energy, net", "`life_cycle_primary` - export x its factor",
    "D1 35", lambda p: Total(_life_cycle_primary(p, net=True)), signed=True,
)
LIFE_CYCLE.declare(
    "primary_energy_factor", "1", "Primary energy factor", "life-cycle primary energy / energy provided",
    "D1 36", lambda p: Ratio(_life_cycle_primary(p), provided(p), _NOTHING), when=_has_gross,
)
LIFE_CYCLE.declare(
    "primary_energy_factor_net", "1", "Primary energy factor, net", "net life-cycle primary energy / energy provided",
    "D1 36", lambda p: Ratio(_life_cycle_primary(p, net=True), provided(p), _NOTHING),
)
LIFE_CYCLE.declare(
    "gwp", "kg", "Warming potential",
    "(fuels + grid to system) x their emission factors + embodied emissions / service life + refrigerant loss x GWP",
    "D1 38", lambda p: Total(_gwp(p)), when=_has_gross,
)
LIFE_CYCLE.declare(
    "gwp_net", "kg", "Warming potential, net", "`gwp` - export x its factor",
    "D1 39", lambda p: Total(_gwp(p, net=True)), signed=True,
)
LIFE_CYCLE.declare(
    "gwp_factor", "kg/kWh", "Warming potential factor", "warming potential / energy provided",
    "D1 40", lambda p: Ratio(_gwp(p), provided(p), _NOTHING), when=_has_gross,
)
LIFE_CYCLE.declare(
    "gwp_factor_net", "kg/kWh", "Warming potential factor, net", "net warming potential / energy provided",
    "D1 40", lambda p: Ratio(_gwp(p, net=True), provided(p), _NOTHING),
)
# fmt: on
