"""Small sites for the simulated plant, and their readings taken through the accounting."""

from contextlib import closing
from datetime import UTC, datetime

from gateway.accounting.accountant import Accountant
from gateway.replay import account
from gateway.site import load_site
from gateway.storage.database import connect
from gateway.storage.ledger import Ledger

HOUR, DAY = 3600, 86400
PLACE = "id: test, timezone: Europe/Vienna, latitude: 47, longitude: 15"


def utc(month, day, hour=0):
    return datetime(2026, month, day, hour, tzinfo=UTC).timestamp()


def device(name, profile, port=1, **keys):
    more = "".join(f", {key}: {value}" for key, value in keys.items())
    return f'  {name}: {{url: "modbus-tcp://127.0.0.1:{port}", profile: {profile}{more}}}\n'


def controller(name="plc", port=1, **units):
    points = ", ".join(
        f"{point}: {{table: input, address: {2 * n}, type: float32, unit: {unit}}}"
        for n, (point, unit) in enumerate(units.items())
    )
    return f'  {name}: {{url: "modbus-tcp://127.0.0.1:{port}", unit_id: 9, points: {{{points}}}}}\n'


def write_site(folder, devices, plant, more="", place=PLACE):
    path = folder / "site.yaml"
    path.write_text(f"site: {{{place}}}\ndevices:\n{devices}plant:\n{plant}\n{more}")
    return path


def make_site(*arguments, **options):
    return load_site(write_site(*arguments, **options))


def accounted(simulation, seconds, step=None):
    """The ledger's totals over the span, and what happened to counters."""
    start, events = simulation.time, []
    with closing(connect(None)) as connection, connection:
        ledger = Ledger(connection, simulation.site)
        for changes in account(Accountant(simulation.site), simulation.readings(seconds, step)):
            events += changes.events
            ledger.record(changes)
        return ledger.totals(start, start + seconds), events


def series(simulation, seconds, step=None):
    """Each point's values by `device.point`."""
    found = {}
    for reading in simulation.readings(seconds, step):
        for point, value in reading.values.items():
            found.setdefault(f"{reading.device}.{point}", []).append(value)
    return found
