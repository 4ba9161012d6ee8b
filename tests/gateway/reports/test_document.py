"""The printable page."""

import re
from html import unescape

import pytest

from gateway.reports.figures import number, share, show
from gateway.reports.markup import tag
from gateway.reports.svg import Axis
from tests.support.cli import cli
from tests.support.logged_house import PLANT, write_house


@pytest.fixture
def page(tmp_path):
    def make(*arguments, **house):
        outcome = cli("replay", write_house(tmp_path, **house), "--html", tmp_path / "report.html", *arguments)
        assert (outcome.status, outcome.out) == (0, ""), outcome.err
        return (tmp_path / "report.html").read_text()

    return make


def words(html):
    return " ".join(unescape(re.sub(r"<style>.*</style>|<[^>]+>", " ", html, flags=re.S)).split())


def headings(html):
    return re.findall(r"<h2>(.*?)</h2>", html)


def test_it_has_every_part_and_needs_nothing_else(page):
    html = page("--by", "day", assessment={"targets": {"self_consumption": {"min": 0.8}}})
    assert headings(html) == [
        *("Energy flows", "Month by month", "Day by day", "Coverage", "By day", "All indicators"),
        "Factors and assumptions",
    ]
    assert "Self-consumption 33.3 % target ≥ 80 % missed" in words(html)
    assert "ISO 52000-1" in html
    assert not re.search(r"<script|https?:|\ssrc=|@import", html)


def test_the_flows_are_those_of_the_site(page):
    flows = dict(re.findall(r"<title>([^<]+ → [^<]+): ([\d.]+) kWh", page()))
    assert {name: float(amount) / 4 for name, amount in flows.items()} == {
        "PV → Exported": 8,
        "PV → Household": 2,
        "PV → Heating system": 2,
        "Grid → Household": 10,
        "Grid → Heating system": 10,
        "Heating system → hp": 12,
        "Air → hp": 36,
        "hp → Heat": 48,
        "Heat → rooms": 36,
        "Heat → Lost, stored, other": 12,
    }


def test_a_bars_height_is_its_energy(page):
    html = page(log={"first": "2026-01-29"})  # three days of January, one of February
    heights = {name: height for height, name in re.findall(r'height="([\d.]+)"><title>(\w+ 2026, [^:]+):', html)}
    assert float(heights["Jan 2026, From grid"]) / float(heights["Feb 2026, From grid"]) == pytest.approx(3, rel=0.01)
    assert float(heights["Jan 2026, From grid"]) / float(heights["Jan 2026, From PV"]) == pytest.approx(5, rel=0.01)


def test_a_gap_shows_beside_the_figure_and_in_the_calendar(page):
    html = page(log={"without": ["2026-01-31"]})
    assert "PV production 36.0 kWh 75 % coverage" in words(html)
    assert re.findall(r"<title>2026-(\d\d-\d\d): (\d+) %", html) == [
        *(("01-30", "100"), ("01-31", "0"), ("02-01", "100"), ("02-02", "100"))
    ]


def test_self_consumption_from_hourly_rows_is_called_overstated(page):
    headline = words(page(log={"minutes": 60}).partition("<h2>")[0])
    assert "Self-consumption 33.3* %" in headline
    assert "self-consumption is overstated" in headline


def test_daily_rows_give_no_self_consumption(page):
    text = words(page(log={"minutes": 1440, "days": 6}))
    assert re.search(r"Self-consumption daily rows [a-zA-Z ]+ – %", text)
    assert "PV production 72.0 kWh" in text


@pytest.mark.parametrize(
    ("plant", "figure", "has_flows"),
    [
        (
            {"store": {"type": "tank", "t_top": "log.top", "t_bottom": "log.bottom"}},
            "Stratification, store 20.0 K",
            False,
        ),
        ({"roof": PLANT["roof"]}, "Specific yield, roof 9.60 kWh/kWp", True),
        ({"rooms": PLANT["rooms"]}, "Useful heat 144 kWh", True),
        ({"house": PLANT["house"]}, "Electricity demand 96.0 kWh", True),
    ],
)
def test_a_sparse_site_gets_only_the_parts_that_it_can_fill(page, plant, figure, has_flows):
    html = page(plant=plant)
    assert figure in words(html)
    assert ("Energy flows" in headings(html)) == ("Month by month" in headings(html)) == has_flows


def test_a_time_without_data_says_so(page):
    assert "No indicator has a value" in page("--from", "2025-03", "--to", "2025-04")


def test_text_stays_text():
    written = tag("p", "<b>&", [tag("i", "x")], title='"><script>', class_=None)
    assert written == '<p title="&quot;&gt;&lt;script&gt;">&lt;b&gt;&amp;<i>x</i></p>'


@pytest.mark.parametrize(
    ("value", "written"),
    [(0, "0"), (0.04567, "0.046"), (-1e-9, "0.000"), (9.996, "10.0"), (99.96, "100"), (-1234567.8, "-1 234 568")],
)
def test_numbers(value, written):
    assert number(value) == written


def test_coverage_is_never_rounded_to_all_or_nothing():
    assert [share(each) for each in (0, 0.001, 0.29, 0.899, 0.998, 1)] == [
        "0 %",
        "<1 %",
        "29 %",
        "89 %",
        "99 %",
        "100 %",
    ]


@pytest.mark.parametrize(
    ("id", "written"),
    [("self_consumption", "50.0 %"), ("gwp_factor_savings", "50.0 %"), ("cop", "0.500 "), ("primary_spf", "0.500 ")],
)
def test_shares_are_percentages_and_factors_are_not(id, written):
    shown = show(id, {"value": 0.5, "unit": "1", "coverage": 1.0, "estimated": 0.25})
    assert (f"{shown.value} {shown.unit}", shown.warning) == (written, "25 % estimated")


@pytest.mark.parametrize(
    ("low", "high", "ticks"),
    [(0, 0, [0, 0.2]), (-130, 420, [-200, 0, 200, 400, 600]), (0, 0.27, [0, 0.1, 0.2, 0.3])],
)
def test_axes_have_round_ticks_around_their_values(low, high, ticks):
    assert Axis.covering(low, high, 100, 0).ticks == ticks
