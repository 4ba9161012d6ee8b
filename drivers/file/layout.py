"""Works out from the top of a file where its data start, and which columns hold the time and the points."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from drivers.errors import InputError, SettingError
from drivers.file import titles
from drivers.file.findings import quoted
from drivers.file.settings import FileSettings
from drivers.file.stamps import Kind, is_clock, kind_of
from drivers.file.tables import Batch, Row, Table, open_tables

MAX_TITLE_ROWS = 200

_SAMPLE = 60  # rows below the titles
_ENTITY = ("entity_id", "entity", "statistic_id")
_STATE = ("state", "value")
_TIME_TITLE = re.compile(
    r"time|dat[eu]|zeit|tijd|stamp|epoch|unix|utc|changed|updated|\b(?:ts|t|day|tag|start)\b", re.I
)
_START_TITLE = re.compile(r"start|begin|\b(?:from|von|van)\b", re.I)
_END_TITLE = re.compile(r"(?<![a-z])(?:end|ende|to|bis|tot|until|stop)(?![a-z])", re.I)


class NoRowsError(InputError):
    """A file has titles at most."""


@dataclass(frozen=True, slots=True)
class Layout:
    table: Table
    titles: list[Row]  # every row above the data
    first_line: int
    time: tuple[int, ...]  # one column, or several that make up the stamp
    kind: Kind
    names: list[str]  # of the columns that are read: one for each point, or those of the entity and its state
    columns: list[int]
    width: int  # the usual number of cells in a row
    widths: frozenset[int]  # all that are in order
    filled: int  # the cells from here on are empty in a sound row

    def batches(self) -> Iterator[Batch]:
        for lines, rows in self.table.batches():
            skip = sum(line < self.first_line for line in lines) if lines[0] < self.first_line else 0
            if skip < len(rows):
                yield lines[skip:], rows[skip:]

    def stamps(self, rows: Sequence[Row]) -> list[str]:
        if len(self.time) == 1:
            column = self.time[0]
            return [row[column] for row in rows]
        return [_stamp(row, self.time) for row in rows]


@dataclass(frozen=True, slots=True)
class _Head:
    table: Table
    lines: list[int]
    rows: list[Row]
    names: list[str]
    found: int  # how many of the names it holds
    below: int  # the index of the first row below them


def find_layout(path: Path, settings: FileSettings) -> Layout:
    names = [point.column for point in settings.points.values() if point.column]
    heads = []
    for table in open_tables(path, [*names, *settings.time.column], settings.encoding, settings.sheet):
        heads.append(head := _read_head(table, names))
        if head.found == len(head.names) and _stamp_rows(head, settings) > 1:
            return _lay_out(head, settings)
    if not any(head.rows for head in heads):
        raise NoRowsError("the file is empty", path)
    return _lay_out(max(heads, key=lambda head: (head.found, _stamp_rows(head, settings))), settings)


def _read_head(table: Table, names: list[str]) -> _Head:
    lines: list[int] = []
    rows: list[Row] = []
    with closing(table.batches()) as batches:
        for numbers, batch in batches:
            for line, row in zip(numbers, batch, strict=True):
                if len(rows) < MAX_TITLE_ROWS + _SAMPLE and "".join(row).strip():
                    lines.append(line)
                    rows.append(row)
            if len(rows) == MAX_TITLE_ROWS + _SAMPLE:
                break
    # Rows of numbers are blanked: they hold no titles, and comparing every cell of them would be slow.
    worded = [[cell if re.search(r"[^\d\s.,:/-]", cell) else "" for cell in row] for row in rows[:MAX_TITLE_ROWS]]
    if not names:
        names = [next((name for name in each if titles.find(name, worded)), each[0]) for each in (_ENTITY, _STATE)]
    firsts = [_first_row_with(name, worded) for name in names]
    found = [row for row in firsts if row is not None]
    return _Head(table, lines, rows, names, len(found), max(found, default=-1) + 1)


def _first_row_with(name: str, rows: list[Row]) -> int | None:
    if name.startswith("#") and name[1:].isdigit():
        return -1
    if cells := titles.find(name, rows):
        return rows.index(rows[cells[0][0]])  # the header may be repeated further down
    return None


def _stamp(row: Row, columns: tuple[int, ...]) -> str:
    return " ".join([row[column].strip() for column in columns if column < len(row)])


def _stamp_rows(head: _Head, settings: FileSettings) -> int:
    rows = head.rows[head.below :][:_SAMPLE]
    return sum(len(row) > 1 and any(kind_of(cell, settings.time.format) for cell in row) for row in rows)


def _time_choices(head: _Head, settings: FileSettings) -> list[tuple[int, ...]]:
    """The columns that could hold the time, best first."""
    rows = head.rows[head.below :]
    sample = rows[:: len(rows) // 12 + 1] + rows[-3:]
    taken = {column for name in head.names for _, column in titles.find(name, head.rows[: head.below])}
    tally: Counter[tuple[str, int]] = Counter()
    for row in sample:
        for column, cell in enumerate(row):
            if column not in taken and (kind := kind_of(cell, settings.time.format) or (is_clock(cell) and "clock")):
                tally[kind, column] += 1
    usual = sorted(key for key, count in tally.items() if count * 3 >= max(tally.values()))

    def of(*kinds: str) -> list[int]:
        return [column for kind in kinds for each, column in usual if each == kind]

    def title(column: int) -> str:
        return " ".join(titles.above(column, head.rows[: head.below + 2]))

    def by_meaning(columns: list[int]) -> list[int]:
        wanted = {"start": _START_TITLE, "end": _END_TITLE}.get(settings.meaning, re.compile("last.changed"))
        return sorted(columns, key=lambda column: not wanted.search(title(column)))

    # Any counter may look like seconds since 1970, so a number needs a title or a place that speaks for it.
    counts = [column for column in of("epoch", "serial") if _TIME_TITLE.search(title(column))]
    counts = counts or [column for column in of("epoch", "serial") if column == 0]
    full, clocks = by_meaning(of("offset", "local")), by_meaning(of("clock"))
    midnights = [
        c for c in full if all(row[c].endswith(" 00:00:00") for row in rows if c < len(row) and kind_of(row[c]))
    ]
    days = by_meaning(of("date") + midnights) + [c for c in counts if c in of("serial")]
    pairs = [(day, clock) for day in days for clock in clocks if kind_of(_stamp(rows[len(rows) // 2], (day, clock)))]
    singles = [c for c in full if c not in midnights], [c for c in counts if c in of("epoch")], days
    return [*((c,) for c in singles[0]), *pairs, *((c,) for c in singles[1] + singles[2])]


def _find_time(head: _Head, settings: FileSettings) -> tuple[int, ...]:
    if settings.time.column:
        try:
            width = max(map(len, head.rows))
            return tuple(titles.column_of(name, head.rows[: head.below + 3], width) for name in settings.time.column)
        except ValueError as error:
            raise SettingError(f"{head.table.path.name}: {error}", "time", "column") from None
    return next(iter(_time_choices(head, settings)), ())


def _no_stamps(head: _Head, time: tuple[int, ...]) -> InputError:
    path = head.table.path
    rows = enumerate(head.rows[head.below :], head.below)
    index = next((i for i, row in rows if any(re.match(r"\s*-?\d", cell) for cell in row)), None)
    if index is None and head.found:
        return NoRowsError("has no rows of data below its titles", path, head.lines[-1])
    row = head.rows[index or 0]
    example = quoted(_stamp(row, time) if time else (head.table.separator or ",").join(row))
    message = f"found no date and time in {example}; if this is a logger file, set `time: {{column, format}}`"
    return InputError(message, path, head.lines[index or 0])


def _filled(row: Row) -> int:
    return next((len(row) - back for back, cell in enumerate(reversed(row)) if cell.strip()), 0)


def _lay_out(head: _Head, settings: FileSettings) -> Layout:
    time = _find_time(head, settings)
    kinds = {
        index: kind
        for index in range(head.below, len(head.rows))
        if (kind := kind_of(_stamp(head.rows[index], time), settings.time.format))
    }
    if not kinds:
        raise _no_stamps(head, time)
    first = min(kinds)
    above, sample = head.rows[:first], [head.rows[index] for index in kinds]
    lengths = Counter(map(len, sample))
    width = max(lengths, key=lambda length: (lengths[length], length))
    header = head.rows[head.below - 1] if head.below else max(above or sample, key=len)
    columns = _find_columns(head, above, max(width, len(header)), settings)
    if set(columns) & set(time):
        raise InputError("the titles do not line up with the columns", head.table.path, head.lines[first])
    # A file that leaves out empty cells at the end of a row does so often. A row that was cut off is rare.
    common = {length for length, count in lengths.items() if count >= max(3, len(sample) / 10)}
    named = max(_filled(header), max(*columns, *time) + 1)
    usual_filled = sorted(map(_filled, sample))[(len(sample) - 1) * 3 // 4]
    if usual_filled > len(header) and head.table.separator in (",", " "):
        message = "rows have more cells than there are titles; if numbers hold commas, they need quotes around them"
        raise InputError(message, head.table.path, head.lines[first])
    filled = max(named, usual_filled)
    widths = frozenset({width, filled, *common})
    kind = Counter(kinds.values()).most_common(1)[0][0]
    # Rows between the titles and the first sound one are read too if they hold numbers, so that they are counted.
    while first > head.below > 0 and re.match(r"\s*\d", _stamp(head.rows[first - 1], time)):
        first -= 1
    return Layout(head.table, above[:first], head.lines[first], time, kind, head.names, columns, width, widths, filled)


def _find_columns(head: _Head, above: list[Row], width: int, settings: FileSettings) -> list[int]:
    columns = []
    points = list(settings.points)
    for index, name in enumerate(head.names):
        try:
            columns.append(titles.column_of(name, above, width))
        except ValueError as error:
            if settings.by_entity:
                message = f"{head.table.path.name} has no `entity_id` and `state` columns; use `column`"
                raise SettingError(message, "points", points[0], "entity") from None
            hint = " (for Home Assistant's history, use `entity`)" if titles.find(_ENTITY[0], above) else ""
            raise SettingError(f"{head.table.path.name}: {error}{hint}", "points", points[index], "column") from None
    return columns
