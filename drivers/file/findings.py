"""Counts what was left out of a recording, and words it for the user."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from enum import Enum
from pathlib import Path

LINES_PER_FILE = 1 << 32  # a row's origin is its file's index times this, plus its line
_EXAMPLES = 5
_ONE_OFFSET = "; if the logger keeps one offset all year, set `timezone` to that, such as Etc/GMT-1 for UTC+1"


class Finding(Enum):
    GARBLED = "{rows} skipped as garbled"
    REPEAT = "{rows} dropped for repeating another"
    CONFLICT = "{rows} with the time of another but other values; those values are left out"
    STRAY = "{rows} skipped for a time far from all the others"
    SKIPPED_HOUR = "{rows} skipped for a time that the clock change leaves out" + _ONE_OFFSET
    HOUR_ONCE = "{rows} in an hour that the clock change repeats but the file does not" + _ONE_OFFSET
    REPEATED_HOUR = "{rows} skipped in the hour that the clock change repeats, with nothing to tell which pass is meant"
    UNREADABLE = "{point}: {rows} with text that is no number, taken as missing"
    SENTINEL = "{point}: {rows} with a number that stands for no value, taken as missing"


class Findings:
    def __init__(self, paths: Sequence[Path]) -> None:
        self._paths = paths
        self._counts: Counter[tuple[Finding, str]] = Counter()
        self._origins: dict[tuple[Finding, str], list[int]] = defaultdict(list)
        self._remarks: dict[str, None] = {}

    def add(self, finding: Finding, origin: int, point: str = "") -> None:
        self._counts[finding, point] += 1
        if self._counts[finding, point] <= _EXAMPLES:
            self._origins[finding, point].append(origin)

    def remark(self, text: str) -> None:
        if len(self._remarks) < 50:
            self._remarks[text] = None

    def count(self, finding: Finding, point: str = "") -> int:
        return self._counts[finding, point]

    def place(self, origin: int) -> tuple[Path, int]:
        index, line = divmod(origin, LINES_PER_FILE)
        return self._paths[index], line

    def first(self, finding: Finding, point: str = "") -> tuple[Path, int]:
        return self.place(min(self._origins[finding, point]))

    def notes(self) -> list[str]:
        notes = list(self._remarks)
        for (finding, point), count in self._counts.items():
            places = [self.place(origin) for origin in sorted(self._origins[finding, point])]
            if len(self._paths) > 1:
                where = ", ".join(f"{path.name} line {line}" for path, line in places)
            else:
                where = f"line{'s' * (count > 1)} " + ", ".join(str(line) for _, line in places)
            text = finding.value.format(rows=f"{count} row{'s' * (count > 1)}", point=point)
            notes.append(f"{text} ({where}{', ...' * (count > _EXAMPLES)})")
        return notes


def quoted(cell: str) -> str:
    """Text from a file, short and free of control characters, for a message."""
    return repr(cell[:60])
