"""Finds columns by what the rows above the data call them."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import lru_cache

from drivers.errors import unknown
from drivers.file.numbers import unit_named
from drivers.file.tables import Row, clean
from drivers.units import Unit

_BRACKETED = re.compile(r"[(\[]([^()\[\]]*)[)\]]\s*$")
_NUMBERED = re.compile(r"(.*?)\s*#([1-9]\d{0,3})")


def _plain(title: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", clean(title[:300])).split())


@lru_cache(maxsize=4096)
def fold(title: str) -> str:
    """What is left of a title without its case, spacing and punctuation."""
    return re.sub(r"[\s_:.,;\"'#()\[\]°º\ufffd]|(?<=\w)-(?=\w)", "", _plain(title).casefold())


def _without_unit(title: str) -> str:
    return fold(_BRACKETED.sub("", title)) if _unit_in(title) else fold(title)


def _unit_in(title: str) -> Unit | None:
    if match := _BRACKETED.search(title[:300]):
        return unit_named(match[1])
    return None


def find(name: str, rows: Sequence[Row]) -> list[tuple[int, int]]:
    """The row and column of each cell that fits a name best. `Power #2` is the second column called Power."""
    ways: tuple[tuple[Callable[[str], str], str], ...] = (
        (_plain, _plain(name)),
        (fold, fold(name)),
        (_without_unit, fold(name)),
    )
    for spell, wanted in ways:
        cells = [(r, c) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell and spell(cell) == wanted]
        if cells and wanted:
            # A title above the table may repeat a name, so the widest row is believed.
            best = max((r for r, _ in cells), key=lambda r: (sum(map(bool, rows[r])), r))
            return [cell for cell in cells if cell[0] == best]
    if match := _NUMBERED.fullmatch(name):
        number = int(match[2])
        if match[1]:
            return find(match[1], rows)[number - 1 : number]
        return [(-1, number - 1)]
    return []


def column_of(name: str, rows: Sequence[Row], width: int) -> int:
    """Raises ValueError, with the nearest name."""
    columns = [column for _, column in find(name, rows) if column < width]
    if not columns:
        widest = max((sum(map(bool, row)) for row in rows), default=0)
        names = [_plain(cell) for row in rows if sum(map(bool, row)) * 2 >= widest for cell in row]
        raise ValueError(unknown("column", name, [each for each in names if each and each.isprintable()]))
    if len(columns) > 1:
        raise ValueError(f"{len(columns)} columns are called '{name}'; write \"{name} #1\" for the first, and so on")
    return columns[0]


def above(column: int, rows: Sequence[Row]) -> list[str]:
    return [clean(row[column]) for row in rows if column < len(row) and row[column].strip()]


def stated_unit(column: int, rows: Sequence[Row]) -> tuple[str, Unit] | None:
    """The unit that a title or a row of units gives a column, and that cell."""
    for title in reversed(above(column, rows)):
        if unit := _unit_in(title) or unit_named(title):
            return title, unit
    return None
