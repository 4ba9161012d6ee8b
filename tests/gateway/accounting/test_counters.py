"""Rule 5. The true energy of each case is its constant power times its duration."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gateway.accounting.accountant import Accountant
from gateway.storage.ledger import Ledger
from tests.support.books import HOUR, METER, T0, TWO_WAY, Books, make_site, series

LOAD = {"x": {"type": "load", "electricity": "m"}}


def display(start, steps=60, each=0.05):
    """A counter at 3 kW, read every minute."""
    return [round(start + n * each, 6) for n in range(steps + 1)]


def books(energy, with_power, point="kWh", **options):
    points = {"power": "W", "energy": point} if with_power else {"energy": point}
    values = {"power": [3000] * len(energy)} if with_power else {}
    return Books(make_site({"m": points}, LOAD), series("m", 60, energy=energy, **values), **options)


def overwritten(values, at, replacement):
    return values[:at] + replacement + values[at + len(replacement) :]


@pytest.mark.parametrize("live", [False, True], ids=["replayed", "live"])
@pytest.mark.parametrize("with_power", [False, True], ids=["counter only", "with power"])
@pytest.mark.parametrize(
    "energy",
    [
        pytest.param(display(1234.56), id="healthy"),
        pytest.param(overwritten(display(1234.56), 20, [0]), id="dip"),
        pytest.param(overwritten(display(1234.56), 10, [0] * 30), id="long dip"),
        pytest.param(overwritten(display(0.26), 3, [0, 0, 0]), id="dip of a new meter"),
        pytest.param(overwritten(display(1234.56), 20, [4294967.29]), id="spike"),
        pytest.param(overwritten(display(1234.56), 20, [99999.99] * 8), id="long spike"),
        pytest.param(overwritten(display(1234.56), 20, [1235.96]), id="small spike"),
        pytest.param(overwritten(display(1234.56), 20, [1235.96] * 2), id="small spike, twice"),
        pytest.param(overwritten(display(1234.56), 20, [0, 77777.7, 0]), id="dip and spike"),
        pytest.param(overwritten(display(1234.56), 20, [1235.5]), id="step back"),
        pytest.param([round(value % 100_000, 6) for value in display(99_998.52)], id="wrap at 100000"),
        pytest.param([round(value % 655.36, 6) for value in display(654.02)], id="wrap at 2^16"),
        pytest.param(display(17.31, 29) + display(0.05, 30), id="daily reset"),
    ],
)
def test_a_faulty_counter_creates_no_energy_and_loses_none(energy, with_power, live):
    result = books(energy, with_power, advance_at=range(100) if live else ())
    assert result["x.electricity"] == pytest.approx(3.0, abs=0.0101)
    assert result.known("x.electricity").seconds == pytest.approx(HOUR)
    assert all(slot.summary()["x.electricity"].sums["x.electricity"] >= 0 for slot in result.slots())


@pytest.mark.parametrize("with_power", [False, True])
def test_a_declared_rollover_need_not_be_round(with_power):
    energy = [round(value % 4321.5, 6) for value in display(4320.02)]
    assert books(energy, with_power, {"unit": "kWh", "rollover": 4321.5})["x.electricity"] == pytest.approx(3.0)


@pytest.mark.parametrize("new", [7.77, 1240.01, 88_000.01])
def test_a_replaced_meter_gets_a_new_baseline_and_an_event(new):
    energy = display(1234.56, 29) + display(new, 30)
    assert books(energy, with_power=True)["x.electricity"] == pytest.approx(3.0)
    alone = books(energy, with_power=False)
    assert alone["x.electricity"] == pytest.approx(2.95)  # nothing tells what passed in the minute of the exchange
    assert alone.known("x.electricity").seconds == pytest.approx(HOUR - 60)
    assert ["replaced" in event.message for event in alone.events] == [True]


@pytest.mark.parametrize("with_power", [False, True])
def test_a_counter_that_restarts_and_then_recalls_its_total_is_counted_once(with_power):
    energy = overwritten(display(1234.56), 20, [0, 0.05, 0.1, 0.15, 0.2])
    assert books(energy, with_power)["x.electricity"] == pytest.approx(3.0)


def test_a_first_reading_of_zero_is_not_a_baseline():
    assert books([0, *display(1234.56)[1:]], with_power=False)["x.electricity"] == pytest.approx(2.95)


def test_a_daily_counter_that_rests_at_zero_overnight_is_counted_once():
    day = [0] * 6 + [1.5 * n for n in range(1, 13)] + [18] * 6
    site = make_site({"m": {"energy": {"unit": "kWh", "daily": True}}}, LOAD)
    assert Books(site, series("m", HOUR, energy=day * 3))["x.electricity"] == pytest.approx(54)


def test_a_counter_that_stands_overrules_the_power_and_is_reported_once():
    result = books([1234.56] * 61, with_power=True)
    assert result["x.electricity"] == pytest.approx(0, abs=0.0101)
    assert ["stands" in event.message for event in result.events] == [True]


def test_a_gap_in_time_that_comes_twice_is_still_bridged():
    energy = display(100.01, 180)
    result = Books(
        make_site({"m": METER}, LOAD), series("m", 60, power=[3000] * 121, energy=energy[:121]), finish=False
    )
    result.take(result.accountant.advance(T0 + 2 * HOUR))
    result.accountant.shift(-1.5 * HOUR)
    result.take(result.accountant.advance(T0 + HOUR / 2))
    result.accountant = Accountant(result.site, result.accountant.state())
    for reading in series("m", 60, 70 * 60, power=[3000] * 21, energy=energy[160:]):
        result.accountant.add(reading)
    result.take(result.accountant.finish())
    assert result["x.electricity"] == pytest.approx(9.0)


def test_an_answer_that_was_older_than_its_stamp_is_no_replaced_meter():
    energy = display(1234.56, 20, each=0.01) + display(1235.26, 20, each=0.01)  # at 7.2 kW, four minutes late
    result = Books(make_site({"m": METER}, LOAD), series("m", 5, power=[7200] * 42, energy=energy))
    assert (result["x.electricity"], result.events) == (pytest.approx(0.9, abs=0.0101), [])


def test_a_megawatt_counter_is_believed():
    assert books(display(5_000_000.5, each=40), with_power=False)["x.electricity"] == pytest.approx(2400)


@given(st.floats(0.5, 1.5), st.sampled_from([0.001, 0.01, 0.1, 1.0]), st.floats(0, 1))
def test_over_any_span_the_flow_is_within_one_step_of_the_counter(error, step, phase):
    true = [2000 + 1500 * math.sin(n / 9) for n in range(181)]
    energy, total = [], 501 + (3 + phase) * step
    for before, now in zip([-true[0], *true], true, strict=False):
        total += (before + now) / 2 / 60_000
        energy.append(round(math.floor(total / step) * step, 6))
    site = make_site({"m": {"power": "W", "energy": {"unit": "kWh", "step": step}}}, LOAD)
    result = Books(site, series("m", 60, power=[value * error for value in true], energy=energy))
    for first in range(12):
        for last in range(first + 1, 13):
            booked = result.known("x.electricity", start=first * 900, end=last * 900).sums["x.electricity"]
            assert abs(booked - (energy[last * 15] - energy[first * 15])) <= step + 1e-9


@pytest.mark.parametrize("step", [1, 10, 1000 / 3.6 / 100], ids=["1 kWh", "10 kWh", "0.01 GJ"])
def test_a_coarse_counter_leaves_a_true_power_alone(step):
    energy = [step * math.floor(3701.7 + n * 0.05 / step) for n in range(601)]
    result = books(energy, with_power=True)
    for hour in range(10):
        assert result.known("x.electricity", start=hour * HOUR, end=(hour + 1) * HOUR).sums["x.electricity"] == (
            pytest.approx(3.0)
        )


def test_a_coarse_tick_in_a_short_gap_does_not_land_in_it_whole():
    energy = [math.floor(3701.42 + n * 0.05) for n in range(61)]
    readings = series("m", 60, power=[3000] * 61, energy=energy)
    result = Books(make_site({"m": METER}, LOAD), readings[:10], readings[14:])
    assert result.known("x.electricity", start=0, end=900).sums["x.electricity"] == pytest.approx(0.75)


@pytest.mark.parametrize("live", [False, True])
def test_the_advance_across_a_gap_is_spread_as_estimated(live):
    before = series("m", 60, power=[3000] * 61, energy=display(100.01))
    after = series("m", 60, 3 * HOUR, power=[3000] * 61, energy=display(113.01))
    result = Books(make_site({"m": METER}, LOAD), before, after, advance_at=range(200) if live else ())
    whole = result.known("x.electricity")
    assert (whole.sums["x.electricity"], whole.seconds, whole.estimated) == pytest.approx((16, 4 * HOUR, 2 * HOUR))
    assert result.known("x.electricity", start=HOUR, end=HOUR + 900).sums["x.electricity"] == pytest.approx(1.25)
    assert result["site.demand"] == pytest.approx(16)
    assert result["site.demand_unsplit"] == pytest.approx(10)


def test_without_a_reverse_counter_only_positive_power_is_anchored():
    power = [3000] * 30 + [-600] * 30
    energy = display(100.001, 30, each=0.055) + [101.651] * 29
    result = Books(make_site({"m": METER}, LOAD), series("m", 60, means=True, power=power, energy=energy))
    assert result["x.electricity"] == pytest.approx(1.65 - 0.3, abs=0.0011)


def test_counters_that_count_each_phase_are_netted():
    readings = series("m", 60, power=[1200] * 61, energy=display(100.001), energy_reverse=display(50.001, each=0.03))
    result = Books(make_site({"m": TWO_WAY}, {"x": {"type": "grid", "electricity": "m"}}), readings)
    assert (result["x.imported"], result["x.exported"]) == pytest.approx((1.2, 0))


def test_an_import_counter_says_nothing_of_export_in_a_gap():
    before = series("m", 60, power=[-3000] * 5, energy=[100.01] * 5)
    after = series("m", 60, HOUR, power=[0] * 5, energy=[101.01] * 5)
    result = Books(make_site({"m": METER}, {"x": {"type": "grid", "electricity": "m"}}), before, after)
    assert result["x.imported"] == pytest.approx(1.0)
    assert result.known("x.electricity").seconds == pytest.approx(480)


@pytest.mark.parametrize("live", [False, True])
def test_a_gap_in_one_meter_of_a_list_loses_neither(live):
    site = make_site({"a": METER, "b": METER}, {"x": {"type": "load", "electricity": ["a", "-b"]}})
    a = series("a", 60, power=[3000] * 121, energy=display(100.01, 120))
    b = series("b", 60, power=[600] * 121, energy=display(7.01, 120, each=0.01))
    result = Books(site, a, b[:20], b[80:], advance_at=range(300) if live else ())
    whole = result.known("x.electricity")
    assert (whole.sums["x.electricity"], whole.seconds, whole.estimated) == pytest.approx((4.8, 2 * HOUR, 61 * 60))


def test_gas_by_volume_is_booked_by_its_heating_value():
    site = make_site({"m": {"volume": "m3"}}, {"x": {"type": "boiler", "fuel": "m", "heating_value": "10.5 kWh/m3"}})
    assert Books(site, series("m", 60, volume=display(880.12, each=0.02)))["x.fuel"] == pytest.approx(1.2 * 10.5)


@pytest.mark.parametrize("live", [False, True])
@pytest.mark.parametrize("with_power", [False, True])
def test_a_replaced_two_way_meter_counts_on_though_its_reverse_counter_stands(with_power, live):
    values = {"energy": display(1234.56, 29) + display(7.77, 90), "energy_reverse": [55.55] * 30 + [0] * 91}
    points = dict.fromkeys(values, "kWh") | ({"power": "W"} if with_power else {})
    readings = series("m", 60, **values, **({"power": [3000] * 121} if with_power else {}))
    result = Books(make_site({"m": points}, LOAD), readings[:60], readings[90:], advance_at=range(200) if live else ())
    assert result["x.electricity"] == pytest.approx(6.0 if with_power else 5.95)


def test_daily_import_and_export_counters_are_counted_once():
    bought = [1.5 * hour for hour in range(1, 25)]
    sold = [0] * 12 + [0.25 * hour for hour in range(1, 13)]
    site = make_site({"m": {"energy": "kWh", "energy_reverse": "kWh"}}, LOAD)
    result = Books(site, series("m", HOUR, energy=[0, *bought * 3], energy_reverse=[0, *sold * 3]))
    assert result["x.electricity"] == pytest.approx(3 * (36 - 3))


def test_an_old_meter_s_total_does_not_come_back_in_a_later_gap():
    energy = display(1234.56, 29) + display(1834.56, 30)
    later = series("m", 60, 49 * HOUR, energy=display(2336.06, 10))
    result = Books(make_site({"m": {"energy": "kWh"}}, LOAD), series("m", 60, energy=energy), later)
    assert result["x.electricity"] == pytest.approx(1.45 + 1.5 + 500 + 0.5)


@pytest.mark.parametrize("daily", [False, True])
def test_a_daily_counter_that_leaps_past_yesterday_s_total_loses_nothing(daily):
    dull = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2]
    bright = [0.1, 0.2, 0.3, 0.4, 0.5, 4.5, 8.5, 12.5]
    site = make_site({"m": {"energy": {"unit": "kWh", "daily": daily}}}, LOAD)
    assert Books(site, series("m", HOUR, energy=[0, *dull, *bright]))["x.electricity"] == pytest.approx(13.7)


def test_a_daily_counter_that_moves_once_a_day_is_counted_every_day():
    energy = [value for total in (5.1, 4.2, 6.3) for value in [0] * 6 + [total] * 18]
    site = make_site({"m": {"energy": {"unit": "kWh", "daily": True}}}, LOAD)
    assert Books(site, series("m", HOUR, energy=energy))["x.electricity"] == pytest.approx(15.6)


def test_a_large_boiler_s_first_full_hour_is_not_a_replaced_meter():
    energy = [500.1, 500.1, 501.1, 561.1, 562.1, 563.1, 563.1]
    result = Books(make_site({"m": {"energy": "kWh"}}, LOAD), series("m", HOUR, energy=energy))
    assert (result["x.electricity"], result.events) == (pytest.approx(63), [])


@pytest.mark.parametrize("live", [False, True])
def test_a_gap_takes_the_mode_at_its_own_end(live):
    unit = {"type": "heat_pump", "source": "air", "heat": "m", "cold": "reverse", "cooling": "mode.on"}
    site = make_site({"m": {"energy": "kWh", "energy_reverse": "kWh"}, "mode": {"on": "1"}}, {"x": unit})
    meter = series("m", 60, energy=[90.01] * 121, energy_reverse=display(10.01, 60) + [13.01] * 60)
    mode = series("mode", 60, on=[1] * 70 + [0] * 51)
    result = Books(site, meter[:10], meter[50:], mode, advance_at=range(300) if live else ())
    assert (result["x.cold"], result["x.heat"]) == pytest.approx((3, 0))


def test_a_component_renamed_during_an_outage_keeps_its_open_slot():
    readings = series("m", 60, power=[3000] * 61, energy=display(100.01))
    result = Books(make_site({"m": METER}, LOAD), readings[:8], advance_at=range(8), finish=False)
    site = make_site({"m": METER}, {"y": {**LOAD["x"], "formerly": ["x"]}})
    result.ledger = Ledger(result.ledger.connection, site)
    result.accountant = Accountant(site, result.accountant.state())
    for reading in readings[30:]:
        result.accountant.add(reading)
    result.take(result.accountant.finish())
    assert (result["y.electricity"], result["site.demand"]) == pytest.approx((3, 3))


@pytest.mark.parametrize("live", [False, True])
@pytest.mark.parametrize("spike", [-5e6, 5e6])
def test_a_spike_of_power_that_the_counters_deny_stays_out_of_the_split(spike, live):
    plant = {"pv": {"type": "pv", "electricity": "a"}, "x": {"type": "grid", "electricity": "m"}}
    power = overwritten([-1200] * 61, 20, [spike])
    grid = series("m", 60, power=power, energy=[100.001] * 61, energy_reverse=display(50.001, each=0.02))
    site = make_site({"a": {"power": "W"}, "m": TWO_WAY}, plant)
    result = Books(site, series("a", 60, power=[3000] * 61), grid, advance_at=range(200) if live else ())
    booked = [result[key] for key in ("site.demand", "site.pv_exported", "site.grid_import", "x.imported")]
    assert booked == pytest.approx([1.8, 1.2, 0, 0], abs=0.0021)
