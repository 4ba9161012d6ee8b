"""Rules 4, 6 and 7, and each component's own sums."""

import pytest

from drivers import Reading
from gateway.accounting.accountant import Accountant
from tests.support.books import HOUR, POWER, T0, TWO_WAY, Books, make_site, series

LOAD = make_site({"m": POWER}, {"x": {"type": "load", "electricity": "m"}})
LOOP = {"flow": "m3/h", "hot": "degC", "cold": "degC"}
HEAT = {"flow": "m.flow", "t_supply": "m.hot", "t_return": "m.cold"}


@pytest.mark.parametrize(("missed", "covered"), [(2, 60), (3, 56)])
def test_a_pause_of_more_than_three_steps_is_a_gap(missed, covered):
    books = Books(LOAD, series("m", 60, power=[6000] * 20 + [None] * missed + [6000] * (41 - missed)))
    assert books.known("x.electricity").seconds == pytest.approx(covered * 60)
    assert books["x.electricity"] == pytest.approx(covered / 10)


def test_a_sentinel_lowers_coverage_and_adds_nothing():
    readings = series("m", 60, power=[6000] * 61)
    readings[30].values = {}
    books = Books(LOAD, readings)
    assert (books["x.electricity"], books.known("x.electricity").seconds) == pytest.approx((5.8, 58 * 60))


def test_a_gap_of_decades_makes_no_slots():
    books = Books(LOAD, series("m", 60, -T0 + 900, power=[1, 1]), series("m", 60, power=[1, 1]))
    assert [slot.start for slot in books.slots()] == [900, T0]


def test_a_ratios_inputs_are_known_together():
    site = make_site({"e": POWER, "q": POWER}, {"hp": {"type": "heat_pump", "electricity": "e", "heat": "q"}})
    books = Books(site, series("e", 60, power=[1000] * 41), series("q", 60, 20 * 60, power=[4000] * 41))
    both = books.known("hp.heat", "hp.electricity")
    assert both.sums == pytest.approx({"hp.heat": 4 / 3, "hp.electricity": 1 / 3})
    assert (both.seconds, books["hp.electricity"]) == pytest.approx((1200, 2 / 3))


@pytest.mark.parametrize(
    ("settings", "kilowatts", "tolerance"),
    [
        ({}, 992.2 * 4.181 * 20 / 3600, 0.002),  # IAPWS: density at 40 degC, heat capacity at 50 degC
        ({"flow_at": "supply"}, 983.2 * 4.181 * 20 / 3600, 0.002),
        ({"fluid": {"glycol": "propylene", "fraction": 0.4}}, 1021 * 3.80 * 20 / 3600, 0.01),  # ASHRAE Fundamentals
        (
            {"fluid": {"density": {0: 1100, 80: 1000}, "heat_capacity": {10: 3000, 20: 3600}}},
            1050 * 3.6 * 20 / 3600,
            3e-4,
        ),
    ],
)
def test_heat_from_flow_and_temperatures(settings, kilowatts, tolerance):
    site = make_site({"m": LOOP}, {"x": {"type": "solar_thermal", "area": 10, "heat": HEAT | settings}})
    books = Books(site, series("m", 60, flow=[1] * 61, hot=[60] * 61, cold=[40] * 61))
    assert books["x.heat"] == pytest.approx(kilowatts, rel=tolerance)
    assert books["x.heat_t_mean"] / books["x.heat"] == pytest.approx(50)
    assert books["x.running"] == pytest.approx(1)


def test_a_broken_temperature_sensor_gives_no_heat():
    site = make_site({"m": LOOP}, {"x": {"type": "solar_thermal", "heat": HEAT}})
    assert Books(site, series("m", 60, flow=[1] * 9, hot=[850] * 9, cold=[40] * 9)).known("x.heat").seconds == 0


def test_defrosting_counts_against_heat_and_cooling_counts_as_cold():
    unit = {"type": "heat_pump", "electricity": "m.used", "heat": "m.heat", "cold": "reverse", "cooling": "m.mode"}
    site = make_site({"m": {"used": "kW", "heat": "kW", "mode": "1"}}, {"hp": unit})
    rows = {"used": [2000, 1000, 20, 1500], "heat": [8000, -3000, 0, -5000], "mode": [0, 0, 0, 1]}
    books = Books(
        site,
        series("m", 900, means=True, **{name: [each for each in row for _ in range(4)] for name, row in rows.items()}),
    )
    expected = {"heat": 5, "cold": 5, "electricity": 4.52, "electricity_cooling": 1.5, "electricity_running": 3}
    assert {key: books[f"hp.{key}"] for key in expected} == pytest.approx(expected)
    assert (books["hp.running"], books["hp.starts"]) == pytest.approx((3, 1))


