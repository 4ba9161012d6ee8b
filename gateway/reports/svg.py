"""What charts share: the canvas, round axis ticks, grid lines and a legend."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from gateway.reports.markup import Content, Html, tag

# Okabe and Ito's colours, which stay apart for colour-blind readers, and a grey.
SOLAR, HEAT, COLD, GREEN, BLUE, PURPLE, GREY = (
    "#e69f00",
    "#d55e00",
    "#56b4e9",
    "#009e73",
    "#0072b2",
    "#cc79a7",
    "#8793a1",
)


@dataclass(frozen=True, slots=True)
class Axis:
    """Maps values to positions, from `start` at the first tick to `end` at the last."""

    ticks: list[float]
    start: float
    end: float

    @classmethod
    def covering(cls, low: float, high: float, start: float, end: float, count: int = 5) -> "Axis":
        """About `count` round ticks that enclose `low` to `high`."""
        rough = (high - low) / count or 1 / count
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(power * factor for factor in (1, 2, 5, 10, 20) if power * factor >= rough)
        first = math.floor(low / step)
        last = max(math.ceil(high / step), first + 1)
        return cls([float(f"{n * step:.12g}") for n in range(first, last + 1)], start, end)

    def __call__(self, value: float) -> float:
        return self.start + (self.end - self.start) * (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0])


def canvas(width: float, height: float, label: str, *content: Content) -> Html:
    """A drawing that scales with the page, which is 880 wide. `label` describes it to a screen reader."""
    drawing = tag("svg", content, viewBox=f"0 0 {width:g} {height:g}", role="img", aria_label=label)
    return tag("div", drawing, class_="drawing")


def text(x: float, y: float, *content: Content, anchor: str = "start", class_: str | None = None) -> Html:
    """Text centred on `y`. The classes `muted` and `strong` are styled."""
    return tag("text", content, x=x, y=y, dy="0.35em", text_anchor=anchor, class_=class_)


def grid_lines(axis: Axis, left: float, right: float) -> list[Html]:
    """A labelled horizontal line at each tick of a vertical axis."""
    lines = []
    for tick in axis.ticks:
        y = axis(tick)
        lines.append(tag("line", x1=left, x2=right, y1=y, y2=y, class_="rule" if tick else "rule zero"))
        lines.append(text(left - 8, y, f"{tick:,.10g}".replace(",", "\u202f"), anchor="end", class_="muted"))
    return lines


def legend(entries: Iterable[tuple[str, str]]) -> Html:
    """Pairs of label and colour."""
    items = (tag("span", tag("i", style=f"background:{colour}"), label) for label, colour in entries)
    return tag("p", items, class_="legend")
