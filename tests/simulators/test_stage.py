"""The demo's copy of a site."""

import shutil
from pathlib import Path

import pytest

import drivers
from gateway.site import load_site
from simulators.demo.stage import staged_site, staged_weather
from simulators.examples import example_sites
from simulators.simulation import Simulation
from tests.support.simulated import series, utc, write_site


@pytest.mark.parametrize("now", [utc(12, 21, 0), utc(12, 21, 23) + 1700, utc(6, 21, 3), utc(3, 1, 17), utc(9, 9, 11)])
def test_the_sun_shines_at_any_hour_of_any_season(tmp_path, now):
    site = staged_site(load_site(example_sites()["riga"]), tmp_path, now)
    for seed in range(3):
        simulation = Simulation(site, now, seed=seed, staging=staged_weather(site, now))
        assert min(series(simulation, 60)["sky.irradiance"]) > 700


def test_nothing_points_where_the_original_does(tmp_path):
    home, stage = tmp_path / "home", tmp_path / "stage"
    home.mkdir()
    stage.mkdir()
    shutil.copy(Path(drivers.__file__).parent / "profiles/eastron-sdm120.yaml", home / "own.yaml")
    devices = """
  a: {url: "modbus-tcp://meter.invalid:502", profile: own.yaml}
  b: {url: "modbus-tcp://meter.invalid:502", profile: own.yaml, unit_id: 2}
  c: {url: "modbus-rtu:///dev/ttyUSB0?baud=19200&parity=E", profile: kipp-zonen-smp}
  d: {url: "mqtts://broker.invalid", username: me, password: "${UNSET}", points: {power: {topic: t, unit: W}}}
  e: {url: "w1:28-0316a2795eff"}
"""
    outputs = """mqtt: {url: "mqtts://broker.invalid", username: me, password_file: secret}
influxdb: {url: "https://influx.invalid", bucket: b, org: o, token: "${UNSET}"}
web: {listen: "0.0.0.0:80", token: a-long-enough-token}
"""
    site = staged_site(load_site(write_site(home, devices, "", outputs), secrets=False), stage, utc(1, 1))
    text = site.document.path.read_text()
    assert not [word for word in ("invalid", "/dev/", "UNSET", "0.0.0.0", "secret") if word in text]
    places = {name: device.description.address for name, device in site.devices.items()}
    assert places["a"] == places["b"] and places["a"].startswith("127.0.0.1:")
    assert places["d"] == site.settings.mqtt.url
    assert str(stage) in places["c"] and str(stage) in places["e"]
    assert site.devices["c"].description.line_settings == "19200 8N1"
    assert list(site.devices["e"].description.points) == ["temperature"]
    assert sorted(path.name for path in home.iterdir()) == ["own.yaml", "site.yaml"]
