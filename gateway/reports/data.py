"""A report as JSON and as CSV. Both come a period at a time, so their length costs no memory."""

import csv
import io
import json
from collections.abc import Iterable, Iterator

from gateway.reports.report import Report

_COLUMNS = "site start end scope indicator value unit coverage estimated target_min target_max target_met reason"


def as_json(report: Report) -> Iterator[str]:
    """One period a line."""
    yield f'{{"schema": 1, "site": {json.dumps(report.site.id)}, "periods": ['
    for index, period in enumerate(report.periods()):
        yield (",\n" if index else "\n") + json.dumps(period, allow_nan=False)
    yield f'\n], "assumptions": {json.dumps(dict(report.assumptions))}}}\n'


def as_csv(report: Report) -> Iterator[str]:
    """One row for each period and indicator. A missing value is an empty cell."""
    yield _rows([_COLUMNS.split()])
    for period in report.periods():
        place = (report.site.id, period["start"], period["end"])
        yield _rows(
            (
                *place,
                scope,
                id,
                *map(figure.get, ("value", "unit", "coverage", "estimated")),
                *map(figure.get("target", {}).get, ("min", "max", "met")),
                figure.get("reason"),
            )
            for scope, figures in period["indicators"].items()
            for id, figure in figures.items()
        )


def _rows(rows: Iterable[Iterable[object]]) -> str:
    written = io.StringIO()
    csv.writer(written, lineterminator="\n").writerows(map(_cell, row) for row in rows)
    return written.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return "true" if value else "false"
    if not isinstance(value, str):
        return value
    # A spreadsheet runs text that starts like a formula. Where it takes ";" for the separator, a cell starts there too.
    text = " ".join(value.replace(";", ",").split())
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text
