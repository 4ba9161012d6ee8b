"""How late polls start while a backlog drains, and while every commit meets a slow disk."""

import os
import subprocess
from pathlib import Path
from tempfile import mkdtemp

from benchmarks import backlog, polling
from benchmarks.measuring import verdict
from tests.support.programs import need

_SLOW_DISK = """
#define _GNU_SOURCE
#include <sys/syscall.h>
#include <unistd.h>
int fsync(int file) { sleep(2); return syscall(SYS_fsync, file); }
int fdatasync(int file) { sleep(2); return syscall(SYS_fdatasync, file); }
"""


def run(folder: Path, seconds: float) -> bool:
    print(f"20 devices for {seconds:.0f} s")
    behind = Path(mkdtemp(dir=folder))
    backlog.fill(behind / "state", days=(seconds + 60) / 80)  # more than drains in that time at the default rate
    draining = polling.measure(behind, polling.sunledger, 20, seconds)
    print(f"  {draining.delivered / seconds:.0f} queued readings a second arrived")
    library = folder / "slow-disk.so"
    subprocess.run(
        [need("cc", "gcc"), "-shared", "-fPIC", "-xc", "-", "-o", library], input=_SLOW_DISK.encode(), check=True
    )
    slow = polling.measure(
        Path(mkdtemp(dir=folder)), polling.sunledger, 20, seconds, os.environ | {"LD_PRELOAD": str(library)}
    )
    return all(
        [
            verdict("draining a backlog, 99 % of polls start within", draining.late_99, 20, "ms"),
            verdict("with 2 s for each fsync, 99 % of polls start within", slow.late_99, 20, "ms"),
            verdict("polls skipped", sum(each.expected - len(each.lateness) for each in (draining, slow)), 0),
        ]
    )
