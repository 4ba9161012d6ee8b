"""`sunledger fit`: a collector's parameters from its logger files."""

import json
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
    from gateway.cli.span import parse_span
    from gateway.collectors.fit import views
    from gateway.collectors.fit.field import Fitter
    from gateway.replay import account, recorded_readings
    from gateway.site import load_site

    site = load_site(site_path, secrets=False, files=logger_files(files))
    with site.document.locating():
        fitter = Fitter(site, component, *parse_span(since, until, site.zone))
    notes: list[str] = []
    for _ in account(Accountant(site, observe=fitter.observe), recorded_readings(site, notes=notes)):
        pass
    for note in notes:
        print(note, file=sys.stderr)
    fit = fitter.result()
    print(json.dumps(views.as_json(fit, site.id, component), indent=2) if as_json else views.as_text(fit))
