"""A heat meter that is read seldom and counts coarsely, through the driver and the accounting."""

import asyncio
from datetime import UTC, datetime

import pytest

from drivers import DeviceSpec
from tests.support.cli import cli
from tests.support.polling import attached, served, serving
from tests.support.programs import free_port
from tests.support.virtual_time import virtual_time

START = datetime(2026, 1, 5, tzinfo=UTC).timestamp()
HEAT = [6000, 5000, 7000, 6500, 4500, 6000]  # W in each hour, from 1500 W of electricity
SITE = """
site: {id: a, timezone: UTC}
devices:
  heat: {url: "file:log.csv", points: {power: {column: power, unit: W}, energy: {column: energy, unit: kWh}}}
  drive: {url: "file:log.csv", points: {power: {column: drive, unit: W}}}
plant:
  hp: {type: heat_pump, source: air, electricity: drive, heat: heat}
"""


@virtual_time
async def log(poll, step):
    plant, rows = {"energy": 48_213.7}, ["time,power,energy,drive"]
    spec = DeviceSpec("heat", f"mbus-tcp://127.0.0.1:{free_port()}", poll=poll)
    async with serving(served(spec, plant, faults={"coarse_counter": str(step)})), attached(spec) as device:
        for second in range(0, 3600 * len(HEAT) + 1, poll):
            plant["power"] = HEAT[min(second // 3600, len(HEAT) - 1)]
            values = await device.read()
            assert values["energy"] % step == 0
            rows.append(f"{datetime.fromtimestamp(START + second, UTC)},{values['power']},{values['energy']},1500")
            plant["energy"] += plant["power"] * poll / 3.6e6
            await asyncio.sleep(0.1)
    return "\n".join(rows)


@pytest.mark.parametrize(("poll", "step"), [(60, 1), (60, 10), (300, 1), (300, 10)])
def test_the_hourly_cop_is_sensible(tmp_path, poll, step):
    (tmp_path / "log.csv").write_text(log(poll, step))
    (tmp_path / "site.yaml").write_text(SITE)
    for hour, heat in enumerate(HEAT):
        span = ("--from", f"2026-01-05T{hour:02}:00", "--to", f"2026-01-05T{hour + 1:02}:00")
        [period] = cli("replay", tmp_path / "site.yaml", "--json", *span).json()["periods"]
        assert period["indicators"]["hp"]["cop"]["value"] == pytest.approx(heat / 1500, rel=0.03)
