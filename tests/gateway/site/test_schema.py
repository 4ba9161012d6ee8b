"""The JSON Schema, judged by the jsonschema library."""

import pytest
import yaml
from jsonschema import Draft202012Validator

from simulators.examples import example_sites
from tests.support.cli import cli

SITE = "site: {id: a, timezone: UTC}\n"
MODBUS = 'devices: {m: {url: "modbus-tcp://127.0.0.1", %s}}'


@pytest.fixture(scope="module")
def validator():
    schema = cli("schema").json()
    Draft202012Validator.check_schema(schema)
    return Draft202012Validator(schema)


@pytest.mark.parametrize("name", example_sites())
def test_every_example_is_valid(validator, name):
    validator.validate(yaml.safe_load(example_sites()[name].read_text()))


@pytest.mark.parametrize(
    "text",
    [
        'mqtt: {url: "mqtt://b", username: u, password_file: secret}',
        'influxdb: {url: "http://i", bucket: b, token_file: secret}',
        "web: {token_file: secret}",
        "plant:",
        MODBUS % "profile: sunspec, hybrid: true, poll: 2s",
        MODBUS % "profile: mine.yaml, its_own_setting: 1",
        MODBUS % "profile: belimo-energy-valve, valve_in: return, points: {flow: null, power: {unit: kW}}",
        MODBUS % "unit_id: '${UNIT}', points: {power: {address: 1, type: int16, unit: W, missing: 0x7FFF}}",
        'devices: {h: {url: "mbus:///dev/ttyUSB0", secondary: 12345678, energy_step: 10 kWh}}',
        'devices: {p: {url: "opc.tcp://p", username: u, password_file: f, points: {a: {node: "ns=2;i=1"}}}}',
        'devices: {f: {url: "file:a.csv", decimal: ",", points: {a: {column: A, unit: W}}}}',
        'devices: {x: {url: "third-party://x", anything: 1}}',
        "assessment: {factors: kbob2016, prices: {electricity: [{price: 0.2, hours: 06:00-22:00}, 0.1]}}",
    ],
)
def test_accepted(validator, text):
    validator.validate(yaml.safe_load(SITE + text))


@pytest.mark.parametrize(
    "text",
    [
        "site: {id: a}",
        "site: {id: a, timezone: UTC, boundary: house}",
        "pol: 5s",
        "devices: {m: {profile: sunspec}}",
        "devices: {a b: {url: 'w1:'}}",
        MODBUS % "unit_id: 1",
        MODBUS % "profile: eastron-sdm603",
        MODBUS % "profile: sunspec, unitid: 1",
        MODBUS % "profile: sunspec, unit_id: 300",
        MODBUS % "profile: belimo-energy-valve",
        MODBUS % "points: {power: {address: 1, type: float16}}",
        'devices: {h: {url: "mbus:///dev/ttyUSB0", profile: sunspec}}',
        'devices: {p: {url: "opc.tcp://p", points: {a: {unit: W}}}}',
        'devices: {q: {url: "mqtt://b", points: {a: {pth: x}}}}',
        "plant: {roof: {type: solar}}",
        "plant: {mains: {type: grid, heat: m}}",
        'mqtt: {url: "mqtt://b", password: a, password_file: b}',
    ],
)
def test_refused(validator, text):
    assert not validator.is_valid(yaml.safe_load(SITE) | yaml.safe_load(text))
