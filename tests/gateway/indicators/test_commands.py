"""`assess`, `check` and `indicators`, and the Python API beside them."""

import pytest

from gateway import api
from tests.support.assessing import flat, site_text, values
from tests.support.cli import cli

SITE = """
devices:
  log:
    url: file:log.csv
    stamps: start
    points: {pv: {column: pv, unit: kW}, grid: {column: grid, unit: kW}}
plant:
  roof: {type: pv, electricity: log.pv}
  mains: {type: grid, electricity: log.grid}
"""
LOG = "time,pv,grid\n2026-06-01 12:00,4,-3\n2026-06-01 12:15,4,-3\n2026-06-01 12:30,0,2\n2026-06-01 12:45,0,2\n"
BOILER = "  boiler: {type: boiler, carrier: natural_gas, heating_value: 10 kWh/m3}\n"


@pytest.fixture
def site(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "none"))
    monkeypatch.delenv("STATE_DIRECTORY", raising=False)
    (tmp_path / "log.csv").write_text(LOG)
    (tmp_path / "site.yaml").write_text(site_text(SITE))
    return tmp_path / "site.yaml"


def totals(site, *lines, end="2026-01-01"):
    path = site.with_name("totals.yaml")
    path.write_text(f"start: 2025-01-01\nend: {end}\ntotals:\n" + "".join(f"  {line}\n" for line in lines))
    return path


def assessed(site, *lines):
    return values(cli("assess", site, totals(site, *lines), "--json").json()["periods"][0])


def test_the_meter_readings_of_a_bill_give_self_consumption(site):
    found = assessed(site, "roof.electricity: 5 MWh", "mains.exported: 3500", "mains.imported: 2500")
    assert [found[f"site.{id}"] for id in ("self_consumption", "self_sufficiency", "demand")] == [0.3, 0.375, 4000]


def test_totals_with_no_split_have_none(site):
    found = assessed(site, "roof.electricity: 5000")
    assert found["site.pv_production"] == 5000
    assert not {"site.self_consumption", "site.grid_import", "site.ghg"} & found.keys()


def test_fuel_may_be_given_by_volume(site):
    site.write_text(site_text(SITE + BOILER))
    assert assessed(site, "boiler.fuel: 1200 m³")["boiler.fuel"] == 12000


def test_a_split_that_does_not_add_up_is_pointed_out(site):
    outcome = cli("assess", site, totals(site, "roof.electricity: 5000", "site.pv_to_household: 1000"), "--json")
    assert values(outcome.json()["periods"][0])["site.self_consumption"] == 0.2
    assert "the fields made 5000 kWh" in outcome.err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("rooof.electricity: 1", "did you mean 'roof'"),
        ("roof.heat: 1", "unknown sum of roof 'heat'"),
        ("site.pv_to_houshold: 1", "did you mean 'pv_to_household'"),
        ("roof.electricity: -1", "between 0 and"),
        ("roof.electricity: 1e99", "between 0 and"),
        ("roof.electricity: 5 kW", "does not fit"),
        ("roof.electricity: 5,000", "could be 5.000 or 5000"),
        ("roof.electricity: [1]", "expected a number"),
        ("roof.electricity:", "give a number"),
    ],
)
def test_a_bad_totals_file_is_refused_with_its_line(site, line, message):
    outcome = cli("assess", site, totals(site, "mains.imported: 1", line))
    assert (outcome.status, outcome.out) == (2, "")
    assert "totals.yaml, line 5" in outcome.err
    assert message in outcome.err


@pytest.mark.parametrize("end", ["2024-01-01", "31.12.2025"])
def test_a_bad_end_is_refused(site, end):
    outcome = cli("assess", site, totals(site, "mains.imported: 1", end=end))
    assert outcome.status == 2
    assert "line 2: end" in outcome.err


def test_check_lists_what_the_site_yields_and_what_the_rest_lack(site):
    found = cli("check", site, "--json").json()
    assert "self_consumption" in found["indicators"]["site"]
    assert found["lacking"]["roof"]["specific_yield"] == ["plant.roof.rated_power"]
    assert "With plant.roof.rated_power\n      roof: specific_yield" in cli("check", site).out


def test_check_yields_what_a_report_holds(site):
    reported = cli("replay", site, "--json").json()["periods"][0]["indicators"]
    assert cli("check", site, "--json").json()["indicators"] == {scope: list(ids) for scope, ids in reported.items()}


def test_check_of_a_totals_file(site):
    found = cli("check", site, "--totals", totals(site, "mains.imported: 1"), "--json").json()
    assert found["lacking"]["roof"]["electricity"] == ["totals.roof.electricity"]


@pytest.mark.parametrize("setting", ["assessment: {prices: {feedin: 1}}", "alarms: {disabled: [nothing]}", "pol: 1s"])
def test_check_refuses_a_bad_file(site, setting):
    site.write_text(site_text(SITE + setting))
    outcome = cli("check", site)
    assert (outcome.status, outcome.out) == (2, "")
    assert "site.yaml, line 10" in outcome.err


