"""The reference page is current and complete, and the examples in the docs work."""

import re
from pathlib import Path

import pytest

from gateway import api
from gateway.indicators import Catalogue
from gateway.indicators.manual import reference_page
from tests.support.assessing import site_of
from tests.support.cli import cli

DOCS = Path(__file__).parents[3] / "docs"
CODES = {"EN": 3, "ENV": 1, "EC": 5, "COM": 3, "TVP": 2, "BH": 2, "FAHR": 2, "BDR": 6, "DS": 4, "RT": 1, "AUX": 25}
PLACES = [
    *(f"D1 {number}" for number in range(1, 56)),
    *(f"SH {number}" for number in range(1, 39)),
    *(f"SH {code}{number:02}" for code, last in CODES.items() for number in range(1, last + 1)),
    "T35 primary energy",
    "T35 nominal power",
]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(), re.DOTALL)


def test_the_page_is_current():
    hint = "run: python -m gateway.indicators.manual > docs/indicators.md"
    assert (DOCS / "indicators.md").read_text() == reference_page() + "\n", hint


def test_every_equation_and_code_has_an_id():
    mapped = re.findall(r"^\| (.+?) \| `\w+`", reference_page(), re.MULTILINE)
    assert [place for place in PLACES if place not in mapped] == []


def test_no_scope_has_an_id_twice():
    kinds = (
        "pv",
        "pvt",
        "solar_thermal",
        "heat_pump",
        "boiler",
        "ground",
        "tank",
        "heat_use",
        "grid",
        "battery",
        "room",
    )
    catalogue = Catalogue(site_of("plant:\n" + "".join(f"  {kind}: {{type: {kind}}}\n" for kind in kinds)), set())
    names = [(each.scope, each.id) for each in catalogue.lacking] + [(each.scope, each.id) for each in catalogue]
    assert len(set(names)) == len(names) > 150


@pytest.mark.parametrize("block", [each for each in blocks("assessment.md", "yaml") if each.startswith("assessment")])
def test_the_settings_in_the_manual_are_accepted(block):
    site = site_of("plant: {roof: {type: pvt}, hp: {type: heat_pump}, room: {type: room}}\n" + block)
    assert Catalogue(site, set()).lacking
    assert api.assumptions(site)


def test_the_examples_of_totals_and_of_the_api_run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for block in blocks("assessment.md", "yaml"):
        if name := re.match(r"# (\S+\.yaml)", block):
            Path(name[1]).write_text(block)
    assert cli("assess", "house.yaml", "2025.yaml").err == ""
    exec(blocks("python-api.md", "python")[0], {})
    assert capsys.readouterr().out.split() == ["0.4", "4.0", "3.5"]
