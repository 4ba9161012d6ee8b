"""HTML and SVG elements in which text stays text: whatever is not `Html` already is escaped."""

from collections.abc import Iterable
from html import escape

_VOID = frozenset({"br", "col", "hr", "input", "link", "meta"})


class Html(str):
    """Markup that is safe as it stands."""

    __slots__ = ()


Content = str | None | Iterable["Content"]


def join(*content: Content) -> Html:
    """Text is escaped, lists are flattened, and None is left out."""
    return Html("".join(map(_render, content)))


def tag(name: str, /, *content: Content, **attributes: str | float | None) -> Html:
    """One element. Write `class_` for `class` and `text_anchor` for `text-anchor`; None leaves an attribute out."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(value) if isinstance(value, str) else round(value, 2)}"'
        for key, value in attributes.items()
        if value is not None
    )
    return Html(f"<{name}{written}>" if name in _VOID else f"<{name}{written}>{join(*content)}</{name}>")


def _render(content: Content) -> str:
    if content is None or isinstance(content, Html):
        return content or ""
    return escape(content, quote=False) if isinstance(content, str) else join(*content)
