"""The hand-over protocol, the live table, and the arguments of their commands."""

import io

import pytest
from rich.console import Console

from gateway.commissioning.checks import judge
from gateway.commissioning.protocol import protocol
from gateway.commissioning.watch import live_table
from tests.support.cli import cli
from tests.support.commissioning import NOON, observed
from tests.support.programs import free_port
from tests.support.simulated import device, make_site, write_site

GRID = "  mains: {type: grid, electricity: main}"


@pytest.fixture
def seen(tmp_path):
    site = make_site(tmp_path, device("main", "eastron-sdm630") + device("sub", "eastron-sdm120", unit_id=2), GRID)
    seen = observed(site, {"main": {"power": 812.5, "energy": 123456.78}})
    seen.logs["main"].identity = {"serial": "21034567", "model": "<script>"}
    seen.add_error("sub", "[red]no\x1b[2J answer<b>")
    return seen


def test_the_protocol_has_serial_numbers_and_readings_and_keeps_text_as_text(seen):
    page = protocol(seen, judge(seen))
    assert "21034567" in page and "123456.78" in page and "Not ready for hand-over" in page
    assert "<script>" not in page and "answer&lt;b&gt;" in page


def test_the_live_table_shows_values_ages_and_errors(seen):
    screen = io.StringIO()
    Console(file=screen, width=100).print(live_table(seen, [], NOON + 17))
    *_, main, sub = (" ".join(line.split()) for line in screen.getvalue().splitlines())
    assert main == "main 7 s 0 power 812.5 W energy 123456.78 kWh"
    assert sub == "sub - 1 [red]no[2J answer<b>"


def test_a_device_that_is_not_there_fails_the_command(tmp_path):
    path = write_site(tmp_path, device("main", "eastron-sdm630", free_port()), GRID)
    outcome = cli("commission", path, "--duration", "0.1s", "--state-dir", tmp_path)
    assert outcome.status == 1 and "fail    reachable       main  cannot connect" in outcome.out


@pytest.mark.parametrize(
    "arguments",
    [["commission", "--duration", "soon"], ["commission", "--html", "/no/such/folder/a.html"], ["watch", "mian"]],
)
def test_bad_arguments_are_refused_before_anything_is_read(tmp_path, arguments):
    path = write_site(tmp_path, device("main", "eastron-sdm630"), GRID)
    assert cli(arguments[0], path, *arguments[1:], "--state-dir", tmp_path).status == 2
