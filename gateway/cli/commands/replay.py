"""`sunledger replay`"""

import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from gateway.cli.options import AsJson, Files, From, HtmlFile, SitePath, To, logger_files
from gateway.cli.report_output import AsCsv, By, Output, Reference, emit

_StateDir = Annotated[
    Path | None, typer.Option("--state-dir", metavar="DIR", help="Also fill what the ledger in this folder lacks.")
]


def command(
    site: SitePath,
    files: Files = None,
    state_dir: _StateDir = None,
    start: From = None,
    end: To = None,
    by: By = None,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
    html: HtmlFile = None,
    reference: Reference = None,
) -> None:
    """Run the site's logger files through the accounting, and report."""
    from gateway.cli.progress import file_progress
    from gateway.replay import replay
    from gateway.reports.report import Report, Selection
    from gateway.reports.terminal import printable
    from gateway.site import load_site

    output = Output(as_json, as_csv, html, reference)
    loaded = load_site(site, secrets=False, files=logger_files(files))
    selection = Selection.parse(loaded, start, end, by)
    with ExitStack() as stack:
        with file_progress("Replaying") as progress:
            replayed = stack.enter_context(replay(loaded, state_dir, progress))
        for note in replayed.notes:
            print(printable(note), file=sys.stderr)
        report = Report.of_ledger(loaded, replayed.ledger, selection)
        report.notes = replayed.notes
        emit(report, output)
