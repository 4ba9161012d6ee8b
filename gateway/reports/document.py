"""A report as one self-contained, printable HTML page."""

from collections.abc import Iterator
from itertools import groupby

from gateway.accounting.slots import Totals
from gateway.indicators import Figure, Indicator
from gateway.indicators.declaration import Declaration
from gateway.indicators.declared.comparison import COMPARISON
from gateway.reports.bars import bar_chart, charts
from gateway.reports.calendar import coverage_calendar
from gateway.reports.figures import GOOD_COVERAGE, Shown, display_unit, share, show, typeset
from gateway.reports.flow_diagram import flow_diagram
from gateway.reports.frame import Tone, badge, notice, page, section, table, tile, tiles
from gateway.reports.headline import headline, label, leading
from gateway.reports.markup import Content, Html, tag
from gateway.reports.reference import NOTHING_TO_COMPARE
from gateway.reports.report import Report, period_name

MAX_ROWS = 4000  # ten years of days

_DAY = 86400
_TONES: dict[bool | None, Tone] = {True: "good", False: "bad", None: "neutral"}
_LOW = f"coverage under {share(GOOD_COVERAGE)}"
_MEASURED = ("electricity", "heat", "cold", "fuel", "irradiation", "temperature", "t_top", "t_bottom", "soc")


def as_html(report: Report) -> str:
    report.limit(MAX_ROWS, "a page")
    parts = (_headline, _reference, _flows, _bars, _calendar, _periods, _indicators, _assumptions)
    subtitle = f"{report.dates} · {report.site.zone.key}"
    return page(report.site.id, subtitle, [part(report) for part in parts], kind="Energy report")


def _shown(report: Report, indicator: Indicator) -> Shown:
    return show(indicator.id, report.whole["indicators"][indicator.scope][indicator.id])


def _badges(shown: Shown) -> Iterator[Html]:
    if shown.verdict:
        yield badge(shown.verdict, _TONES[shown.met])
    if shown.warning:
        yield badge(shown.warning, "warn")


def _headline(report: Report) -> Iterator[Html]:
    figures = [(each, _shown(report, each)) for each in headline(report.catalogue, report.whole)]
    if not figures:
        yield notice(
            "No indicator has a value in this time. ", tag("code", "sunledger check"), " says what each needs."
        )
        return
    remarks: dict[str, list[str]] = {}
    for each, shown in figures:
        if shown.reason:
            remarks.setdefault(shown.reason, []).append(label(each))
    yield tiles(
        tile(label(each), shown.value + "*" * bool(shown.reason), shown.unit, _badges(shown)) for each, shown in figures
    )
    for reason, titles in remarks.items():
        yield notice("* ", tag("b", "; ".join(titles)), f": {reason}.")
    if any(shown.low_coverage for _, shown in figures):
        yield notice("Some of this time has no data. Totals count only what was measured, and are not scaled up.")


def _reference(report: Report) -> Html | None:
    if not (reference := report.reference):
        return None
    own = report.whole["indicators"].get("site", {})
    rows = [_row(each, own[each.id]) for each in COMPARISON.declarations if each.id in own]
    found = tag("div", table([], rows, [1]), class_="figures") if rows else notice(NOTHING_TO_COMPARE)
    return section(f"Savings against {reference.site}", found, lead="Positive where this site needs or emits less.")


def _flows(report: Report) -> Html | None:
    lead = "The width of a band is its energy. A heat pump's losses and differences between meters are not drawn."
    lead = lead if report.catalogue.plant.generators else "The width of a band is its energy."
    return (drawing := flow_diagram(report)) and section("Energy flows", drawing, lead=lead)


def _bars(report: Report) -> Iterator[Html]:
    days = report.totals.seconds / _DAY
    first, last = report.local(report.totals.start), report.local(report.totals.end - 1)
    scales = [("month", "Month by month", "%b %Y")] if days > 31.5 or (days > 2 and first.month != last.month) else []
    if days <= 62:
        scales.append(("day", "Day by day", "%d %b") if days > 2 else ("slot", "Quarter hours", "%H:%M"))
    for by, heading, form in scales:
        bars = [(f"{report.local(totals.start):{form}}", totals) for totals in report.divided(by)]
        series = charts(report.catalogue).items() if bars else ()
        if drawings := list(filter(None, (bar_chart(report.catalogue, title, each, bars) for title, each in series))):
            yield section(heading, drawings, lead=f"A hatched bar has {_LOW}, and shows only what was measured.")


def _calendar(report: Report) -> Html | None:
    keys = [
        key
        for name in report.site.plant
        for what in _MEASURED
        if (key := f"{name}.{what}") in report.catalogue.plant.keys
    ]
    if not (keys and report.ledger):
        return None

    def shares(day: Totals) -> tuple[float, float]:
        known = [day.over((key,)) for key in keys]
        whole = len(keys) * day.seconds
        return sum(each.seconds for each in known) / whole, sum(each.estimated for each in known) / whole

    days = {report.local(day.start).date(): shares(day) for day in report.divided("day")}
    lead = "How much of each day is known, as a mean over the site's flows and sensors."
    return section("Coverage", coverage_calendar(days), lead=lead)


def _periods(report: Report) -> Html | None:
    columns = leading(report.catalogue, report.whole, 7)
    if not (columns and (by := report.selection.by)):
        return None

    def cell(shown: Shown) -> Content:
        return shown.value, shown.warning and tag("span", shown.warning, class_="remark low")

    head = [
        (label(each), tag("span", display_unit(each.id, each.unit)[1] or "\u00a0", class_="remark")) for each in columns
    ]
    rows = (
        [period_name(period, by), *(cell(show(each.id, period["indicators"][each.scope][each.id])) for each in columns)]
        for period in report.periods()
    )
    return section(f"By {by}", table([by.capitalize(), *head], rows, range(1, len(columns) + 1)))


def _row(declaration: Declaration, figure: Figure) -> list[Content]:
    shown = show(declaration.id, figure)
    title = tag("span", declaration.title, title=f"{declaration.id}: {declaration.formula}")
    remark = tag("span", shown.reason, class_="remark") if shown.reason else None
    return [(title, " ", _badges(shown), remark), shown.value, shown.unit]


def _indicators(report: Report) -> Html | None:
    def row(indicator: Indicator) -> list[Content]:
        return _row(indicator.declaration, report.whole["indicators"][indicator.scope][indicator.id])

    tables = []
    for heading, indicators in groupby(
        report.catalogue, lambda each: each.group if each.scope == "site" else each.scope
    ):
        kind = tag("small", " ", each.type.replace("_", " ")) if (each := report.site.plant.get(heading)) else None
        tables.append(tag("div", tag("h3", heading, kind), table([], map(row, indicators), [1]), class_="figures"))
    return (
        section("All indicators", tag("div", tables, class_="columns"), lead=f"A figure with {_LOW} says so beside it.")
        if tables
        else None
    )


def _assumptions(report: Report) -> Iterator[Html]:
    if lines := report.assumptions:
        yield section(
            "Factors and assumptions",
            tag("div", table([], ((name, typeset(value)) for name, value in lines)), class_="terms"),
        )
    if report.notes:
        yield section("Notes on the data", table([], ([note] for note in report.notes)))
