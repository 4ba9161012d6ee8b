"""The frame of every printable page, and its building blocks. A page loads nothing and runs no script.

page("Power check", "riga", tiles(tile("Measured", "97", "%", badge("pass", "good"))), section("Hours", table(...)))
"""

from collections.abc import Collection, Iterable, Sequence
from importlib.resources import files
from typing import Literal

from gateway.reports.markup import Content, Html, join, tag

Tone = Literal["good", "warn", "bad", "neutral"]

POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


def page(title: str, subtitle: str, *content: Content, kind: str = "") -> str:
    """A whole document. `kind` is the small line above the title, such as "Hand-over protocol"."""
    head = (
        tag("meta", charset="utf-8"),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("meta", http_equiv="Content-Security-Policy", content=POLICY),
        tag("link", rel="icon", href="data:,"),
        tag("title", " · ".join(filter(None, (title, kind, subtitle)))),
        tag("style", Html(files(__package__).joinpath("frame.css").read_text(encoding="utf-8"))),
    )
    header = tag("header", tag("p", kind or "sunledger", class_="kind"), tag("h1", title), tag("p", subtitle))
    body = tag("main", header, content, tag("footer", "Made with sunledger"))
    return f"<!doctype html>\n{tag('html', tag('head', head), tag('body', body), lang='en')}\n"


def section(heading: str, *content: Content, lead: str = "") -> Html:
    """`lead` is a sentence under the heading that says how to read the section."""
    return tag("section", tag("h2", heading), tag("p", lead, class_="lead") if lead else None, content)


def table(head: Sequence[Content], rows: Iterable[Sequence[Content]], numbers: Collection[int] = ()) -> Html:
    """The columns whose index is in `numbers` are set to the right."""

    def row(name: str, cells: Sequence[Content]) -> Html:
        return tag("tr", (tag(name, cell, class_="number" if n in numbers else None) for n, cell in enumerate(cells)))

    heading = tag("thead", row("th", head)) if head else None
    return tag("div", tag("table", heading, tag("tbody", (row("td", cells) for cells in rows))), class_="scroll")


def badge(text: str, tone: Tone = "neutral") -> Html:
    return tag("span", text, class_=f"badge {tone}")


def notice(*content: Content, tone: Tone = "warn") -> Html:
    return tag("p", content, class_=f"notice {tone}")


def tile(label: str, value: str, unit: str = "", *below: Content) -> Html:
    """One headline figure."""
    figure = join(value, tag("small", " ", unit) if unit else None)
    return tag("div", tag("h3", label), tag("p", figure, class_="figure"), tag("div", below), class_="tile")


def tiles(*content: Content) -> Html:
    return tag("div", content, class_="tiles")
