"""The checks against readings written by hand, over ten seconds unless a test says otherwise."""

import struct

import pytest

from gateway.commissioning.checks import judge
from gateway.commissioning.findings import CHECKS
from tests.support.commissioning import MIDNIGHT, failures, levels, observed, text
from tests.support.simulated import controller, device, make_site

DEVICES = (
    "".join(device(name, "eastron-sdm630", unit_id=n) for n, name in enumerate(("main", "pv", "whole", "hp_power"), 1))
    + device("hp_heat", "kamstrup-multical", unit_id=5)
    + device("sky", "kipp-zonen-smp", unit_id=6)
)
GRID = "  mains: {type: grid, electricity: main}\n"
ROOF = "  roof: {type: pv, rated_power: 5 kW, tilt: 30, azimuth: 180, irradiance: sky, electricity: pv}\n"
PUMP = "  hp: {type: heat_pump, electricity: hp_power, heat: hp_heat}\n"
LOAD = "  demand: {type: load, electricity: whole}\n"
# 1 m3/h of water from 35 to 40 degC: 994 kg/m3 x 4178 J/(kg K) x 5 K / 3600 s.
HEAT = {"power": 5768.0, "flow": 1.0, "t_supply": 40.1, "t_return": 35.1, "energy": 1234.0}
HEALTHY = {
    "main": {"power": -1000.0, "energy": 500.0, "energy_reverse": 800.0},
    "pv": {"power": 3000.0, "energy": 900.0},
    "whole": {"power": 2000.0},
    "hp_power": {"power": 1500.0, "voltage_l1": 230.0},
    "hp_heat": HEAT,
    "sky": {"irradiance": 700.0},
}


@pytest.fixture
def run(tmp_path):
    def run(plant=GRID + ROOF + PUMP + LOAD, seconds=10, window=None, **changes):
        values = {name: points | changes.get(name, {}) for name, points in HEALTHY.items()}
        return judge(observed(make_site(tmp_path, DEVICES, plant), values, seconds, **window or {}))

    return run


def test_constant_values_of_a_healthy_site_fail_nothing_and_every_check_reports(run):
    findings = run(seconds=30)
    assert not failures(findings)
    assert {each.check for each in findings} == set(CHECKS)
    for check in ("sign", "word_order", "swapped_sensors", "fluid", "irradiance", "balance", "efficiency"):
        assert levels(findings, check) == {"pass"}, check
    assert levels(findings, "stuck") == {"skipped"}


@pytest.mark.parametrize(
    ("changes", "check", "culprit"),
    [
        ({"main": {"power": 1000.0}}, "sign", "main"),
        ({"pv": {"power": -3000.0}}, "sign", "pv"),
        ({"hp_power": {"power": 500.0, "power_l1": 500.0, "power_l2": -500.0, "power_l3": 500.0}}, "sign", "hp_power"),
        ({"hp_heat": {"flow": -1.0, "power": -5768.0}}, "sign", "hp_heat"),
        ({"hp_heat": {"t_supply": 35.1, "t_return": 40.1, "power": 0.0}}, "swapped_sensors", "hp_heat"),
        ({"hp_heat": {"power": 5.768}}, "scale", "hp_heat"),
        ({"pv": {"power": 3e6}}, "scale", "pv"),
        ({"whole": {"power": 2.0}}, "scale", "whole"),
        ({"hp_power": {"power": 1.5e6, "energy": 10.0}}, "scale", "hp_power"),
        ({"hp_power": {"power": 1.5, "energy": lambda at: round(10 + at * 1.5 / 3600, 3)}}, "scale", "hp_power"),
        ({"hp_power": {"power": 300.0}}, "efficiency", "hp_heat"),
        ({"sky": {"irradiance": 1450.0}}, "irradiance", "sky"),
        ({"whole": {"power": 5500.0}}, "balance", None),
    ],
)
def test_a_fault_is_found_in_ten_seconds(run, changes, check, culprit):
    failed = failures(run(**changes))
    assert (check, culprit) in failed
    assert {blamed for _, blamed in failed} == {culprit}


