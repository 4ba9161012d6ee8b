"""Hysteresis, suspension and restarts, on slots and moments written by hand."""

import json

import pytest
import yaml

from drivers import InputError, Reading
from gateway.accounting.accountant import Accountant
from gateway.accounting.slots import SLOT, Part, Slot, Totals
from gateway.alarms.monitor import Monitor, check_alarms
from gateway.alarms.rule import Moment
from gateway.daemon.live import DeviceStatus
from gateway.indicators import Catalogue
from gateway.site import load_site
from tests.support.books import HOUR, T0

UNITS = {"g": "W/m2", "air": "degC", "flow": "l/h", "hot": "degC", "cold": "degC", "heat": "W", "top": "degC"}


class Bench:
    def __init__(self, folder, area=10, targets=None, bottom=None, **alarms):
        points = {
            name: {"table": "input", "address": n, "type": "int16", "unit": unit}
            for n, (name, unit) in enumerate(UNITS.items())
        }
        roof = {
            "type": "solar_thermal",
            "area": area,
            "irradiance": "plc.g",
            "t_ambient": "plc.air",
            "heat": "plc.heat",
            "flow": "plc.flow",
            "t_supply": "plc.hot",
            "t_return": "plc.cold",
            "collector": {"eta0": 0.8, "a1": 4},
        }
        data = {
            "site": {"id": "test", "timezone": "UTC", "latitude": 47, "longitude": 0},
            "devices": {
                "plc": {"url": "modbus-tcp://127.0.0.1:1502", "points": points},
                "inverter": {"url": "modbus-tcp://127.0.0.1:1503", "profile": "sunspec"},
            },
            "plant": {"roof": roof, "tank": {"type": "tank", "t_top": "plc.top", "t_bottom": bottom}},
            "alarms": alarms,
            "assessment": {"targets": targets},
        }
        (folder / "site.yaml").write_text(yaml.safe_dump(data))
        self.site = load_site(folder / "site.yaml")
        self.time = T0
        self.totals = Totals(0, 1)

    def start(self, after=None):
        saved = after and json.loads(json.dumps(after.monitor.state()))
        self.time = after.time if after else self.time
        self.monitor = Monitor(Catalogue(self.site, Accountant(self.site).keys), saved)
        return self

    def hours(self, count, ratio=1.0, covered=1.0, estimated=(), tank=50, gap=10, **means):
        means = {"heat": 5 * ratio, "expected_heat_per_area": 0.5, "irradiation": 0.8, "running": 1, **means}
        means = {f"roof.{name}": mean for name, mean in means.items()} | {
            "tank.t_top": tank,
            "tank.t_bottom": tank - gap,
            "site.t_ambient": 20,
        }
        for _ in range(int(count * 4)):
            sums = {key: mean * covered / 4 for key, mean in means.items()}
            self.monitor.see_slot(Slot(self.time, [Part(SLOT * covered, sums, frozenset(estimated))]))
            self.time += SLOT
        return self.monitor.active

    def minutes(self, count, inverter=True, now=None, **values):
        for _ in range(count):
            self.time += 60
            devices = {
                "plc": DeviceStatus("plc", 0, True, reading=Reading("plc", self.time, values, 60)),
                "inverter": DeviceStatus("inverter", 0, inverter, "no route to host"),
            }
            self.monitor.see_moment(Moment(self.time, devices, lambda _: self.totals, lambda: now or {}), 60)
        return self.monitor.active


def test_yield_has_hysteresis_and_says_what_and_since_when(tmp_path):
    bench = Bench(tmp_path).start()
    assert not bench.hours(2.75, 0.85)
    severity, message = bench.hours(0.25, 0.85)["yield-heat-roof"]
    assert severity == "warning"
    assert message.startswith("roof gives 15% less heat than expected in this weather, since Monday 1 June 00:00. Look")
    assert bench.hours(40, 0.92)
    assert not bench.hours(12, 0.99)


@pytest.mark.parametrize("doubtful", [{"covered": 0.8}, {"estimated": ["roof.heat"]}])
def test_low_coverage_neither_raises_nor_clears(tmp_path, doubtful):
    bench = Bench(tmp_path).start()
    assert not bench.hours(50, 0.5, **doubtful)
    assert bench.hours(3, 0.5)
    assert bench.hours(50, 1.0, **doubtful)


def test_evidence_and_alarms_outlast_restarts(tmp_path):
    first = Bench(tmp_path).start()
    assert not first.hours(2, 0.8)
    second = Bench(tmp_path).start(after=first)
    active = second.hours(1, 0.8)
    assert active and Bench(tmp_path).start(after=second).monitor.active == active


def test_a_good_field_is_held_to_its_own_past_until_its_settings_change(tmp_path):
    first = Bench(tmp_path).start()
    first.hours(100, 1.1)
    assert Bench(tmp_path).start(after=first).hours(14, 0.94)
    assert not Bench(tmp_path, area=10.01).start(after=first).hours(14, 0.94)


def test_slow_decay_is_not_learnt_away(tmp_path):
    bench = Bench(tmp_path).start()
    assert any(bench.hours(50, 1 - step / 100) for step in range(20))


