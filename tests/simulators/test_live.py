"""The plant behind real servers, read by the real drivers, on a clock that the test moves."""

import contextlib
from pathlib import Path

import pytest

import drivers
from drivers import DeviceError
from drivers.modbus.catalog import load_profile
from drivers.registry import driver_for
from simulators.live import LivePlant
from simulators.serving import serving
from simulators.simulation import Simulation
from tests.support.programs import free_port
from tests.support.simulated import DAY, device, make_site, utc
from tests.support.virtual_time import virtual_time

PROFILES = Path(drivers.__file__).parent / "profiles"
PV = "  pv: {type: pv, rated_power: 4 kW, electricity: inverter.pv}"


class Bench:
    def __init__(self, folder, start, *faults, profile="sunspec, hybrid: true", plant=PV, **keys):
        self.site = make_site(folder, device("inverter", profile, free_port(), **keys), plant)
        self.now = start
        self.plant = LivePlant(Simulation(self.site, start, faults=faults, weather="clear"), lambda: self.now)

    @contextlib.asynccontextmanager
    async def connected(self):
        spec = self.site.devices["inverter"].spec
        async with serving(self.plant, self.site.document):
            connection = driver_for(spec.scheme).connect(spec)
            try:
                yield connection.attach(spec)
            finally:
                await connection.close()

    def move(self, seconds):
        self.now += seconds
        self.plant.switch_faults()

    def values(self):
        return self.plant.devices["inverter"].values()


@pytest.mark.parametrize("faults", [[], ["inverter:moving_scale"], ["inverter:hole"]])
@virtual_time
async def test_the_driver_reads_what_the_plant_shows(tmp_path, faults):
    bench = Bench(tmp_path, utc(6, 1, 11), *faults)
    async with bench.connected() as inverter:
        for _ in range(4):
            bench.move(7)
            assert (await inverter.read())["pv_power"] == pytest.approx(bench.values()["pv_power"], rel=0.01)
    assert bench.values()["pv_power"] > 2500


@virtual_time
async def test_a_fault_comes_and_goes(tmp_path):
    bench = Bench(tmp_path, utc(6, 1, 11), "inverter:offline@1m+1m")
    async with bench.connected() as inverter:
        before = await inverter.read()
        bench.move(60)
        with pytest.raises(DeviceError):
            await inverter.read()
        bench.move(60)
        after = await inverter.read()
    assert after["energy"] - before["energy"] == pytest.approx(before["power"] / 30_000, abs=0.02)


@virtual_time
async def test_a_sleeping_inverter_produces_nothing_but_no_value_is_missing(tmp_path):
    bench = Bench(tmp_path, utc(6, 1), "inverter:asleep@1m+1m", "inverter:sentinel@2m")
    async with bench.connected() as inverter:
        await inverter.read()
        bench.move(60)
        assert "power" not in bench.values()
        assert (await inverter.read())["power"] == 0
        bench.move(60)
        assert "power" not in await inverter.read()


@pytest.mark.parametrize("profile", sorted(path.stem for path in PROFILES.glob("*.yaml")))
@virtual_time
async def test_any_profile_is_served_the_plants_values(tmp_path, profile):
    settings = load_profile(profile).profile.settings
    answers = {name: next(iter(each.choices)) for name, each in settings.items() if each.default is None}
    bench = Bench(tmp_path, utc(1, 15, 11), profile=profile, plant="", **answers)
    async with bench.connected() as connected:
        read, shown = await connected.read(), bench.values()
    steps = {name: point.step or 0 for name, point in bench.site.devices["inverter"].description.points.items()}
    assert shown
    for name, value in shown.items():
        assert read.get(name) == pytest.approx(value, rel=0.02, abs=max(steps[name], 50 if "power" in name else 1)), (
            name
        )


def test_it_keeps_counting_while_the_computer_sleeps(tmp_path):
    bench = Bench(tmp_path, utc(6, 1))
    before = bench.values()["energy"]
    bench.move(DAY)
    assert 22 < bench.values()["energy"] - before < 32
    bench.move(-DAY)
    assert bench.values()["energy"] > before
