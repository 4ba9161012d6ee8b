"""Writes a sample of the present store format, for later versions to prove that they still open it.

    python -m tests.support.store_sample

It holds 50 minutes from NOON, during an outage: 4 kW of PV and 1 kW of load, read once a minute, with a vote, an
alarm and a service's note. Run it once for each new format; the sample of a released format never changes.
"""

import asyncio
import gzip
import tempfile
from pathlib import Path

from drivers import Reading
from gateway.storage.database import FILE_NAME, VERSION
from tests.support.gateway import FastTime, daemon_running, write_site
from tests.support.programs import ROOT, free_port

SAMPLES = ROOT / "tests/gateway/storage/samples"
MINUTES = 50
WATTS = {"pv": 4000.0, "load": 1000.0}


class StillTime(FastTime):
    seconds = 0.0

    def monotonic(self):
        return self.seconds


def write_sample_site(folder, broker_port):
    """Nothing answers at its devices' addresses; `read_meters` stands in for them."""
    ports = {name: free_port() for name in WATTS}
    return write_site(folder, ports, poll=60, mqtt={"url": f"mqtt://127.0.0.1:{broker_port}"})


async def read_meters(daemon, clock, minutes):
    for minute in minutes:
        clock.seconds = minute * 60.0
        for name, watts in WATTS.items():
            values = {"power": watts, "energy": round(100 + watts / 1000 * minute / 60, 2), "number": minute}
            daemon._take(Reading(name, daemon.live.time(), values, 60))
        await daemon.committer.commit()


async def _write(folder):
    clock = StillTime()
    async with daemon_running(write_sample_site(folder, free_port()), folder, clock) as daemon:
        daemon.live.vote([4, 5])
        daemon.live.alarms.raise_("sample", "warning", "Raised before the upgrade.")
        daemon.live.remember("sample", {"kept": True})
        await read_meters(daemon, clock, range(MINUTES + 1))
    SAMPLES.mkdir(exist_ok=True)
    (SAMPLES / f"format-{VERSION}.sqlite3.gz").write_bytes(gzip.compress((folder / FILE_NAME).read_bytes(), mtime=0))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        asyncio.run(_write(Path(scratch)))
