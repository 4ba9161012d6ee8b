"""The example driver of the manual, found by the entry point that its own pyproject.toml declares."""

import tomllib

import pytest

from drivers import InputError
from drivers.registry import driver_for
from gateway.site.load import load_site
from tests.support.cli import cli
from tests.support.programs import ROOT

EXAMPLE = ROOT / "docs/examples/sunledger-thermal-zone"


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Leaves the metadata that an editable install would."""

    def install(**more):
        declared = tomllib.loads((EXAMPLE / "pyproject.toml").read_text())["project"]["entry-points"]
        [(group, names)] = declared.items()
        metadata = tmp_path / "example-1.0.dist-info"
        metadata.mkdir()
        (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: example\nVersion: 1.0\n")
        lines = [f"[{group}]", *(f"{name} = {target}" for name, target in (names | more).items())]
        (metadata / "entry_points.txt").write_text("\n".join(lines))
        monkeypatch.syspath_prepend(tmp_path)
        monkeypatch.syspath_prepend(EXAMPLE)

    yield install
    driver_for.cache_clear()


def test_the_example_is_read_once_it_is_installed(install, tmp_path):
    url = f"thermal:{tmp_path}"
    assert cli("read", url).status == 2
    install()
    failed = cli("read", url)
    assert (failed.status, "gives no temperature" in failed.err) == (1, True)
    (tmp_path / "temp").write_text("48312\n")
    assert cli("read", url, "--json").json()["values"] == {"temperature": 48.312}


def test_its_setting_errors_get_the_line_of_the_site_file(install, tmp_path):
    install()
    site = tmp_path / "site.yaml"
    site.write_text("site: {id: a, timezone: UTC}\ndevices:\n  cpu:\n    url: thermal:zone\n    colour: red\n")
    with pytest.raises(InputError, match=r"line 5: devices\.cpu\.colour: a thermal zone has no settings"):
        load_site(site)


def test_a_driver_that_does_not_load_is_named(install):
    install(broken="no_such_module")
    outcome = cli("read", "broken:x")
    assert outcome.status == 2
    assert "the driver for 'broken' does not load" in outcome.err
