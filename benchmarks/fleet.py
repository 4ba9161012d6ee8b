"""50 simulated sites write their slots to one VictoriaMetrics. The manual's queries must equal their ledgers."""

import re
import time
from collections import Counter
from contextlib import closing
from pathlib import Path

from benchmarks.measuring import verdict
from benchmarks.real_site import DAY, simulated
from gateway.outputs.influx_writer import InfluxWriter
from gateway.outputs.lines import Lines
from gateway.outputs.payloads import slot_payload
from gateway.site import load_site
from gateway.site.components import Generator
from gateway.site.outputs import InfluxSettings
from gateway.storage.database import connect
from gateway.storage.ledger import Ledger
from tests.support.databases import ask, victoria_metrics
from tests.support.programs import ROOT

SITES, DAYS = 50, 7
START = 1_775_001_600  # 2026-04-01T00:00:00Z
_SPLIT = ("pv_self_consumed", "pv_to_battery", "pv_exported")


def _run_site(number: int, writer: InfluxWriter, sums: Counter[str]) -> None:
    """One of the example sites with weather of its own, and one device away for long enough to revise slots."""
    examples = sorted((ROOT / "site_configs").glob("*.yaml"))
    site = load_site(examples[number % len(examples)])
    lines = Lines(f"site-{number}", {name: component.type for name, component in site.plant.items()})
    away = list(site.devices)[number // len(examples) % len(site.devices)]
    with closing(connect(None)) as connection:
        ledger = Ledger(connection, site)
        for changes in simulated(site, START, DAYS * DAY, number, [f"{away}:offline@1d+2d"]):
            slots = ledger.record(changes)
            payloads = [(slot.start, slot_payload(slot)) for slot in slots]
            posted = [line for payload in payloads for line in lines.slot(*payload)]
            writer.post(posted)
            sums.update(revised=sum(slot.revision > 0 for slot in slots), slots=len(slots))
            sums.update(bytes=sum(map(len, posted)), json=sum(len(text) for _, text in payloads))
        totals = ledger.totals(START, START + DAYS * DAY)
        sums.update({name: totals.over((f"site.{name}",)).sums[f"site.{name}"] for name in _SPLIT})
        pumps = [name for name, unit in site.components(Generator).items() if unit.type == "heat_pump"]
        pumps = [name for name in pumps if not {"fuel", "drive_heat"} & site.sources[name].keys()]
        for slot in ledger.slots(START, START + DAYS * DAY):
            known = slot.summary()
            for keys in ({role: f"{name}.{role}" for role in ("heat", "electricity")} for name in pumps):
                if all(key in known and known[key].seconds > 899.99 for key in keys.values()):
                    sums.update({role: known[key].sums[key] for role, key in keys.items()})
                    if cooling := known.get(key := keys["electricity"] + "_cooling"):
                        sums["electricity"] -= cooling.sums[key]


def run(folder: Path, seconds: float) -> bool:
    sums: Counter[str] = Counter()
    with victoria_metrics(folder) as url:
        writer = InfluxWriter(InfluxSettings(url=url, bucket="sites"), folder)
        for number in range(SITES):
            _run_site(number, writer, sums)
        time.sleep(2)
        ask(f"{url}/internal/force_flush")
        time.sleep(2)
        queries = re.findall(r"```promql\n(.*?)```", (ROOT / "docs/fleet.md").read_text(), re.DOTALL)
        answers = [ask(f"{url}/api/v1/query", query=query, time=START + (DAYS + 1) * DAY) for query in queries]
        series = ask(f"{url}/api/v1/series/count")["data"][0]
        stored = sum(file.stat().st_size for file in (folder / "victoria/data").rglob("*.bin"))
    print(f"  {SITES} sites for {DAYS} days sent {sums['slots']} slots, {sums['revised']} of them revisions")
    sizes = {"as JSON": sums["json"], "as line protocol": sums["bytes"], "stored": stored}
    print("  bytes a slot: " + ", ".join(f"{size / sums['slots']:.0f} {form}" for form, size in sizes.items()))
    print(f"  {series / SITES:.0f} series a site")
    on_site = sums["pv_self_consumed"] + sums["pv_to_battery"]
    ledgers = {"self-consumption": on_site / (on_site + sums["pv_exported"]), "COP": sums["heat"] / sums["electricity"]}
    met = []
    for (name, value), answer in zip(ledgers.items(), answers, strict=True):
        queried = float(answer["data"]["result"][0]["value"][1])
        print(f"  {name}: {queried:.9f} by query, {value:.9f} from the ledgers")
        met.append(verdict("relative difference", abs(queried / value - 1), 1e-9))
    return all(met)
