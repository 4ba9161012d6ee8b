"""What follows from the sums of a totals file, and which of them cannot all be true."""

import pytest
from pytest import approx

from gateway import api
from tests.support.assessing import flat, site_of, values, year_of

PV_HOUSE = "plant: {roof: {type: pv}, mains: {type: grid}, house: {type: load}}"
AIR_SOURCE = "plant: {hp: {type: heat_pump, source: air}, rooms: {type: heat_use}}"


def test_with_no_grid_and_no_load_the_demand_is_that_of_the_system():
    found = values(year_of(site_of(AIR_SOURCE), {"hp.heat": 12000, "hp.electricity": 3000}))
    assert found["site.primary_nonrenewable"] == 6900
    assert found["site.renewable_fraction"] == 9000 / 12000


@pytest.mark.parametrize("reading", [{"mains.imported": 2500}, {"mains.exported": 3500}])
def test_the_demand_and_one_reading_of_the_grid_settle_the_split(reading):
    found = values(year_of(site_of(PV_HOUSE), {"roof.electricity": 5000, "house.electricity": 4000, **reading}))
    assert [found[f"site.{id}"] for id in ("self_consumption", "grid_import", "pv_exported")] == [0.3, 2500, 3500]


def test_with_a_battery_the_meters_give_the_demand_but_no_split():
    site = site_of("plant: {roof: {type: pv}, mains: {type: grid}, store: {type: battery}}")
    sums = {"roof.electricity": 5000, "mains.imported": 2000, "mains.exported": 2500}
    found = values(year_of(site, sums | {"store.charged": 1000, "store.discharged": 900}))
    assert [found[id] for id in ("site.demand", "mains.electricity", "store.electricity")] == [4400, -500, -100]
    assert "site.self_consumption" not in found


def test_a_split_that_misses_the_grids_meter_is_warned_of():
    with pytest.warns(UserWarning, match="meter has 2000 kWh imported, but the split has 0"):
        year_of(site_of(PV_HOUSE), {"site.pv_exported": 3000, "mains.imported": 2000})


def test_a_split_holds_though_the_plant_lists_no_field_and_no_battery():
    split = {"pv_to_system": 1000, "grid_to_battery": 600, "battery_to_system": 500, "grid_to_system": 1500}
    with pytest.warns(UserWarning, match="the plant lists no"):
        period = year_of(site_of(AIR_SOURCE), {"rooms.heat": 9000} | {f"site.{id}": kwh for id, kwh in split.items()})
    assert flat(period)["site.spf_grid"]["value"] == 6
    assert "flatters" in flat(period)["site.spf_grid"]["reason"]


@pytest.mark.parametrize(
    ("sums", "message"),
    [
        ({"roof.heat": 10, "roof.heat_direct": 20}, "roof.heat_direct: is a part of `roof.heat`"),
        ({"hp.electricity": 10, "hp.electricity_cooling": 20}, "is a part of `hp.electricity`"),
        ({"room.occupied": 10, "room.too_cold": 20}, "is a part of `room.occupied`"),
        ({"site.votes": 2, "site.vote_score": 30}, "each 1 to 5"),
        ({"site.votes": 2}, "each 1 to 5"),
    ],
)
def test_a_part_beyond_its_whole_is_refused(sums, message):
    with pytest.raises(api.InputError, match=message):
        year_of(site_of("plant: {roof: {type: pvt}, hp: {type: heat_pump}, room: {type: room}}"), sums)


@pytest.mark.parametrize(("exported", "is_above"), [(2100, True), (1900, False)])
def test_a_renewable_ratio_above_one_says_why(exported, is_above):
    sums = {"site.pv_to_household": 1000, "site.pv_exported": exported, "site.grid_to_household": 2000}
    figure = flat(year_of(site_of(PV_HOUSE), sums))["site.renewable_energy_ratio"]
    assert figure["value"] == approx(1400 / (1400 + 2.3 * (2000 - exported)), abs=1e-6)
    assert ("export is credited" in figure.get("reason", "")) == is_above


def test_a_boiler_needs_no_electricity_meter_for_its_primary_spf():
    site = site_of("plant: {boiler: {type: boiler, carrier: wood_pellets}}")
    figure = flat(year_of(site, {"boiler.heat": 9000, "boiler.fuel": 10000}))["boiler.primary_spf"]
    assert figure["value"] == 0.75
    assert "not metered" in figure["reason"]


def test_solar_heat_that_only_drives_a_chiller_saves_no_fuel():
    site = site_of("""
        plant: {roof: {type: solar_thermal}, chiller: {type: heat_pump}}
        assessment: {baseline: {reference: {carrier: natural_gas, efficiency: 0.8, eer: 2.5}}}
    """)
    found = values(year_of(site, {"roof.heat": 5000, "chiller.drive_heat": 5000, "chiller.cold": 3000}))
    assert found["roof.heat"] == 5000
    assert "site.fuel_savings_estimate" not in found


def test_a_price_that_changes_within_the_totals_is_named_as_the_reason():
    site = site_of(PV_HOUSE + "\nassessment: {prices: {electricity: [0.3, {from: 2025-06-01, price: 0.4}]}}")
    figure = flat(year_of(site, {"mains.imported": 1000}))["site.electricity_cost"]
    assert figure["value"] is None
    assert "changes within" in figure["reason"]
