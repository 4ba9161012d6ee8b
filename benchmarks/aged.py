"""The real-shaped site with ten years in its ledger, beside the same site on its first day."""

import json
import statistics
import subprocess
import time
from collections import Counter
from pathlib import Path

from benchmarks.measuring import Subscriber, Used, broker, verdict, watch
from benchmarks.real_site import simulating, write_site, write_years
from gateway.accounting.slots import slot_start
from gateway.site import load_site
from gateway.storage.database import FILE_NAME
from tests.support.programs import SUNLEDGER, running


def _timed(*command: object, runs: int) -> tuple[float, bytes]:
    times = []
    for _ in range(runs):
        began = time.monotonic()
        output = subprocess.run([str(word) for word in command], check=True, capture_output=True).stdout
        times.append(time.monotonic() - began)
    return statistics.median(times), output


def _readings(subscriber: Subscriber, since: float) -> list[float]:
    return [at for at, topic, _ in subscriber.messages() if at > since and topic.split("/")[-2] == "device"]


def _traffic(subscriber: Subscriber, used: Used) -> None:
    messages: Counter[str] = Counter()
    sizes: Counter[str] = Counter()
    for _, topic, size in subscriber.messages(used):
        kind = topic.split("/")[2]
        messages[kind] += 1
        sizes[kind] += size + len(topic)
    for kind, count in messages.items():
        print(f"  {kind}: {count / used.seconds * 86400:.0f} messages a day of {sizes[kind] / count:.0f} bytes")


def run(folder: Path, seconds: float) -> bool:
    print(f"the real-shaped site for {seconds:.0f} s")
    with broker(folder) as (port, subscriber):
        path = write_site(folder / "real.yaml", port)
        site, old = load_site(path), folder / "ten-years"
        write_years(site, old, slot_start(time.time()), 10)
        size = (old / FILE_NAME).stat().st_size
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        with simulating(path):
            with running(SUNLEDGER, "run", path, "--state-dir", folder / "first-day", **quiet) as daemon:
                young = watch(daemon, 15, seconds)
            time.sleep(1)
            began = time.time()
            with running(SUNLEDGER, "run", path, "--state-dir", old, **quiet) as daemon:
                aged = watch(daemon, 15, seconds)
                first = _readings(subscriber, began)[0] - began
                reporting = time.time()
                report, output = _timed(
                    SUNLEDGER, "report", path, "--state-dir", old, "--by", "month", "--json", runs=9
                )
                polls = [at % 5 for at in _readings(subscriber, reporting)]
        _traffic(subscriber, aged)
        usual = [at % 5 for at in _readings(subscriber, aged.start) if at < reporting]
    print(f"  on its first day: {young.cpu / seconds * 100:.3f} % of a core, {young.peak:.1f} MB")
    print(f"  the report has {len(json.loads(output)['periods'])} months")
    print(f"  the last reading of a poll arrives after {max(usual):.3f} s, and during reports after {max(polls):.3f} s")
    return all(
        [
            verdict("CPU after ten years", aged.cpu / seconds * 100, 0.5, "% of a core"),
            verdict("memory", aged.peak, 55, "MB"),
            verdict("disk writes", aged.megabytes_a_day, 100, "MB a day"),
            verdict("ledger", size / 1e6, 250, "MB"),
            verdict("start to first published reading", first, 1.5, "s"),
            verdict("report by month", report, 2, "s"),
            verdict("--help", _timed(SUNLEDGER, "--help", runs=21)[0], 0.2, "s"),
        ]
    )
