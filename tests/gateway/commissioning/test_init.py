"""`init` on saved scans."""

import io
import json

import pytest

from drivers.modbus.catalog import built_in_profiles
from gateway.commissioning.init.roles import ROLES
from gateway.site import load_site
from tests.support.cli import cli

LINE = "modbus-rtu:///dev/ttyUSB0?baud=9600&parity=N"
SITE = ("--id", "house", "--timezone", "Europe/Riga")


def found(name, unit, profile, kind, **more):
    return {
        "name": name,
        "url": LINE,
        "unit_id": unit,
        "profile": profile,
        "kind": kind,
        "confidence": "certain",
    } | more


METER = found("meter1", 1, "eastron-sdm630", "electricity_meter")
VALVE = found("heat2", 2, "belimo-energy-valve", "heat_meter")
EITHER = found(
    "meter3", 3, "janitza-umg604", "electricity_meter", confidence="ambiguous", alternatives=["janitza-umg96rm"]
)


@pytest.fixture
def init(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def init(devices, *arguments, typed=None):
        (tmp_path / "scan.json").write_text(json.dumps({"devices": devices}))
        keyboard = io.StringIO(typed or "")
        keyboard.isatty = lambda: typed is not None
        monkeypatch.setattr("sys.stdin", keyboard)
        return cli("init", "scan.json", *arguments)

    return init


def written(folder):
    assert cli("check", "site.yaml").status == 0
    return load_site(folder / "site.yaml", secrets=False).document.data


def test_what_only_the_installer_knows_is_asked_for_and_never_guessed(init, tmp_path):
    outcome = init([METER, VALVE, EITHER], *SITE)
    assert outcome.status == 2 and "--set heat2.valve_in" in outcome.err and "--set meter3.profile" in outcome.err
    assert not (tmp_path / "site.yaml").exists()
    answers = ("--set", "heat2.valve_in=supply", "--set", "meter3.profile=janitza-umg96rm")
    assert init([METER, VALVE, EITHER], *SITE, *answers).status == 0
    site = written(tmp_path)
    assert (
        site["devices"]["heat2"]["valve_in"] == "supply" and site["devices"]["meter3"]["profile"] == "janitza-umg96rm"
    )
    assert not site["plant"]


def test_questions_are_repeated_until_the_answer_is_valid(init, tmp_path):
    typed = ["my house", "house", "Europe/Rigga", "Europe/Riga", "56.96, 24.01", "gird", "grid", "main"]
    typed += ["", "return", "solar", "12", "propylene 40%", "main", ""]
    outcome = init([METER, VALVE], typed="\n".join(typed) + "\n")
    assert outcome.status == 0, outcome.err
    assert "did you mean 'grid'" in outcome.err and "another device is called main" in outcome.err
    site = written(tmp_path)
    assert site["site"] == {"id": "house", "timezone": "Europe/Riga", "latitude": 56.96, "longitude": 24.01}
    assert site["plant"]["mains"] == {"type": "grid", "electricity": "main"}
    assert site["plant"]["collectors"]["fluid"] == {"glycol": "propylene", "fraction": 0.4}


def test_a_hybrid_inverter_gives_its_channels(init, tmp_path):
    values = {"battery_power": 0, "battery_soc": 40, "grid_power": 5}
    inverter = found("inverter1", 1, "sunspec", "inverter", options={"hybrid": True}, values=values)
    assert init([inverter], *SITE, "--set", "inverter1.grid=yes").status == 0
    sources = {name: each["electricity"] for name, each in written(tmp_path)["plant"].items()}
    assert sources == {"roof": "inverter1.pv", "battery": "inverter1.battery", "mains": "inverter1.grid"}


INVERTERS = [found(f"inverter{n}", n, "sunspec", "inverter") for n in (1, 2)]
RATINGS = ("--set", "inverter1.rated_power=4 kW", "--set", "inverter2.rated_power=2500 W")


def test_two_inverters_of_one_field_add_their_ratings(init, tmp_path):
    assert init(INVERTERS, *SITE, *RATINGS).status == 0
    roof = {"type": "pv", "electricity": ["inverter1", "inverter2"], "rated_power": "6500 W"}
    assert written(tmp_path)["plant"] == {"roof": roof}


def test_a_second_field_by_flags(init, tmp_path):
    sensors = [found(f"sky{n}", n, "kipp-zonen-smp", "irradiance") for n in (3, 4)]
    garage = ("--set", "inverter2.component=garage", "--set", "sky3.component=garage")
    assert init(INVERTERS + sensors, *SITE, *RATINGS, *garage).status == 0
    assert written(tmp_path)["plant"] == {
        "roof": {"type": "pv", "electricity": "inverter1", "rated_power": "4 kW", "irradiance": "sky4"},
        "garage": {"type": "pv", "electricity": "inverter2", "rated_power": "2500 W", "irradiance": "sky3"},
    }


def test_a_second_heat_pump_by_questions(init, tmp_path):
    meters = [METER, METER | {"name": "meter2", "unit_id": 2}, found("heat3", 3, "kamstrup-multical", "heat_meter")]
    typed = ["", "heat_pump", "", "heat_pump", "pool_hp", "", "heat_pump", "pool_hp", ""]
    assert init(meters, *SITE, typed="\n".join(typed) + "\n").status == 0
    assert written(tmp_path)["plant"] == {
        "hp": {"type": "heat_pump", "electricity": "meter1"},
        "pool_hp": {"type": "heat_pump", "electricity": "meter2", "heat": "heat3"},
    }


def test_a_component_has_one_type(init):
    outcome = init([METER, INVERTERS[1]], *SITE, "--set", "meter1.role=grid", "--set", "inverter2.component=mains")
    assert outcome.status == 2 and "mains cannot be both grid and pv" in outcome.err


def test_what_cannot_be_read_yet_is_a_comment_and_a_devices_text_stays_text(init, tmp_path):
    nodes = [
        {"node": 'nsu=urn:plc;s=a"}\n${HOME}'.replace("\n", " "), "path": "Solar/Out", "value": 41.0, "unit": "°C"},
        {"node": "ns=2;i=7", "path": "Solar/Power", "value": 3.0},
    ]
    devices = [
        METER | {"identity": {"serial": "1\nweb: {listen: 0.0.0.0}"}},
        found("sky4", 4, "kipp-zonen-smp", "irradiance", url=LINE.replace("9600", "19200")),
        {"name": "device9", "url": LINE, "unit_id": 9},
        {"name": "plc", "url": "opc.tcp://127.0.0.1:4840", "confidence": "certain", "nodes": nodes},
    ]
    outcome = init(devices, *SITE)
    assert outcome.status == 0 and "meter1 has no role" in outcome.err and "sky4 is left out" in outcome.err
    site, text = written(tmp_path), (tmp_path / "site.yaml").read_text()
    assert list(site["devices"]) == ["meter1", "plc"] and "web" not in site
    assert list(site["devices"]["plc"]["points"]) == ["solar_out"]
    assert "set it to baud=9600" in text and "# solar_power:" in text and "# device9:" in text


@pytest.mark.parametrize(
    ("arguments", "problem"),
    [
        (["--set", "metre1.role=grid"], "did you mean 'meter1'"),
        (["--set", "meter1.roll=grid"], "did you mean 'role'"),
        (["--set", "meter1.role=pv", "--set", "meter1.rated_power=5"], "needs a unit"),
        (["--place", "560,24"], "degrees"),
        (["--output", "scan.json"], "--force"),
    ],
)
def test_bad_flags(init, tmp_path, arguments, problem):
    outcome = init([METER], *SITE, *arguments)
    assert outcome.status == 2 and problem in outcome.err
    assert [path.name for path in tmp_path.iterdir()] == ["scan.json"]


@pytest.mark.parametrize("content", [b"site: {}", b"[]", b"\xff\xfe\x00", b"[" * 100_000], ids=range(4))
def test_a_file_that_is_no_scan(tmp_path, content):
    (tmp_path / "scan.json").write_bytes(content)
    outcome = cli("init", tmp_path / "scan.json", "-o", tmp_path / "site.yaml")
    assert outcome.status == 2 and "scan.json" in outcome.err


@pytest.mark.parametrize("file", built_in_profiles(), ids=lambda file: file.name)
def test_every_profile_gives_a_valid_site(init, tmp_path, file):
    kind, settings = file.profile.kind, file.profile.settings
    answers = {name: next(iter(settings[name].choices)) for name in file.required_settings}
    answers["role"] = next(iter(ROLES[kind]))
    flags = [f"--set=one.{key}={value}" for key, value in answers.items()]
    outcome = init([found("one", 1, file.name, kind)], *SITE, *flags)
    assert outcome.status == 0, outcome.err
    assert load_site(tmp_path / "site.yaml").plant or kind == "irradiance"
