"""A small site whose readings a test writes itself, run through the accounting into a ledger."""

import tempfile
from pathlib import Path

import yaml

from drivers import Reading
from gateway.accounting.accountant import Accountant
from gateway.site import load_site
from gateway.storage.database import connect
from gateway.storage.ledger import Ledger

T0 = 1_780_272_000  # 2026-06-01T00:00:00Z
HOUR = 3600

POWER = {"power": "W"}
METER = {"power": "W", "energy": "kWh"}
TWO_WAY = {**METER, "energy_reverse": "kWh"}


def make_site(devices, plant, **settings):
    """`devices` maps names to points, and a point to its unit or its settings."""
    data = {
        "site": {"id": "test", "timezone": "UTC", **settings},
        "devices": {
            name: {
                "url": f"file:{name}.csv",
                "points": {
                    point: {"column": point, **({"unit": unit} if isinstance(unit, str) else unit)}
                    for point, unit in points.items()
                },
            }
            for name, points in devices.items()
        },
        "plant": plant,
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "site.yaml")
        path.write_text(yaml.safe_dump(data))
        return load_site(path)


def series(device, step, start=0, means=False, **points):
    """One reading for each item of the lists; None is a missing value, and a row of Nones a missing reading."""
    readings = []
    for n, row in enumerate(zip(*points.values(), strict=True)):
        time = T0 + start + n * step
        if values := {name: value for name, value in zip(points, row, strict=True) if value is not None}:
            readings.append(Reading(device, time, values, step, (time, time + step) if means else None))
    return readings


class Books:
    def __init__(self, site, *lists, advance_at=(), restart_at=(), finish=True):
        self.site = site
        self.ledger = Ledger(connect(None), site)
        self.accountant = Accountant(site)
        self.events = []
        for n, reading in enumerate(sorted((each for readings in lists for each in readings), key=lambda r: r.time)):
            if n in advance_at:
                self.take(self.accountant.advance(reading.time))
            if n in restart_at:
                self.accountant = Accountant(site, self.accountant.state())
            self.accountant.add(reading)
        if finish:
            self.take(self.accountant.finish())

    def take(self, changes):
        self.events += changes.events
        return self.ledger.record(changes)

    def known(self, *keys, start=-100 * HOUR, end=10_000 * HOUR):
        return self.ledger.totals(T0 + start, T0 + end).over(keys)

    def __getitem__(self, key):
        return self.known(key).sums[key]

    def slots(self):
        return list(self.ledger.slots(0, 2 * T0))
