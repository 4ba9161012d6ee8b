"""The real daemon with its services, two steady Modbus meters, and a morning already in the ledger."""

import contextlib
from dataclasses import dataclass

from drivers import Reading
from gateway.accounting.accountant import Accountant
from gateway.daemon.services import SERVICES
from gateway.replay import account
from gateway.site import load_site
from gateway.storage.database import FILE_NAME, connect
from gateway.storage.ledger import Ledger
from tests.support.gateway import NOON, FastTime, daemon_running, serving, until, write_site
from tests.support.programs import free_port, listening

HOUR = 3600


class SteadyMeter:
    def __init__(self, watts):
        self.watts = watts
        self.faults = {}

    def values(self):
        return {"power": self.watts}


def write_steady_site(folder, **settings):
    power = {"power": {"table": "input", "address": 0, "type": "float32", "unit": "W"}}
    devices = {name: {"url": f"modbus-tcp://127.0.0.1:{free_port()}", "points": power} for name in ("pv", "load")}
    return write_site(folder, {}, **{"devices": devices, "poll": 1, "publish": 1, "commit": 2, **settings})


def add_history(site_file, state, start, hours, pv=3000, load=1000):
    """Steady powers, put into the ledger as `replay` would."""
    site = load_site(site_file, secrets=False)
    readings = (
        Reading(device, time, {"power": watts}, 900, (time, time + 900))
        for time in range(start, start + hours * HOUR, 900)
        for device, watts in (("pv", pv), ("load", load))
    )
    state.mkdir(exist_ok=True)
    with contextlib.closing(connect(state / FILE_NAME)) as connection, connection:
        for changes in account(Accountant(site), readings):
            Ledger(connection, site).complete(changes.closed)


@dataclass
class Running:
    daemon: object
    meters: dict

    @property
    def live(self):
        return self.daemon.live

    @property
    def url(self):
        return self.live.site.settings.web.url


@contextlib.asynccontextmanager
async def steady_daemon(site_file, state, service, clock=None):
    """PV gives 3 kW and the house takes 1 kW. The clock starts at noon."""
    meters = {"pv": SteadyMeter(3000), "load": SteadyMeter(1000)}
    services = [each for each in SERVICES if each.name == service]
    async with serving(site_file, meters), daemon_running(site_file, state, clock or FastTime(), services) as daemon:
        yield Running(daemon, meters)


@contextlib.asynccontextmanager
async def page_running(folder, web=None, **settings):
    """The ledger has 8:00 to 12:00 of today."""
    port = free_port()
    fast = {"poll": 0.1, "publish": 0.1, "commit": 0.5, **settings}
    site_file = write_steady_site(folder, web={"listen": f"127.0.0.1:{port}", **(web or {})}, **fast)
    add_history(site_file, folder / "state", NOON - 4 * HOUR, 4)
    async with steady_daemon(site_file, folder / "state", "page") as running:
        await until(lambda: listening(port), "the page")
        await until(lambda: "pv_exported" in running.live.now()["values"].get("site", ()), "both meters")
        yield running
