"""Counts false alarms: a simulated year of each site, with sensor noise and fields that differ from their data sheets.

python -m benchmarks.healthy_year [--mismatch 0.04] [--seed 1] [--step 300] [SITE ...]
"""

import argparse
import sys
from datetime import UTC, datetime
from pathlib import Path

from gateway.site import load_site
from simulators.simulation import Simulation
from tests.support.watching import DAY, watch

START = datetime(2026, 1, 1, tzinfo=UTC).timestamp()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sites", nargs="*", type=Path, default=sorted(Path("site_configs").glob("*.yaml")))
    parser.add_argument("--mismatch", type=float, default=0.04)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--step", type=float, default=300, help="seconds between readings")
    options = parser.parse_args()
    count = 0
    for path in options.sites:
        site = load_site(path, secrets=False)
        simulation = Simulation(site, START, seed=options.seed, mismatch=options.mismatch, weather="mixed")
        changes = watch(site, simulation.readings(365 * DAY, options.step), options.step)
        raised = [(name, message) for _, name, message in changes if message]
        print(f"{site.id}: {len(raised)} alarms", *(f"  {name}: {message}" for name, message in raised), sep="\n")
        sys.stdout.flush()
        count += len(raised)
    return int(count > 0)


if __name__ == "__main__":
    sys.exit(main())
