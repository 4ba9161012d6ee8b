"""What `check` prints: the indicators that a site yields, and what the others lack."""

import shutil
import textwrap
from typing import Any

from gateway.indicators import Catalogue


def inventory(catalogue: Catalogue) -> dict[str, Any]:
    yields: dict[str, list[str]] = {}
    lacks: dict[str, dict[str, list[str]]] = {}
    for each in catalogue:
        yields.setdefault(each.scope, []).append(each.id)
    for each in catalogue.lacking:
        lacks.setdefault(each.scope, {})[each.id] = list(each.lacks)
    return {"schema": 1, "site": catalogue.site.id, "indicators": yields, "lacking": lacks}


def _count(number: int, thing: str) -> str:
    return f"{number} {thing}{'' if number == 1 else 's'}"


def _print_wrapped(text: str, indent: int) -> None:
    width = max(60, min(shutil.get_terminal_size((120, 24)).columns, 120))
    first, others = " " * indent, " " * (indent + 2)
    print(textwrap.fill(text, width, initial_indent=first, subsequent_indent=others, break_long_words=False))


def print_inventory(catalogue: Catalogue) -> None:
    site = catalogue.site
    sizes = f"{_count(len(site.devices), 'device')} and {_count(len(site.plant), 'component')}"
    print(f"The site file of {site.id} is valid, with {sizes}.\n\nIt yields {_count(len(catalogue), 'indicator')}.")
    for scope, ids in inventory(catalogue)["indicators"].items():
        _print_wrapped(f"{scope}: {', '.join(ids)}", 2)
    by_need: dict[tuple[str, ...], dict[str, list[str]]] = {}
    for each in catalogue.lacking:
        by_need.setdefault(tuple(sorted(each.lacks)), {}).setdefault(each.scope, []).append(each.id)
    if by_need:
        print(f"\n{len(catalogue.lacking)} more would follow from additions, the nearest first.")
    for needs in sorted(by_need, key=len):
        _print_wrapped(f"With {', '.join(needs)}", 2)
        for scope, ids in by_need[needs].items():
            _print_wrapped(f"{scope}: {', '.join(ids)}", 6)
