"""Expected yield, from readings to indicators."""

from pytest import approx

from gateway.indicators import Catalogue
from tests.support.books import HOUR, T0, Books, make_site, series

POINTS = {"g": "W/m2", "air": "degC", "wind": "m/s", "flow": "l/h", "hot": "degC", "cold": "degC", "q": "W", "p": "W"}
SHEET = {"eta0": 0.5, "a1": 10, "a5": 18000, "beta": 0.004}


def site(**changes):
    sources = {"irradiance": "g", "t_ambient": "air", "wind": "wind", "flow": "flow", "t_supply": "hot",
               "t_return": "cold", "heat": "q", "electricity": "p"}  # fmt: skip
    roof = {role: f"log.{point}" for role, point in sources.items()}
    roof |= {"type": "pvt", "area": 10, "rated_power": "2 kW", "collector": SHEET, **changes}
    return make_site({"log": POINTS}, {"roof": roof})


def rows(means=True, **changes):
    """An hour of them."""
    steady = {"g": 800, "air": 20, "wind": 2, "flow": 400, "hot": 35, "cold": 25, "q": 2700, "p": 1152}
    return series("log", 300, means=means, **{point: [value] * 12 for point, value in steady.items()} | changes)


def figures(books, of=None):
    period = Catalogue(of or books.site, books.accountant.keys).period(books.ledger.totals(T0, T0 + HOUR))
    return {name: figure["value"] for name, figure in period["indicators"]["roof"].items()}


def test_the_four_indicators():
    found = figures(Books(site(), rows()))
    assert (found["expected_heat"], found["heat_yield_ratio"]) == approx((3.0, 0.9))
    assert (found["expected_electricity"], found["electricity_yield_ratio"]) == approx((1.6 * 0.96, 0.75))


def test_a_corrected_area_corrects_the_past():
    assert figures(Books(site(), rows()), site(area=9))["heat_yield_ratio"] == approx(1.0)


def test_heat_is_expected_only_while_the_pump_runs_and_the_cells_then_stagnate():
    found = figures(Books(site(), rows(flow=[400] * 6 + [0] * 6)))
    assert found["expected_heat"] == approx(1.5)
    assert found["expected_electricity"] == approx(0.8 * 0.96 + 0.8 * (1 - 0.004 * (60 - 25)), rel=1e-3)


def test_cell_temperature_from_the_heat_or_a_sensor():
    assert figures(Books(site(collector=SHEET | {"u_pvt": 20}), rows()))["expected_electricity"] == approx(1.6 * 0.92)
    assert figures(Books(site(t_cell="log.cold"), rows()))["expected_electricity"] == approx(1.6)


def test_warming_counts_once_however_time_is_cut():
    """Rows that are means jump between pieces. 11 K in 18 kJ/(m2 K) are 0.055 kWh/m2."""
    readings = rows(hot=list(range(35, 47)), cold=list(range(25, 37)))
    for cuts in ({}, {"advance_at": range(12)}, {"advance_at": range(12), "restart_at": (3, 7)}):
        assert Books(site(), readings, **cuts)["roof.expected_heat_per_area"] == approx(0.4 - 0.155 - 0.055)


def test_a_missing_sensor_counts_only_where_the_model_needs_it():
    readings = rows(wind=[2] * 6 + [None] * 6)
    assert Books(site(), readings).known("roof.expected_heat_per_area").seconds == approx(HOUR)
    windy = site(collector=SHEET | {"a3": 1})
    assert Books(windy, readings).known("roof.expected_heat_per_area").seconds == approx(HOUR / 2)


def test_the_present():
    books = Books(site(), rows(means=False), finish=False)
    now = Catalogue(books.site, books.accountant.keys).now(books.accountant.present(T0 + 3300))
    assert now["roof"]["expected_heat"] == approx(3000)


def test_what_is_lacking_is_named():
    def lacks(**changes):
        books = Books(site(**changes))
        return {each.id: each.lacks for each in Catalogue(books.site, books.accountant.keys).lacking}["expected_heat"]

    assert lacks(collector=None) == ("plant.roof.collector",)
    assert lacks(t_ambient=None) == ("plant.roof.t_ambient",)
    assert lacks(collector=SHEET | {"b0": 0.1}, tilt=30) == ("plant.roof.azimuth", "site.latitude", "site.longitude")