def wandering(base):
    return lambda at: base + 150.0 * at


@pytest.mark.parametrize(
    ("pv", "main", "whole", "culprit"),
    [
        (0.0, 3500.0, 2000.0, "main"),  # 1.5 kW more than the load
        (0.0, 2000.0, 3500.0, "whole"),
        (3000.0, -1000.0, 0.0, "whole"),
        (1500.0, 2000.0, 2000.0, "pv"),  # the others agree without it
        (lambda at: 1.5 * wandering(3000)(at), lambda at: 2000 - wandering(3000)(at), 2000.0, "pv"),
        (3000.0, wandering(-1000), lambda at: 0.6 * wandering(2000)(at), "whole"),
        # Turning the grid round would fit half way through, but the miss is steady while the grid moves.
        (wandering(2000), lambda at: 2000 - wandering(2000)(at), 3500.0, "whole"),
    ],
)
def test_the_balance_names_the_likeliest_meter(run, pv, main, whole, culprit):
    plant = GRID + ROOF.replace("irradiance: sky, ", "") + LOAD
    findings = run(plant, pv={"power": pv}, main={"power": main}, whole={"power": whole})
    assert failures(findings) == {("balance", culprit)}
    assert f"likeliest cause is {culprit}" in text(findings, "balance")


def test_no_phase_is_blamed_that_would_have_to_export_in_the_dark(run):
    main = {"power": 900.0, "power_l1": 225.0, "power_l2": 375.0, "power_l3": 300.0}
    findings = run(GRID + LOAD, main=main, whole={"power": 450.0})
    assert {check for check, _ in failures(findings)} == {"balance"}


def test_a_scale_that_passes_says_what_it_has_not_shown(run):
    findings = run(LOAD, whole={"energy": lambda at: round(700 + at * 2 / 3600, 5)})
    assert "transformer ratio would not show" in text(findings, "scale", "pass")
    assert "transformer" not in text(run(PUMP), "scale", "pass")  # of the heat meter
    assert "no counter" in text(run(LOAD), "scale", "skipped")


def test_a_word_order_that_is_possible_either_way_is_not_passed(tmp_path):
    def level(raw):
        meter = '  meter: {url: "modbus-tcp://127.0.0.1", points: {energy: {address: 0, table: input, %s}}}\n'
        site = make_site(tmp_path, meter % "type: uint32, unit: Wh", "")
        return levels(judge(observed(site, {"meter": {"energy": raw / 1000}})), "word_order")

    assert level(0x0123_0456) == {"skipped"}
    assert level(0x0000_0456) == {"pass"}


def test_inline_points_that_are_all_turned_get_one_fix(tmp_path):
    site = make_site(tmp_path, controller(power="W", energy="kWh"), "")
    values = {"power": turned(">f", 1500.0), "energy": turned(">f", 4000.0)}
    assert "give the device `word_order: low_first`" in text(judge(observed(site, {"plc": values})), "word_order")


def test_heat_shows_that_the_pump_runs_where_no_flow_is_read(tmp_path):
    def level(power):
        site = make_site(
            tmp_path, controller(power="W", t_supply="degC", t_return="degC"), "  taps: {type: heat_use, heat: plc}"
        )
        values = {"power": power, "t_supply": 35.0, "t_return": 40.0}
        return levels(judge(observed(site, {"plc": values})), "swapped_sensors")

    assert (level(5800.0), level(0.0)) == ({"fail"}, {"warn"})


def test_full_output_in_poor_light_is_impossible(run):
    assert failures(run(ROOF, sky={"irradiance": 100.0})) == {("efficiency", "pv")}
    assert levels(run(ROOF, sky={"irradiance": 100.0}, pv={"power": 900.0}), "efficiency") == {"skipped"}


