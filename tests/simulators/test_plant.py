"""The physics is believable, repeatable, and goes wrong in the ways that it is told to."""

from itertools import pairwise
from statistics import mean

import pytest

from simulators.simulation import Simulation
from tests.support.simulated import DAY, HOUR, controller, device, make_site, series, utc

DEVICES = (
    device("inverter", "sunspec")
    + device("sky", "kipp-zonen-smp", unit_id=2)
    + device("solar", "kamstrup-multical", unit_id=3)
    + device("hp", "eastron-sdm120", unit_id=4)
    + controller(top="degC", bottom="degC", room="degC", air="degC", soc='"%"')
)
PLANT = """
  pv: {type: pv, rated_power: 4 kW, electricity: inverter, irradiance: sky, t_ambient: plc.air}
  panels: {type: solar_thermal, area: 6, heat: solar}
  hp: {type: heat_pump, source: air, electricity: hp}
  tank: {type: tank, t_top: plc.top, t_bottom: plc.bottom}
  heating: {type: heat_use}
  taps: {type: heat_use, purpose: hot_water}
  battery: {type: battery, soc: plc.soc}
  mains: {type: grid}
  room: {type: room, temperature: plc.room}
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return make_site(tmp_path_factory.mktemp("plant"), DEVICES, PLANT)


def run(site, *faults, start=None, seconds=2 * DAY, step=300, **options):
    simulation = Simulation(site, start or utc(3, 20), faults=faults, **{"weather": "clear"} | options)
    return series(simulation, seconds, step), simulation.truth


def test_a_year_in_central_europe(site):
    shown, year = run(site, start=utc(1, 1), seconds=365 * DAY, step=3 * HOUR, weather="mixed")
    assert 1200 < year["pv.irradiation"] < 1600
    assert 0.8 < year["pv.electricity"] / 4 / year["pv.irradiation"] < 0.95
    assert 0.3 < year["panels.heat"] / 6 / year["pv.irradiation"] < 0.55
    assert 2.3 < year["hp.heat"] / year["hp.electricity"] < 3.5
    assert 0.88 < year["battery.discharged"] / year["battery.charged"] < 0.92
    assert year["site.demand_household"] == pytest.approx(3650, rel=0.03)
    used = year["heating.heat"] + year["taps.heat"]
    assert used < year["hp.heat"] + year["panels.heat"] < 1.25 * used
    assert mean(shown["plc.air"][:240]) < 7 < 18 < mean(shown["plc.air"][1450:1690])
    assert 18 < min(shown["plc.room"]) < max(shown["plc.room"]) < 32
    assert 4.9 < min(shown["plc.soc"]) < max(shown["plc.soc"]) <= 100
    assert max(shown["solar.t_supply"]) < 95
    assert min(top - bottom for top, bottom in zip(shown["plc.top"], shown["plc.bottom"], strict=True)) > 3


def test_the_sun_peaks_at_solar_noon(site):
    light = run(site, seconds=DAY)[0]["sky.irradiance"]
    assert light.index(max(light)) / 12 == pytest.approx(11.12, abs=0.35)  # 15 degrees east; the equation of time
    assert 850 < max(light) < 1100
    assert sum(value > 1 for value in light) / 12 == pytest.approx(12, abs=0.7)


def test_the_seed_decides(site):
    first, again, other = (run(site, seed=seed, weather="mixed", seconds=DAY) for seed in (1, 1, 2))
    assert first == again
    assert first[1]["pv.electricity"] != other[1]["pv.electricity"]


def test_the_step_hardly_matters(site):
    fine, coarse = (run(site, step=step, weather="mixed")[1] for step in (30, 300))
    for key in ("pv.electricity", "panels.heat", "heating.heat", "site.demand_household"):
        assert coarse[key] == pytest.approx(fine[key], rel=0.03)


def test_a_plant_can_differ_from_its_data_sheet(site):
    ratios = {
        round(run(site, seed=seed, mismatch=0.03)[1]["pv.electricity"] / run(site, seed=seed)[1]["pv.electricity"], 3)
        for seed in range(6)
    }
    assert ratios == {0.97, 1.03}


def test_yield_loss_and_a_silent_inverter(site):
    healthy, weak = run(site)[1], run(site, "pv:yield_loss", "panels:yield_loss=30%")[1]
    assert weak["pv.electricity"] / healthy["pv.electricity"] == pytest.approx(0.85)
    assert weak["panels.heat"] / healthy["panels.heat"] == pytest.approx(0.7, abs=0.08)
    power = run(site, "pv:inverter_silent@1d")[0]["inverter.power"]
    assert max(power[:288]) > 3000
    assert set(power[288:]) == {0}


@pytest.mark.parametrize("fault", ["no_flow", "stagnation"])
def test_a_collector_with_no_flow_boils(site, fault):
    shown, truth = run(site, f"panels:{fault}")
    assert truth["panels.heat"] == max(shown["solar.flow"]) == 0
    assert max(shown["solar.t_supply"]) > 120


def test_night_circulation_loses_heat(site):
    assert min(run(site)[0]["solar.power"][:48]) == 0
    assert max(run(site, "panels:night_circulation")[0]["solar.power"][:48]) < -100


def test_a_failing_heat_pump(site):
    def starts(shown):
        return sum(before < 200 < after for before, after in pairwise(shown["hp.power"]))

    (shown, healthy), (_, weak) = run(site, step=60), run(site, "hp:falling_cop", step=60)
    cops = [truth["hp.heat"] / truth["hp.electricity"] for truth in (weak, healthy)]
    assert cops[0] / cops[1] == pytest.approx(0.7, abs=0.05)
    assert 6 < starts(shown) < 48
    assert starts(run(site, "hp:short_cycling", seconds=2 * HOUR, step=20)[0]) in (19, 20)


def test_a_mixed_tank(site):
    shown = run(site, "tank:mixed_tank@1d")[0]
    spread = [top - bottom for top, bottom in zip(shown["plc.top"], shown["plc.bottom"], strict=True)]
    assert mean(spread[:288]) > 8
    assert max(spread[289:]) < 1
