"""The ledger against the plant's own energies, healthy and with each fault of the numbers."""

import pytest

from gateway.periods import period
from simulators.simulation import Simulation
from tests.support.simulated import DAY, HOUR, PLACE, accounted, controller, device, make_site, utc

DEVICES = device("inverter", "sunspec") + device("main", "eastron-sdm630", unit_id=2)
PV_HOUSE = "  roof: {type: pv, rated_power: 5 kW, electricity: inverter}\n  mains: {type: grid, electricity: main}\n"
SPLIT = ["site.pv_self_consumed", "site.pv_exported", "site.grid_to_demand"]
TOTALS = ["roof.electricity", "mains.imported", "mains.exported", "site.demand"]
GLYCOL = "{glycol: propylene, fraction: 0.4}"
MORNING = utc(6, 1, 4)


def known(totals, key):
    return totals.over((key,))


def assert_true(totals, simulation, keys, share=0.005, kwh=0.02):
    """Within a share of the truth, or two steps of a meter."""
    found = {key: known(totals, key).sums[key] for key in keys}
    assert found == pytest.approx({key: simulation.truth[key] for key in keys}, rel=share, abs=kwh)


def test_a_week_at_five_seconds_is_within_half_a_per_cent(tmp_path):
    devices = controller(
        pv_power="W", pv_energy="kWh", hp_power="W", hp_energy="kWh", flow="l/min", out="degC", back="degC",
        battery_power="W", battery_energy="kWh", battery_energy_reverse="kWh",
    ) + device("main", "eastron-sdm120")  # fmt: skip
    plant = f"""
  roof: {{type: pvt, area: 26, rated_power: 5 kW, electricity: plc.pv,
          heat: {{flow: plc.flow, t_supply: plc.out, t_return: plc.back, fluid: {GLYCOL}}}}}
  hp: {{type: heat_pump, source: solar, electricity: plc.hp}}
  battery: {{type: battery, electricity: plc.battery}}
  mains: {{type: grid, electricity: main}}"""
    simulation = Simulation(make_site(tmp_path, devices, plant), utc(4, 1))
    totals, events = accounted(simulation, 7 * DAY)
    keys = simulation.truth.keys() & totals.keys()
    large = {key for key in keys if abs(simulation.truth[key]) > 1}
    assert large >= {*SPLIT, *TOTALS, "roof.heat", "site.pv_to_battery", "site.battery_to_system"}
    assert_true(totals, simulation, large, kwh=0)
    assert_true(totals, simulation, keys - large)
    assert min(known(totals, key).seconds for key in keys) > 7 * DAY - 10
    assert not events


@pytest.mark.parametrize(
    ("faults", "event"),
    [
        (["inverter:counter_dip@10m", "main:counter_dip=7m@10m"], None),
        (["inverter:counter_spike@10m", "main:counter_spike=7m@10m"], None),
        (["inverter:counter_wrap=10000", "main:counter_wrap=65536"], None),
        (["inverter:counter_wrap=99999.99"], None),
        (["inverter:daily_counter=7"], "inverter.energy"),
        (["inverter:replaced_meter=12@3h", "main:replaced_meter=54321@2h"], "main.energy"),
        (["main:skewed=3s"], None),
        (["main:phases"], None),
    ],
)
def test_a_fault_of_the_numbers_leaves_the_energies_right(tmp_path, faults, event):
    simulation = Simulation(make_site(tmp_path, DEVICES, PV_HOUSE), MORNING, faults=faults)
    totals, events = accounted(simulation, 5 * HOUR)
    assert simulation.truth["roof.electricity"] > 2
    assert_true(totals, simulation, SPLIT + TOTALS)
    assert event in " ".join(map(str, events)) if event else not events


@pytest.mark.parametrize("fault", ["counter_wrap=1000", "counter_dip=1h@30m", "counter_spike=1h@30m"])
def test_a_counter_alone_loses_no_step(tmp_path, fault):
    site = make_site(tmp_path, DEVICES, "  roof: {type: pv, rated_power: 50 kW, electricity: inverter.energy}")
    simulation = Simulation(site, utc(6, 1), faults=[f"inverter:{fault}"])
    assert_true(accounted(simulation, 22 * HOUR + 600, 300)[0], simulation, ["roof.electricity"], share=0)


