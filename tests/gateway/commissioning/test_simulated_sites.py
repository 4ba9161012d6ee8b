"""The checks against the simulated plant, on simulated time."""

import random

import pytest

from gateway.site import load_site
from simulators.examples import example_sites
from tests.support.commissioning import failures, levels, simulated
from tests.support.simulated import controller, device, make_site, utc

EXAMPLES = list(example_sites().values())


@pytest.mark.parametrize("seed", range(50))
def test_a_healthy_site_raises_no_fail(seed, tmp_path):
    chance = random.Random(seed)
    path = tmp_path / "site.yaml"
    slow = chance.choice(["poll: 10s", "poll: 60s", "poll: 2min, energy_step: 10 kWh"])
    path.write_text(EXAMPLES[seed % len(EXAMPLES)].read_text().replace("poll: 10s", slow))
    start = utc(chance.randint(1, 12), chance.randint(1, 28), 7 * seed % 24) + 120 * chance.randrange(30)
    weather = chance.choice(["mixed", "mixed", "clear", "overcast"])
    site = load_site(path, secrets=False)
    findings = simulated(site, start, chance.choice([120, 300, 600]), seed=seed, weather=weather, mismatch=0.05)
    assert [each.text for each in findings if each.verdict.level == "fail"] == []
    assert levels(findings, "reachable") == {"pass"} and "pass" in levels(findings, "word_order")


@pytest.fixture(scope="module")
def house(tmp_path_factory):
    meters = {"main": "eastron-sdm630", "hp_power": "eastron-sdm630", "whole": "eastron-sdm630"}
    meters |= {"pumps": "eastron-sdm120", "sky": "kipp-zonen-smp", "inverter": "sunspec", "store": "eastron-sdm630"}
    meters |= {"hp_heat": "kamstrup-multical", "solar_heat": "kamstrup-multical"}
    devices = "".join(device(name, profile, unit_id=10 + n) for n, (name, profile) in enumerate(meters.items()))
    devices += controller(flow="l/min", out="degC", back="degC", top="degC", bottom="degC")
    plant = """\
  roof: {type: pv, rated_power: 6 kW, tilt: 35, azimuth: 180, irradiance: sky, electricity: inverter}
  panels: {type: solar_thermal, area: 10, tilt: 35, azimuth: 180, irradiance: sky, heat: solar_heat,
           fluid: {glycol: propylene, fraction: 0.4}}
  hp: {type: heat_pump, source: ground, rated_power: 8 kW, electricity: hp_power, heat: hp_heat}
  heating: {type: heat_use, heat: {flow: plc.flow, t_supply: plc.out, t_return: plc.back}}
  tank: {type: tank, t_top: plc.top, t_bottom: plc.bottom}
  circulation: {type: load, part: system, electricity: pumps}
  battery: {type: battery, electricity: store}
  demand: {type: load, electricity: whole}
  mains: {type: grid, electricity: main}"""
    return make_site(tmp_path_factory.mktemp("house"), devices, plant)


SUN, COLD = utc(4, 10, 10), utc(1, 15, 2)  # the heat pump runs throughout the second


@pytest.mark.parametrize(
    ("fault", "start", "check", "culprit"),
    [
        ("main:reversed", COLD, "sign", "main"),
        ("main:reversed", SUN + 3 * 3600, "sign", "main"),
        ("inverter:reversed", SUN, "sign", "inverter"),
        ("hp_power:reversed", COLD, "sign", "hp_power"),
        ("hp_heat:reversed", COLD, "sign", "hp_heat"),
        ("whole:reversed", COLD, "sign", "whole"),
        ("store:reversed", SUN - 2 * 3600, "sign", "store"),
        ("hp_power:phase_reversed=2", COLD, "sign", "hp_power"),
        ("main:phase_reversed=3", COLD, "sign", "main"),
        ("main:scale", COLD, "scale", "main"),
        ("hp_power:scale=0.001", COLD, "scale", "hp_power"),
        ("hp_heat:scale", COLD, "scale", "hp_heat"),
        ("hp_heat.flow:scale=60", COLD, "scale", "hp_heat"),
        ("inverter:scale=10", SUN, "scale", "inverter"),
        ("inverter:ct_ratio", SUN, "scale", "inverter"),
        ("hp_power:ct_ratio", COLD, "scale", "hp_power"),
        ("main:ct_ratio", COLD, "scale", "main"),
        ("hp_heat:swapped_sensors", COLD, "swapped_sensors", "hp_heat"),
        ("solar_heat:swapped_sensors", SUN, "swapped_sensors", "solar_heat"),
        ("plc:swapped_sensors", COLD, "swapped_sensors", "plc"),
        ("main:stuck", COLD, "stuck", "main"),
        ("sky:stuck", SUN, "stuck", "sky"),
        ("hp_heat:stuck", COLD, "stuck", "hp_heat"),
        ("solar_heat.t_supply:stuck", SUN, "stuck", "solar_heat"),
        ("plc.out:stuck", COLD, "stuck", "plc"),
        ("solar_heat:water_meter", SUN, "fluid", "solar_heat"),
        ("sky:irradiance_offset", COLD, "irradiance", "sky"),
        ("sky:irradiance_high", SUN, "irradiance", "sky"),
        ("mains:unbalanced", COLD, "balance", "main"),
        ("demand:unbalanced", SUN, "balance", "whole"),
        ("battery:unbalanced", utc(1, 10, 2), "balance", "store"),
        ("hp:impossible_efficiency", COLD, "efficiency", "hp_heat"),
        ("panels:impossible_efficiency", SUN, "efficiency", "solar_heat"),
        ("roof:impossible_efficiency=2", SUN, "efficiency", "inverter"),
        ("hp_heat:offline", COLD, "reachable", "hp_heat"),
        ("sky:sentinel", SUN, "reachable", "sky"),
    ],
)
def test_a_planted_fault_is_named_and_no_other_device_is_blamed(house, fault, start, check, culprit):
    failed = failures(simulated(house, start, 600, faults=[fault], weather="clear"))
    assert (check, culprit) in failed
    assert {blamed for _, blamed in failed} == {culprit}
