"""`report` and `replay`: which time they cover, and their JSON, CSV and terminal forms."""

import csv
import io
import json
import sys
import tracemalloc

import pytest

from gateway.cli.progress import file_progress
from gateway.replay import replay
from gateway.reports.data import as_csv, as_json
from gateway.reports.report import Report, Selection
from gateway.site import load_site
from gateway.storage.ledger import reading
from tests.support.cli import cli
from tests.support.logged_house import PLANT, write_house, write_log

TARGETS = {"targets": {"self_consumption": {"min": 0.8}, "hp.cop": {"min": 3.5}}}


@pytest.fixture
def house(tmp_path):
    return write_house(tmp_path, assessment=TARGETS)


def values(report, id, scope="site"):
    return [period["indicators"][scope][id]["value"] for period in report["periods"]]


def spans(report):
    return [(period["start"][:16], period["end"][:16]) for period in report["periods"]]


def test_one_period_runs_from_the_first_slot_to_the_last(house):
    report = cli("replay", house, "--json").json()
    assert (report["schema"], report["site"]) == (1, "house")
    assert (report["periods"][0]["start"], report["periods"][0]["end"]) == (
        "2026-01-30T00:00:00+02:00",
        "2026-02-03T00:00:00+02:00",
    )
    assert values(report, "pv_exported") == [32]
    assert values(report, "cop", "hp") == [4]


def test_months_are_whole_and_their_coverage_shows_what_is_missing(house):
    report = cli("replay", house, "--json", "--by", "month").json()
    assert spans(report) == [("2026-01-01T00:00", "2026-02-01T00:00"), ("2026-02-01T00:00", "2026-03-01T00:00")]
    coverages = [period["indicators"]["site"]["demand"]["coverage"] for period in report["periods"]]
    assert coverages == pytest.approx([2 / 31, 2 / 28], abs=1e-6)


def test_nothing_outside_from_and_to_counts(house):
    report = cli("replay", house, "--json", "--by", "month", "--from", "2026-01-31", "--to", "2026-02-01T12:00").json()
    assert spans(report) == [("2026-01-31T00:00", "2026-02-01T00:00"), ("2026-02-01T00:00", "2026-02-01T12:00")]
    assert values(report, "pv_production") == [12, 6]


def test_a_time_without_data_has_no_values_rather_than_zeros(house):
    report = cli("replay", house, "--json", "--from", "2025-01", "--to", "2025-02").json()
    assert values(report, "demand") == [None]
    outcome = cli("replay", house, "--from", "2027")
    assert outcome.status == 1
    assert "the data runs from 2026-01-30 00:00 to 2026-02-03 00:00" in outcome.err


def test_report_gives_what_replay_stored(house, tmp_path):
    replayed = cli("replay", house, "--json", "--by", "day", "--state-dir", tmp_path / "state")
    assert "384 slots added" in replayed.err
    assert cli("report", house, "--json", "--by", "day", "--state-dir", tmp_path / "state").json() == replayed.json()


def test_a_component_keeps_its_history_when_its_meters_go(house, tmp_path):
    cli("replay", house, "--state-dir", tmp_path)
    plant = {"hp": {"type": "heat_pump"}, "house": PLANT["house"]}
    report = cli("report", write_house(tmp_path, plant), "--json", "--state-dir", tmp_path).json()
    assert values(report, "heat", "hp") == [192]
    assert values(report, "cop", "hp") == [4]
    assert "roof" not in report["periods"][0]["indicators"]


def test_secrets_are_not_needed(tmp_path):
    site = write_house(tmp_path, web={"listen": "0.0.0.0:8080", "token": "${NOT_SET_ANYWHERE}"})
    assert values(cli("replay", site, "--json").json(), "demand") == [96]


def test_another_file_can_stand_in_and_its_skipped_rows_are_told(house, tmp_path):
    other = write_log(tmp_path / "other=log.csv", days=2)
    other.write_text(other.read_text().replace("2026-01-30 03:00:00", "\x1b[2Jgarbled"))
    outcome = cli("replay", house, "--json", "--file", f"log={other}")
    assert values(outcome.json(), "demand") == [47.75]
    assert "skipped" in outcome.err
    assert "\x1b" not in outcome.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--by mnth", "did you mean 'month'"),
        ("--from 31.01.2026", "is not a time"),
        ("--from 2026-02 --to 2026-01", "must be after the start"),
        ("--from 1970 --to 2200", "up to 50 years"),
        ("--from 2000 --by slot --json", "up to 400000 periods"),
        ("--json --csv", "not both"),
        ("--file log", "DEVICE=PATH"),
        ("--file lg=x.csv", "did you mean 'log'"),
        ("--file log=a --file log=b", "given twice"),
        ("--html {folder}/no/report.html", "a folder that exists"),
        ("--html {folder}/house.csv", "would overwrite"),
        ("--reference {folder}/none.json", "no such file"),
    ],
)
def test_bad_arguments_are_refused_before_any_output(house, arguments, message):
    outcome = cli("replay", house, *arguments.format(folder=house.parent).split())
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


def test_csv_has_a_row_for_each_figure(tmp_path):
    site = write_house(tmp_path, log={"without": ["2026-01-31"]}, assessment=TARGETS)
    rows = list(csv.DictReader(io.StringIO(cli("replay", site, "--csv", "--by", "day").out)))
    first, missing, *_ = (row for row in rows if row["indicator"] == "self_consumption")
    assert list(first.values()) == [
        *("house", "2026-01-30T00:00:00+02:00", "2026-01-31T00:00:00+02:00", "site", "self_consumption"),
        *("0.333333", "1", "1.0", "0.0", "0.8", "", "false", ""),
    ]
    assert (missing["value"], missing["coverage"], missing["target_met"]) == ("", "0.0", "")
    assert "no data" in missing["reason"]


