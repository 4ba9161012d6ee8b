"""Memory over a simulated year of the daemon's round, once an hour: account, commit, read the windows, publish.

The readings are five minutes apart, and come from a file, so that the simulator's memory is not counted.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Iterator
from contextlib import closing, suppress
from itertools import groupby
from pathlib import Path

from benchmarks.measuring import Usage, verdict
from drivers import Reading
from gateway.accounting.accountant import Accountant
from gateway.indicators import Catalogue
from gateway.outputs.payloads import slot_payload, to_json
from gateway.site import load_site
from gateway.storage.database import FILE_NAME, connect
from gateway.storage.ledger import Ledger
from gateway.storage.windows import Windows
from tests.support.programs import ROOT

START = 1_767_225_600  # 2026-01-01T00:00:00Z
_OUTAGES = [f"{name}:offline@{day}d+5h" for day, name in enumerate(["hp_heat", "main", "sky", "controller"] * 6, 1)]


def _saved(path: Path) -> Iterator[Reading]:
    with path.open("rb") as file, suppress(EOFError):
        while True:
            yield pickle.load(file)


def _live_a_year(folder: Path) -> None:
    """Prints the resident MB at the end of each day."""
    site = load_site(folder / "site.yaml")
    accountant = Accountant(site)
    catalogue = Catalogue(site, accountant.keys)
    with closing(connect(folder / FILE_NAME)) as connection:
        connection.execute("PRAGMA synchronous = OFF")
        ledger = Ledger(connection, site)
        for hour, readings in groupby(_saved(folder / "readings"), lambda reading: int(reading.time // 3600)):
            for reading in readings:
                accountant.add(reading)
            with connection:
                for slot in ledger.record(accountant.advance(reading.time)):
                    slot_payload(slot)
                ledger.save_open(accountant.open_slot(), accountant.until, accountant.state())
            to_json(catalogue.now(accountant.present(reading.time)))
            for totals in Windows.read(ledger, reading.time).totals(reading.time, [accountant.open_slot()]).values():
                to_json(catalogue.period(totals, live=True))
            if hour % 24 == 23:
                print(Usage.of(os.getpid()).resident, flush=True)


def run(folder: Path, seconds: float) -> bool:
    from benchmarks.real_site import STEP, YEAR, write_site
    from simulators.simulation import Simulation

    site = load_site(write_site(folder / "site.yaml"))
    with (folder / "readings").open("wb") as file:
        for reading in Simulation(site, START, faults=_OUTAGES).readings(YEAR, STEP):
            pickle.dump(reading, file)
    output = subprocess.check_output([sys.executable, "-m", "benchmarks.memory_year", folder], cwd=ROOT)
    resident = [float(line) for line in output.split()]
    print("  MB on day " + ", ".join(f"{day}: {resident[day - 1]:.1f}" for day in (1, 30, 90, 180, 365)))
    return verdict("growth from day 30 to day 365", resident[-1] - resident[29], 2, "MB")


if __name__ == "__main__":
    _live_a_year(Path(sys.argv[1]))
