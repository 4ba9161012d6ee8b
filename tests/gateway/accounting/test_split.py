"""Rules 2 and 3, with figures worked out by hand."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.books import HOUR, METER, POWER, TWO_WAY, Books, make_site, series

TEN = [
    f"{supply}_to_{use}" for supply in ("pv", "battery", "grid") for use in ("system", "household")
] + ["pv_to_battery", "pv_exported", "battery_to_grid", "grid_to_battery"]  # fmt: skip
PLANT = {
    "roof": {"type": "pv", "electricity": "pv"},
    "store": {"type": "battery", "electricity": "battery"},
    "mains": {"type": "grid", "electricity": "grid"},
    "hp": {"type": "heat_pump", "electricity": "hp"},
}
HOUSE = {"roof": PLANT["roof"], "house": {"type": "load", "electricity": "load"}}


def one_hour(kilowatts, plant=PLANT, **settings):
    site = make_site(dict.fromkeys(kilowatts, POWER), plant, **settings)
    return Books(site, *(series(name, 60, power=[kw * 1000] * 61) for name, kw in kilowatts.items()))


def flows(books):
    return {key: round(books[f"site.{key}"], 9) for key in TEN if abs(books[f"site.{key}"]) > 1e-9}


@pytest.mark.parametrize(
    ("pv", "battery", "grid", "expected"),
    [
        (8, -2, -3, {"pv_to_system": 2, "pv_to_household": 1, "pv_to_battery": 2, "pv_exported": 3}),
        (4, -3, 2, {"pv_to_system": 2, "pv_to_household": 1, "pv_to_battery": 1, "grid_to_battery": 2}),
        (
            1,
            1.5,
            0.5,
            {"pv_to_system": 1, "battery_to_system": 1, "battery_to_household": 0.5, "grid_to_household": 0.5},
        ),
        (0, 5, -2, {"battery_to_system": 2, "battery_to_household": 1, "battery_to_grid": 2}),
        (-0.1, 0, 3.1, {"grid_to_system": 2, "grid_to_household": 1}),
    ],
)
def test_where_three_kilowatts_of_demand_come_from(pv, battery, grid, expected):
    assert flows(one_hour({"pv": pv, "battery": battery, "grid": grid, "hp": 2})) == expected


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, {"pv_to_system": 2, "grid_to_system": 1, "grid_to_household": 1}),
        ({"priority": "household"}, {"pv_to_system": 1, "pv_to_household": 1, "grid_to_system": 2}),
        (
            {"priority": "pro_rata"},
            {"pv_to_system": 1.5, "pv_to_household": 0.5, "grid_to_system": 1.5, "grid_to_household": 0.5},
        ),
        ({"boundary": "system"}, {"pv_to_system": 2, "grid_to_system": 1}),
    ],
)
def test_priority_and_boundary(settings, expected):
    assert flows(one_hour({"pv": 2, "battery": 0, "grid": 2, "hp": 3}, **settings)) == expected


def test_demand_is_the_site_load_before_the_balance_and_the_parts_last():
    parts = {
        "roof": PLANT["roof"],
        "hp": PLANT["hp"],
        "flat": {"type": "load", "part": "household", "electricity": "flat"},
    }
    meters = {"pv": 1, "hp": 2, "flat": 0.5, "grid": 3, "load": 5}
    assert one_hour(meters, parts)["site.demand"] == pytest.approx(2.5)
    assert one_hour(meters, parts | {"mains": PLANT["mains"]})["site.demand"] == pytest.approx(4)
    assert one_hour(meters, parts | {"mains": PLANT["mains"]} | HOUSE)["site.demand"] == pytest.approx(5)


def test_an_unmetered_battery_gives_no_split_unless_the_balance_shows_it():
    meters, plant = {"pv": 5, "load": 1, "grid": -1}, HOUSE | {"store": {"type": "battery"}}
    assert one_hour(meters, plant).known("site.pv_exported").seconds == 0
    assert flows(one_hour(meters, plant | {"mains": PLANT["mains"]})) == {
        "pv_to_household": 1, "pv_to_battery": 3, "pv_exported": 1
    }  # fmt: skip


def test_the_heat_pump_is_not_the_demand_of_a_site_whose_balance_lacks_a_meter():
    books = one_hour({"pv": 5, "grid": 1, "hp": 2}, PLANT | {"store": {"type": "battery"}})
    assert (books.known("site.demand").seconds, books["site.demand_system"]) == (0, pytest.approx(2))


def test_the_split_is_taken_before_any_averaging():
    site = make_site({"pv": POWER, "load": POWER}, HOUSE)
    books = Books(site, series("pv", 5, power=[1000] * 721), series("load", 5, power=[0, 2000] * 360 + [0]))
    assert books["site.pv_self_consumed"] == pytest.approx(0.5)


def test_skewed_samples_are_aligned():
    def pv(time):
        return 3000 + 2000 * math.sin(time / 100)

    site = make_site({"pv": POWER, "grid": POWER}, {"roof": PLANT["roof"], "mains": PLANT["mains"]})
    inverter = series("pv", 10, power=[pv(t) for t in range(0, HOUR + 1, 10)])
    meter = series("grid", 10, 5, power=[20 - pv(t + 5) for t in range(0, HOUR + 1, 10)])
    # Paired as they came, the samples would be up to 100 W apart, and 20 W of demand would come out as 43 W.
    assert Books(site, inverter, meter)["site.pv_self_consumed"] == pytest.approx(0.020, rel=0.005)


@pytest.mark.parametrize(("phases", "own", "imported"), [("netted", 1.5, 0), ("separate", 0.5, 1)])
def test_phases(phases, own, imported):
    meter = dict.fromkeys(["power", "power_l1", "power_l2", "power_l3"], "W")
    site = make_site(
        {"pv": POWER, "grid": meter}, {"roof": PLANT["roof"], "mains": PLANT["mains"] | {"phases": phases}}
    )
    values = {name: [watts] * 61 for name, watts in zip(meter, (-500, -1500, 700, 300), strict=True)}
    books = Books(site, series("pv", 60, power=[2000] * 61), series("grid", 60, **values))
    assert (books["site.pv_self_consumed"], books["site.grid_import"], books["mains.imported"]) == (
        pytest.approx((own, imported, imported))
    )


@pytest.mark.parametrize(("load", "own", "exported", "imported"), [(500, 0.5, 0.7, 0), (2000, 1.2, 0, 0.8)])
def test_a_counters_correction_scales_the_split_without_inventing_a_flow(load, own, exported, imported):
    site = make_site({"pv": METER, "load": POWER}, HOUSE)
    pv = series("pv", 60, power=[1000] * 61, energy=[round(50.0001 + n * 0.02, 4) for n in range(61)])
    books = Books(site, pv, series("load", 60, power=[load] * 61))
    got = [books[f"site.{key}"] for key in ("pv_self_consumed", "pv_exported", "grid_import")]
    assert got == pytest.approx([own, exported, imported], abs=2e-4)


def test_a_counter_that_updates_rarely_does_not_distort_the_split():
    site = make_site({"pv": METER, "load": POWER}, HOUSE)
    pv = series("pv", 5, power=[1200] * 721, energy=[round(50.001 + n // 60 * 0.1, 3) for n in range(721)])
    books = Books(site, pv, series("load", 5, power=[1000] * 721))
    assert books["site.pv_self_consumed"] == pytest.approx(1.0, abs=0.002)


def test_a_dead_submeter_does_not_cost_the_self_consumption():
    site = make_site({"pv": POWER, "load": POWER, "hp": POWER}, HOUSE | {"hp": PLANT["hp"]})
    books = Books(site, *(series(name, 60, power=[1000] * n) for name, n in (("pv", 61), ("load", 61), ("hp", 16))))
    assert books.known("site.pv_self_consumed").seconds == pytest.approx(HOUR)
    assert books.known("site.pv_to_system").seconds == pytest.approx(900)


@pytest.mark.parametrize(("step", "split_hours", "coarse_hours"), [(900, 48, 0), (HOUR, 48, 48), (24 * HOUR, 0, 0)])
def test_long_rows_are_flagged_and_daily_rows_give_no_split(step, split_hours, coarse_hours):
    rows = [1000] * (48 * HOUR // step)
    site = make_site({"pv": POWER, "load": POWER}, HOUSE)
    books = Books(site, series("pv", step, means=True, power=rows), series("load", step, means=True, power=rows))
    assert (books["site.pv_production"], books["site.demand"]) == pytest.approx((48, 48))
    assert (books["site.pv_self_consumed"], books["site.split_coarse"]) == pytest.approx((split_hours, coarse_hours))


@st.composite
def meter_readings(draw, name, lowest):
    """A meter with its own rate, phase, gain error, counter step and drop-outs."""
    step, error = draw(st.sampled_from([60, 120, 170])), draw(st.sampled_from([1, 0.9, 1.2]))
    digits, count = draw(st.integers(1, 3)), HOUR // step
    power = draw(st.lists(st.integers(lowest, 6000), min_size=count, max_size=count))
    forward, reverse, rows = 11.111, 22.222, {"power": [], "energy": [], "energy_reverse": []}
    lost = range(first := draw(st.integers(0, count)), first + draw(st.integers(0, 12)))
    sentinels = draw(st.sets(st.integers(0, count), max_size=2))
    for n, watts in enumerate(power + [0] * 15):  # ends at rest, with no counter still in doubt
        forward += max(watts, 0) * step / 3.6e6
        reverse += max(-watts, 0) * step / 3.6e6
        row = (None if n in sentinels else watts * error, round(forward, digits), round(reverse, digits))
        for values, value in zip(rows.values(), row, strict=True):
            values.append(None if n in lost else value)
    return series(name, step, draw(st.integers(0, 59)), **rows)


SITE = make_site(dict.fromkeys(["pv", "battery", "grid", "hp"], TWO_WAY), PLANT)
READINGS = st.tuples(
    meter_readings("pv", 0), meter_readings("battery", -3000), meter_readings("grid", -4000), meter_readings("hp", 0)
)


@given(READINGS)
def test_the_parts_add_up_and_none_is_negative(readings):
    for slot in Books(SITE, *readings).slots():
        assert sum(part.seconds for part in slot.parts) <= 900 + 1e-6
        for part in slot.parts:
            site = {key[5:]: value for key, value in part.sums.items() if key.startswith("site.")}

            def added(*keys, site=site):
                return pytest.approx(sum(site.get(key, 0) for key in keys), abs=1e-9)

            assert all(site.get(key, 0) >= 0 for key in (*TEN, "pv_self_consumed", "pv_unsplit"))
            assert site.get("pv_production", 0) == added(
                "pv_self_consumed", "pv_to_battery", "pv_exported", "pv_unsplit"
            )
            assert site.get("demand", 0) == added(
                "pv_self_consumed", "battery_to_demand", "grid_to_demand", "demand_unsplit"
            )
            if "pv_to_system" in site:
                assert site["demand"] == added(*TEN[:6], "demand_unsplit")


@given(READINGS, st.sets(st.integers(0, 240), max_size=40), st.sets(st.integers(0, 240), max_size=4))
def test_totals_do_not_depend_on_batches_or_restarts(readings, advance_at, restart_at):
    at_once, in_pieces = Books(SITE, *readings), Books(SITE, *readings, advance_at=advance_at, restart_at=restart_at)
    for key in at_once.accountant.keys:
        assert in_pieces[key] == pytest.approx(at_once[key], abs=1e-7), key
        assert in_pieces.known(key).seconds == pytest.approx(at_once.known(key).seconds, abs=1e-3), key
