"""Puts a simulation's past into a ledger, by the way that live readings take."""

from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path

from drivers import Reading
from gateway.accounting.accountant import Accountant
from gateway.replay import account
from gateway.storage.database import FILE_NAME, connect
from gateway.storage.ledger import Ledger
from simulators.simulation import Simulation

STEP = 300  # seconds between the readings of the past
_VOTES = (4, 5, 4, 3, 5)


def write_history(simulation: Simulation, state_folder: Path, clock: Callable[[], float]) -> None:
    """Runs the simulation up to the present, and leaves the folder as a daemon that has just stopped would."""

    def readings() -> Iterator[Reading]:
        yield from simulation.readings((clock() - simulation.time) // STEP * STEP, STEP)
        for _ in range(2):  # the second time makes up for how long the first took
            yield from simulation.readings(int(clock() - simulation.time))

    accountant = Accountant(simulation.site)
    state_folder.mkdir(parents=True, exist_ok=True)
    with closing(connect(state_folder / FILE_NAME)) as connection, connection:
        ledger = Ledger(connection, simulation.site)
        for number, changes in enumerate(account(accountant, readings(), finish=False)):
            ledger.record(changes)
            accountant.vote([_VOTES[number % len(_VOTES)]])
        ledger.save_open(accountant.open_slot(), accountant.until, accountant.state())
