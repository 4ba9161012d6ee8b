"""Turns the text of time stamps into seconds."""

import math
import re
from collections.abc import Callable, Sequence
from datetime import date, datetime
from operator import add
from typing import Literal

from drivers.file.tables import clean

DAY = 86_400

# `local` and `serial` count on the logger's own clock; `offset` and `epoch` are UTC.
Kind = Literal["local", "offset", "date", "epoch", "serial"]
DayFirst = Callable[[str], bool]  # asked about a date that could be read two ways

_EPOCH = datetime(1970, 1, 1)
_EARLIEST, _LATEST = 10 * 365 * DAY, 130 * 365 * DAY  # a logger that has lost its clock starts in 1970
_EARLIEST_EPOCH = 9e8
_SERIAL_1970 = 25_569
_CACHE = 30_000

_MONTH_NAMES = (
    "jan gen ene jän", "feb fév fev", "mar mär mrz maa mrt", "apr avr abr", "may mai mei mag maj", "jun juin giu",
    "jul juil lug", "aug aoû ago", "sep set", "oct okt ott out", "nov", "dec dez déc dic",
)  # fmt: skip
_MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_ZONES = {
    "z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "mez": 1, "cest": 2, "mesz": 2, "eet": 2,
    "eest": 3, "edt": -4, "est": -5, "cdt": -5, "mdt": -6, "mst": -7, "pdt": -7, "pst": -8,
}  # fmt: skip

_SPLIT = re.compile(r"(.{6,40}?)(?:[\s,]+(?:- )?|[T_])(\d\d?:\d\d.*|\d\d?\.\d\d(?:\.\d\d)?)", re.S)
_DATE_CELL = re.compile(r" 00:00:00(?= \d\d?:)")  # a workbook's date, followed by its time from another cell
_CLOCK = re.compile(
    r"(\d\d?)[:.](\d\d)(?:[:.](\d\d)([.,]\d+)?)?\s*(?:([ap])\.?m\.?|uhr|h)?\s*"
    rf"({'|'.join(_ZONES)})?\s*(?:([-+])(\d\d?)(?::?(\d\d))?)?",
    re.A,
)
_COMPACT = re.compile(r"((?:19|20)\d{6})[T_ ]?(\d\d)(\d\d)(\d\d)?(Z?)", re.A)
_YEAR_FIRST = re.compile(r"(\d{4})[-./年] ?(\d\d?)(?:[-./月] ?(\d\d?)[.日]?)?|((?:19|20)\d\d)(\d\d)(\d\d)", re.A)
_YEAR_LAST = re.compile(r"(\d\d?)([-./]) ?(\d\d?)\2 ?(\d{4}|\d\d)\.?", re.A)
_MONTH_ONLY = re.compile(r"(\d\d?)[-./]((?:19|20)\d\d)", re.A)
_DAY_NAME = re.compile(r"(?:(\d\d?)[-./ ]*)?([^\W\d]{3,10})[-./ ]*(?:(\d\d?),? )?(\d{4}|\d\d)")
_WEEKDAY = re.compile(r"[^\W\d]{2,10}[.,]* +")
_NUMBER = re.compile(r"\d{5,19}(?:[.,]\d+)?", re.A)


def _midnight(year: int, month: int, day: int) -> int:
    year += 0 if year > 99 else 1900 if year > 79 else 2000
    seconds = (date(year, month, day).toordinal() - _EPOCH.toordinal()) * DAY
    if not _EARLIEST < seconds < _LATEST:
        raise ValueError(year)
    return seconds