def test_long_rows_tell_nothing_of_starts():
    site = make_site({"m": POWER}, {"hp": {"type": "heat_pump", "electricity": "m"}})
    books = Books(site, series("m", HOUR, means=True, power=[100, 900]))
    assert (books["hp.electricity"], books.known("hp.starts").seconds) == pytest.approx((1, 0))


@pytest.mark.parametrize(
    ("source", "imported", "exported"), [(["m.bought", "-m.sold"], 24, 48), ("m", 24, 48), ("m.bought", None, None)]
)
def test_import_and_export_do_not_cancel_in_daily_rows(source, imported, exported):
    points = {"bought": "W", "sold": "W", "energy": "kWh", "energy_reverse": "kWh"}
    site = make_site({"m": points}, {"x": {"type": "grid", "electricity": source}, "roof": {"type": "pv"}})
    rows = {"bought": [1000] * 2, "sold": [2000] * 2, "energy": [1.5, 25.5], "energy_reverse": [1.5, 49.5]}
    books = Books(site, series("m", 24 * HOUR, **rows))
    known = books.known("site.grid_import", "x.exported")
    assert (list(known.sums.values()) if known.seconds else [None, None]) == pytest.approx([imported, exported])


def test_the_grids_own_directions_do_not_cancel_in_hourly_rows():
    site = make_site(
        {"m": {"bought": "W", "sold": "W"}}, {"x": {"type": "grid", "electricity": ["m.bought", "-m.sold"]}}
    )
    books = Books(site, series("m", HOUR, means=True, bought=[1000], sold=[3000]))
    assert (books["x.imported"], books["x.exported"]) == pytest.approx((1, 3))


@pytest.mark.parametrize(("mode", "heat", "cold"), [(0, 6, 0), (1, 8, 2)])
def test_reverse_flow_in_a_gap_is_never_both(mode, heat, cold):
    unit = {"type": "heat_pump", "heat": "m", "cold": "reverse", "cooling": "m.mode"}
    site = make_site({"m": TWO_WAY | {"mode": "1"}}, {"hp": unit})
    before = series("m", 60, power=[0] * 3, energy=[10.01] * 3, energy_reverse=[5.01] * 3, mode=[mode] * 3)
    after = series("m", 60, 2 * HOUR, power=[0] * 3, energy=[18.01] * 3, energy_reverse=[7.01] * 3, mode=[mode] * 3)
    books = Books(site, before, after)
    assert (books["hp.heat"], books["hp.cold"]) == pytest.approx((heat, cold))


def test_negative_irradiance_counts_as_zero():
    site = make_site({"m": {"irradiance": "W/m2"}}, {"x": {"type": "pv", "irradiance": "m"}})
    assert Books(site, series("m", HOUR, means=True, irradiance=[-5, 800]))["x.irradiation"] == pytest.approx(0.8)


def test_discomfort_counts_while_occupied_in_local_time():
    room = {"type": "room", "temperature": "m", "occupied": "mon-fri 08:00-10:00"}
    site = make_site({"m": {"temperature": "degC"}}, {"x": room}, timezone="Europe/Riga")
    temperature = [10] * 5 + [18, 27.5] + [10] * 5  # 08:00 in Riga is 05:00 UTC, on this Monday
    books = Books(site, series("m", HOUR, means=True, temperature=temperature))
    expected = {"occupied": 2, "heating_discomfort": 2, "cooling_discomfort": 1.5, "too_cold": 1, "too_warm": 1}
    assert {key: books[f"x.{key}"] for key in expected} == pytest.approx(expected)


def test_the_present_is_the_latest_reading_until_that_is_stale():
    accountant = Accountant(LOAD)
    accountant.add(Reading("m", T0 + 0.013, {"power": 1500}, 5))
    assert accountant.present(T0 + 6).over(("site.demand",)).sums == {"site.demand": 1.5}
    assert accountant.present(T0 + 16).over(("site.demand",)).seconds == 0


def test_votes_take_no_time():
    books = Books(LOAD, series("m", 60, power=[1000] * 3), finish=False)
    books.accountant.vote([4, 5])
    books.take(books.accountant.finish())
    votes = books.known("site.votes", "site.vote_score")
    assert (votes.sums, votes.seconds) == ({"site.votes": 2, "site.vote_score": 9}, 0)


@pytest.mark.parametrize("step", [86400, -1800])
def test_a_step_of_the_clock_creates_no_energy_and_overwrites_none(step):
    books = Books(LOAD, series("m", 60, power=[6000] * 51), finish=False)
    books.take(books.accountant.advance(T0 + 50 * 60))
    books.accountant.shift(step)
    for reading in series("m", 60, 51 * 60 + step, power=[6000] * 10):
        books.accountant.add(reading)
    books.take(books.accountant.finish())
    assert books["x.electricity"] == pytest.approx(6.0)
