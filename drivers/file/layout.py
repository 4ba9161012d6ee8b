"""Works out from the top of a file where its data start, and which columns hold the time and the points."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from drivers.errors import InputError, SettingError
from drivers.file import titles
from drivers.file.findings import quoted
from drivers.file.settings import FileSettings
from drivers.file.stamps import Kind, kind_of
from drivers.file.tables import STAMP_LIKE, Batch, Row, Table, clean, open_tables
from drivers.file.timecolumn import TimeColumns, guess_time, stamp_in

MAX_TITLE_ROWS = 200

_SAMPLE = 60  # rows below the titles
_HEAD_SIZE = 2_000_000  # characters
_ENTITY = ("entity_id", "entity", "statistic_id")
_STATE = ("state", "value")


class NoRowsError(InputError):
    """A file has titles at most."""


@dataclass(frozen=True, slots=True)
class Layout:
    table: Table
    titles: list[Row]  # every row above the data
    first_line: int
    time: TimeColumns
    kind: Kind
    names: list[str]  # of the columns that are read: one for each point, or those of the entity and its state
    columns: list[int]
    filled: int  # the cells from here on are empty in a sound row
    widths: frozenset[int]  # the numbers of cells that a sound row may have
    is_full: bool  # whether sound rows have a value in their last column

    def fits(self, row: Row) -> bool:
        """Whether a row's cells line up with the titles."""
        if clean("".join(row[self.filled :])):
            return False
        return len(row) in self.widths or (self.is_full and _filled(row) == self.filled)

    def batches(self) -> Iterator[Batch]:
        for lines, rows in self.table.batches():
            skip = sum(line < self.first_line for line in lines) if lines[0] < self.first_line else 0
            if skip < len(rows):
                yield lines[skip:], rows[skip:]

    def stamps(self, rows: Sequence[Row]) -> list[str]:
        if len(self.time) == 1:
            column = self.time[0]
            return [row[column] for row in rows]
        return [stamp_in(row, self.time) for row in rows]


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
    for table in open_tables(path, [*names, *settings.time.columns], settings.encoding, settings.sheet):
        heads.append(head := _read_head(table, names))
        if head.found == len(head.names) and _stamp_rows(head, settings) > 1:
            return _lay_out(head, settings)
    if not any(head.rows for head in heads):
        raise NoRowsError("the file is empty", path)
    return _lay_out(max(heads, key=lambda head: (head.found, _stamp_rows(head, settings))), settings)


def _read_head(table: Table, names: list[str]) -> _Head:
    lines: list[int] = []
    rows: list[Row] = []
    size = 0
    with closing(table.batches()) as batches:
        for line, row in (each for batch in batches for each in zip(*batch, strict=True)):
            if (text := "".join(row)).strip():
                lines.append(line)
                rows.append(row)
                size += len(text) + len(row)
            if len(rows) == MAX_TITLE_ROWS + _SAMPLE or size > _HEAD_SIZE:
                break
    for above in _title_blocks(rows):
        wanted = names or [next((n for n in each if titles.find(n, above)), each[0]) for each in (_ENTITY, _STATE)]
        found = [cells[0][0] for name in wanted if (cells := titles.find(name, above))]
        if len(found) == len(wanted):
            break
    return _Head(table, lines, rows, wanted, len(found), max(found, default=-1) + 1)


def _title_blocks(rows: list[Row]) -> Iterator[list[Row]]:
    """The rows above each place where the data could start, and lastly all. Rows of data are left empty."""
    stamped = [next((c for c, cell in enumerate(row) if STAMP_LIKE.search(cell[:80])), None) for row in rows]
    usual = Counter(column for column in stamped if column is not None).most_common(1)
    block: list[Row] = []
    for row, column in zip(rows[:MAX_TITLE_ROWS], stamped, strict=False):
        is_data = bool(usual) and column == usual[0][0]
        if is_data and block and block[-1]:
            yield block
        block.append([] if is_data else row)
    yield block


