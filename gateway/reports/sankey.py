"""Draws flows between columns of nodes, as bands whose width is the amount."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from gateway.reports.figures import number
from gateway.reports.markup import Html, tag
from gateway.reports.svg import canvas, text

_WIDTH = 880
_BAR = 10
_BANDS = 270  # the height that the fullest column's amounts share
_GAP = 12
_LABEL = 26  # the least room that a node gets
_LAST_LABEL = 145


@dataclass(frozen=True, slots=True, eq=False)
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


_Places = dict[Node, tuple[float, float]]  # the top left corner of each node's bar


def sankey(order: Sequence[Node], links: Sequence[Link], unit: str) -> Html:
    """Within a column the nodes stand in `order`; those without a link are left out."""
    sizes = {node: size for node in order if (size := _size(node, links))}
    columns = [[node for node in sizes if node.column == n] for n in sorted({node.column for node in sizes})]
    scale = min(_BANDS, 45 * len(sizes)) / max(sum(sizes[node] for node in column) for column in columns)
    heights = {node: size * scale for node, size in sizes.items()}
    left = 12 + 8 * max(len(line) for node in columns[0] for line, _ in _lines(node, sizes[node], unit))
    step = (_WIDTH - left - _LAST_LABEL - _BAR) / (len(columns) - 1)
    places: _Places = {}

    def below_its_feed(node: Node) -> float:  # keeps the bands flat, and clear of branches that have ended
        return min((places[link.source][1] for link in links if link.target is node), default=0.0)

    def facing_its_targets(node: Node) -> float:
        ends = [
            (places[link.target][1] + heights[link.target] / 2, link.amount) for link in links if link.source is node
        ]
        return sum(y * amount for y, amount in ends) / sum(amount for _, amount in ends) - heights[node] / 2

    bottom = max(_stack(column, left + n * step, below_its_feed, heights, places) for n, column in enumerate(columns))
    bottom = max(bottom, _stack(columns[0], left, facing_its_targets, heights, places))
    bars = [
        _bar(node, *places[node], heights[node], _lines(node, sizes[node], unit), node in columns[0]) for node in sizes
    ]
    return canvas(_WIDTH, bottom, "Energy flows of the site", _bands(links, places, scale, unit), bars)


def _size(node: Node, links: Sequence[Link]) -> float:
    leaving = sum(link.amount for link in links if link.source is node)
    return max(leaving, sum(link.amount for link in links if link.target is node))


def _stack(
    column: list[Node], x: float, wanted: Callable[[Node], float], heights: dict[Node, float], places: _Places
) -> float:
    """Place each node at the level that it wants, or as near below as there is room. Returns the bottom."""
    y = 4.0
    for node in column:
        margin = max(0.0, _LABEL + 13 * bool(node.remark) - heights[node]) / 2
        top = max(y + margin, wanted(node))
        places[node] = (x, top)
        y = top + heights[node] + margin + _GAP
    return y


def _bands(links: Sequence[Link], places: _Places, scale: float, unit: str) -> list[Html]:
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


def _lines(node: Node, size: float, unit: str) -> list[tuple[str, str]]:
    label = node.label if len(node.label) <= 20 else node.label[:19] + "…"
    amount = f"{number(size if node.amount is None else node.amount)} {unit}"
    return [(label, "strong"), (amount, "amount"), *([(node.remark, "amount")] if node.remark else [])]


def _bar(node: Node, x: float, y: float, height: float, lines: list[tuple[str, str]], first: bool) -> list[Html]:
    top = y + height / 2 - 6.5 * (len(lines) - 1)
    beside, anchor = (x - 6, "end") if first else (x + _BAR + 6, "start")
    return [
        tag("rect", tag("title", node.label), x=x, y=y, width=_BAR, height=max(height, 1.5), rx=1.5, fill=node.colour),
        *(text(beside, top + 13 * n, line, anchor=anchor, class_=style) for n, (line, style) in enumerate(lines)),
    ]
