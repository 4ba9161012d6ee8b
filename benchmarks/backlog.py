"""Measures the memory that `sunledger run` takes to drain a long outage's backlog into mosquitto.

    python -m benchmarks.backlog [--days 30] [--rate 20000]

The same site runs twice, with an empty outbox and with the backlog. The extra is the difference of their peaks.
"""

import argparse
import asyncio
import random
import re
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from pathlib import Path

from gateway.accounting.slots import SLOT, Part, Slot, slot_start
from gateway.outputs.payloads import slot_payload
from gateway.storage import batches
from gateway.storage.batches import Message
from gateway.storage.database import FILE_NAME, connect
from tests.support.gateway import FastTime, Meter, serving, until, write_site
from tests.support.programs import SUNLEDGER, free_port, mosquitto, need, running

DEVICES = ["pv", "load", *(f"meter{number}" for number in range(3, 11))]
POLL, COMMIT = 5, 60
LIMIT_MB = 20


def _readings(start: int, polls: int) -> Iterator[Message]:
    """Eight noisy points a device, and the poll's number."""
    noise = random.Random(1).random
    for poll in range(polls):
        for name in DEVICES:
            values = (
                f'{{"queued":{poll},"power":{4000 * noise():.1f},"energy":{1000 + poll / 300:.2f},'
                f'"energy_reverse":12.5,"voltage_l1":{228 + 4 * noise():.1f},"current_l1":{17 * noise():.2f},'
                f'"frequency":{49.9 + noise() / 5:.2f},"t_supply":{35 + noise():.2f},"t_return":{30 + noise():.2f}}}'
            )
            yield start + poll * POLL + noise() / 10, name, values


def fill(state: Path, days: float) -> tuple[int, int]:
    """Writes what the daemon would have, one batch a commit. Returns the polls and the slots."""
    polls, slots = int(days * 86400 / POLL), int(days * 86400 / SLOT)
    start = slot_start(time.time() - days * 86400) - SLOT
    state.mkdir()
    with closing(connect(state / FILE_NAME)) as connection, connection:
        readings, after = _readings(start, polls), 0
        while commit := list(islice(readings, len(DEVICES) * COMMIT // POLL)):
            batches.insert(connection, list(batches.pack("mqtt/readings", after, commit)))
            after += len(commit)
        for number in range(slots):
            slot = Slot(start + number * SLOT, [Part(SLOT, {f"site.sum{key}": number / 7 for key in range(60)})])
            batches.insert(connection, list(batches.pack("mqtt/slots", number, [(slot.start, "", slot_payload(slot))])))
    return polls, slots


def _count(subscriber: subprocess.Popen[bytes], seen: Counter[bytes]) -> None:
    assert subscriber.stdout
    for line in subscriber.stdout:
        topic, _, payload = line.partition(b" ")
        name = topic.rpartition(b"/")[2]
        if name == b"slot":
            seen[name] += 1
        elif found := re.search(rb'"queued":(\d+)', payload):
            seen[name if int(found[1]) == seen[name] else b"out of order"] += 1
        else:
            seen[b"live"] += 1


def _peak_mb(pid: int) -> float:
    return int(Path(f"/proc/{pid}/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6


async def _measure(site: Path, state: Path, port: int) -> tuple[float, float, Counter[bytes]]:
    """Live readings queue behind the backlog, so the first of them marks its end."""
    topics = ["-t", "sunledger/lab/device/+", "-t", "sunledger/lab/slot"]
    listen = [need("mosquitto_sub", "mosquitto-clients"), "-h", "127.0.0.1", "-p", port, "-q", 1, "-v", *topics]
    seen: Counter[bytes] = Counter()
    with running(*listen, stdout=subprocess.PIPE) as subscriber:
        counting = asyncio.create_task(asyncio.to_thread(_count, subscriber, seen))
        await asyncio.sleep(1)
        with running(SUNLEDGER, "run", site, "--state-dir", state) as daemon:
            began = time.monotonic()
            await until(lambda: seen[b"live"] or daemon.poll() is not None, "the backlog to drain", 4 * 3600)
            seconds = time.monotonic() - began
            await asyncio.sleep(COMMIT + POLL)  # the commit that removes what was sent counts too
            peak = _peak_mb(daemon.pid)
    await counting
    return peak, seconds, seen


async def _main(folder: Path, days: float, rate: float) -> bool:
    polls, slots = fill(folder / "backlog", days)
    size = (folder / "backlog" / FILE_NAME).stat().st_size
    meters = {name: Meter(FastTime(), 1000) for name in DEVICES}
    with mosquitto(folder, settings="allow_anonymous true\nmax_queued_messages 0") as port:
        mqtt = {"url": f"mqtt://127.0.0.1:{port}", "backlog_rate": rate}
        site = write_site(folder, {name: free_port() for name in DEVICES}, poll=POLL, commit=COMMIT, mqtt=mqtt)
        async with serving(site, meters):
            idle, _, _ = await _measure(site, folder / "empty", port)
            peak, seconds, seen = await _measure(site, folder / "backlog", port)
    arrived = sum(seen[name.encode()] for name in DEVICES)
    print(f"{polls * len(DEVICES)} readings and {slots} slots queued, in {size / 1e6:.0f} MB")
    print(f"{arrived} readings arrived in order, {seen[b'out of order']} out of order, and {seen[b'slot']} slots")
    print(f"drained in {seconds:.0f} s, {arrived / seconds:.0f} readings a second")
    print(f"peak memory {peak:.1f} MB, against {idle:.1f} MB without a backlog: {peak - idle:.1f} MB extra")
    return arrived == polls * len(DEVICES) and seen[b"slot"] >= slots and peak - idle < LIMIT_MB


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--days", type=float, default=30)
    parser.add_argument("--rate", type=float, default=20000, help="the site's `mqtt.backlog_rate`")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        passed = asyncio.run(_main(Path(folder), options.days, options.rate))
    print("passed" if passed else "failed")
    sys.exit(not passed)


if __name__ == "__main__":
    main()
