"""What `simulate` and `demo` say before they start anything."""

import importlib.util

import pytest

from tests.support.cli import cli
from tests.support.simulated import device, write_site


def test_the_faults_are_listed():
    outcome = cli("simulate", "--list-faults")
    assert outcome.status == 0
    for name in ("yield_loss=15%", "short_cycling=180s", "counter_dip", "word_order", "coarse_counter", "power_on"):
        assert f"\n  {name}" in outcome.out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["simulate"], "name a site file"),
        (["demo", "rigga"], "the examples are berlin, "),
        (["demo", "absent.yaml"], "absent.yaml: cannot be read"),
        (["demo", "--duration", "soon"], "--duration: expected a number"),
        (["demo", "--fault", "roof:leak"], "unknown fault of roof 'leak'"),
    ],
)
def test_bad_arguments(arguments, message):
    outcome = cli(*arguments)
    assert outcome.status == 2
    assert message in outcome.err


@pytest.mark.parametrize("command", ["simulate", "demo"])
def test_a_logger_file_cannot_be_served(tmp_path, command):
    devices = device("main", "eastron-sdm120") + '  log: {url: "file:a.csv", points: {power: {column: P, unit: W}}}\n'
    outcome = cli(command, write_site(tmp_path, devices, ""))
    assert outcome.status == 2
    assert "line 4: devices.log.url: 'file' devices cannot be simulated" in outcome.err


def test_the_demo_says_which_extra_it_needs(monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    outcome = cli("demo")
    assert outcome.status == 1
    assert "sunledger[demo]" in outcome.err