def _parse_day(text: str, day_first: DayFirst) -> int:
    if match := _YEAR_FIRST.fullmatch(text):
        year, month, day = [*filter(None, match.groups()), "1"][:3]
        return _midnight(int(year), int(month), int(day))
    if (match := _YEAR_LAST.fullmatch(text)) and (match[2] != "-" or len(match[4]) == 4):  # 24-01-02 needs a format
        first, second = int(match[1]), int(match[3])
        if first != second and not day_first(text):
            first, second = second, first
        return _midnight(int(match[4]), second, first)
    if match := _MONTH_ONLY.fullmatch(text):
        return _midnight(int(match[2]), int(match[1]), 1)
    if (match := _DAY_NAME.fullmatch(text)) and (match[1] or match[3] or len(match[4]) == 4):
        name = match[2].lower()
        if number := _MONTHS.get(name[:4]) or _MONTHS.get(name[:3]):
            return _midnight(int(match[4]), number, int(match[1] or match[3] or 1))
    if match := _WEEKDAY.match(text):
        return _parse_day(text[match.end() :], day_first)
    raise ValueError(text)


def _parse_clock(text: str) -> tuple[float, bool]:
    """Seconds since midnight, less the offset from UTC, and whether one is given."""
    if not (match := _CLOCK.fullmatch(text.lower().replace("\u202f", " "))):
        raise ValueError(text)
    hour, minute, second, fraction, half, zone, sign, zone_hours, zone_minutes = match.groups("")
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    seconds = hours * 3600 + int(minute) * 60 + int(second or 0) + float("0." + fraction[1:])
    if seconds > DAY or int(minute) > 59 or int(second or 0) > 60 or int(zone_hours or 0) > 14:
        raise ValueError(text)
    offset = int(sign + "1") * (int(zone_hours or 0) * 3600 + int(zone_minutes or 0) * 60)
    return seconds - offset - _ZONES.get(zone, 0) * 3600, bool(zone or sign)


def _parse_count(text: str) -> tuple[float, Kind]:
    number = float(text.replace(",", "."))
    if _EARLIEST < (number - _SERIAL_1970) * DAY < _LATEST:
        return round((number - _SERIAL_1970) * DAY), "serial"
    for divisor in (1, 1e3, 1e6, 1e9):
        if _EARLIEST_EPOCH < number / divisor < _LATEST:
            return number / divisor, "epoch"
    raise ValueError(text)


def _split(text: str) -> tuple[str, str]:
    if match := _SPLIT.fullmatch(text):
        return match[1], match[2]
    if (match := _COMPACT.fullmatch(text)) and len(text) != 13:  # 13 digits are milliseconds since 1970
        return match[1], f"{match[2]}:{match[3]}:{match[4] or '00'}{match[5]}"
    return text, ""


def _parse(text: str, day_first: DayFirst) -> tuple[float, Kind]:
    day, clock = _split(_DATE_CELL.sub("", text))
    if not clock:
        if _NUMBER.fullmatch(text) and not (len(text) == 8 and text.isdigit()):
            return _parse_count(text)
        return _parse_day(day, day_first), "date"
    seconds, has_offset = _parse_clock(clock)
    midnight = _parse_count(day)[0] if len(day) == 5 and day.isdigit() else _parse_day(day, day_first)
    return midnight + seconds, "offset" if has_offset else "local"


def _parse_as(text: str, pattern: str) -> tuple[float, Kind]:
    moment = datetime.strptime(text, pattern)
    seconds = moment.timestamp() if moment.tzinfo else (moment - _EPOCH).total_seconds()
    if not _EARLIEST < seconds < _LATEST:
        raise ValueError(text)
    return seconds, "offset" if moment.tzinfo else "local" if re.search("%[HI]", pattern) else "date"


def _read(cell: str, pattern: str | None, day_first: DayFirst) -> tuple[float, Kind]:
    text = clean(cell)
    if not 5 <= len(text) <= 80:
        raise ValueError
    if pattern and pattern != "%s":
        try:
            return _parse_as(text, pattern)
        except ValueError:
            pass  # 24:00, or a spreadsheet has rewritten the stamps
    return _parse(text, day_first)


def kind_of(cell: str, pattern: str | None = None) -> Kind | None:
    """What kind of stamp a cell could be, if any."""
    try:
        return _read(cell, pattern, lambda text: day_comes_first(text) is not False)[1]
    except ValueError:
        return None


