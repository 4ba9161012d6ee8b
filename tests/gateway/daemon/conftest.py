import contextlib
import sqlite3
from datetime import datetime

import pytest

from gateway.accounting.slots import slot_start
from gateway.site import load_site
from gateway.storage.database import FILE_NAME
from gateway.storage.ledger import reading
from tests.support.gateway import FastTime, Link, Meter, Subscriber, daemon_running, serving, until, write_site
from tests.support.programs import free_port, mosquitto


class Lab:
    """Two meters, a broker behind a link that can be cut, and a subscriber. A slot lasts 0.6 s."""

    def __init__(self, folder):
        self.folder = folder
        self.state = folder / "state"
        self.clock = FastTime(1500)
        self.meters = {"pv": Meter(self.clock, 4000), "load": Meter(self.clock, 2500, 770)}
        self.ports = {name: free_port() for name in self.meters}

    def write(self, mqtt=None, **settings):
        mqtt = {"url": f"mqtt://127.0.0.1:{self.link.port}", "keepalive": 1, **(mqtt or {})}
        settings = {"poll": 60, "publish": 240, "commit": 240, "mqtt": mqtt, **settings}
        self.site = write_site(self.folder, self.ports, **settings)

    def daemon(self, **options):
        return daemon_running(self.site, self.state, self.clock, **options)

    async def polls(self, count=3):
        goal = {name: len(meter.served) + count for name, meter in self.meters.items()}
        await until(lambda: all(len(self.meters[name].served) >= goal[name] for name in goal), "polls")

    async def switch_on(self):
        await self.polls()
        for meter in self.meters.values():
            meter.start = self.clock.true()
        await self.polls()

    async def switch_off(self):
        for meter in self.meters.values():
            meter.stop = self.clock.true()
        await self.polls(4)

    async def check_energies(self, daemon):
        """Stops the meters. The subscriber must then get slots that hold just what they have counted."""
        await self.switch_off()
        # Only a slot that closes from now on will do: after a step back, its time may have been published before.
        await daemon.committer.commit()
        start = slot_start(daemon.live.time())
        earlier = max((slot.revision for slot in self.stored_slots() if slot.start == start), default=-1)
        await until(
            lambda: any(
                self.seconds(each["start"]) == start and each["revision"] > earlier for each in self.seen.on("slot")
            ),
            "the last slot",
        )
        await until(lambda: not daemon.live.health()["outputs"]["mqtt"]["queued_slots"])
        assert self.meters["pv"].counted() > 0.02
        assert self.seen.energy("roof") == pytest.approx(self.meters["pv"].counted(), abs=0.0101)
        assert self.seen.energy("house") == pytest.approx(self.meters["load"].counted(), abs=0.0101)

    async def check_window(self, daemon, component):
        """Stops the meters. The running day must then come to what the PV meter has counted."""
        await self.switch_off()
        counted = pytest.approx(self.meters["pv"].counted(), abs=0.0101)
        await until(lambda: daemon.live.period("today")["indicators"][component]["electricity"]["value"] == counted)

    def numbers(self, device):
        """The device's readings at the subscriber, by their number, without duplicates."""
        return list(dict.fromkeys(int(each["values"]["number"]) for each in self.seen.on(f"device/{device}")))

    def alarm(self, name):
        return self.seen.latest(f"alarm/{name}") or {"active": None}

    def stored_slots(self):
        with reading(self.state, load_site(self.site)) as ledger:
            return list(ledger.slots(0, 2**40, with_open=False))

    def sql(self, query):
        with contextlib.closing(sqlite3.connect(self.state / FILE_NAME)) as connection:
            return connection.execute(query).fetchall()

    @staticmethod
    def seconds(stamp):
        return datetime.fromisoformat(stamp).timestamp()


@pytest.fixture
async def lab(tmp_path):
    lab = Lab(tmp_path)
    with mosquitto(tmp_path) as port:
        async with Link(port) as lab.link, Subscriber(port) as lab.seen:
            lab.write()
            async with serving(lab.site, lab.meters):
                yield lab