def test_check_warns_of_a_secret_that_this_shell_lacks(site):
    site.write_text(site_text(SITE + "mqtt: {url: 'mqtt://127.0.0.1', username: u, password: '${NO_SUCH_SECRET}'}"))
    outcome = cli("check", site)
    assert outcome.status == 0
    assert "NO_SUCH_SECRET" in outcome.err


@pytest.mark.parametrize("name", ["pv_self_consumed", "AUX05", "sh aux05"])
def test_an_indicator_is_found_by_id_or_code(name):
    assert "integral of min(demand, PV)" in cli("indicators", name).out


def test_an_indicator_is_found_by_equation():
    assert [each["id"] for each in cli("indicators", "D1 eq. 14", "--json").json()["indicators"]] == ["cop"]


def test_an_unknown_indicator_gets_the_nearest():
    outcome = cli("indicators", "self_consumtion")
    assert outcome.status == 2
    assert "did you mean 'self_consumption'" in outcome.err


def test_the_list_is_of_all_indicators_or_of_a_sites(site):
    everything, of_site = cli("indicators").out, cli("indicators", "--site", site).out
    assert "regeneration" in everything
    assert "regeneration" not in of_site
    assert "self_consumption" in of_site


def test_the_sums_behind_a_value_come_from_the_ledger(site, tmp_path):
    assert cli("replay", site, "--state-dir", tmp_path / "state").status == 0
    arguments = ("indicators", "self_consumption", "--site", site, "--state-dir", tmp_path / "state")
    at = cli(*arguments, "--json").json()["indicators"][0]["at"]["site"]
    assert at["figure"]["value"] == 0.25
    assert {each["key"]: each["sum"] for each in at["sums"]} == {"site.pv_production": 2, "site.pv_self_consumed": 0.5}
    assert "25.0 %" in cli(*arguments).out


def test_without_a_ledger_the_sums_come_from_the_logger_files(site):
    at = cli("indicators", "self_consumption", "--site", site, "--json").json()["indicators"][0]["at"]["site"]
    assert {each["key"]: each["sum"] for each in at["sums"]} == {"site.pv_production": 2, "site.pv_self_consumed": 0.5}


@pytest.mark.parametrize("command", [["report"], ["replay"], ["backup", "copy.sqlite3"]])
@pytest.mark.parametrize("setting", ["prices: {electricty: 1}", "targets: {self_consumtion: {min: 1}}"])
def test_every_command_refuses_a_misspelt_name(site, command, setting):
    site.write_text(site_text(f"{SITE}assessment:\n  {setting}"))
    outcome = cli(command[0], site, *command[1:])
    assert outcome.status == 2
    assert "line 11" in outcome.err and "did you mean" in outcome.err


def test_a_refused_name_brings_no_escape_code_to_the_terminal(site):
    outcome = cli("assess", site, totals(site, '"\\e[2Jroof.electricity": 1'))
    assert outcome.status == 2
    assert "[2Jroof" in outcome.err and "\x1b" not in outcome.err


def test_the_assumptions_are_in_the_terminal_and_in_json(site):
    path = totals(site, "roof.electricity: 5000")
    assert "Factors: ISO 52000-1 table B.16" in cli("assess", site, path).out
    assert cli("assess", site, path, "--json").json()["assumptions"]["Factors"] == "ISO 52000-1 table B.16"


def test_without_any_data_the_inputs_are_still_named(site):
    meter = '{url: "modbus-tcp://127.0.0.1", profile: eastron-sdm630}'
    plant = "plant: {roof: {type: pv, electricity: a}, mains: {type: grid, electricity: a}}"
    site.write_text(site_text(f"devices: {{a: {meter}}}\n{plant}"))
    outcome = cli("indicators", "self_consumption", "--site", site)
    assert "from site.pv_production, site.pv_self_consumed" in outcome.out
    assert "no ledger" in outcome.err
    assert "roof lacks plant.roof.rated_power" in cli("indicators", "roof.specific_yield", "--site", site).out


def test_the_api_gives_what_the_commands_give(site, tmp_path):
    loaded = api.load_site(site)
    printed = cli("replay", site, "--by", "slot", "--state-dir", tmp_path / "state", "--json").json()["periods"]
    assert api.replay(loaded, by="slot") == api.report(loaded, tmp_path / "state", by="slot") == printed
    assert [flat(period)["site.demand"]["value"] for period in printed] == [0.25, 0.25, 0.5, 0.5]
    file = totals(site, "roof.electricity: 5000")
    assert [api.assess(loaded, file)] == cli("assess", site, file, "--json").json()["periods"]


def test_the_api_refuses_bad_sums(site):
    with pytest.raises(api.InputError, match=r"roof\.electricity: expected a finite number"):
        api.assess(api.load_site(site), {"roof.electricity": float("nan")}, "2025", "2026")
    with pytest.raises(api.InputError, match="`start` and `end`"):
        api.assess(api.load_site(site), {"roof.electricity": 1})
