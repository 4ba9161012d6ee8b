"""The coverage calendar: one row a month, one cell a day."""

from datetime import date

from gateway.reports.figures import GOOD_COVERAGE, share
from gateway.reports.markup import Html, join, tag
from gateway.reports.svg import canvas, legend, text

_Days = dict[date, tuple[float, float]]  # the share that is known, and the share that is estimated

_LEFT, _CELL = 70, 24
_GRADES = (
    (0.995, "complete", "#2f9e78"),
    (GOOD_COVERAGE, f"{GOOD_COVERAGE * 100:.0f} % or more", "#a3d9c3"),
    (0.5, "half or more", "#f6cf72"),
    (1e-9, "under half", "#dd6b3d"),
    (0.0, "no data", "#d5dae0"),
)


def coverage_calendar(days: _Days) -> Html:
    """One drawing a year where there are many months, so that a printer can break between them."""
    months: dict[date, _Days] = {}
    for day, shares in days.items():
        months.setdefault(day.replace(day=1), {})[day] = shares
    years: dict[int, list[date]] = {}
    for month in months:
        years.setdefault(month.year if len(months) > 18 else 0, []).append(month)
    drawings = (_drawing({month: months[month] for month in year}) for year in years.values())
    dotted = any(estimated >= 0.01 for _, estimated in days.values())
    remark = tag("p", "A dot marks a day that is partly estimated from counters.", class_="remark") if dotted else None
    return join(drawings, legend((label, colour) for _, label, colour in _GRADES), remark)


def _drawing(months: dict[date, _Days]) -> Html:
    pitch = 20 if len(months) < 7 else 15
    marks = [text(_LEFT + _CELL * (n - 0.5) - 1, 7, str(n), anchor="middle", class_="muted") for n in range(1, 32)]
    for row, (month, days) in enumerate(months.items()):
        y = 18 + row * pitch
        middle = y + pitch / 2 - 1
        marks.append(text(0, middle, f"{month:%b %Y}", class_="muted"))
        marks.append(
            text(880, middle, share(sum(known for known, _ in days.values()) / len(days)), anchor="end", class_="muted")
        )
        for day, (coverage, estimated) in days.items():
            colour = next(colour for least, _, colour in _GRADES if coverage >= least)
            hint = tag("title", f"{day}: {share(coverage)}" + f", {share(estimated)} estimated" * (estimated >= 0.01))
            x = _LEFT + _CELL * (day.day - 1)
            marks.append(tag("rect", hint, x=x, y=y, width=_CELL - 2, height=pitch - 2, rx=2, fill=colour))
            if estimated >= 0.01:
                marks.append(tag("circle", cx=x + _CELL / 2 - 1, cy=middle, r=2, pointer_events="none"))
    return canvas(880, 22 + pitch * len(months), "Coverage of each day", marks)
