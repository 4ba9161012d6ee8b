"""Savings against another site. They are made from two reports, not from sums: see `gateway.indicators.reference`."""

from gateway.indicators.declaration import Group
from gateway.indicators.formulas import Total
from gateway.indicators.plant import Plant
from gateway.indicators.sums import lacking

COMPARISON = Group[Plant]("Savings against a reference site", lambda plant: [])

# By id: the site's indicator that is compared, and whether more of it is better.
COMPARED: dict[str, tuple[str, bool]] = {}


def _compare(id: str, title: str, source: str, by: str, *, more_is_better: bool = False) -> None:
    COMPARED[id] = (by, more_is_better)
    ratio = f"the reference's `{by}` / the site's" if more_is_better else f"the site's `{by}` / the reference's"
    COMPARISON.declare(id, "1", title, f"1 - {ratio}", source, lambda _: Total(lacking("--reference")))


# fmt: off
_compare(
    "electricity_savings_heat_pumps", "Electricity savings of the heat pumps", "D1 28", "spf_heat_pumps",
    more_is_better=True,
)
_compare("electricity_savings_total", "Electricity savings", "D1 28", "spf_total", more_is_better=True)
_compare("electricity_savings_grid", "Electricity savings, grid", "D1 28", "spf_grid", more_is_better=True)
_compare("electricity_savings_net", "Electricity savings, net", "D1 28", "net_grid_per_useful")
_compare("primary_energy_factor_savings", "Life-cycle primary energy savings", "D1 37", "primary_energy_factor")
_compare(
    "primary_energy_factor_savings_net", "Life-cycle primary energy savings, net", "D1 37", "primary_energy_factor_net",
)
_compare("gwp_factor_savings", "Warming potential savings", "D1 41", "gwp_factor")
_compare("gwp_factor_savings_net", "Warming potential savings, net", "D1 41", "gwp_factor_net")
# fmt: on
