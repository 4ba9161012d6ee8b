"""`sunledger indicators`"""

from pathlib import Path
from typing import Annotated

import typer

from drivers.errors import InputError
from gateway.cli.options import AsJson, From, StateDir, To

_Id = Annotated[
    str | None, typer.Argument(metavar="[ID]", help="Such as cop or hp.cop, a code such as AUX05, or 'D1 22'.")
]
_Site = Annotated[
    Path | None, typer.Option("--site", metavar="SITE", help="Show this site's value, and the sums behind it.")
]
_TotalsFile = Annotated[
    Path | None, typer.Option("--totals", metavar="FILE", help="Take the sums from a totals file, not the ledger.")
]


def command(
    id: _Id = None,
    site: _Site = None,
    state_dir: StateDir = None,
    totals: _TotalsFile = None,
    start: From = None,
    end: To = None,
    as_json: AsJson = False,
) -> None:
    """List the indicators, or explain one: formula, source and, for a site, the sums behind its value."""
    from gateway.cli import explanation

    if (state_dir or totals or start or end) and not (site and id):
        raise InputError("--state-dir, --totals, --from and --to need an ID and --site")
    if totals and (state_dir or start or end):
        raise InputError("a totals file is one period; leave out --state-dir, --from and --to")
    if id:
        explanation.explain(id, explanation.sums_of(site, state_dir, totals, start, end) if site else None, as_json)
    else:
        explanation.list_all(explanation.catalogue_of(site) if site else None, as_json)
