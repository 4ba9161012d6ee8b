"""What `sunledger indicators` prints."""

import json
import sys
from collections.abc import Iterator
from datetime import datetime
from itertools import groupby
from pathlib import Path
from typing import Any

from drivers import InputError
from drivers.errors import unknown
from gateway.accounting.accountant import Accountant
from gateway.accounting.slots import Totals
from gateway.cli.columns import print_columns
from gateway.cli.options import state_folder
from gateway.cli.progress import file_progress
from gateway.indicators import Catalogue, Declaration, Indicator, declarations
from gateway.indicators.lookup import REPORTS, find, unit_of
from gateway.indicators.totals_file import load_totals
from gateway.indicators.weights import describe_key
from gateway.replay import replay
from gateway.reports.figures import show
from gateway.reports.report import NoDataError, Report, Selection
from gateway.site import load_site
from gateway.storage.database import FILE_NAME
from gateway.storage.ledger import reading

SiteSums = tuple[Catalogue, Totals | None]


def catalogue_of(path: Path) -> Catalogue:
    site = load_site(path, secrets=False)
    return Catalogue(site, Accountant(site).keys)


def sums_of(path: Path, state_dir: Path | None, totals: Path | None, start: str | None, end: str | None) -> SiteSums:
    """From the ledger, else from the site's logger files. With neither there are still inputs to show."""
    site = load_site(path, secrets=False)
    if totals:
        stated = load_totals(site, totals)
        return Catalogue.of_stated(site, stated), stated
    selection = Selection.parse(site, start, end)
    folder = state_folder(state_dir, site.id)
    try:
        if state_dir or (folder / FILE_NAME).exists():
            with reading(folder, site) as ledger:
                report = Report.of_ledger(site, ledger, selection)
        elif any(device.spec.scheme == "file" for device in site.devices.values()):
            with file_progress("Replaying") as progress, replay(site, progress=progress) as replayed:
                report = Report.of_ledger(site, replayed.ledger, selection)
        else:
            raise NoDataError(f"there is no ledger in {folder}; name the daemon's state folder with --state-dir")
    except NoDataError as error:
        print(f"sunledger: {error}", file=sys.stderr)
        return Catalogue(site, Accountant(site).keys), None
    return report.catalogue, report.totals


def _described(each: Declaration) -> dict[str, Any]:
    return {
        "id": each.id,
        "title": each.title,
        "group": each.group,
        "unit": unit_of(each),
        "unit_now": each.rate_unit,
        "formula": each.formula,
        "sources": list(each.sources),
    }


def list_all(catalogue: Catalogue | None, as_json: bool) -> None:
    """All indicators, or those that a site yields."""
    listed = [each for each in declarations() if catalogue is None or any(b.declaration is each for b in catalogue)]
    if as_json:
        print(json.dumps({"schema": 1, "indicators": [_described(each) for each in listed]}, indent=2))
        return
    for title, members in groupby(listed, lambda each: each.group):
        print(title)
        print_columns([(each.id, unit_of(each), each.title) for each in members], "  ")
        print()
    print("`sunledger indicators ID` explains one.")


def explain(name: str, site: SiteSums | None, as_json: bool) -> None:
    scope, _, id = name.partition(".") if "." in name and " " not in name else ("", "", name)
    entries = [(each, _described(each)) for each in find(id)]
    if site:
        catalogue, totals = site
        if scope and scope not in (scopes := ["site", *catalogue.site.plant]):
            raise InputError(unknown("component", scope, scopes))
        bound = [each for each in (*catalogue, *catalogue.lacking) if scope in ("", each.scope)]
        for declaration, entry in entries:
            entry["at"] = {b.scope: _at_site(b, catalogue, totals) for b in bound if b.declaration is declaration}
    found = [entry for _, entry in entries if entry.get("at")] or [entry for _, entry in entries]
    if as_json:
        print(json.dumps({"schema": 1, "indicators": found}, indent=2))
        return
    for number, entry in enumerate(found):
        print("\n" * bool(number) + f"{entry['id']}: {entry['title']}")
        print_columns(list(_rows(entry)), "  ")
        for where, facts in entry.get("at", {}).items():
            _print_at_site(where, entry["id"], facts)
        if entry.get("at") == {}:
            print("\nIt does not apply here." if "reference" not in entry["group"] else "\nIt needs --reference.")


def _at_site(indicator: Indicator, catalogue: Catalogue, totals: Totals | None) -> dict[str, Any]:
    facts: dict[str, Any] = {"inputs": list(map(describe_key, indicator.formula.keys)), "lacks": list(indicator.lacks)}
    if totals is None or indicator.lacks:
        return facts
    start, end = (datetime.fromtimestamp(time, catalogue.site.zone).isoformat() for time in (totals.start, totals.end))
    sums = [
        {"key": describe_key(key), "sum": round(value, 6), "hours": round(known.seconds / 3600, 6)}
        for known in indicator.formula.behind(totals)
        for key, value in known.sums.items()
    ]
    figure = catalogue.figure(indicator.scope, indicator.id, totals)
    return facts | {"start": start, "end": end, "figure": figure, "sums": sums}


def _rows(entry: dict[str, Any]) -> Iterator[tuple[str, str]]:
    yield "Formula", entry["formula"]
    yield "Unit", entry["unit"] + (f"; {entry['unit_now']} in `now`" if entry["unit_now"] else "")
    yield "Group", entry["group"]
    for report, title in REPORTS.items():
        places = [place for name, _, place in (each.partition(" ") for each in entry["sources"]) if name == report]
        if places:
            named = ", ".join(f"equation {place}" if place.isdigit() else place for place in places)
            yield "Source", f"{title}{': ' * bool(named)}{named}"


def _print_at_site(scope: str, id: str, facts: dict[str, Any]) -> None:
    if facts["lacks"]:
        print(f"\n{scope} lacks {', '.join(facts['lacks'])}")
    elif "figure" not in facts:
        print(f"\n{scope} makes it from {', '.join(facts['inputs']) or 'the site file'}")
    else:
        shown = show(id, facts["figure"])
        print(f"\n{scope}, {facts['start']} to {facts['end']}")
        rows = [
            ("value", f"{shown.value} {shown.unit}", shown.verdict),
            ("coverage", shown.coverage, shown.estimated),
            *((each["key"], f"{each['sum']:.10g}", f"over {each['hours']:.6g} h") for each in facts["sums"]),
        ]
        print_columns(rows, "  ")
        if shown.reason:
            print(f"  {shown.reason}")
