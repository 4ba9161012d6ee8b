"""Sites that lack a meter, or whose meter says too little."""

import pytest

from gateway import api
from tests.support.assessing import flat, site_text

DEVICES = """
devices:
  log:
    url: file:log.csv
    stamps: start
    points: {pv: {column: pv, unit: kW}, grid: {column: grid, unit: kW}, hp: {column: hp, unit: kW}}
plant:
  mains: {type: grid, electricity: log.grid}
"""
ROOF = "roof: {type: pv, electricity: log.pv}"
HEAT_PUMP = "hp: {type: heat_pump, electricity: log.hp}"
QUARTERS = [f"2026-06-01 12:{minute:02}" for minute in (0, 15, 30, 45)]


@pytest.fixture
def replayed(tmp_path):
    def figures(*plant, times=QUARTERS, row="2,1,0.5"):
        (tmp_path / "log.csv").write_text("time,pv,grid,hp\n" + "".join(f"{time},{row}\n" for time in times))
        (tmp_path / "site.yaml").write_text(site_text(DEVICES + "".join(f"  {line}\n" for line in plant)))
        return flat(api.replay(api.load_site(tmp_path / "site.yaml")))

    return figures


@pytest.mark.parametrize("plant", [(ROOF, "store: {type: battery}"), ("roof: {type: pv}",)])
def test_the_heat_pump_is_not_taken_for_the_whole_demand_where_the_balance_lacks_a_meter(replayed, plant):
    found = replayed(HEAT_PUMP, *plant)
    assert (found["site.demand_system"]["value"], found["site.grid_import"]["value"]) == (0.5, 1)
    assert not {"site.demand", "site.demand_household"} & found.keys()


def test_a_field_without_a_meter_is_named_once(replayed):
    figure = replayed(ROOF, "shed: {type: pv}")["site.self_consumption"]
    assert (figure["value"], figure["reason"]) == (1, "leaves out the electricity of shed, which is not metered")


def test_daily_rows_are_named_as_the_reason(replayed):
    found = replayed(ROOF, times=[f"2026-06-0{day} 00:00" for day in range(1, 5)])
    for id in ("site.grid_import", "site.renewable_fraction", "site.ghg", "mains.imported"):
        assert found[id]["reason"].startswith("daily rows")


@pytest.mark.filterwarnings("ignore")
def test_a_silent_meter_is_not_blamed_on_daily_rows(replayed):
    assert replayed(ROOF, row="2,,0.5")["site.pv_self_consumed"]["reason"].startswith("no data")
