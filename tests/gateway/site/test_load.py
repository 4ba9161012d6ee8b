from datetime import datetime

import pytest

from drivers import InputError
from gateway.site import load_site
from gateway.site.sources import Tap

GOOD = """\
site: {id: test, timezone: Europe/Riga}
devices:
  inverter: {url: "modbus-tcp://127.0.0.1:5020", profile: sunspec}
  main: {url: "modbus-rtu:bus?baud=9600&parity=N", unit_id: 2, profile: eastron-sdm630}
  meter: {url: "modbus-rtu:bus?baud=9600&parity=N", unit_id: 3, profile: kamstrup-multical}
plant:
  roof:
    type: pvt
    area: 26.6  # m²
    rated_power: 4.48 kW
    electricity: inverter
    electricity_dc: inverter.dc
    heat: meter
  mains: {type: grid, electricity: -main}
  office: {type: room, occupied: "mon-fri 08:00-18:00"}
mqtt: {url: "mqtt://127.0.0.1:1883", username: test, password: hunter2}
"""


@pytest.fixture
def load(tmp_path):
    def load(old="", new="", encoding="utf-8", newline="\n", **options):
        assert old in GOOD
        path = tmp_path / "site.yaml"
        path.write_text(GOOD.replace(old, new, 1), encoding=encoding, newline=newline)
        return load_site(path, **options)

    return load


def test_sources_name_devices_channels_and_what_a_heat_meter_implies(load):
    sources = load().sources
    assert sources["mains"]["electricity"] == (Tap("main", "W", "power", "energy", "energy_reverse", -1),)
    assert sources["roof"]["electricity_dc"][0].point == "dc_power"
    assert sources["roof"]["t_supply"] == (Tap("meter", "degC", "t_supply"),)


def test_a_collector_takes_the_sites_outdoor_temperature(tmp_path):
    text = GOOD.replace("Riga}", "Riga, t_ambient: meter.t_return}").replace(
        "26.6", "26.6\n    collector: {beta: 0.004}"
    )
    (tmp_path / "site.yaml").write_text(text)
    assert load_site(tmp_path / "site.yaml").sources["roof"]["t_ambient"] == (Tap("meter", "degC", "t_return"),)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_site_file_loads_however_it_was_saved(load, encoding):
    assert load("4.48 kW", "4,48 KW", encoding=encoding, newline="\r\n").plant["roof"].rated_power == pytest.approx(
        4480
    )


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("plant:", "plants:", 6, "did you mean 'plant'"),
        ("Europe/Riga", "Europe/Rigga", 1, "did you mean 'Europe/Riga'"),
        (", timezone: Europe/Riga", "", 1, "'timezone' is missing"),
        ("id: test", "id: a/b", 1, "cannot be a name"),
        ("type: pvt", "type: pvtt", 8, "did you mean 'pvt'"),
        ("    type: pvt\n", "", 7, "'type' is missing"),
        ("area:", "aera:", 9, "did you mean 'area'"),
        ("26.6", "-3", 9, "greater than 0"),
        ("4.48 kW", "4.48", 10, "needs a unit"),
        ("4.48 kW", "4.48 kWh", 10, "does not fit"),
        ("4.48 kW", "4,480 kW", 10, "could be 4.480 or 4480"),
        ("electricity: inverter", "electricity: invertor", 11, "did you mean 'inverter'"),
        ("electricity: inverter", "electricity: [inverter, inverter]", 11, "count twice"),
        ("inverter.dc", "inverter.dcc", 12, "did you mean 'dc'"),
        ("heat: meter", "heat: meter.t_supply", 13, "is in degC"),
        ("heat: meter", "heat: {flow: meter.flow, t_supply: meter.t_supply}", 13, "'t_return' is missing"),
        ("heat: meter", "heat: {flow: meter, t_supply: meter, t_return: meter, fluid: oil}", 13, "glycol"),
        ("type: pvt", "type: pv", 13, "gives no heat"),
        ("eastron-sdm630", "eastron-sdm63", 4, "eastron-sdm630"),
        ("modbus-tcp:", "modbus_tcp:", 3, "did you mean 'modbus-tcp'"),
        ('9600&parity=N", unit_id: 3', '19200&parity=N", unit_id: 3', 5, "same line"),
        ("  mains:", "  roof:", 14, "given twice"),
        ("  mains:", "  site:", 14, "whole site"),
        ("type: grid", "type: grid, formerly: [roof]", 14, "still in use"),
        ("type: grid", "type: boiler, fuel: meter.volume", 14, "heating_value"),
        ("type: grid", "type: heat_pump, heat: meter, cold: reverse", 14, "defrosting"),
        ("mon-fri", "mon-fry", 15, "did you mean 'fri'"),
        ("    area:", "\tarea:", 9, "tabs"),
        ("hunter2", '"${SUNLEDGER_TEST_UNSET}"', 16, "SUNLEDGER_TEST_UNSET is not set"),
        ("password: hunter2", "password_file: absent", 16, "cannot be read"),
    ],
)
def test_a_mistake_is_named_with_its_line_and_the_fix(load, old, new, line, words):
    with pytest.raises(InputError) as caught:
        load(old, new)
    assert f"site.yaml, line {line}: " in str(caught.value)
    assert words in str(caught.value)


@pytest.mark.parametrize("written", ["[hunter2]", "hunter2 ]", "{hunter2: 1}"])
def test_an_error_does_not_show_the_password(load, written):
    with pytest.raises(InputError) as caught:
        load("hunter2", written)
    assert "hunter2" not in str(caught.value)


def test_secrets_come_from_the_environment_or_a_file(load, tmp_path, monkeypatch):
    monkeypatch.setenv("BROKER_SECRET", "a: #b")
    assert load("hunter2", '"${BROKER_SECRET}"').settings.mqtt.password.get_secret_value() == "a: #b"
    (tmp_path / "secret").write_text("from a file\n")
    settings = load("password: hunter2", "password_file: secret").settings
    assert settings.mqtt.password.get_secret_value() == "from a file"
    assert "from a file" not in repr(settings)


def test_a_report_needs_no_secrets(load):
    assert load("hunter2", '"${SUNLEDGER_TEST_UNSET}"', secrets=False).id == "test"


@pytest.mark.parametrize(
    ("hours", "inside", "outside"),
    [
        ('"mon-fri 08:00-18:00"', "2026-06-05T17:59", "2026-06-06T12:00"),
        ('"sun 22:00-06:00"', "2026-06-01T05:59", "2026-06-02T05:59"),
        ('{weekend: ["9-12", "14:30-24:00"]}', "2026-06-07T23:59", "2026-06-07T14:29"),
        ('["fri-mon", "wed 6-7"]', "2026-06-07T03:00", "2026-06-03T07:00"),
    ],
)
def test_weekly_hours(load, hours, inside, outside):
    occupied = load('"mon-fri 08:00-18:00"', hours).plant["office"].occupied
    assert datetime.fromisoformat(inside) in occupied
    assert datetime.fromisoformat(outside) not in occupied
