"""CPU, memory and disk writes for 20 and 200 Modbus devices at 1 s, beside a bare loop and collectd."""

import subprocess
import sys
from array import array
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from tempfile import mkdtemp

import yaml

from benchmarks.measuring import Used, broker, one_core_spared, verdict, watch
from benchmarks.meters import POINTS, meters
from tests.support.programs import ROOT, SUNLEDGER, need, running

SETTLE = 15
MEMORY_LIMITS = {20: 55, 200: 70}

Command = Callable[[Path, int, list[int]], list[object]]


def bare_loop(folder: Path, broker_port: int, ports: list[int]) -> list[object]:
    return [sys.executable, ROOT / "benchmarks/bare_loop.py", broker_port, *ports]


def collectd(folder: Path, broker_port: int, ports: list[int]) -> list[object]:
    """Its own configuration file, so that Debian's plugins stay unloaded."""
    data = "".join(
        f'<Data "p{n}">\nRegisterBase {2 * n}\nRegisterCmd ReadInput\n'
        f'RegisterType float\nType gauge\nInstance "p{n}"\n</Data>\n'
        for n in range(POINTS)
    )
    collect = "".join(f'Collect "p{n}"\n' for n in range(POINTS))
    hosts = "".join(
        f'<Host "d{port}">\nAddress "127.0.0.1"\nPort "{port}"\nInterval 1\n<Slave 1>\n{collect}</Slave>\n</Host>\n'
        for port in ports
    )
    config = folder / "collectd.conf"
    config.write_text(
        f'Hostname "bench"\nFQDNLookup false\nInterval 1\nBaseDir "{folder}"\nPIDFile "{folder}/pid"\n'
        f"LoadPlugin modbus\nLoadPlugin mqtt\n<Plugin modbus>\n{data}{hosts}</Plugin>\n"
        f'<Plugin mqtt>\n<Publish "out">\nHost "127.0.0.1"\nPort {broker_port}\nQoS 0\nPrefix "collectd/device"\n'
        "</Publish>\n</Plugin>\n"
    )
    return [need("collectd", "collectd-core"), "-f", "-C", config]


def sunledger(folder: Path, broker_port: int, ports: list[int]) -> list[object]:
    """One point of each device feeds a component: one PV field, and the rest loads."""
    points = {f"p{n}": {"table": "input", "address": 2 * n, "type": "float32", "unit": "W"} for n in range(POINTS)}
    (folder / "meter.yaml").write_text(yaml.safe_dump({"kind": "other", "points": points}))
    site = {
        "site": {"id": "bench", "timezone": "Europe/Riga"},
        "poll": "1s",
        "devices": {
            f"d{n}": {"url": f"modbus-tcp://127.0.0.1:{p}", "profile": "meter.yaml"} for n, p in enumerate(ports)
        },
        "plant": {f"c{n}": {"type": "load" if n else "pv", "electricity": f"d{n}.p0"} for n in range(len(ports))},
        "mqtt": {"url": f"mqtt://127.0.0.1:{broker_port}"},
    }
    (folder / "site.yaml").write_text(yaml.safe_dump(site))
    return [SUNLEDGER, "run", folder / "site.yaml", "--state-dir", folder / "state"]


@dataclass(frozen=True)
class Result:
    used: Used
    delivered: int  # messages of devices
    expected: int  # polls
    lateness: list[float]  # of each request after its second, in rising order

    @property
    def late_99(self) -> float:
        return self.lateness[int(0.99 * len(self.lateness))] * 1000


def measure(
    folder: Path, command: Command, devices: int, seconds: float, environment: Mapping[str, str] | None = None
) -> Result:
    arrivals = array("d")
    with one_core_spared() as core, broker(folder) as (port, subscriber), meters(devices, folder, arrivals) as ports:
        words = ["taskset", "--cpu-list", core, *command(folder, port, ports)]
        with running(*words, env=environment, stderr=subprocess.DEVNULL) as process:
            used = watch(process, SETTLE, seconds)
        topics = [topic for _, topic, _ in subscriber.messages(used)]
    delivered = sum("/device/" in topic and not topic.endswith("/status") for topic in topics)
    lateness = sorted(abs((at + 0.1) % 1 - 0.1) for at in arrivals if 0 <= at - used.start < seconds)
    return Result(used, delivered, round(devices * seconds), lateness)


def run(folder: Path, seconds: float) -> bool:
    met = []
    for devices, memory in MEMORY_LIMITS.items():
        print(f"{devices} devices of {POINTS} points for {seconds:.0f} s")
        cost = {}
        for command in (bare_loop, collectd, sunledger):
            result = measure(Path(mkdtemp(dir=folder)), command, devices, seconds)
            readings = result.delivered * (1 if command is collectd else POINTS)
            cost[command] = result.used.cpu / readings * 1e6
            print(
                f"  {command.__name__:10} {cost[command]:5.1f} us a reading, {result.used.peak:4.1f} MB, "
                f"{result.used.megabytes_a_day:4.0f} MB written a day, "
                f"{readings} of {result.expected * POINTS} delivered, 99 % of requests within {result.late_99:.1f} ms"
            )
        met += [
            verdict("CPU over the bare loop's", cost[sunledger] / cost[bare_loop], 2.5),
            verdict("CPU over collectd's", cost[sunledger] / cost[collectd], 1),
            verdict("polls not delivered", result.expected - result.delivered, 0),
            verdict("memory", result.used.peak, memory, "MB"),
            verdict("99 % of polls start within", result.late_99, 20, "ms"),
        ]
        if devices == 20:
            met.append(verdict("disk writes", result.used.megabytes_a_day, 100, "MB a day"))
    return all(met)
