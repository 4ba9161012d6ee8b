"""What the kernel says a process has used, and a subscriber that counts what arrives."""

import contextlib
import os
import subprocess
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from tests.support.programs import mosquitto, need, running, wait_until

BROKER_SETTINGS = "allow_anonymous true\nmax_queued_messages 0\nmax_inflight_messages 0"


@dataclass(frozen=True)
class Usage:
    time: float
    cpu: float  # seconds, of all threads that are alive
    written: int  # bytes sent to the disk
    resident: float  # MB
    peak: float

    @classmethod
    def of(cls, pid: int) -> "Usage":
        process = Path(f"/proc/{pid}")

        def field(file: str, name: str) -> int:
            return int((process / file).read_text().split(f"\n{name}:")[1].split()[0])

        cpu = time.clock_gettime((~pid << 3) | 2)  # the process's CPU clock, as clock_getcpuclockid makes it
        resident, peak = (field("status", name) * 1024 / 1e6 for name in ("VmRSS", "VmHWM"))
        return cls(time.time(), cpu, field("io", "write_bytes"), resident, peak)


@dataclass(frozen=True)
class Used:
    start: float
    seconds: float
    cpu: float
    megabytes_a_day: float
    peak: float


def watch(process: subprocess.Popen[bytes], settle: float, seconds: float) -> Used:
    """Starts and ends just before a poll, so that the span holds whole polls and whole commits."""
    time.sleep(settle + (0.9 - time.time() - settle) % 1)
    first = Usage.of(process.pid)
    time.sleep(first.time + seconds - time.time())
    if process.poll() is not None:
        raise SystemExit(f"{process.args!r} ended with status {process.returncode}")
    last = Usage.of(process.pid)
    written = (last.written - first.written) / seconds * 86400 / 1e6
    return Used(first.time, seconds, last.cpu - first.cpu, written, last.peak)


@contextlib.contextmanager
def one_core_spared() -> Iterator[int]:
    """Keeps what is started meanwhile off one core, as real devices and brokers are off the gateway's."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, cores - {min(cores)} or cores)
    try:
        yield min(cores)
    finally:
        os.sched_setaffinity(0, cores)


class Subscriber:
    """mosquitto_sub, writing a line for each message to a file."""

    def __init__(self, file: Path) -> None:
        self._file = file

    def messages(self, used: Used | None = None) -> list[tuple[float, str, int]]:
        """The time, topic and payload size of each."""
        lines = (line.split() for line in self._file.read_text().splitlines(keepends=True) if line.endswith("\n"))
        found = [(float(at), topic, int(size)) for at, topic, size in lines if topic != "ready"]
        return [each for each in found if not used or used.start <= each[0] < used.start + used.seconds]


@contextlib.contextmanager
def broker(folder: Path) -> Iterator[tuple[int, Subscriber]]:
    with mosquitto(folder, settings=BROKER_SETTINGS) as port, (file := folder / f"received-{port}").open("w") as out:
        address = ["-h", "127.0.0.1", "-p", str(port)]
        subprocess.run(
            [need("mosquitto_pub", "mosquitto-clients"), *address, "-r", "-t", "ready", "-m", "1"], check=True
        )
        with running(
            need("mosquitto_sub", "mosquitto-clients"), *address, "-q", 1, "-t", "#", "-F", "%U %t %l", stdout=out
        ):
            wait_until(file.read_text, "the subscriber")
            yield port, Subscriber(file)


@contextlib.contextmanager
def noting_steal() -> Iterator[None]:
    """A virtual machine's host may take the cores away, which makes every figure of elapsed time worse."""

    def ticks() -> tuple[int, int]:
        user, nice, system, _, _, irq, softirq, steal = map(int, Path("/proc/stat").read_text().split()[1:9])
        return steal, user + nice + system + irq + softirq + steal

    before = ticks()
    yield
    stolen, wanted = (now - then for now, then in zip(ticks(), before, strict=True))
    print(f"  the host withheld {stolen / max(wanted, 1):.0%} of the CPU time asked for")


def verdict(what: str, value: float, limit: float, unit: str = "") -> bool:
    met = value <= limit
    print(f"  {what}: {value:.4g} {unit}".rstrip(), f"(at most {limit:.4g}: {'met' if met else 'MISSED'})")
    return met
