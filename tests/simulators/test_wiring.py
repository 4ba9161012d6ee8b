"""What the devices show, however the site file names them, and when they are wired wrongly."""

import numpy as np
import pytest

from drivers import InputError
from simulators.simulation import Simulation
from tests.support.simulated import HOUR, accounted, controller, device, make_site, series, utc

NOON = utc(4, 10, 10)
DEVICES = (
    device("inverter", "sunspec")
    + device("main", "eastron-sdm630", unit_id=2)
    + device("sky", "kipp-zonen-smp", unit_id=3)
    + device("solar", "kamstrup-multical", unit_id=4)
    + controller(top="degC", bottom="degC")
)
PLANT = """
  pv: {type: pv, rated_power: 4 kW, electricity: inverter, irradiance: sky}
  panels: {type: solar_thermal, area: 6, heat: solar, fluid: {glycol: propylene, fraction: 0.4}}
  tank: {type: tank, t_top: plc.top, t_bottom: plc.bottom}
  mains: {type: grid, electricity: main}
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return make_site(tmp_path_factory.mktemp("wiring"), DEVICES, PLANT)


def shown(site, *faults, start=NOON):
    simulation = Simulation(site, start, faults=faults, weather="clear")
    return {name: np.array(values) for name, values in series(simulation, HOUR, 30).items()}


def advance(values):
    return values[-1] - values[0]


def test_each_device_agrees_with_itself(site):
    see = shown(site)
    assert sum(see[f"main.power_l{n}"] for n in (1, 2, 3)) == pytest.approx(see["main.power"], abs=25)
    assert see["main.voltage_l2"] * see["main.current_l2"] == pytest.approx(abs(see["main.power_l2"]), rel=0.04, abs=1)
    assert advance(see["inverter.energy"]) == pytest.approx(see["inverter.power"].mean() / 1000, rel=0.02)
    assert see["inverter.power"] / see["inverter.dc_power"] == pytest.approx(0.97, abs=0.01)
    assert see["inverter.energy"][0] > 1000
    # ASHRAE gives 1026 kg/m3 and 3.76 kJ/(kg K) for 40 % propylene glycol at 40 degC.
    by_hand = see["solar.flow"] / 3600 * 1026 * 3760 * (see["solar.t_supply"] - see["solar.t_return"])
    assert see["solar.power"].mean() == pytest.approx(by_hand.mean(), rel=0.015)
    assert see["solar.power"].mean() > 2000


def test_signs_lists_and_a_hybrid(tmp_path):
    devices = (
        device("inverter", "sunspec", hybrid="true")
        + device("whole", "eastron-sdm630", unit_id=2)
        + device("hp", "eastron-sdm120", unit_id=3)
        + controller(bought="W", sold="W", gas_volume="m3", gas_flow="m3/h", a="kWh", b="kWh")
    )
    plant = """
  pv: {type: pv, electricity: inverter.pv}
  battery: {type: battery, electricity: inverter.battery}
  hp: {type: heat_pump, electricity: -hp, fuel: plc.gas, heating_value: 10, heat: [plc.a, plc.b]}
  house: {type: load, part: household, electricity: [whole, hp]}
  mains: {type: grid, electricity: [plc.bought, -plc.sold]}"""
    site = make_site(tmp_path, devices, plant)
    simulation = Simulation(site, utc(2, 10))
    totals, _ = accounted(simulation, 16 * HOUR, 15)
    for key in ("pv.electricity", "battery.charged", "hp.electricity", "hp.fuel", "hp.heat", "house.electricity"):
        assert 0.3 < simulation.truth[key] == pytest.approx(totals.over((key,)).sums[key], rel=0.01, abs=0.02), key
    see = shown(site)
    assert see["inverter.power"] == pytest.approx(see["inverter.pv_power"] + see["inverter.battery_power"], abs=25)
    assert min(see["plc.bought"]) == min(see["plc.sold"]) == 0
    assert max(see["hp.power"]) < 0


def test_loops_that_share_sensors(tmp_path):
    devices = controller(flow="m3/h", out="degC", bottom="degC", top="degC", hp_flow="m3/h")
    plant = """
  tank: {type: tank, t_top: plc.top, t_bottom: plc.bottom}
  panels: {type: solar_thermal, area: 4, heat: {flow: plc.flow, t_supply: plc.out, t_return: plc.bottom}}
  hp: {type: heat_pump, source: ground, heat: {flow: plc.hp_flow, t_supply: plc.top, t_return: plc.bottom}}"""
    simulation = Simulation(make_site(tmp_path, devices, plant), utc(2, 10), weather="clear")
    totals, _ = accounted(simulation, 16 * HOUR, 20)
    for key in ("panels.heat", "hp.heat"):
        assert 3 < simulation.truth[key] == pytest.approx(totals.over((key,)).sums[key], rel=0.01)


def test_devices_that_feed_nothing_are_plausible(tmp_path):
    see = shown(make_site(tmp_path, DEVICES, ""))
    for name, low, high in [
        ("inverter.power", 1000, 4000),
        ("main.power", 100, 500),
        ("main.voltage_l1", 220, 240),
        ("main.frequency", 49.9, 50.1),
        ("sky.irradiance", 600, 1000),
        ("solar.t_supply", 30, 70),
        ("plc.top", 15, 30),
    ]:
        assert low < see[name].min() < see[name].max() < high, name


@pytest.mark.parametrize(
    ("fault", "factors", "counters"),
    [
        ("main:reversed", {"main.power": -1, "main.power_l2": -1, "main.current_l1": 1}, {}),
        ("main:phase_reversed=2", {"main.power_l2": -1, "main.power_l1": 1}, {}),
        ("main:ct_ratio=40", {"main.power": 40, "main.current_l1": 40}, {"main.energy_reverse": 40}),
        ("inverter.power:scale", {"inverter.power": 1000, "inverter.dc_power": 1}, {"inverter.energy": 1}),
        ("solar:water_meter", {"solar.power": 1.075, "solar.flow": 1}, {}),
        ("solar:swapped_sensors", {"solar.power": -1}, {"solar.energy": 0}),
        ("sky:irradiance_high=1.3", {"sky.irradiance": 1.3}, {}),
        ("panels:impossible_efficiency=3", {"solar.power": 3, "solar.flow": 3, "solar.t_supply": 1}, {}),
        ("pv:impossible_efficiency", {"inverter.power": 5, "main.power": 1}, {"inverter.energy": 5}),
    ],
)
def test_a_planted_fault_scales_what_it_should(site, fault, factors, counters):
    healthy, faulty = shown(site), shown(site, fault)
    for name, factor in factors.items():
        assert faulty[name].sum() / healthy[name].sum() == pytest.approx(factor, rel=0.015), name
    for name, factor in counters.items():
        assert advance(faulty[name]) / advance(healthy[name]) == pytest.approx(factor, rel=0.02), name


def test_offsets_swaps_and_a_stuck_sensor(site):
    healthy = shown(site)
    faulty = shown(site, "mains:unbalanced=1kW", "plc:swapped_sensors", "solar.t_supply:stuck@10m+20m")
    assert faulty["main.power"] - healthy["main.power"] == pytest.approx(1000, abs=10)
    assert faulty["plc.top"] == pytest.approx(healthy["plc.bottom"], abs=0.1)
    assert set(faulty["solar.t_supply"][20:60]) == {healthy["solar.t_supply"][20]}
    assert list(faulty["solar.t_supply"][60:]) == list(healthy["solar.t_supply"][60:])
    assert shown(site, "sky:irradiance_offset=25", start=utc(4, 10))["sky.irradiance"] == pytest.approx(25, abs=1.5)


def test_counters_go_wrong_as_described(site):
    healthy = shown(site)["inverter.energy"]
    dips = shown(site, "inverter:counter_dip=30m@5m")["inverter.energy"]
    assert list(np.flatnonzero(dips != healthy)) == list(np.flatnonzero(dips == 0)) == [10, 11, 70, 71]
    assert list(np.flatnonzero(shown(site, "inverter:counter_spike=1h@5m")["inverter.energy"] > 2 * healthy)) == [10]
    wrapped = shown(site, "inverter:counter_wrap=500")["inverter.energy"]
    assert wrapped[0] == pytest.approx(499.97)
    assert advance(wrapped) + 500 == pytest.approx(advance(healthy), abs=0.02)
    assert shown(site, "inverter:replaced_meter=7@30m")["inverter.energy"][59:61] == pytest.approx([healthy[59], 7])
    assert shown(site, "inverter:daily_counter=10.5")["inverter.energy"][60] == 0
    gross, net = (shown(site, *faults, start=utc(4, 10, 5)) for faults in (["main:phases"], []))
    assert advance(gross["main.energy"]) > advance(net["main.energy"])


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("main", "write a fault as TARGET:NAME"),
        ("mian:reversed", "did you mean 'main'"),
        ("main:reverse", "did you mean 'reversed'"),
        ("main:yield_loss", "this site has pv, panels"),
        ("pv:yield_loss=15", "such as 0.15 or 15%"),
        ("main:reversed=2", "takes no argument"),
        ("main:phase_reversed=4", "1, 2 or 3"),
        ("main.pwer:stuck", "did you mean 'power'"),
        ("main:offline@soon", "expected a number"),
        ("main:offline@1m+0s", "more than zero"),
        ("sky:reversed", "needs a point in W or kWh"),
        ("main:water_meter", "`fluid` is not water"),
        ("main:swapped_sensors", "supply and return"),
    ],
)
def test_a_fault_that_cannot_work_is_refused(site, fault, message):
    with pytest.raises(InputError, match=message):
        Simulation(site, NOON, faults=[fault])


@pytest.mark.parametrize(
    ("setting", "message"),
    [("sead: 1", "did you mean 'seed'"), ("heat_load: 8", "needs a unit"), ("faults: [main:revers]", "'reversed'")],
)
def test_a_bad_simulation_section_names_its_line(tmp_path, setting, message):
    site = make_site(tmp_path, device("main", "eastron-sdm120"), "", f"simulation:\n  {setting}\n")
    with pytest.raises(InputError, match=f"site.yaml, line 7: .*{message}"):
        Simulation(site, NOON)
