"""A report as plain text with a little colour, a line at a time."""

from collections.abc import Iterator

from typer import style

from gateway.indicators import Indicator
from gateway.indicators.declared.comparison import COMPARED
from gateway.reports.figures import GOOD_COVERAGE, Shown, display_unit, share, show, typeset
from gateway.reports.headline import leading
from gateway.reports.reference import NOTHING_TO_COMPARE
from gateway.reports.report import Report, period_name

_VERDICT_COLOURS = {True: "green", False: "red", None: None}


def as_text(report: Report, width: int) -> Iterator[str]:
    yield f"{style(report.site.id, bold=True)}, {report.dates} ({report.site.zone.key})\n"
    if report.selection.by:
        yield from _by_period(report, width)
        yield f"\n{style('The whole time', bold=True)}\n"
    yield from _indicators(report)
    if report.reference:
        compared = not COMPARED.keys().isdisjoint(report.whole["indicators"].get("site", ()))
        yield f"\nThe reference is {printable(report.reference.site)}. {'' if compared else NOTHING_TO_COMPARE}\n"
    if lines := report.assumptions:
        yield f"\n{style('Factors and assumptions', bold=True)}\n"
        yield from (printable(f"  {name}: {typeset(value)}") + "\n" for name, value in lines)


def _indicators(report: Report) -> Iterator[str]:
    scopes = {
        scope: {id: show(id, figure) for id, figure in figures.items()}
        for scope, figures in report.whole["indicators"].items()
    }
    rows = [row for figures in scopes.values() for row in figures.items()]
    if not rows:
        yield "\nThis site yields no indicator; `sunledger check` says what each one lacks.\n"
        return
    names = max(*(len(id) + 2 for id, _ in rows), *map(len, scopes))
    values = max(5, *(len(shown.value) for _, shown in rows))
    units = max(len(shown.unit) for _, shown in rows)
    reasons: dict[str, int] = {}
    for scope, figures in scopes.items():
        yield f"\n{style(scope.ljust(names), bold=True)}  {'value':>{values}} {'':{units}}  coverage\n"
        for id, shown in figures.items():
            coverage = style(f"{shown.coverage:>8}", fg="yellow" if shown.warning else None)
            cells = f"  {id:{names - 2}}  {shown.value:>{values}} {printable(shown.unit):{units}}  {coverage}"
            yield "  ".join([cells, *_remarks(shown, reasons)]) + "\n"
    if reasons:
        yield "\n"
    for reason, index in reasons.items():
        yield f"[{index}] {printable(reason)}\n"


def _remarks(shown: Shown, reasons: dict[str, int]) -> Iterator[str]:
    if shown.low_coverage:
        yield style("low coverage", fg="yellow")
    if shown.estimated:
        yield style(shown.estimated, fg="yellow")
    if shown.verdict:
        yield style(printable(shown.verdict), fg=_VERDICT_COLOURS[shown.met])
    if shown.reason:
        yield f"[{reasons.setdefault(shown.reason, len(reasons) + 1)}]"


def _by_period(report: Report, width: int) -> Iterator[str]:
    """The leading figures that fit the terminal."""
    first = 23 if report.selection.by == "slot" else 10
    columns: list[tuple[Indicator, int]] = []
    for each in leading(report.catalogue, report.whole, 20):
        size = max(len(each.id), len(each.scope), 9) + 1
        if columns and first + sum(taken + 1 for _, taken in columns) + size >= width:
            break
        columns.append((each, size))
    yield "\n"
    heads = [(each.scope, each.id, printable(display_unit(each.id, each.unit)[1])) for each, _ in columns]
    for line in zip(*heads, strict=True):
        cells = "".join(f" {word:>{size - 1}} " for word, (_, size) in zip(line, columns, strict=True))
        yield f"{'':{first}}{style(cells.rstrip(), bold=True)}\n"
    for period in report.periods():
        cells = ""
        for each, size in columns:
            shown = show(each.id, period["indicators"][each.scope][each.id])
            cells += f" {shown.value:>{size - 1}}{'*' if shown.warning else ' '}"
        yield f"{period_name(period, report.selection.by):{first}}{cells.rstrip()}\n"
    yield f"\n* coverage under {share(GOOD_COVERAGE)}, or partly estimated. --csv and --json give every indicator.\n"


def printable(text: str) -> str:
    return text if text.isprintable() else "".join(each if each.isprintable() else " " for each in text)
