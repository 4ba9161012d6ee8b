"""Runs the benchmarks, and exits with status 1 if a figure misses its target. docs/performance.md explains them."""

import argparse
import compileall
import sys
import tempfile
from importlib import import_module
from pathlib import Path

from benchmarks.measuring import noting_steal

NAMES = ("polling", "punctuality", "aged", "options", "memory_year", "replay_year", "fleet")

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("names", nargs="*", help=f"of {', '.join(NAMES)}; all by default")
parser.add_argument("--seconds", type=int, default=120, help="length of each timed run; use whole minutes")
parser.add_argument("--folder", default="/var/tmp", help="for state; on a real disk, or writes count as zero")
options = parser.parse_args()
if unknown := set(options.names) - set(NAMES):
    parser.error(f"no such benchmark: {', '.join(unknown)}")

for package in ("drivers", "gateway", "simulators"):  # as pip does for an installed copy
    compileall.compile_dir(Path(__file__).parents[1] / package, quiet=1)

missed = []
for name in options.names or NAMES:
    print(f"== {name}", flush=True)
    with tempfile.TemporaryDirectory(dir=options.folder) as folder, noting_steal():
        if not import_module(f"benchmarks.{name}").run(Path(folder), options.seconds):
            missed.append(name)
print(f"missed in: {', '.join(missed)}" if missed else "every target met")
sys.exit(bool(missed))