def test_steady_heat_of_three_times_the_sunshine_is_no_burst_of_stored_heat(run):
    plant = "  panels: {type: solar_thermal, area: 2.7, irradiance: sky, heat: hp_heat, fluid: water}\n"
    assert failures(run(plant)) == {("efficiency", "hp_heat")}
    assert not failures(run(plant, hp_heat={"power": lambda at: 5768.0 - 20 * at}))


def test_a_finding_gives_evidence_fix_and_line(run):
    assert text(run(hp_power={"power": -1500.0}), "sign") == (
        "hp.electricity reads -1.5 kW, but it can only consume. Fix: turn the meter or its current clamps round, "
        "or put a minus sign before hp_power in `electricity` (site file, line 12)."
    )
    assert not failures(run(PUMP.replace("hp_power", "-hp_power"), hp_power={"power": -1500.0}))


def test_what_cannot_be_judged_is_skipped_with_the_reason(run):
    idle = {"hp_heat": {"flow": 0.0, "power": 0.0, "t_supply": 20.0}, "hp_power": {"power": 8.0}}
    findings = run(ROOF + PUMP, window={"start": MIDNIGHT}, pv={"power": -9.0}, sky={"irradiance": -2.0}, **idle)
    assert not failures(findings)
    for check in ("sign", "swapped_sensors", "fluid", "efficiency", "balance"):
        assert levels(findings, check) == {"skipped"}, check
    assert "the pump is off" in text(findings, "swapped_sensors", "skipped")


def test_light_at_night_is_an_offset(run):
    findings = run(ROOF, window={"start": MIDNIGHT}, pv={"power": 0.0}, sky={"irradiance": 35.0})
    assert failures(findings) == {("irradiance", "sky")}


def test_without_a_load_meter_the_grid_is_judged_by_what_is_possible(run):
    assert ("sign", "main") in failures(run(GRID + ROOF, pv={"power": 0.0}, main={"power": -600.0}))
    assert levels(run(GRID + ROOF, pv={"power": 0.0}, main={"power": 600.0}), "sign", "main") == {"pass"}
    undecided = run(GRID + ROOF)
    assert levels(undecided, "sign", "main") == levels(undecided, "balance") == {"skipped"}


@pytest.mark.parametrize(("direction", "level"), [(1, "pass"), (-1, "fail")])
def test_passing_clouds_show_the_direction_of_the_grid(run, direction, level):
    def pv(at):
        return 3000.0 + 400 * (at % 3)

    findings = run(GRID + ROOF, pv={"power": pv}, main={"power": lambda at: direction * (500 - pv(at))})
    assert levels(findings, "sign", "main") == {level}


def test_passing_clouds_show_a_wrong_transformer_ratio_at_the_grid(run):
    findings = run(
        GRID + ROOF, pv={"power": lambda at: 300.0 + 200 * (at % 3)}, main={"power": lambda at: 9e3 - 4e3 * (at % 3)}
    )
    assert failures(findings) == {("scale", "main")} and "20 times" in text(findings, "scale")


def test_a_counter_that_wakes_from_zero_is_no_wrong_scale(run):
    assert not failures(run(whole={"energy": lambda at: round(700 + at * 2 / 3600, 3) if at > 1 else 0.0}))


def test_one_phase_may_export_what_a_small_inverter_makes(run):
    main = {"power": -400.0, "power_l1": -900.0, "power_l2": 300.0, "power_l3": 200.0}
    assert not failures(run(GRID + ROOF, pv={"power": 1000.0}, main=main))
    assert "clamp of L1" in text(run(GRID + ROOF, pv={"power": 0.0}, main=main), "sign")


def test_a_meter_set_to_water_in_a_glycol_loop(run):
    plant = PUMP.replace("}", ", fluid: {glycol: propylene, fraction: 0.4}}")
    assert failures(run(plant)) == {("fluid", "hp_heat")}
    # 40 % propylene glycol at 37 degC: 1023 kg/m3 and 3760 J/(kg K).
    assert levels(run(plant, hp_heat={"power": 5342.0}), "fluid") == {"pass"}


