"""Draws flows between columns of nodes, as bands whose width is the amount."""

from collections.abc import Sequence
from dataclasses import dataclass

from gateway.reports.figures import number
from gateway.reports.markup import Html, tag
from gateway.reports.svg import canvas, text

_WIDTH = 880
_BAR = 10
_BANDS = 270  # the height that the fullest column's amounts share
_GAP = 16
_LABEL = 26  # the least room that a node gets
_LAST_LABEL = 140


@dataclass(frozen=True, slots=True)
class Node:
    label: str
    column: int
    colour: str
    amount: float | None = None  # what its own meter says; else the larger of what comes in and what goes out
    remark: str = ""


@dataclass(frozen=True, slots=True)
class Link:
    """From a node to one in the next column."""

    source: Node
    target: Node
    amount: float
    colour: str = ""  # the source's, unless given


def sankey(order: Sequence[Node], links: Sequence[Link], unit: str) -> Html:
    """Within a column the nodes stand in `order`; those without a link are left out."""
    sizes = {
        node: size
        for node in order
        if (
            size := max(
                sum(k.amount for k in links if k.source == node), sum(k.amount for k in links if k.target == node)
            )
        )
    }
    columns = [[node for node in sizes if node.column == n] for n in sorted({node.column for node in sizes})]
    scale = (_BANDS if len(sizes) > 3 else 90) / max(sum(sizes[node] for node in column) for column in columns)
    step = (_WIDTH - _LAST_LABEL - _BAR) / (len(columns) - 1)
    places: dict[Node, tuple[float, float]] = {}
    bottom = 0.0
    for index, column in enumerate(columns):
        y = 4.0
        for node in column:
            height = sizes[node] * scale
            room = max(height, _LABEL + (13 if node.remark else 0))
            # A node sinks to the level of what feeds it, which keeps the bands flat and clear of finished branches.
            y = max(y, _level(node, links, places, scale) - (room - height) / 2)
            places[node] = (index * step, y + (room - height) / 2)
            y += room + _GAP
        bottom = max(bottom, y - _GAP + 4)
    bars = [_bar(node, *places[node], size, scale, unit) for node, size in sizes.items()]
    return canvas(_WIDTH, bottom, "Energy flows of the site", _bands(links, places, scale, unit), bars)


def _level(node: Node, links: Sequence[Link], places: dict[Node, tuple[float, float]], scale: float) -> float:
    return min((places[link.source][1] for link in links if link.target == node), default=0.0)


def _bands(links: Sequence[Link], places: dict[Node, tuple[float, float]], scale: float, unit: str) -> list[Html]:
    leaving = {node: y for node, (_, y) in places.items()}
    arriving = dict(leaving)
    bands = []
    for link in sorted(links, key=lambda link: (places[link.source][1], places[link.target][1])):
        x0, x1 = places[link.source][0] + _BAR, places[link.target][0]
        y0, y1, mid, height = leaving[link.source], arriving[link.target], (x0 + x1) / 2, link.amount * scale
        leaving[link.source] += height
        arriving[link.target] += height
        height = max(height, 0.6)
        outline = (
            f"M{x0:.1f} {y0:.1f}C{mid:.1f} {y0:.1f} {mid:.1f} {y1:.1f} {x1:.1f} {y1:.1f}v{height:.1f}"
            f"C{mid:.1f} {y1 + height:.1f} {mid:.1f} {y0 + height:.1f} {x0:.1f} {y0 + height:.1f}z"
        )
        hint = tag("title", f"{link.source.label} → {link.target.label}: {number(link.amount)} {unit}")
        bands.append(tag("path", hint, d=outline, fill=link.colour or link.source.colour, fill_opacity=0.3))
    return bands


def _bar(node: Node, x: float, y: float, size: float, scale: float, unit: str) -> list[Html]:
    height = max(size * scale, 1.5)
    label = node.label if len(node.label) <= 21 else node.label[:20] + "…"
    lines = [(label, "strong"), (f"{number(size if node.amount is None else node.amount)} {unit}", "muted")]
    lines += [(node.remark, "muted")] if node.remark else []
    top = y + height / 2 - 6.5 * (len(lines) - 1)
    return [
        tag("rect", tag("title", node.label), x=x, y=y, width=_BAR, height=height, rx=1.5, fill=node.colour),
        *(text(x + _BAR + 5, top + 13 * n, line, class_=style) for n, (line, style) in enumerate(lines)),
    ]
