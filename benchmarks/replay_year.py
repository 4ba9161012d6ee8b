"""`sunledger replay` of a year at one minute, with four columns used."""

import json
import math
import random
import subprocess
import time
from pathlib import Path

from benchmarks.measuring import verdict
from tests.support.programs import SUNLEDGER

ROWS = 365 * 1440
START = 1_735_689_600  # 2025-01-01T00:00:00Z

SITES = {
    "PV and heat pump": (
        dict.fromkeys(("pv", "load", "hp", "heat"), "W"),
        {
            "roof": {"type": "pv", "rated_power": "5 kW", "electricity": "log.pv"},
            "house": {"type": "load", "electricity": "log.load"},
            "hp": {"type": "heat_pump", "source": "air", "electricity": "log.hp", "heat": "log.heat"},
        },
    ),
    "collector field": (
        {"g": "W/m2", "flow": "l/h", "hot": "degC", "cold": "degC"},
        {
            "roof": {
                "type": "solar_thermal",
                "area": 20,
                "irradiance": "log.g",
                "heat": {"flow": "log.flow", "t_supply": "log.hot", "t_return": "log.cold"},
            }
        },
    ),
}


def _write(path: Path) -> float:
    """Returns the irradiation in kWh/m2, which is also the PV yield in kWh/kWp."""
    noise, total = random.Random(1).random, 0.0
    with path.open("w") as file:
        file.write("time,pv,load,hp,heat,g,flow,hot,cold\n")
        for row in range(ROWS):
            sun = round(max(0.0, -math.cos(row / 1440 * math.tau)) * (600 + 400 * noise()), 1)
            hp = 1500 + 200 * noise() if row % 90 < 40 else 12
            stamp = time.strftime("%Y-%m-%d %H:%M:%S", time.gmtime(START + 60 * row))
            file.write(
                f"{stamp},{5 * sun:.1f},{hp + 900 * noise():.1f},{hp:.1f},{3.9 * (hp - 12):.1f},"
                f"{sun},{400 * (sun > 150)},{40 + sun / 40:.2f},{40 + noise():.2f}\n"
            )
            total += sun / 60_000
    return total


def run(folder: Path, seconds: float) -> bool:
    print(f"replay of {ROWS} rows")
    irradiation, met = _write(folder / "year.csv"), []
    for name, (units, plant) in SITES.items():
        points = {column: {"column": column, "unit": unit} for column, unit in units.items()}
        devices = {"log": {"url": "file:year.csv", "timezone": "UTC", "points": points}}
        site = folder / "year.yaml"
        site.write_text(
            json.dumps({"site": {"id": "year", "timezone": "Europe/Riga"}, "devices": devices, "plant": plant})
        )
        began = time.monotonic()
        output = subprocess.run([SUNLEDGER, "replay", site, "--json"], check=True, capture_output=True).stdout
        met.append(verdict(name, time.monotonic() - began, 10, "s"))
        roof = json.loads(output)["periods"][0]["indicators"]["roof"]
        got = roof["irradiation" if "irradiation" in roof else "specific_yield"]["value"]
        met.append(verdict("  its yield is off by", abs(got / irradiation - 1) * 100, 0.001, "%"))
    return all(met)
