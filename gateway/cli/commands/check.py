"""`sunledger check`"""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from drivers.errors import InputError
from gateway.cli.options import AsJson, SitePath

_TotalsFile = Annotated[
    Path | None, typer.Option("--totals", metavar="FILE", help="List what this totals file yields, not the meters.")
]


def command(site: SitePath, totals: _TotalsFile = None, as_json: AsJson = False) -> None:
    """Validate a site file, and list the indicators that it yields and what each of the others lacks."""
    from gateway.accounting.accountant import Accountant
    from gateway.alarms.monitor import check_alarms
    from gateway.cli.inventory import inventory, print_inventory
    from gateway.daemon.delivery import check_certificates
    from gateway.indicators import Catalogue
    from gateway.indicators.totals_file import load_totals
    from gateway.site import load_site

    loaded = load_site(site, secrets=False)
    if totals:
        catalogue = Catalogue.of_stated(loaded, load_totals(loaded, totals))
    else:
        catalogue = Catalogue(loaded, Accountant(loaded).keys)
    check_alarms(loaded)
    try:
        check_certificates(load_site(site))
    except InputError as error:  # not a fault of the file: the service may have secrets and files that this shell lacks
        print(f"sunledger: `run` would stop here: {error}", file=sys.stderr)
    if as_json:
        print(json.dumps(inventory(catalogue), indent=2))
    else:
        print_inventory(catalogue)
