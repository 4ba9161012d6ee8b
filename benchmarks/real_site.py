"""The real-shaped site, and a simulated past for it."""

import math
import subprocess
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from gateway.accounting.accountant import Accountant, Changes
from gateway.accounting.slots import Slot
from gateway.replay import account
from gateway.site import Site, load_site
from gateway.storage.database import FILE_NAME, connect
from gateway.storage.ledger import Ledger
from simulators.simulation import Simulation
from tests.support.programs import SUNLEDGER, free_port, listening, running, wait_until

DAY = 86400
YEAR = 365 * DAY
STEP = 300  # between the readings of the past


def write_site(path: Path, broker_port: int | None = None) -> Path:
    text = Path(__file__).with_name("real-site.yaml").read_text()
    text = text.replace("${INVERTER_PORT}", str(free_port())).replace("${BUS_PORT}", str(free_port()))
    path.write_text(text + (f'mqtt: {{url: "mqtt://127.0.0.1:{broker_port}"}}\n' if broker_port else ""))
    return path


@contextmanager
def simulating(path: Path) -> Iterator[None]:
    ports = {int(device.spec.url.rpartition(":")[2]) for device in load_site(path).devices.values()}
    with running(SUNLEDGER, "simulate", path, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL):
        wait_until(lambda: all(map(listening, ports)), "the simulators")
        yield


def simulated(site: Site, start: int, seconds: int, seed: int = 1, faults: Iterable[str] = ()) -> Iterator[Changes]:
    return account(Accountant(site), Simulation(site, start, seed=seed, faults=faults).readings(seconds, STEP))


def write_years(site: Site, state: Path, end: int, years: int) -> None:
    """One simulated year, entered again for each of the years before it."""
    state.mkdir()
    with closing(connect(None)) as scratch, closing(connect(state / FILE_NAME)) as connection:
        one_year, ledger = Ledger(scratch, site), Ledger(connection, site)
        for changes in simulated(site, end - YEAR, YEAR):
            one_year.record(changes)
        for back in reversed(range(years)):
            for week in range(math.ceil(YEAR / DAY / 7)):
                slots = one_year.slots(end - YEAR + week * 7 * DAY, end - YEAR + (week + 1) * 7 * DAY)
                with connection:
                    ledger.record(Changes([Slot(slot.start - back * YEAR, slot.parts) for slot in slots]))