def is_clock(cell: str) -> bool:
    return ":" in cell and bool(_CLOCK.fullmatch(clean(cell).lower().replace("\u202f", " ")))


def day_comes_first(cell: str) -> bool | None:
    """What one stamp proves about the order of day and month."""
    if (match := _YEAR_LAST.search(cell)) and not cell[: match.start()][-1:].isdigit():
        first, second = int(match[1]), int(match[3])
        if (first > 12) != (second > 12):
            return first > 12
    return None


class StampReader:
    """Reads one column. A stamp is parsed once for its date and once for its time of day, and both are remembered."""

    def __init__(self, kind: Kind, pattern: str | None, day_first: DayFirst, clocks: dict[str, float]) -> None:
        """`clocks` is the memory for times of day, which readers of one kind can share."""
        self.is_utc = kind in ("offset", "epoch")
        # Some programs write midnight as the date alone.
        self._kinds = {"local": ("local", "date"), "date": ("local", "date")}.get(kind, (kind,))
        self._kind = kind
        self._pattern = pattern
        self._day_first = day_first
        self._between = " "
        self._days: dict[str, float] = {}
        self._clocks = clocks

    def read(self, cells: Sequence[str]) -> list[float | None]:
        """Seconds since 1970 on the file's clock, or None for what is no stamp."""
        try:
            return self._read_alike(cells)
        except (ValueError, KeyError):
            return self._read_each(cells)

    def _read_alike(self, cells: Sequence[str]) -> list[float | None]:
        """The quick ways, which hold if every stamp is sound."""
        if self._kind == "local":
            parts = self._between.join(cells).split(self._between)
            days, clocks = parts[::2], parts[1::2]
            if len(parts) != 2 * len(cells) or not self._clocks.keys() >= set(clocks):
                raise ValueError
            self._read_each([cells[days.index(day)] for day in set(days) - self._days.keys()])
            return list(map(add, map(self._days.__getitem__, days), map(self._clocks.__getitem__, clocks)))
        if self._kind == "epoch":
            times = list(map(float, cells))
            times = times if min(times) < _LATEST else [time / 1000 for time in times]
        elif self._kind == "offset" and not self._pattern:
            moments = list(map(datetime.fromisoformat, cells))
            if len(set(map(len, cells))) > 1 or not all(moment.tzinfo for moment in moments):
                raise ValueError
            times = list(map(datetime.timestamp, moments))
        else:
            raise ValueError
        if not (_EARLIEST_EPOCH < min(times) <= max(times) < _LATEST and math.isfinite(sum(times))):
            raise ValueError
        return list(times)

    def _read_each(self, cells: Sequence[str]) -> list[float | None]:
        days, clocks = self._days, self._clocks
        times: list[float | None] = []
        for cell in cells:
            day, _, clock = cell.partition(self._between)
            if day in days and clock in clocks:
                times.append(days[day] + clocks[clock])
            else:
                times.append(self._learn(cell, day, clock))
        return times

    def _learn(self, cell: str, day: str, clock: str) -> float | None:
        if len(self._clocks) + len(self._days) > _CACHE:
            self._clocks.clear()
            self._days.clear()
        since_midnight = self._since_midnight(clock)
        if since_midnight is not None and day in self._days:
            self._clocks[clock] = since_midnight
            return self._days[day] + since_midnight
        try:
            seconds, kind = _read(cell, self._pattern, self._day_first)
        except ValueError:
            return None
        if kind not in self._kinds:
            return None
        if since_midnight is not None and (seconds - since_midnight + 0.5) % DAY < 1:
            self._days[day], self._clocks[clock] = round(seconds - since_midnight), since_midnight
        elif cell[10:11] == "T":
            self._between = "T"
        return float(seconds)

    def _since_midnight(self, clock: str) -> float | None:
        try:
            seconds, has_offset = _parse_clock(clock.strip())
        except ValueError:
            return None
        return seconds if has_offset == self.is_utc else None