def test_a_full_tank_explains_a_standing_pump(tmp_path):
    still = {"running": 0, "heat": 0, "expected_heat_per_area": 0}
    severities = [
        {name: severity for name, (severity, _) in Bench(tmp_path).start().hours(2, tank=tank, **still).items()}
        for tank in (75, 40)
    ]
    assert severities == [{"stagnation-roof": "info"}, {"stagnation-roof": "warning", "no-flow-roof": "warning"}]


@pytest.mark.parametrize(("tank", "gaps", "lost"), [(80, (5, 2.5), False), (80, (9,), True), (50, (5, 2.5), True)])
def test_a_tank_that_is_charged_through_has_not_lost_its_stratification(tmp_path, tank, gaps, lost):
    bench = Bench(tmp_path, bottom="plc.cold").start()
    for gap in gaps:
        bench.hours(1, tank=tank, gap=gap)
    assert bool(bench.hours(20, tank=tank, gap=0.5)) == lost


def test_a_stuck_sensor_suspends_what_rests_on_it(tmp_path):
    bench = Bench(tmp_path).start()
    assert bench.minutes(63, g=812.3).keys() == {"stuck-plc-g"}
    assert bench.hours(10, 0.5).keys() == {"stuck-plc-g"}


def test_an_idle_loop_and_the_night_are_not_stuck(tmp_path):
    assert not Bench(tmp_path).start().minutes(7 * 60, g=0, flow=0, hot=21.3)


def test_an_inverter_may_sleep_in_the_dark(tmp_path):
    bench = Bench(tmp_path).start()
    assert not bench.minutes(120, inverter=False, g=0)
    assert "no route to host" in bench.minutes(5, inverter=False, g=300)["offline-inverter"][1]
    assert not bench.minutes(1, g=300)


def test_a_step_of_the_clock_is_no_evidence(tmp_path):
    bench = Bench(tmp_path).start()
    bench.minutes(1, inverter=False, g=300)
    bench.time += 100 * HOUR
    assert not bench.minutes(1, inverter=False, g=300)


def test_threshold_on_a_point(tmp_path):
    hot = {
        "point": "plc.top",
        "above": "90 degC",
        "hysteresis": "5 K",
        "for": "3min",
        "severity": "critical",
        "message": "Vent.",
    }
    bench = Bench(tmp_path, thresholds={"hot": hot}).start()
    assert not (bench.minutes(2, top=91) or bench.minutes(1, top=89) or bench.minutes(2, top=91))
    alarm = ("critical", "plc.top reached 92 degC, above 90 degC, since Monday 1 June 00:03. Vent.")
    assert bench.minutes(1, top=92) == bench.minutes(5, top=93) == {"threshold-hot": alarm}
    assert bench.minutes(10, top=86) and bench.minutes(10)
    assert not bench.minutes(3, top=84)


def test_threshold_on_the_present_form_of_an_indicator(tmp_path):
    bench = Bench(tmp_path, thresholds={"much": {"indicator": "roof.heat", "window": "now", "above": "5 kW"}}).start()
    assert not bench.minutes(3, now={"roof": {"heat": 4900}})
    assert bench.minutes(3, now={"roof": {"heat": 5100}})


def test_targets_and_thresholds_on_a_window_wait_for_coverage(tmp_path):
    poor = {"indicator": "roof.thermal_efficiency", "below": "40 %"}
    bench = Bench(tmp_path, targets={"roof.thermal_efficiency": {"min": 0.45}}, thresholds={"poor": poor}).start()

    def after(efficiency, coverage):
        bench.totals = Totals(0, 1000, [Part(1000 * coverage, {"roof.heat": 100 * efficiency, "roof.irradiation": 10})])
        return set(bench.minutes(8 * 60))

    both = {"target-roof-thermal_efficiency", "threshold-poor"}
    assert [after(0.3, 0.5), after(0.3, 1), after(0.6, 0.5), after(0.6, 1)] == [set(), both, both, set()]


@pytest.mark.parametrize("name", ["yield-heat", "yield-heat-roof"])
def test_an_alarm_can_be_disabled(tmp_path, name):
    assert not Bench(tmp_path, disabled=[name]).start().hours(10, 0.5)


@pytest.mark.parametrize(
    ("alarms", "complaint"),
    [
        ({"disabled": ["stagnaton"]}, "did you mean 'stagnation'"),
        ({"thresholds": {"x": {"point": "plc.tpo", "above": 1}}}, "unknown point of plc"),
        ({"thresholds": {"x": {"point": "plc.top", "above": "3 kW"}}}, "does not fit"),
        ({"thresholds": {"x": {"point": "plc.top", "above": 3, "below": 9}}}, "no value would be right"),
        ({"thresholds": {"x": {"point": "plc.top"}}}, "give `above`"),
        ({"thresholds": {"x": {"indicator": "roof.haet", "above": 1}}}, "did you mean 'roof.heat'"),
        ({"thresholds": {"x": {"indicator": "tank.stratification", "above": 1}}}, "needs plant.tank.t_bottom"),
    ],
)
def test_bad_settings_are_refused_with_their_line(tmp_path, alarms, complaint):
    with pytest.raises(InputError, match=rf"site.yaml, line \d+: .*{complaint}"):
        check_alarms(Bench(tmp_path, **alarms).site)
