"""`sunledger assess`"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from gateway.cli.options import AsJson, HtmlFile, SitePath
from gateway.cli.report_output import AsCsv, Output, Reference, emit


def command(
    site: SitePath,
    totals: Annotated[Path, typer.Argument(metavar="TOTALS", help="A file of one period's sums.")],
    as_json: AsJson = False,
    as_csv: AsCsv = False,
    html: HtmlFile = None,
    reference: Reference = None,
) -> None:
    """Report from totals, such as bills or a simulation's."""
    from gateway.indicators import Catalogue
    from gateway.indicators.stated import mismatches
    from gateway.indicators.totals_file import load_totals
    from gateway.reports.report import Report
    from gateway.site import load_site

    output = Output(as_json, as_csv, html, reference)
    loaded = load_site(site, secrets=False)
    sums = load_totals(loaded, totals)
    report = Report(Catalogue.of_stated(loaded, sums), sums, notes=list(mismatches(loaded, sums)))
    for note in report.notes:
        print(f"{totals}: {note}", file=sys.stderr)
    emit(report, output)
