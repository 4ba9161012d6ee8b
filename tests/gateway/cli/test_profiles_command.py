import re

from drivers.modbus.catalog import built_in_names
from tests.support.cli import cli
from tests.support.programs import ROOT


def test_list_and_search():
    assert [each["name"] for each in cli("profiles", "--json").json()["profiles"]] == built_in_names()
    assert [line.split()[0] for line in cli("profiles", "Janitza").out.splitlines()[1:]] == [
        "janitza-umg604",
        "janitza-umg96rm",
    ]


def test_details():
    details = cli("profiles", "lambda-eu-l", "--json").json()
    assert details["points"]["heat_energy"] == {"unit": "kWh", "from": "holding 1022 int32 low_first"}
    assert details["settings"]["word_order"]["default"] is None
    for name in built_in_names():
        assert cli("profiles", name).out.startswith(f"{name}: ")


def test_unknown_name():
    outcome = cli("profiles", "eastron-sdm360")
    assert outcome.status == 2 and "did you mean 'eastron-sdm630'" in outcome.err


def test_text_from_a_file_stays_text(tmp_path):
    (tmp_path / "own.yaml").write_text('extends: xy-md02\nmaker: "\\e[31m[bold]"\n')
    assert "own: [31m[bold] MD02" in cli("profiles", tmp_path / "own.yaml").out


def test_table_in_the_docs_is_current():
    assert cli("profiles", "--markdown").out in (ROOT / "docs/devices.md").read_text(), "paste the command's output"


def test_examples_in_the_docs_load(tmp_path):
    examples = re.findall(r"```yaml\n(# acme.*?)```", (ROOT / "docs/profiles.md").read_text(), re.DOTALL)
    assert len(examples) >= 2
    for text in examples:
        (tmp_path / text.split()[1]).write_text(text)
        assert cli("profiles", tmp_path / text.split()[1], "--json").json()["points"]