@pytest.mark.parametrize(("text", "cell"), [("=1+1", "'=1+1"), ("\t@SUM(1)", "'@SUM(1)"), ("a;=1\n+2", "a,=1 +2")])
def test_csv_text_never_becomes_a_formula(house, text, cell):

    site = load_site(house)
    with replay(site) as replayed:
        report = Report.of_ledger(site, replayed.ledger, Selection())
    report.whole["indicators"]["site"]["demand"] |= {"unit": text, "value": -1.5}
    row = next(row for row in csv.DictReader(io.StringIO("".join(as_csv(report)))) if row["indicator"] == "demand")
    assert (row["unit"], row["value"]) == (cell, "-1.5")


def test_the_terminal_shows_low_coverage_and_targets_beside_the_figure(tmp_path):
    site = write_house(tmp_path, log={"without": ["2026-01-31"]}, assessment=TARGETS)
    lines = [" ".join(line.split()) for line in cli("replay", site).out.splitlines()]
    assert lines[0] == "house, 30 January 2026 to 2 February 2026 (Europe/Riga)"
    assert "self_consumption 33.3 % 75 % low coverage target ≥ 80 % missed" in lines
    assert "cop 4.00 75 % low coverage target ≥ 3.5 met" in lines


def test_the_table_of_periods_fits_the_terminal(house, monkeypatch):
    monkeypatch.setenv("COLUMNS", "60")
    table = cli("replay", house, "--by", "month").out.split("\n\n")[1].splitlines()
    assert max(map(len, table)) <= 60
    assert table[3].split() == ["2026-01", "24.0*", "48.0*", "33.3*"]


def test_slots_are_written_without_being_kept(tmp_path):
    site = load_site(write_house(tmp_path, {"house": PLANT["house"]}, log={"days": 6}))
    cli("replay", site.document.path, "--state-dir", tmp_path)
    with reading(tmp_path, site) as ledger:
        report = Report.of_ledger(site, ledger, Selection(by="slot"))
        tracemalloc.start()
        written = sum(map(len, as_json(report)))
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert written > 6 * 96 * 500
    assert peak < written / 2


@pytest.mark.parametrize(("terminal", "seconds", "shown"), [(True, 2, True), (True, 0.5, False), (False, 2, False)])
def test_progress_shows_on_a_terminal_and_for_a_long_file_only(monkeypatch, terminal, seconds, shown):
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setenv("TERM", "xterm")
    with file_progress("Replaying", iter([0, seconds]).__next__) as advance:
        advance(40, 100)
    assert ("40%" in screen.getvalue()) == shown


class TestReference:
    @pytest.fixture
    def reference(self, tmp_path):
        """Its system gives 1 kW of useful heat for 0.5 kW: an SPF of 2, against the house's 3."""

        def make(*arguments, encoding="utf-8"):
            site = write_house(tmp_path, name="other", log={"used": 1})
            path = tmp_path / "other.json"
            path.write_text(cli("replay", site, "--json", *arguments).out, encoding=encoding)
            return path

        return make

    @pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
    def test_savings_follow_from_the_two_performance_factors(self, house, reference, encoding):
        report = cli("replay", house, "--json", "--reference", reference(encoding=encoding)).json()
        assert values(report, "electricity_savings_total") == [pytest.approx(1 - 2 / 3, abs=1e-6)]

    def test_periods_are_paired_by_their_dates(self, house, reference):
        other = reference("--by", "day", "--from", "2026-02-01")
        report = cli("replay", house, "--json", "--by", "day", "--reference", other).json()
        assert values(report, "electricity_savings_total") == [None, None, 0.333333, 0.333333]
        outcome = cli("replay", house, "--by", "month", "--reference", other)
        assert outcome.status == 2
        assert "the same --by" in outcome.err

    def test_the_page_and_the_terminal_name_the_reference(self, house, reference, tmp_path):
        other = reference()
        cli("replay", house, "--html", tmp_path / "a.html", "--reference", other)
        assert "Savings against other" in (tmp_path / "a.html").read_text()
        assert "The reference is other." in cli("replay", house, "--reference", other).out

    @pytest.mark.parametrize(
        ("content", "message"),
        [
            ('{"schema": 1,\n oops}', "line 2: is not JSON"),
            ("[" * 100_000, "is not a report"),
            (json.dumps({"schema": 1, "site": "x", "periods": [3]}), "is not a report"),
            (json.dumps({"schema": 2}), "schema other than 1"),
        ],
        ids=["syntax", "nesting", "shape", "schema"],
    )
    def test_a_bad_file_is_named(self, house, tmp_path, content, message):
        (tmp_path / "bad.json").write_text(content)
        outcome = cli("replay", house, "--reference", tmp_path / "bad.json")
        assert outcome.status == 2
        assert "bad.json" in outcome.err
        assert message in outcome.err


@pytest.mark.parametrize("by", ["month", "year"])
def test_the_whole_time_is_the_same_however_it_is_divided(house, by):
    with replay(site := load_site(house)) as replayed:
        whole, divided = (Report.of_ledger(site, replayed.ledger, Selection(by=each)).whole for each in (None, by))
    assert divided == whole
    assert whole["indicators"]["site"]["pv_production"]["value"] > 0