@pytest.mark.parametrize("fault", ["inverter:sentinel@2h+90m", "inverter:offline@2h+90m"])
def test_a_gap_is_counted_from_the_counter_and_not_split(tmp_path, fault):
    simulation = Simulation(make_site(tmp_path, DEVICES, PV_HOUSE), MORNING, faults=[fault])
    totals, _ = accounted(simulation, 5 * HOUR)
    assert_true(totals, simulation, TOTALS)
    assert known(totals, "roof.electricity").estimated == pytest.approx(1.5 * HOUR, abs=10)
    assert known(totals, "site.pv_self_consumed").seconds == pytest.approx(3.5 * HOUR, abs=15)


def test_a_gap_with_no_counter_adds_nothing(tmp_path):
    site = make_site(tmp_path, DEVICES, "  roof: {type: pv, electricity: inverter.power}")
    healthy, parts = Simulation(site, MORNING), []
    for seconds in (2 * HOUR, HOUR, 2 * HOUR):
        list(healthy.readings(seconds))
        parts.append(healthy.truth["roof.electricity"])
    totals, _ = accounted(Simulation(site, MORNING, faults=["inverter:offline@2h+1h"]), 5 * HOUR)
    found = known(totals, "roof.electricity")
    assert found.sums["roof.electricity"] == pytest.approx(parts[2] - (parts[1] - parts[0]), rel=0.005)
    assert found.seconds == pytest.approx(4 * HOUR, abs=15)


def test_phases_count_one_by_one_where_the_site_says_so(tmp_path):
    netted = Simulation(make_site(tmp_path, DEVICES, PV_HOUSE), MORNING)
    list(netted.readings(5 * HOUR))
    simulation = Simulation(make_site(tmp_path, DEVICES, PV_HOUSE.replace("main}", "main, phases: separate}")), MORNING)
    assert_true(accounted(simulation, 5 * HOUR)[0], simulation, SPLIT + TOTALS)
    assert simulation.truth["mains.imported"] > netted.truth["mains.imported"] + 0.02


@pytest.mark.parametrize("flow", ["l/min", "kg/s"])
def test_heat_in_glycol_is_true(tmp_path, flow):
    heat = f"{{flow: plc.flow, t_supply: plc.out, t_return: plc.back, flow_at: supply, fluid: {GLYCOL}}}"
    devices = controller(flow=flow, out="degC", back="degC")
    simulation = Simulation(make_site(tmp_path, devices, f"  roof: {{type: solar_thermal, heat: {heat}}}"), MORNING)
    totals, _ = accounted(simulation, 8 * HOUR, 20)
    assert simulation.truth["roof.heat"] > 10
    assert_true(totals, simulation, ["roof.heat"])


@pytest.mark.parametrize(("start", "hours"), [(utc(3, 28, 23), 23), (utc(10, 24, 22), 25)])
def test_the_day_of_a_clock_change(tmp_path, start, hours):
    simulation = Simulation(make_site(tmp_path, DEVICES, PV_HOUSE), start)
    assert period(start + 12 * HOUR, "day", simulation.site.zone) == (start, start + hours * HOUR)
    assert_true(accounted(simulation, hours * HOUR, 60)[0], simulation, ["roof.electricity", "site.demand"])


@pytest.mark.parametrize("setting", ["priority: household", "priority: pro_rata", "boundary: system"])
def test_priority_and_boundary(tmp_path, setting):
    devices = DEVICES + device("hp", "eastron-sdm120", unit_id=3)
    plant = PV_HOUSE + "  hp: {type: heat_pump, electricity: hp}"
    simulation = Simulation(make_site(tmp_path, devices, plant, place=f"{PLACE}, {setting}"), utc(2, 10, 6))
    totals, _ = accounted(simulation, 5 * HOUR)
    assert simulation.truth["site.pv_to_system"] > 0.3
    assert_true(totals, simulation, [*SPLIT, "site.pv_to_system", "site.grid_to_system", "site.pv_to_household"])
