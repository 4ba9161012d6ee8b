"""Stacked bars of electricity and of heat, one pair for each month or day."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle
from math import ceil

from gateway.accounting.slots import Totals
from gateway.indicators import Catalogue
from gateway.reports.figures import GOOD_COVERAGE, number, share
from gateway.reports.markup import Html, tag
from gateway.reports.svg import BLUE, COLD, GREEN, GREY, HEAT, PURPLE, SOLAR, Axis, canvas, grid_lines, legend, text

_LEFT, _RIGHT, _TOP, _BOTTOM = 56, 880, 22, 190
_STRIPE = tag("rect", width=2, height=6, fill="#fff", fill_opacity=0.75)
_HATCH = tag(
    "pattern", _STRIPE, id="hatch", width=6, height=6, patternUnits="userSpaceOnUse", patternTransform="rotate(45)"
)


@dataclass(frozen=True, slots=True)
class Series:
    label: str
    colour: str
    scope: str
    id: str
    sign: int = 1  # -1 is drawn below the line


def charts(catalogue: Catalogue) -> dict[str, list[Series]]:
    """What is drawn against time, by chart. Each stack adds up to something that means something."""
    plant = catalogue.plant
    split = catalogue.get("site", "grid_to_demand") or not plant.grids
    electricity = [
        Series("From PV", SOLAR, "site", "pv_self_consumed"),
        Series("From battery", GREEN, "site", "battery_to_demand"),
        Series("From grid", BLUE, "site", "grid_to_demand" if split else "grid_import"),
        Series("Demand, not split" if plant.pv_fields else "Demand", GREY, "site", "demand_unsplit"),
        Series("PV to battery", "#8fd3bd", "site", "pv_to_battery", -1),
        Series("PV exported", "#f3cf80", "site", "pv_exported", -1),
    ]
    if any(catalogue.get("site", each.id) for each in electricity):
        electricity.append(Series("PV, not split", "#d8cdb4", "site", "pv_unsplit", -1))
    else:
        electricity = [
            Series("PV", SOLAR, "site", "pv_production"),
            Series("System", BLUE, "site", "demand_system", -1),
        ]
    heat = []
    for members, colours in (
        (plant.collectors, (SOLAR, "#f3cf80", "#b07a00")),
        (plant.generators or ([] if plant.collectors else plant.uses), (HEAT, PURPLE, "#8c3d00")),
    ):
        for member, colour, cold in zip(members, cycle(colours), cycle((COLD, BLUE))):
            heat.append(Series(member.name, colour, member.name, "heat"))
            heat.append(Series(f"{member.name}, cold", cold, member.name, "cold", -1))
    both = {"Electricity": electricity, "Heat": heat}
    return {title: kept for title, each in both.items() if (kept := [s for s in each if catalogue.get(s.scope, s.id)])}


def bar_chart(
    catalogue: Catalogue, title: str, series: Sequence[Series], bars: Sequence[tuple[str, Totals]]
) -> Html | None:
    """`bars` are labelled periods. Those with low coverage are hatched, and say how much is covered."""
    stacks = [_stack(catalogue, series, totals) for _, totals in bars]
    drawn = [each for each in series if any(amounts.get(each) for amounts, _ in stacks)]
    if not drawn:
        return None
    low = min(sum(min(amount, 0) for amount in amounts.values()) for amounts, _ in stacks)
    high = max(sum(max(amount, 0) for amount in amounts.values()) for amounts, _ in stacks)
    axis = Axis.covering(low, high, _BOTTOM, _TOP, 6)
    pitch = (_RIGHT - _LEFT) / len(bars)
    every = ceil((7 * max(len(label) for label, _ in bars) + 8) / pitch)
    every = next((n for n in (1, 2, 3, 4, 6, 12, 24) if n >= every), every)
    marks = [text(_LEFT - 8, 5, "kWh", anchor="end", class_="muted"), *grid_lines(axis, _LEFT, _RIGHT)]
    for index, ((label, _), (amounts, coverage)) in enumerate(zip(bars, stacks, strict=True)):
        x = _LEFT + pitch * (index + 0.5)
        marks.append(_bar(label, amounts, coverage, axis, x, min(pitch * 0.72, 72)))
        if not index % every and x + 3 * len(label) < _RIGHT + 2:
            marks.append(text(x, _BOTTOM + 13, label, anchor="middle", class_="muted"))
        if coverage < GOOD_COVERAGE and pitch > 40:
            marks.append(
                text(x, _BOTTOM + 27, share(coverage) if coverage else "no data", anchor="middle", class_="low")
            )
    drawing = canvas(_RIGHT, _BOTTOM + 34, f"{title} over time", _HATCH, marks)
    return tag("figure", tag("h3", title), legend((each.label, each.colour) for each in drawn), drawing)


def _stack(catalogue: Catalogue, series: Sequence[Series], totals: Totals) -> tuple[dict[Series, float], float]:
    """The amounts, and the coverage of the best-known series of the least-known component."""
    amounts: dict[Series, float] = {}
    coverages: dict[str, float] = {}
    for each in series:
        if (figure := catalogue.figure(each.scope, each.id, totals)) and figure["value"] is not None:
            amounts[each] = figure["value"] * each.sign
        coverages[each.scope] = max(coverages.get(each.scope, 0.0), figure["coverage"] if figure else 0.0)
    return amounts, min(coverages.values()) or sum(coverages.values()) / len(coverages)


def _bar(label: str, amounts: dict[Series, float], coverage: float, axis: Axis, x: float, width: float) -> Html:
    reached = {True: 0.0, False: 0.0}
    pieces = []
    for each, amount in amounts.items():
        if amount:
            y0, y1 = axis(reached[amount > 0]), axis(reached[amount > 0] + amount)
            reached[amount > 0] += amount
            hint = tag("title", f"{label}, {each.label}: {number(amount * each.sign)} kWh ({share(coverage)} coverage)")
            box = {"x": x - width / 2, "y": min(y0, y1), "width": width, "height": abs(y1 - y0)}
            pieces.append(tag("rect", hint, fill=each.colour, **box))
    if coverage < GOOD_COVERAGE:
        box = {"x": x - width / 2, "y": axis(reached[True]), "height": axis(reached[False]) - axis(reached[True])}
        pieces.append(tag("rect", width=width, fill="url(#hatch)", pointer_events="none", **box))
    return tag("g", pieces)