def test_a_coarse_counter_proves_nothing_in_a_short_time_but_does_in_a_long_one(run):
    def counter(watts):
        return {"energy": lambda at: float(int(700.9 + at * watts / 3.6e6))}

    def verdict(seconds, watts):
        return levels(run(LOAD, seconds, {"poll": 60}, whole=counter(watts)), "scale", "whole")

    assert verdict(600, 2000) == {"skipped"}
    assert verdict(5 * 3600, 2000) == {"pass"}
    assert verdict(5 * 3600, 200) == {"fail"}


def test_frozen_mains_voltage_is_stuck_once_there_is_time_to_tell(run):
    assert ("stuck", "hp_power") in failures(run(PUMP, 180))


def turned(code, value):
    data = struct.pack(code, value)
    return struct.unpack(code, data[2:] + data[:2])[0]


@pytest.mark.parametrize(
    ("profile", "values", "order"),
    [
        ("eastron-sdm630", {"power": turned(">f", 1500.0), "energy": turned(">f", 4000.0)}, "low_first"),
        ("eastron-sdm630", {"power": turned(">f", 1234.5), "voltage_l1": turned(">f", 230.1)}, "low_first"),
        ("carlo-gavazzi-em340", {"power": turned(">i", 150) / 10}, "high_first"),
        ("carlo-gavazzi-em340", {"energy": turned(">i", 123456) / 10}, "high_first"),
        ("sunspec", {"power": 3000.0, "energy": lambda at: turned(">I", 9_000_000 + at) / 1000}, "low_first"),
    ],
)
def test_word_order(tmp_path, profile, values, order):
    site = make_site(tmp_path, device("meter", profile), "  demand: {type: load, electricity: meter}")
    findings = judge(observed(site, {"meter": values}))
    assert failures(findings) == {("word_order", "meter")}
    assert f"word_order: {order}" in text(findings, "word_order")


def test_calculated_heat_with_swapped_sensors_names_its_line(tmp_path):
    plant = "  taps:\n    type: heat_use\n    heat:\n      flow: plc.flow\n      t_supply: plc.a\n      t_return: plc.b"
    site = make_site(tmp_path, controller(flow="m3/h", a="degC", b="degC"), plant)
    findings = judge(observed(site, {"plc": {"flow": 0.5, "a": 30.0, "b": 50.0}}))
    assert "exchange `t_supply` and `t_return` (site file, line 9)" in text(findings, "swapped_sensors")


def test_a_defrost_is_no_swap(tmp_path):
    devices = DEVICES + controller(outdoor="degC")
    place = "id: test, timezone: UTC, t_ambient: plc.outdoor"
    site = make_site(tmp_path, devices, PUMP.replace("}", ", source: air}"), place=place)
    defrosting = {"hp_heat": HEAT | {"t_supply": 30.1, "power": -5768.0}, "plc": {"outdoor": 2.0}}
    findings = judge(observed(site, HEALTHY | defrosting, 120, poll=20))
    assert not failures(findings) and levels(findings, "swapped_sensors") == {"warn"}


@pytest.mark.parametrize(("poll", "level"), [("10s", "pass"), ("1s", "fail")])
def test_bus_load(tmp_path, poll, level):
    # Three reads of 76 registers are 3 x 165 bytes: 2.06 s at 2400 baud.
    line = '{url: "modbus-rtu:///dev/ttyUSB0?baud=2400", profile: eastron-sdm630, unit_id: '
    site = make_site(tmp_path, "".join(f"  m{n}: {line}{n}}}\n" for n in (1, 2, 3)), "", f"poll: {poll}")
    assert levels(judge(observed(site, {})), "bus_load") == {level}


def test_a_drivers_warning_and_failures_are_shown(tmp_path):
    seen = observed(make_site(tmp_path, DEVICES, GRID), HEALTHY)
    seen.logs["main"].warnings.append("set the meter to mode B\x1b[2J")
    seen.add_error("sky", "no answer")
    warned = text(judge(seen), "reachable", "warn")
    assert "mode B" in warned and "11 readings and 1 failures" in warned and "\x1b" not in warned
