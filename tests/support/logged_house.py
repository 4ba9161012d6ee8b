"""A house with a logger file whose sums can be worked out in the head.

From 10:00 to 14:00 the roof gives 3 kW. The whole house always takes 1 kW, of which the heat pump takes 0.5 kW and
makes 2 kW of heat; the rooms get 1.5 kW. So a day has 12 kWh of PV, 4 of them used and 8 exported, 24 of demand,
20 from the grid, 48 of heat and 36 of useful heat.
"""

from datetime import datetime, timedelta

import yaml

PLANT = {
    "roof": {"type": "pv", "electricity": "log.pv", "rated_power": "5 kW"},
    "house": {"type": "load", "electricity": "log.load"},
    "hp": {"type": "heat_pump", "source": "air", "electricity": "log.hp", "heat": "log.heat"},
    "rooms": {"type": "heat_use", "heat": "log.used"},
}
_UNITS = {"pv": "kW", "load": "kW", "hp": "kW", "heat": "kW", "used": "kW", "top": "degC", "bottom": "degC"}


def write_log(path, first="2026-01-30", days=4, *, minutes=15, without=(), used=1.5):
    """`without` lists the dates that are missing."""
    rows = [",".join(["time", *_UNITS])]
    for n in range(days * 1440 // minutes):
        time = datetime.fromisoformat(first) + timedelta(minutes=n * minutes)
        pv = 0.5 if minutes == 1440 else 3 * (10 <= time.hour < 14)
        if f"{time:%Y-%m-%d}" not in without:
            rows.append(f"{time},{pv},1,0.5,2,{used},55,35")
    path.write_text("\n".join(rows) + "\n")
    return path


def write_house(folder, plant=PLANT, name="house", log=None, **settings):
    """`log` holds the arguments of `write_log`."""
    write_log(folder / f"{name}.csv", **(log or {}))
    points = {point: {"column": point, "unit": unit} for point, unit in _UNITS.items()}
    site = {
        "site": {"id": name, "timezone": "Europe/Riga"},
        "devices": {"log": {"url": f"file:{name}.csv", "stamps": "start", "points": points}},
        "plant": plant,
        **settings,
    }
    path = folder / f"{name}.yaml"
    path.write_text(yaml.safe_dump(site, sort_keys=False))
    return path
