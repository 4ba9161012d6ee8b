"""The options that `report`, `replay` and `assess` share, and writing the form that they ask for.

output = Output(as_json, as_csv, html, reference)   # first, so that a wrong option costs no waiting
emit(Report(catalogue, totals), output)
"""

import shutil
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from drivers.errors import InputError

if TYPE_CHECKING:
    from gateway.reports.report import Report

AsCsv = Annotated[bool, typer.Option("--csv", help="Print CSV, one row for each period and indicator.")]
By = Annotated[
    str | None, typer.Option("--by", metavar="slot|day|week|month|year", help="Divide the time into these periods.")
]
Reference = Annotated[
    Path | None, typer.Option("--reference", metavar="FILE", help="Compare with another site's report, made by --json.")
]

MAX_PERIODS = 400_000  # eleven years of slots


@dataclass(frozen=True, slots=True)
class Output:
    as_json: bool = False
    as_csv: bool = False
    html: Path | None = None
    reference: Path | None = None

    def __post_init__(self) -> None:
        if self.as_json and self.as_csv:
            raise InputError("give --json or --csv, not both")
        if self.html and (self.html.is_dir() or not self.html.parent.is_dir()):
            raise InputError("--html needs a file in a folder that exists", self.html)
        if self.html and self.html.exists() and self.html.suffix.lower() in (".yaml", ".yml", ".csv", ".xlsx"):
            raise InputError("--html would overwrite this file; give the page's own name after --html", self.html)
        if self.reference and not self.reference.exists():
            raise InputError("--reference: there is no such file", self.reference)


def emit(report: "Report", output: Output) -> None:
    from gateway.reports.data import as_csv, as_json
    from gateway.reports.reference import ReferenceReport
    from gateway.reports.terminal import as_text

    report.limit(MAX_PERIODS, "a report")
    if output.reference:
        report = report.against(ReferenceReport.load(output.reference))
    if output.html:
        from gateway.reports.document import as_html

        output.html.write_text(as_html(report), encoding="utf-8", errors="replace")
        print(f"wrote {output.html}", file=sys.stderr)
    if output.as_json:
        sys.stdout.writelines(as_json(report))
    elif output.as_csv:
        sys.stdout.writelines(as_csv(report))
    elif not output.html:
        encoding = sys.stdout.encoding or "utf-8"
        for line in as_text(report, shutil.get_terminal_size((120, 24)).columns):
            typer.echo(line.encode(encoding, "replace").decode(encoding), nl=False)
