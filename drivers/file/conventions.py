"""Settles what one cell leaves open, the order of day and month and the decimal mark, from the rest of the files."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import chain

from drivers.errors import InputError, SettingError
from drivers.file import titles
from drivers.file.findings import quoted
from drivers.file.layout import Layout
from drivers.file.numbers import proofs, proven_mark
from drivers.file.settings import FileSettings
from drivers.file.stamps import day_comes_first
from drivers.file.tables import Row

_PATIENCE = 3  # batches for which a column may still speak for itself, once the others have
_DECLARED_MARK = re.compile(r"decimal ?point (comma|dot|point)", re.I)
_ORDER_IN_FORMAT = re.compile(r"%([dm])([-./]) ?%[dm][-./] ?%[Yy]")
_DECLARED_ORDER = re.compile(r"\b(?:(dd?|tt)[-./]mm?|mm?[-./]dd?)[-./](?:yy|jj)", re.I)


def _sound_rows(layout: Layout) -> Iterator[list[Row]]:
    for _, rows in layout.batches():
        yield [row for row in rows if len(row) >= layout.filled]


def _line_with(layout: Layout, text: str) -> int | None:
    rows = (each for lines, rows in layout.batches() for each in zip(lines, rows, strict=True))
    return next((line for line, row in rows if any(text in cell for cell in row)), None)


class Conventions:
    """Looks ahead only when asked, which an ordinary file never needs."""

    def __init__(self, settings: FileSettings, layouts: Callable[[], Iterable[Layout]]) -> None:
        self._pattern = settings.time.format or ""
        self._layouts = layouts
        self._marks: dict[str, str | None] = {}
        self._current: tuple[Layout, bool] | None = None
        self._shared_order: bool | None = None

    def day_first(self, layout: Layout, date: str) -> bool:
        if self._current is None or self._current[0] is not layout:
            self._current = layout, self._find_order(layout, date)
        return self._current[1]

    def _find_order(self, layout: Layout, date: str) -> bool:
        stated = _ORDER_IN_FORMAT.search(self._pattern)
        if "." in date and not (stated and stated[2] == "."):
            return True
        order = _proven_order(layout)
        if stated and stated[2] in date:  # with another mark, a spreadsheet has rewritten the dates in its own order
            if order is not None and order != (stated[1] == "d"):
                first = "day" if order else "month"
                raise SettingError(f"the dates in {layout.table.path.name} have the {first} first", "time", "format")
            return stated[1] == "d"
        if order is None and (match := _DECLARED_ORDER.search(" ".join(titles.above(layout.time[0], layout.titles)))):
            order = bool(match[1])
        if order is None:
            if self._shared_order is None:
                self._shared_order = next((o for o in map(_proven_order, self._layouts()) if o is not None), None)
            order = self._shared_order
        if order is None:
            mark = "-" if "-" in date else "/"
            options = [f"%{first}{mark}%{second}{mark}%Y %H:%M" for first, second in ("dm", "md")]
            raise InputError(
                f"in {quoted(date)} the day could come first or the month; "
                f'set `time: {{format: "{options[0]}"}}` or "{options[1]}" on the device',
                layout.table.path,
                _line_with(layout, date),
            )
        return order

    def decimal_mark(self, layout: Layout, column: int, cell: str) -> str:
        """The mark of a column in which `cell`, such as 1,234, could be read two ways."""
        mark = _proven_mark(layout, column)
        if mark is None and (match := _DECLARED_MARK.search(" ".join(chain.from_iterable(layout.titles)))):
            mark = "," if match[1].lower() == "comma" else "."
        if mark is None:
            name = layout.names[layout.columns.index(column)]
            if name not in self._marks:
                marks = (_proven_mark(each, each.columns[layout.columns.index(column)]) for each in self._layouts())
                self._marks[name] = next(filter(None, marks), None)
            mark = self._marks[name]
        if mark is None and "." in cell and not _may_group_with_points(layout, column):
            mark = "."
        if mark is None:
            raise InputError(
                f"the mark in {quoted(cell)} could set off decimals or thousands; "
                "set `decimal: comma` or `decimal: point` on the device",
                layout.table.path,
                _line_with(layout, cell),
            )
        return mark


def _proven_order(layout: Layout) -> bool | None:
    votes: Counter[bool | None] = Counter()
    for rows in _sound_rows(layout):
        votes.update(map(day_comes_first, layout.stamps(rows[:: len(rows) // 200 + 1] + rows[-1:])))
        if abs(votes[True] - votes[False]) > 10:  # one garbled stamp must not decide
            break
    return None if votes[True] == votes[False] else votes[True] > votes[False]


def _proven_mark(layout: Layout, column: int) -> str | None:
    """By the column itself, else by the others if they agree. A constant, such as a version, proves nothing."""
    own: Counter[str] = Counter()
    others: set[str | None] = set()
    seen = 0
    for count, rows in enumerate(_sound_rows(layout)):
        if others and count > _PATIENCE:
            break
        own += proofs(row[column] for row in rows)
        seen += len(rows)
        if mark := proven_mark(own, seen):
            return mark
        for index in () if others else set(range(layout.filled)) - {column, *layout.time}:
            cells = [row[index] for row in rows]
            if index in layout.columns or len(set(cells)) > 1:
                others.add(proven_mark(proofs(cells), len(rows)))
        others.discard(None)
    return others.pop() if len(others) == 1 else None


def _may_group_with_points(layout: Layout, column: int) -> bool:
    """Whether 1.234 stands among signs of a locale in which it is a whole number."""
    rows = next(_sound_rows(layout), [])
    has_dotted_dates = any(re.search(r"\d\.\d\d?\.\d", stamp) for stamp in layout.stamps(rows[:5]))
    has_whole_numbers = any(re.fullmatch(r"\s*-?\d{1,3}\s*", row[column]) for row in rows)
    if layout.table.separator == ",":
        return has_dotted_dates and has_whole_numbers
    return has_dotted_dates or has_whole_numbers
