"""Reads a text file or a workbook as rows of text cells, a batch at a time."""

import csv
import re
import warnings
import zipfile
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from drivers.errors import InputError, SettingError, unknown
from drivers.text import LEGACY_BYTES, detect_encoding

MAX_LINE = 1_000_000  # characters
MAX_WORKBOOK_TEXT = 100_000_000  # bytes of the parts of a workbook that are held in memory

_BLOCK = 1 << 16
_SHEET_BATCH = 1000
_CELL_LINES = 6  # that one quoted cell may take
_SEPARATORS = ("\t", ";", ",", "|", " ")
_CODE_PAGES = ("cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "gbk", "cp932", "cp949", "cp950", "cp850", "mac-roman")
_ALIKE = 20  # rows with as many decimals each, after which one with fewer and no line end was cut off
_CONTROLS = "".join(chr(code) for code in range(32) if chr(code) not in "\t\n\r\x1a\x1b")
_NOISE = re.compile(rf"[{_CONTROLS[1:]}]|(?<![^\W\d]|\0)\0")  # NULs after a letter only pad a text
STAMP_LIKE = re.compile(r"\d[-./]\d\d?[-./]\d|\d{10}")

Row = list[str]
Batch = tuple[Sequence[int], list[Row]]  # line numbers, and the rows that start on them


class Stored(str):
    """A number that a workbook stores as such, so that its point is a decimal point in any locale."""


@dataclass(frozen=True, slots=True)
class Table:
    """One way to read a file: with one separator, or one of its sheets."""

    path: Path
    separator: str  # empty for a sheet
    batches: Callable[[], Generator[Batch, None, None]]


def open_tables(path: Path, names: Sequence[str], encoding: str | None, sheet: str | None) -> list[Table]:
    """The likely ways to read a file. `names` are expected in it, and so tell one code page from another."""
    with _reading(path), path.open("rb") as file:
        head = file.read(_BLOCK)
    if head.startswith(b"PK\x03\x04"):
        return [Table(path, "", partial(_sheet_batches, path, name)) for name in _sheet_names(path, sheet)]
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old or encrypted Excel file; save it as .xlsx or CSV", path)
    if head.startswith((b"\x1f\x8b", b"7z\xbc\xaf", b"\xfd7zXZ", b"Rar!")):
        raise InputError("is compressed; unpack it first", path)
    encoding = encoding or _encoding(head, names)
    text = head.decode(encoding, "replace")
    separators = [each for each in _SEPARATORS if each in text] or [","]
    return [Table(path, each, partial(_text_batches, path, encoding, each)) for each in separators]


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from None
    except UnicodeError as error:
        raise InputError(f"cannot be decoded ({error}); check `encoding`", path) from None


def _encoding(head: bytes, names: Sequence[str]) -> str:
    encoding = detect_encoding(head)
    foreign = [name for name in names if not name.isascii()]
    for each in (encoding, *_CODE_PAGES) if foreign else ():
        text = head.decode(each, LEGACY_BYTES)
        if all(name in text for name in foreign):
            return each
    return encoding


def _text_batches(path: Path, encoding: str, separator: str) -> Generator[Batch, None, None]:
    with _reading(path), path.open(encoding=encoding, errors=LEGACY_BYTES) as file:
        first = 1
        while text := file.read(_BLOCK):
            for _ in range(_CELL_LINES):  # to the end of a line, and of a quoted cell
                text += (rest := file.readline(MAX_LINE))
                if len(rest) == MAX_LINE:
                    message = f"a line is longer than the limit of {MAX_LINE} characters; is this a logger file?"
                    raise InputError(message, path, first + text.count("\n", 0, -1))
                if text.count('"') % 2 == 0:
                    break
            lines = text.replace("\ufeff", "").removesuffix("\n").split("\n")
            numbers = range(first, first + len(lines))
            first += len(lines)
            batch = _split(numbers, lines, separator, has_quotes='"' in text)
            if any(each in text for each in _CONTROLS) or not text.endswith("\n"):
                _mark_damage(batch, separator, is_unfinished=not text.endswith("\n"))
            yield batch


def _split(numbers: range, lines: list[str], separator: str, has_quotes: bool) -> Batch:
    if has_quotes:
        return _split_quoted(numbers, lines, separator)
    if separator == " ":
        return numbers, [line.split() for line in lines]
    return numbers, [line.split(separator) for line in lines]


def _mark_damage(batch: Batch, separator: str, is_unfinished: bool) -> None:
    """Make one cell of a row that holds binary noise or breaks off within a number, so that it counts as garbled."""
    rows = batch[1]
    for index, row in enumerate(rows):
        if _NOISE.search((line := separator.join(row)).lstrip("\0")):
            rows[index] = [line]
    if is_unfinished and len(rows) > _ALIKE and all(rows[-_ALIKE - 1 :]):
        *usual, last = (len(re.sub(r"^[^.,]*|\s", "", row[-1])) for row in rows[-_ALIKE - 1 :])
        if min(usual) == max(usual) > last and rows[-1][-1][-1:].isdigit():
            rows[-1] = [separator.join(rows[-1])]


def _parse(lines: list[str], separator: str) -> list[Row]:
    try:
        return list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return []


def _split_quoted(numbers: range, lines: list[str], separator: str) -> Batch:
    rows = _parse([*lines, ""], separator)
    if len(rows) == len(lines) + 1:
        return numbers, rows[:-1]
    # A quote is open at the end of a line. Either a cell holds a line break, or the line is garbled,
    # and then it must not swallow the rows after it.
    starts, rows, index = [], [], 0
    while index < len(lines):
        row, taken = _one_row(lines[index : index + _CELL_LINES], separator)
        starts.append(numbers[index])
        rows.append(row)
        index += taken
    return starts, rows


def _one_row(lines: list[str], separator: str) -> tuple[Row, int]:
    for count in range(1, len(lines) + 1):
        rows = _parse([*(line + "\n" for line in lines[:count]), ""], separator)
        if len(rows) == 2:
            if any("\n" in cell and STAMP_LIKE.search(cell) for cell in rows[0]):
                break
            return rows[0], count
    return lines[:1], 1


@contextmanager
def _workbook(path: Path) -> Iterator[Any]:
    from openpyxl import load_workbook

    try:
        with path.open("rb") as file:
            with zipfile.ZipFile(file) as archive:
                held = sum(part.file_size for part in archive.infolist() if "worksheets/" not in part.filename)
            if held > MAX_WORKBOOK_TEXT:
                raise InputError(f"holds more than the limit of {MAX_WORKBOOK_TEXT // 10**6} MB of text", path)
            with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
                book = load_workbook(file, read_only=True, data_only=True, keep_links=False)
            yield book
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML readers raise
        raise InputError(f"is not a readable .xlsx workbook ({str(error)[:100]})", path) from None


def _sheet_names(path: Path, wanted: str | None) -> list[str]:
    with _workbook(path) as book:
        names = [sheet.title for sheet in sorted(book.worksheets, key=lambda sheet: sheet.sheet_state != "visible")]
    if wanted is not None and wanted not in names:
        raise SettingError(f"{path.name}: {unknown('sheet', wanted, names)}", "sheet")
    return names if wanted is None else [wanted]


def _sheet_batches(path: Path, name: str) -> Generator[Batch, None, None]:
    with _workbook(path) as book:
        book[name].reset_dimensions()  # exporters often state them wrongly
        cells = book[name].iter_rows(values_only=True)
        first, width = 1, 0
        while True:
            with warnings.catch_warnings(action="ignore"):
                rows = [[_as_text(value) for value in row] for row in islice(cells, _SHEET_BATCH)]
            if not rows:
                return
            width = width or max(map(len, rows))
            rows = [row if not row or any(row[width:]) else (row + [""] * width)[:width] for row in rows]
            yield range(first, first + len(rows)), rows
            first += len(rows)


def _as_text(value: object) -> str:
    if isinstance(value, float):
        return Stored(repr(value))
    if isinstance(value, datetime):  # stored as a fraction of a day, so 12:00 may come back as 11:59:59.997
        return (value + timedelta(milliseconds=500)).isoformat(" ", "seconds")
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    if isinstance(value, timedelta):
        seconds = round(value.total_seconds())
        return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return "" if value is None else str(value)


def clean(cell: str) -> str:
    """A cell without padding, or the ="..." that keeps a spreadsheet from interpreting it."""
    cell = cell.strip().strip("\0\x1a").strip()
    return cell[2:-1].strip() if cell.startswith('="') and cell.endswith('"') else cell.removeprefix("'")
