"""The three Sotchà houses of IEA SHC Task 60's report D1: table 3 must give table 2."""

from functools import cache

import pytest

from gateway import api
from tests.support.assessing import site_of, values

COMMON = """
  hp: {type: heat_pump, source: ground}
  ground: {type: ground}
  rooms: {type: heat_use, purpose: space_heating}
  taps: {type: heat_use, purpose: hot_water}
  circulation: {type: heat_use, purpose: hot_water}
"""
FIELDS = (
    "  roof: {type: pv, area: 132, rated_power: 22.1 kW}\n  battery: {type: battery}",
    "  roof: {type: pvt, area: 130, rated_power: 21.8 kW}",
    "  roof: {type: pv, area: 90, rated_power: 15.1 kW}\n  plates: {type: solar_thermal, area: 42}",
)
_ = None
TABLE_3 = {
    "roof.irradiation": (1428, 1428, 1428),
    "plates.irradiation": (_, _, 1428),
    "roof.heat": (_, 20754, _),
    "plates.heat": (_, _, 18005),
    "roof.heat_direct": (_, 2446, _),
    "plates.heat_direct": (_, _, 5609),
    "ground.heat": (53552, 42377, 42738),
    "ground.heat_injected": (0, 17097, 9073),
    "hp.heat": (69240, 55637, 58925),
    "rooms.heat": (42743, 37491, 44577),
    "taps.heat": (14724, 9599, 6723),
    "circulation.heat": (4209, 4244, 4278),
    "roof.electricity_dc": (20781, 21151, 13270),
    "roof.electricity": (20573, 20930, 13195),
    "site.pv_to_system": (4323, 4250, 2336),
    "site.pv_to_battery": (7894 - 4323, _, _),  # the printed figure includes what was used directly
    "site.pv_exported": (12679, 16679, 10859),
    "site.grid_to_system": (11309, 10221, 12846),
    "site.battery_to_system": (2745, _, _),
    "hp.electricity": (15844, 12201, 13301),
}
# Each with the difference allowed. That is half of the last printed digit, except where noted.
TABLE_2 = {
    "site.solar_thermal_fraction": ((_, 0.042, 0.087), 0.0005),
    "site.self_sufficiency": ((0.385, 0.294, 0.154), 0.0005),
    "site.self_sufficiency_net": ((1.075, 1.446, 0.869), 0.0005),
    "site.solar_energy_fraction": ((0.109, 0.322, 0.268), 0.0005),
    "site.self_consumption_after_losses": ((0.344, 0.203, 0.177), 0.0005),
    "site.self_consumption": ((0.384, 0.203, 0.177), 0.0005),
    "site.renewable_fraction": ((0.845, 0.868, 0.831), 0.0005),
    "site.renewable_fraction_net": ((1.019, 1.083, 0.974), 0.0005),
    "hp.cop": ((4.37, 4.56, 4.43), 0.005),
    "site.spf_total": ((3.36, 3.55, 3.66), 0.005),
    "site.spf_grid": ((5.45, 5.02, 4.33), 0.005),
    "site.spf_net": ((-45.0, -7.9, 28.0), 0.05),
    "site.net_grid_per_useful": ((-0.022, -0.126, 0.036), 0.0005),
    "site.demand_system": ((18377, 14471, 15182), 0.5),
    # The areas and ratings are printed rounded.
    "roof.specific_yield": ((930, 958, 873), 2.5),
    "roof.performance_ratio": ((0.651, 0.671, 0.611), 0.0015),
    "roof.heat_per_area": ((_, 159, _), 1),
    "plates.heat_per_area": ((_, _, 429), 0.5),
    "roof.electricity_per_area": ((156, 161, 146), 1),
    "roof.electricity_per_area_dc": ((157, 162, 147), 1),
    # The printed utilisation ratios are about 1.5 % below what the report's own equations give.
    "roof.thermal_efficiency": ((_, 0.110, _), 0.002),
    "plates.thermal_efficiency": ((_, _, 0.296), 0.005),
    "roof.electrical_efficiency_dc": ((0.109, 0.112, 0.102), 0.002),
    "site.solar_utilisation_thermal": ((_, 0.110, 0.094), 0.002),
    "site.solar_utilisation_electrical_dc": ((0.109, 0.112, 0.069), 0.002),
    "site.solar_utilisation_energy_dc": ((0.109, 0.222, 0.163), 0.004),
    # Printed as 39.4 and 19.9 %, which do not follow from table 3.
    "ground.regeneration": ((0, 17097 / 42377, 9073 / 42738), 1e-6),
    # Against house A. The table made these from performance factors rounded to two decimals.
    "site.electricity_savings_heat_pumps": ((0, 0.042, 0.014), 0.001),
    "site.electricity_savings_total": ((0, 0.054, 0.082), 0.002),
    "site.electricity_savings_grid": ((0, -0.086, -0.259), 0.002),
}


@cache
def house(index):
    site = site_of(f"plant:\n{FIELDS[index]}{COMMON}", timezone="Europe/Zurich", boundary="system")
    sums = {key: row[index] for key, row in TABLE_3.items() if row[index] is not None}
    return api.assess(site, sums, "2018-07-01", "2019-07-01")


@pytest.mark.parametrize("name", TABLE_2)
def test_table_3_gives_table_2(name):
    printed, allowed = TABLE_2[name]
    found = [values(api.compare(house(index), house(0))).get(name) for index in range(3)]
    assert found == pytest.approx(list(printed), abs=allowed)


def test_the_period_is_in_the_sites_zone():
    assert (house(0)["start"], house(0)["end"]) == ("2018-07-01T00:00:00+02:00", "2019-07-01T00:00:00+02:00")
