"""Guesses which columns of a table hold the time."""

import re
from collections import Counter
from collections.abc import Collection, Sequence

from drivers.file import titles
from drivers.file.settings import FileSettings
from drivers.file.stamps import is_clock, kind_of
from drivers.file.tables import Row

TimeColumns = tuple[int, ...]  # one column, or several that make up the stamp

_ROWS = 120
_ANY_TITLE = re.compile(r"time|dat[eu]|zeit|tijd|stamp|epoch|unix|utc|changed|updated|\b(?:ts|t|day|tag|start)\b", re.I)
_TITLE_FOR = {
    "start": re.compile(r"start|begin|\b(?:from|von|van)\b", re.I),
    "end": re.compile(r"(?<![a-z])(?:end|ende|to|bis|tot|until|stop)(?![a-z])", re.I),
    "change": re.compile(r"changed", re.I),
    "instant": re.compile(r"stamp", re.I),
}


def stamp_in(row: Row, columns: TimeColumns) -> str:
    return " ".join([row[column].strip() for column in columns if column < len(row)])


def guess_time(
    above: Sequence[Row], rows: Sequence[Row], taken: Collection[int], settings: FileSettings
) -> TimeColumns:
    """The columns whose stamps tell the rows apart, then those with a fitting title, then the leftmost."""
    pattern = settings.time.format
    sample = [*rows[:: len(rows) // 12 + 1], *rows[-3:]]
    kinds = _kinds(sample, taken, pattern)

    def title(columns: TimeColumns) -> str:
        return " ".join(each for column in columns for each in titles.above(column, above))

    def variety(columns: TimeColumns) -> int:
        return sum(bool(kind_of(stamp, pattern)) for stamp in {stamp_in(row, columns) for row in rows[:_ROWS]})

    # Any counter may look like seconds since 1970, so a number needs a title or a place that speaks for it.
    counts = [column for column, kind in kinds.items() if kind in ("epoch", "serial")]
    counts = [c for c in counts if _ANY_TITLE.search(title((c,)))] or [c for c in counts if c == 0]
    written = [column for column, kind in kinds.items() if kind in ("offset", "local", "date")]
    choices: list[TimeColumns] = [(column,) for column in written + counts]
    for day in written + counts:
        for clock in (column for column, kind in kinds.items() if kind == "clock"):
            # Far from a date that never repeats, a time of day is something else, such as that of the day's peak.
            belongs = abs(day - clock) == 1 or variety((day,)) < len(rows[:_ROWS]) / 2
            if belongs and any(kind_of(stamp_in(row, (day, clock)), pattern) for row in sample):
                choices.append((day, clock))
    if len(choices) < 2:
        return choices[0] if choices else ()
    most = max(map(variety, choices))

    def rank(columns: TimeColumns) -> tuple[int, ...]:
        fitting = sum(bool(_TITLE_FOR[settings.meaning].search(title((column,)))) for column in columns)
        is_number = kinds[columns[0]] in ("epoch", "serial")
        is_local = kinds[columns[0]] != "offset"
        return variety(columns) < most * 0.9, is_number, -fitting, is_local, columns[0], -len(columns)

    return min(choices, key=rank)


def _kinds(rows: Sequence[Row], taken: Collection[int], pattern: str | None) -> dict[int, str]:
    """What each column usually holds, for those that hold stamps or times of day."""
    tally: Counter[tuple[int, str]] = Counter()
    for row in rows:
        for column, cell in enumerate(row):
            if column not in taken and (kind := kind_of(cell, pattern) or (is_clock(cell) and "clock")):
                tally[column, kind] += 1
    most = max(tally.values(), default=0)
    return dict(sorted({column: kind for (column, kind), n in reversed(tally.most_common()) if n * 3 >= most}.items()))
