"""Faults planted in a simulated plant, seen through its noisy sensors."""

from datetime import UTC, datetime

import pytest
import yaml

from gateway.site import load_site
from simulators.simulation import Simulation
from tests.support.watching import DAY, watch

APRIL = datetime(2026, 4, 10, tzinfo=UTC).timestamp()
PVT = {"eta0_hem": 0.55, "a1": 8.0, "a5": 15000, "beta": "-0.36 %/K"}
POINTS = {
    "sky": {"irradiance": "W/m2", "air": "degC"},
    "loop": {"flow": "l/min", "t_out": "degC", "t_in": "degC", "top": "degC", "bottom": "degC"},
    "inverter": {"power": "W"},
    "hp_power": {"power": "W"},
    "hp_heat": {"power": "W", "t_supply": "degC"},
}


def house(folder, collector=PVT):
    devices = {
        name: {
            "url": "modbus-tcp://127.0.0.1:1502",
            "unit_id": number,
            "points": {
                point: {"table": "input", "address": 2 * n, "type": "float32", "unit": unit}
                for n, (point, unit) in enumerate(points.items())
            },
        }
        for number, (name, points) in enumerate(POINTS.items(), 1)
    }
    roof = {
        "type": "pvt", "area": 12, "rated_power": "2.4 kW", "tilt": 35, "azimuth": 180, "collector": collector,
        "irradiance": "sky", "t_ambient": "sky.air", "electricity": "inverter",
        "heat": {"flow": "loop.flow", "t_supply": "loop.t_out", "t_return": "loop.t_in"},
    }  # fmt: skip
    plant = {
        "roof": roof,
        "hp": {"type": "heat_pump", "source": "air", "electricity": "hp_power", "heat": "hp_heat"},
        "tank": {"type": "tank", "t_top": "loop.top", "t_bottom": "loop.bottom"},
    }
    site = {"id": "house", "timezone": "UTC", "latitude": 47, "longitude": 0}
    (path := folder / "site.yaml").write_text(yaml.safe_dump({"site": site, "devices": devices, "plant": plant}))
    return load_site(path)


def changes(site, days, *faults, step=300, start=APRIL, weather="clear", plant=None, **settings):
    simulation = Simulation(plant or site, start, faults=faults, weather=weather, **settings)
    return [
        ((time - start) / DAY, name, text)
        for time, name, text in watch(site, simulation.readings(days * DAY, step), step)
    ]


@pytest.mark.parametrize("healthy_days", [0, 3])
@pytest.mark.parametrize("seed", [1, 2])  # one field is above its data sheet, the other below
def test_a_loss_of_15_per_cent_is_raised_within_three_sunny_days(tmp_path, healthy_days, seed):
    fault = f"roof:yield_loss=0.15@{healthy_days * 24}h"
    found = changes(house(tmp_path), healthy_days + 3, fault, mismatch=0.03, seed=seed)
    assert sorted(name for _, name, _ in found) == ["yield-electricity-roof", "yield-heat-roof"]
    assert all(day > healthy_days and "% less" in text for day, _, text in found)


@pytest.mark.parametrize(
    ("fault", "alarms"),
    [
        ("roof:no_flow", {"no-flow-roof", "stagnation-roof"}),
        ("roof:night_circulation", {"night-loss-roof"}),
        ("roof:inverter_silent", {"inverter-silent-roof"}),
        ("hp:short_cycling=300", {"short-cycling-hp"}),
        ("tank:mixed_tank", {"stratification-tank"}),
        ("sky.irradiance:stuck", {"stuck-sky-irradiance"}),
        ("sky.air:stuck", {"stuck-sky-air"}),
        ("loop.top:stuck", {"stuck-loop-top"}),
        ("loop.t_in:stuck", {"stuck-loop-t_in"}),
        ("hp_power:offline", {"offline-hp_power"}),
    ],
)
def test_a_fault_is_raised_within_a_day_and_cleared_after_it(tmp_path, fault, alarms):
    found = changes(house(tmp_path), 3.5, f"{fault}@24h+24h")
    assert {name for day, name, text in found if text and 1 < day <= 2} == alarms
    assert {name for day, name, text in found if not text and day > 2} == alarms
    assert len(found) == 2 * len(alarms)


def test_stagnation_is_raised_on_a_summer_day(tmp_path):
    found = changes(house(tmp_path), 1, "roof:stagnation", start=APRIL + 100 * DAY)
    assert "stagnation-roof" in [name for _, name, _ in found]


def test_a_falling_cop_is_raised_within_a_day(tmp_path):
    found = changes(house(tmp_path), 5, "hp:falling_cop=0.3@96h", start=APRIL - 60 * DAY, weather="mixed")
    assert [(int(day), name) for day, name, _ in found] == [(4, "falling-cop-hp")]


@pytest.mark.parametrize("month", range(0, 12, 3))
def test_a_healthy_plant_that_is_worse_than_its_data_sheet_raises_nothing(tmp_path, month):
    worse = house(tmp_path, {**PVT, "eta0_hem": 0.55 * 0.97, "a1": 8.0 * 1.03, "derate": 0.97})
    assert changes(house(tmp_path), 10, plant=worse, start=APRIL + month * 30 * DAY, weather="mixed") == []
