import re
import subprocess
from dataclasses import replace

import pytest

from drivers import SettingError
from drivers.modbus.catalog import built_in_profiles, load_profile
from drivers.modbus.identity import matches
from simulators.servers.modbus import server
from tests.support.modbus import in_background, served, simulated, spec_for
from tests.support.modbus_images import CASES, GRID
from tests.support.programs import need
from tests.support.virtual_time import virtual_time

INVERTER = {"power": 3840, "energy": 9000.5, "frequency": 49.98, "voltage_l1": 230.1}


@pytest.mark.parametrize("name", CASES)
@virtual_time
async def test_values_come_back_through_every_profile(name):
    case = CASES[name]
    values = {name: value for name, value in case.values.items() if not name.startswith("pv_")}
    async with simulated(served(spec_for(profile=name, **case.keys), values)) as (_, device):
        assert await device.read() == pytest.approx(case.values, rel=1e-6)
        assert await matches(device._unit, load_profile(name).profile) is not False
        assert device.warnings == []


@pytest.mark.parametrize("file", [each for each in built_in_profiles() if each.profile.sunspec], ids=lambda f: f.name)
@pytest.mark.parametrize("faults", [{}, {"moving_scale": ""}])
@virtual_time
async def test_sunspec_chain(file, faults):
    values = INVERTER | (GRID if file.profile.kind == "inverter" else {})
    async with simulated(served(spec_for(profile=file.name), values, **faults)) as (_, device):
        for _ in range(2):
            found = await device.read()
            assert {name: found[name] for name in values} == pytest.approx(values, rel=2e-3 if faults else 0)
        assert (await device.identify())["serial"] == "10000001"
        assert await matches(device._unit, file.profile) is not False


@pytest.mark.parametrize("profile", ["sunspec", "solaredge-inverter", "huawei-sun2000", "sma-hybrid", "growatt-sph"])
@pytest.mark.parametrize("battery", [-2000, 0, 1000])
@virtual_time
async def test_hybrid_shows_the_pv_that_it_was_given(profile, battery):
    values = {"power": 2910 + battery, "pv_power": 2910, "battery_power": battery, "battery_soc": 50}
    async with simulated(served(spec_for(profile=profile, hybrid=True), values)) as (_, device):
        found = await device.read()
    assert {name: found[name] for name in values} == pytest.approx(values, rel=0.008)


@virtual_time
async def test_swapped_words_and_no_value():
    values = {"power": 0.01, "energy": 5.009}
    meter = served(spec_for(profile="abb-b23"), values, word_order="")
    async with simulated(meter) as (_, device):
        assert (await device.read())["power"] == 655.36
        meter.faults.clear()
        del values["power"]
        assert await device.read() == {"energy": 5}


@virtual_time
async def test_cooling_sets_the_mode():
    async with simulated(served(spec_for(profile="idm-navigator"), {"cooling": 1})) as (_, device):
        assert (await device.read())["state"] == 2


def test_two_devices_cannot_share_a_unit_id():
    spec = spec_for(profile="xy-md02")
    with pytest.raises(SettingError, match="same address and unit id"):
        server([served(spec, {}), served(replace(spec, name="twin"), {})])


@pytest.mark.parametrize("scheme", ["modbus-tcp", "modbus-rtu"])
def test_mbpoll_reads_it_and_cannot_write(tmp_path, scheme):
    mbpoll = need("mbpoll", "mbpoll")
    meter = served(spec_for(scheme, tmp_path, profile="eastron-sdm630", unit_id=2), {"power": -1150.5})
    with in_background(server([meter])) as running:
        if scheme == "modbus-tcp":
            target = ["-m", "tcp", "-p", str(running.endpoint.port), "127.0.0.1"]
        else:
            target = ["-m", "rtu", "-b", "9600", "-P", "none", running.endpoint.address]
        common = [mbpoll, "-1", "-0", "-o", "10", "-a", "2", "-r", "52"]
        read = subprocess.run([*common, "-t", "3:float", "-B", *target], capture_output=True, text=True)
        written = subprocess.run([*common, "-t", "4", *target, "7"], capture_output=True, text=True)
    assert re.search(r"\[52\]:\s+-1150.5\b", read.stdout), read
    assert "Illegal function" in written.stderr