def _stamp_rows(head: _Head, settings: FileSettings) -> int:
    rows = head.rows[head.below :][:20]
    return sum(len(row) > 1 and any(kind_of(cell, settings.time.format) for cell in row) for row in rows)


def _find_time(head: _Head, settings: FileSettings) -> TimeColumns:
    if settings.time.columns:
        try:
            width = max(map(len, head.rows))
            return tuple(titles.column_of(name, head.rows[: head.below + 3], width) for name in settings.time.columns)
        except ValueError as error:
            raise SettingError(f"{head.table.path.name}: {error}", "time", "column") from None
    above, rows = head.rows[: head.below], head.rows[head.below :]
    taken = {column for name in head.names for _, column in titles.find(name, above)}
    # The time may have its title in a row of units, further down than the others.
    return guess_time(head.rows[: head.below + 2], rows, taken, settings)


def _no_stamps(head: _Head, time: TimeColumns) -> InputError:
    path = head.table.path
    rows = enumerate(head.rows[head.below :], head.below)
    index = next((i for i, row in rows if any(re.match(r"\s*-?\d", cell) for cell in row)), None)
    if index is None and head.found:
        return NoRowsError("has no rows of data below its titles", path, head.lines[-1])
    row = head.rows[index or 0]
    example = quoted(stamp_in(row, time) if time else (head.table.separator or ",").join(row))
    message = f"found no date and time in {example}; if this is a logger file, set `time: {{column, format}}`"
    return InputError(message, path, head.lines[index or 0])


def _filled(row: Row) -> int:
    return next((len(row) - back for back, cell in enumerate(reversed(row)) if cell.strip()), 0)


def _lay_out(head: _Head, settings: FileSettings) -> Layout:
    time = _find_time(head, settings)
    found = (kind_of(stamp_in(row, time), settings.time.format) for row in head.rows[head.below :])
    kinds = dict(islice(((index, kind) for index, kind in enumerate(found, head.below) if kind), _SAMPLE))
    if not kinds:
        raise _no_stamps(head, time)
    first = min(kinds)
    above, sample = head.rows[:first], [head.rows[index] for index in kinds]
    header = head.rows[head.below - 1] if head.below else max(above or sample, key=len)
    columns = _find_columns(head, above, max(map(len, [header, *sample])), settings)
    if set(columns) & set(time):
        raise InputError("the titles do not line up with the columns", head.table.path, head.lines[first])
    named = max(_filled(header), max(*columns, *time) + 1)
    usual_filled = sorted(map(_filled, sample))[(len(sample) - 1) * 3 // 4]
    if usual_filled > len(header) and head.table.separator in (",", " "):
        message = "rows have more cells than there are titles; if numbers hold commas, they need quotes around them"
        raise InputError(message, head.table.path, head.lines[first])
    filled = max(named, usual_filled)
    widths = _sound_widths(sample, filled, columns, time)
    is_full = sum(_filled(row) == filled for row in sample) > 0.9 * len(sample)
    kind = Counter(kinds.values()).most_common(1)[0][0]
    # Rows between the titles and the first sound one are read too if they hold numbers, so that they are counted.
    while first > head.below > 0 and re.match(r"\s*\d", stamp_in(head.rows[first - 1], time)):
        first -= 1
    return Layout(
        head.table, above[:first], head.lines[first], time, kind, head.names, columns, filled, widths, is_full
    )


def _sound_widths(sample: list[Row], filled: int, columns: list[int], time: TimeColumns) -> frozenset[int]:
    # A file that leaves out the empty cells at the end of a row does so often. A row that was cut off is rare.
    lengths = Counter(map(len, sample))
    widths = {length for length, count in lengths.items() if count >= max(3, len(sample) / 10)}
    widths.add(max(lengths, key=lambda length: (lengths[length], length)))
    if min(widths) < filled:
        widths.update(range(min(widths), filled + 1))
    if max(time) > max(columns):  # a sound stamp shows that the cells before it are in place
        widths.update(range(max(time) + 1, filled + 1))
    return frozenset(widths)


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
