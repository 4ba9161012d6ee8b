"""A power check as JSON, as text and as a page."""

from datetime import datetime
from typing import Any

from gateway.collectors.power_check import PowerCheck
from gateway.reports import svg
from gateway.reports.frame import Tone, badge, notice, page, section, table, tile, tiles
from gateway.reports.markup import Html, tag
from gateway.site import Site

_TONES: dict[str | None, Tone] = {"pass": "good", "fail": "bad", None: "neutral"}


def as_json(check: PowerCheck, site: Site, name: str) -> dict[str, Any]:
    return {
        "schema": 1,
        "site": site.id,
        "component": name,
        "ratio": check.ratio,
        "safety_factor": check.safety_factor,
        "ratio_with_safety": check.ratio_with_safety,
        "hours": len(check.hours),
        "verdict": check.verdict,
        "reason": check.reason,
        "rejected": check.rejected,
        "intervals": [
            {
                "start": datetime.fromtimestamp(hour.start, site.zone).isoformat(),
                "measured": round(hour.measured, 1),
                "estimated": round(hour.estimated, 1),
            }
            for hour in check.hours
        ],
    }


def as_text(check: PowerCheck, name: str) -> str:
    lines = [
        f"ISO 24194 power check of {name}",
        f"  Hours that meet the conditions  {len(check.hours)}",
        f"  Measured / estimated            {_figure(check.ratio)}",
        f"  {f'With safety factor {check.safety_factor:g}':<32}{_figure(check.ratio_with_safety)}",
        f"  Verdict                         {check.verdict or f'none: {check.reason}'}",
    ]
    if check.rejected:
        lines += ["Hours left out", *(f"  {count:>6}  {why}" for why, count in check.rejected.items())]
    return "\n".join(lines)


def as_page(check: PowerCheck, site: Site, name: str) -> str:
    verdict = badge(check.verdict or "no verdict", _TONES[check.verdict])
    headline = tiles(
        tile("Measured / estimated", _figure(check.ratio)),
        tile(f"With safety factor {check.safety_factor:g}", _figure(check.ratio_with_safety), "", verdict),
        tile("Hours that count", str(len(check.hours))),
    )
    rows = [
        (
            f"{datetime.fromtimestamp(hour.start, site.zone):%Y-%m-%d %H:%M}",
            f"{hour.measured:.0f}",
            f"{hour.estimated:.0f}",
            _figure(hour.measured / hour.estimated),
        )
        for hour in check.hours
    ]
    head = ("Hour from", "Measured, W/m²", "Estimated, W/m²", "Ratio")
    left_out = table(("Reason", "Hours"), ((why, str(count)) for why, count in check.rejected.items()), {1})
    legend = svg.legend([("an hour", svg.HEAT), ("estimate", svg.GREY), ("estimate with safety factor", svg.BLUE)])
    return page(
        name,
        site.id,
        headline,
        notice(f"There is no verdict: {check.reason}.") if check.reason else None,
        section("Measured against estimated", _scatter(check), legend) if rows else None,
        section("Hours left out", left_out, lead="By the first condition that each one fails."),
        section("Hours that count", table(head, rows, {1, 2, 3})) if rows else None,
        kind="ISO 24194 power check",
    )


def _figure(ratio: float | None) -> str:
    return "-" if ratio is None else f"{ratio:.3f}"


def _scatter(check: PowerCheck) -> Html:
    powers = [0.0, *(power for hour in check.hours for power in (hour.measured, hour.estimated))]
    x = svg.Axis.covering(0, max(powers), 60, 860)
    y = svg.Axis.covering(min(powers), x.ticks[-1], 400, 30)
    last = x.ticks[-1]
    return svg.canvas(
        880,
        450,
        "Measured against estimated power of each hour",
        svg.grid_lines(y, x.start, x.end),
        (svg.text(x(tick), 415, f"{tick:g}", anchor="middle", class_="muted") for tick in x.ticks),
        svg.text(x.start, 10, "Measured, W/m²", class_="muted"),
        svg.text(x.end, 438, "Estimated, W/m²", anchor="end", class_="muted"),
        (
            tag("line", x1=x(0), y1=y(0), x2=x(last), y2=y(last * factor), stroke=colour, stroke_width=1.5)
            for factor, colour in ((1.0, svg.GREY), (check.safety_factor, svg.BLUE))
        ),
        (
            tag("circle", cx=x(hour.estimated), cy=y(hour.measured), r=4, fill=svg.HEAT, fill_opacity=0.7)
            for hour in check.hours
        ),
    )
