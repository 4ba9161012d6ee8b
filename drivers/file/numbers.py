"""Turns the text of cells into numbers: decimal and thousands marks, units, and words for "no value"."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache

from drivers.file.tables import Stored, clean
from drivers.units import DIGIT_GROUPING, Unit, parse_unit

_TRUTH = dict.fromkeys(("on", "true", "yes", "open", "ein", "an", "ja", "wahr", "vrai", "waar"), 1.0)
_TRUTH |= dict.fromkeys(("off", "false", "no", "closed", "aus", "nein", "falsch", "faux", "onwaar"), 0.0)
_NO_VALUE = re.compile(
    r"[-–—_?*./]*|[-+]?(?:nan\w*|inf|infinity)|#.*|n[./]?[adv]\.?|null|none|nil|unavailable|unknown|undefined|missing"
    r"|no data|no value|err|error|offline|invalid"
)
_CELL = re.compile(r"(\(?)([-+]?) ?((?:\d[\d.,]*|[.,]\d+)(?:[eE][-+]?\d+)?)([-)]?) ?(\D.{0,9})?", re.A)
_CONVINCING = 3
_TWO_WAYS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_WRITTEN_WITH = {
    ".": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:,\d\d)*(?:,\d{3})+)(?:\.\d*)?(?:[eE].*)?"),
    ",": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:\.\d{3})+)(?:,\d*)?(?:[eE].*)?"),
}


@lru_cache(maxsize=256)
def unit_named(text: str) -> Unit | None:
    try:
        return parse_unit(text) if 0 < len(text.strip()) < 10 else None
    except ValueError:
        return None


def _normal(cell: str) -> str:
    text = clean(cell)
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.replace("º", "°")).replace("\u2212", "-")
    return DIGIT_GROUPING.sub("", text)


def _digits(cell: str) -> str:
    match = len(cell) < 60 and not isinstance(cell, Stored) and _CELL.fullmatch(_normal(cell))
    return match[3] if match else ""


def proofs(cells: Iterable[str]) -> Counter[str]:
    """For each decimal mark, the weight of the cells that can be read with it only."""
    marks: Counter[str] = Counter()
    for cell, count in Counter(cells).items():
        digits = _digits(cell)
        fitting = [mark for mark, pattern in _WRITTEN_WITH.items() if pattern.fullmatch(digits)]
        if len(fitting) == 1:
            marks[fitting[0]] += count * (_CONVINCING if digits[0] == "0" else 1)  # garbling seldom makes 0,987
    return marks


def proven_mark(marks: Counter[str], rows: int) -> str | None:
    """One garbled cell among many rows must not turn all the others into thousands."""
    lead = marks["."] - marks[","]
    if abs(lead) < (_CONVINCING if rows > 10 else 1):
        return None
    return "." if lead > 0 else ","


class NumberReader:
    """Reads one column of one file, in the column's own unit."""

    def __init__(self, unit: Unit, mark: str | None, decide: Callable[[str], str]) -> None:
        self._unit = unit
        self._mark = mark
        self._is_settled = mark is not None
        self._decide = decide  # gives the decimal mark, when asked about a cell such as 1,234

    def read(self, cells: Sequence[str]) -> tuple[list[float | None], list[int]]:
        """The numbers, with None for no value, and the indexes of the cells that are unreadable."""
        text = "\n".join(cells)
        if not self._is_settled and ("." in text or "," in text):
            self._find_mark(cells)
        if "_" not in text and (self._mark != "," or "." not in text):  # float() would take 1_000 and 1.000
            plain = text.replace(",", ".").split("\n") if self._mark == "," else cells
            if len(plain) == len(cells):
                return self._read_plain(cells, plain)
        return self._read_rest(cells, [None] * len(cells))

    def _find_mark(self, cells: Sequence[str]) -> None:
        mark = proven_mark(proofs(cells[:: len(cells) // 50 + 1]), len(cells))
        mark = mark or proven_mark(marks := proofs(cells), len(cells))
        if not mark and (doubtful := next((cell for cell in cells if _TWO_WAYS.fullmatch(_digits(cell))), None)):
            mark = self._decide(doubtful)
        self._is_settled = mark is not None
        self._mark = mark or proven_mark(marks, 1)

    def _read_plain(self, cells: Sequence[str], plain: Sequence[str]) -> tuple[list[float | None], list[int]]:
        try:
            numbers = list(map(float, plain))
            if math.isfinite(sum(numbers)):
                return list(numbers), []
        except ValueError:
            pass
        values: list[float | None] = []
        failed = {""}
        for cell in plain:
            try:
                values.append(None if cell in failed or not math.isfinite(number := float(cell)) else number)
            except ValueError:
                failed.add(cell)
                values.append(None)
        return self._read_rest(cells, values)

    def _read_rest(self, cells: Sequence[str], values: list[float | None]) -> tuple[list[float | None], list[int]]:
        unreadable = []
        known: dict[str, float | None] = {"": None}
        for index, cell in enumerate(cells):
            if values[index] is not None:
                continue
            try:
                if isinstance(cell, Stored):
                    values[index] = float(cell)
                else:
                    values[index] = known[cell] if cell in known else known.setdefault(cell, self._parse(cell))
            except ValueError:
                unreadable.append(index)
        return values, unreadable

    def _parse(self, cell: str) -> float | None:
        text = _normal(cell[:100])
        if _NO_VALUE.fullmatch(text.lower()):
            return None
        if (word := text.lower().removesuffix(".")) in _TRUTH and self._unit.standard == "1":
            return _TRUTH[word]
        mark = self._mark or "."
        match = _CELL.fullmatch(text)
        if not match or not _WRITTEN_WITH[mark].fullmatch(match[3]) or (match[1] == "(") != (match[4] == ")"):
            raise ValueError(cell)
        number = float(match[3].replace("," if mark == "." else ".", "").replace(",", "."))
        if match[2] == "-" or match[4]:
            number = -number
        if match[5] and (unit := unit_named(match[5])) != self._unit:  # some exports switch between W and kW
            if unit is None or unit.standard != self._unit.standard:
                raise ValueError(cell)
            number = (unit.convert(number) - self._unit.offset) / self._unit.factor
        return number if math.isfinite(number) else None
