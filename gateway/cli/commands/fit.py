"""`sunledger fit`: a collector's parameters from its logger files."""

import json
import math
import sys
from typing import Annotated

import typer

from gateway.cli.options import AsJson, Files, From, SitePath, To, logger_files


def command(
    site_path: SitePath,
    component: Annotated[str, typer.Option("--component", metavar="NAME", help="The solar field.")],
    files: Files = None,
    since: From = None,
    until: To = None,
    as_json: AsJson = False,
) -> None:
    """Identify a field's thermal and electrical parameters from its logger files."""
    from gateway.accounting.accountant import Accountant
    from gateway.cli.progress import file_progress
    from gateway.collectors.fit import views
    from gateway.collectors.fit.field import Fitter
    from gateway.replay import account, recorded_readings
    from gateway.reports.report import Selection
    from gateway.reports.terminal import printable
    from gateway.site import load_site

    site = load_site(site_path, secrets=False, files=logger_files(files))
    selection = Selection.parse(site, since, until)
    with site.document.locating():
        fitter = Fitter(site, component, selection.start or 0, selection.end or math.inf)
    notes: list[str] = []
    with file_progress("Reading") as progress:
        for _ in account(Accountant(site, observe=fitter.observe), recorded_readings(site, progress, notes)):
            pass
    for note in notes:
        print(printable(note), file=sys.stderr)
    fit = fitter.result()
    print(json.dumps(views.as_json(fit, site.id, component), indent=2) if as_json else views.as_text(fit))
