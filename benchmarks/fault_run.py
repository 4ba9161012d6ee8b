"""Kills the daemon at random moments, among broker restarts, a link gone silent and devices dropping out.

    python -m benchmarks.fault_run [--kills 100] [--seed 1]

The daemon and mosquitto (TLS, password) are real processes. The site's clock runs fast, so that slots close. The
seed fixes the faults and their spacing; where in its work each kill meets the daemon is up to the machine.
"""

import argparse
import asyncio
import contextlib
import random
import sqlite3
import subprocess
import sys
import tempfile
from bisect import bisect_left
from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from gateway.accounting.slots import SLOT, slot_start
from gateway.storage.database import FILE_NAME, connect
from tests.support.certificates import self_signed
from tests.support.gateway import COUNTER_STEP, FastTime, Link, Meter, Subscriber, serving, until, write_site
from tests.support.programs import ROOT, free_port, mosquitto, need

POLL, COMMIT = 5, 60  # the site's seconds
LOGIN = ("lab", "a password")
FAULTS = ("broker restarts", "silent links", "device drop-outs")
METERED = {"pv": "roof", "load": "house"}


@dataclass
class Result:
    faults: Counter[str] = field(default_factory=Counter)
    slots: int = 0
    energies: dict[str, tuple[float, float]] = field(default_factory=dict)  # the subscriber's, and the meter's
    readings: int = 0
    duplicates: int = 0
    lost: int = 0
    oldest_lost: float = 0.0  # the site's seconds from a lost reading to the next kill
    failures: list[str] = field(default_factory=list)


class _Broker:
    def __init__(self, folder: Path) -> None:
        self.port = free_port()
        self._folder = folder
        self._running = contextlib.ExitStack()
        self_signed(folder, "broker", "IP:127.0.0.1")
        subprocess.run([need("mosquitto_passwd", "mosquitto"), "-c", "-b", folder / "passwords", *LOGIN], check=True)

    def start(self) -> None:
        folder = self._folder
        settings = (
            f"certfile {folder}/broker.pem\nkeyfile {folder}/broker.key\npassword_file {folder}/passwords\n"
            f"persistence true\npersistence_location {folder}/\nmax_queued_messages 0"
        )
        self._running.enter_context(mosquitto(folder, self.port, settings))

    def stop(self) -> None:
        self._running.close()


class _Run:
    def __init__(self, folder: Path, seed: int, speed: float) -> None:
        self.result = Result()
        self._folder = folder
        self._random = random.Random(seed)
        self._clock = FastTime(speed)
        self._meters = {"pv": Meter(self._clock, 4000, 1300), "load": Meter(self._clock, 2500, 770)}
        self._broker = _Broker(folder)
        self._daemon: subprocess.Popen[bytes] | None = None
        self._kills: list[float] = []  # when the daemon was killed

    async def run(self, kills: int) -> None:
        folder, broker = self._folder, self._broker
        broker.start()
        try:
            subscriber = Subscriber(broker.port, login=LOGIN, ca_file=folder / "broker.pem", on_message=self._on_disk)
            async with subscriber, Link(broker.port) as link:
                mqtt = {"url": f"mqtts://127.0.0.1:{link.port}", "ca_file": "broker.pem", "keepalive": 1}
                mqtt |= {"username": LOGIN[0], "password": LOGIN[1]}
                ports = {name: free_port() for name in self._meters}
                site = write_site(folder, ports, poll=POLL, commit=COMMIT, publish=30, mqtt=mqtt)
                async with serving(site, self._meters):
                    await self._torment(site, subscriber, link, kills)
                self._judge(subscriber)
        finally:
            self._kill()
            broker.stop()

    async def _torment(self, site: Path, subscriber: Subscriber, link: Link, kills: int) -> None:
        # The meters stand still until their first readings are on disk, so that the truth has a known start.
        self._start(site)
        await until(lambda: all(subscriber.on(f"device/{name}") for name in self._meters), "the first readings")
        await self._committed(subscriber)
        for meter in self._meters.values():
            meter.start = self._clock.true()
        lot = self._random
        for kind in lot.sample([FAULTS[number % len(FAULTS)] for number in range(kills)], kills):
            meter = lot.choice(list(self._meters.values()))
            spell = self._spell(kind, lot.uniform(0, 2.5), lot.uniform(0.3, 3), link, meter)
            await asyncio.gather(spell, self._kill_after(lot.uniform(0.05, 3), lot.random() < 0.2, site))
        end = self._clock.true()
        for meter in self._meters.values():
            meter.stop = end
        await until(lambda: all(meter.served[-2] > end for meter in self._meters.values()), "the last readings")
        last = slot_start(self._clock.true())
        await until(lambda: any(_seconds(start) >= last for start in subscriber.slots()), "the last slot", 300)
        await self._committed(subscriber)
        assert self._daemon
        self._daemon.terminate()
        if status := await asyncio.to_thread(self._daemon.wait):
            self.result.failures.append(f"the daemon stopped with status {status}")
        await until(lambda: subscriber.latest("status") == "offline", "the farewell")

    async def _committed(self, subscriber: Subscriber) -> None:
        since = self._clock.true() + 2 * POLL

        def done() -> bool:
            health = subscriber.latest("health")
            stamp = health and health["disk"]["last_commit"]
            return bool(stamp and _seconds(stamp) > since and health["outbox"]["depth"] < 10)

        await until(done, "a commit")

    async def _kill_after(self, seconds: float, while_starting: bool, site: Path) -> None:
        since = self._kills[-1] + POLL if self._kills else 0
        await until(lambda: while_starting or any(meter.served[-1] > since for meter in self._meters.values()))
        await asyncio.sleep(seconds / 3 if while_starting else seconds)
        assert self._daemon
        if self._daemon.poll() is not None:
            self.result.failures.append(f"the daemon ended by itself with status {self._daemon.returncode}")
        self._kill()
        self._kills.append(self._clock.true())
        self.result.faults["kills"] += 1
        self._start(site)

    async def _spell(self, kind: str, delay: float, seconds: float, link: Link, meter: Meter) -> None:
        await asyncio.sleep(delay)
        self.result.faults[kind] += 1
        if kind == "broker restarts":
            await asyncio.to_thread(self._broker.stop)
            await asyncio.sleep(seconds)
            await asyncio.to_thread(self._broker.start)
        elif kind == "silent links":
            link.silent = True
            await asyncio.sleep(seconds)
            link.silent = False
        else:
            meter.faults["unplugged"] = ""
            await asyncio.sleep(seconds)
            meter.faults.clear()

    def _start(self, site: Path) -> None:
        arguments = [site, self._folder / "state", self._clock.origin, self._clock.speed]
        with (self._folder / "daemon.log").open("ab") as log:
            command = [sys.executable, "-m", "tests.support.gateway", *map(str, arguments)]
            self._daemon = subprocess.Popen(command, cwd=ROOT, stderr=log)

    def _kill(self) -> None:
        if self._daemon:
            self._daemon.kill()
            self._daemon.wait()

    def _ledger(self) -> dict[int, int]:
        """Each stored slot's revision."""
        with contextlib.closing(connect(self._folder / "state" / FILE_NAME, read_only=True)) as connection:
            return dict(connection.execute("SELECT start, revision FROM slots"))

    def _on_disk(self, topic: str, slot: dict) -> None:
        try:
            if topic == "slot" and self._ledger().get(_seconds(slot["start"]), -1) < slot["revision"]:
                self.result.failures.append(f"the slot of {slot['start']} was published before it was on disk")
        except sqlite3.Error as error:
            self.result.failures.append(f"the ledger did not read: {error}")

    def _judge(self, subscriber: Subscriber) -> None:
        result, stored = self.result, self._ledger()
        held = {int(_seconds(start)): slot["revision"] for start, slot in subscriber.slots().items()}
        result.slots = len(held)
        every = range(min(stored), max(held) + SLOT, SLOT)
        if wrong := [start for start in every if start not in held or held[start] != stored.get(start)]:
            result.failures.append(f"the subscriber lacks the latest revision of the slots at {wrong}")
        if len({(slot["start"], slot["revision"]) for slot in subscriber.on("slot")}) != len(
            set(map(str, subscriber.on("slot")))
        ):
            result.failures.append("two slots with one start and revision differ")
        for name, meter in self._meters.items():
            result.energies[name] = energy, truth = subscriber.energy(METERED[name]), meter.counted()
            if abs(energy - truth) > COUNTER_STEP + 1e-9:
                result.failures.append(f"{name}: the slots hold {energy:.4f} kWh, but the meter counted {truth:.2f}")
            self._count_readings(name, meter, subscriber.on(f"device/{name}"))

    def _count_readings(self, name: str, meter: Meter, readings: list[dict]) -> None:
        result = self.result
        numbers = {int(reading["values"]["number"]) for reading in readings}
        if len({reading["ts"] for reading in readings}) != len(numbers):
            result.failures.append(f"{name}: duplicates cannot be told by their `ts`")
        result.readings += len(numbers)
        result.duplicates += len(readings) - len(numbers)
        for number in set(range(max(numbers))) - numbers:
            result.lost += 1
            taken = meter.served[number]
            next_kill = min(self._kills[bisect_left(self._kills, taken) :], default=self._clock.true())
            result.oldest_lost = max(result.oldest_lost, next_kill - taken)


def _seconds(stamp: str) -> float:
    return datetime.fromisoformat(stamp).timestamp()


async def fault_run(folder: Path, kills: int, seed: int, speed: float) -> Result:
    run = _Run(folder, seed, speed)
    await run.run(kills)
    return run.result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--kills", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--speed", type=float, default=60, help="of the site's clock")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="an empty folder to leave the state and log in")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = (options.keep or Path(scratch)).absolute()
        result = asyncio.run(fault_run(folder, options.kills, options.seed, options.speed))
    print(", ".join(f"{count} {kind}" for kind, count in sorted(result.faults.items())))
    print(f"{result.slots} slots at the subscriber")
    for name, (energy, truth) in result.energies.items():
        print(f"{name}: {energy:.4f} kWh in the slots, {truth:.2f} kWh on the meter (step {COUNTER_STEP})")
    print(f"{result.readings} readings, {result.duplicates} duplicates, {result.lost} lost to kills")
    print(f"the oldest lost reading was taken {result.oldest_lost:.0f} s before a kill (commit: {COMMIT} s)")
    print(*result.failures or ["passed"], sep="\n")
    sys.exit(bool(result.failures))


if __name__ == "__main__":
    main()
