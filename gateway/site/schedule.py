"""Weekly hours in local time, for occupancy and for tariffs."""

import re
from dataclasses import dataclass
from datetime import datetime
from typing import Annotated

from pydantic import PlainValidator

from drivers.errors import unknown

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_GROUPS = {"daily": "mon-sun", "weekdays": "mon-fri", "weekend": "sat-sun", "weekends": "sat-sun"}
_DAY = 24 * 60
_WEEK = 7 * _DAY
_HOURS = re.compile(r"(\d\d?)(?::([0-5]\d))?\s*-\s*(\d\d?)(?::([0-5]\d))?")


@dataclass(frozen=True, slots=True)
class WeeklyHours:
    minutes: bytes  # one flag for each minute from Monday 00:00

    def __contains__(self, local: datetime) -> bool:
        return bool(self.minutes[local.weekday() * _DAY + local.hour * 60 + local.minute])


def _day(name: str) -> int:
    for number, day in enumerate(_DAYS):
        if len(name) > 1 and day.startswith(name):
            return number
    raise ValueError(unknown("day", name, [*(day[:3] for day in _DAYS), *_GROUPS]))


def _days(text: str) -> list[int]:
    days: list[int] = []
    for word in re.sub(r"\s*-\s*", "-", text).replace(",", " ").split() or ["daily"]:
        first, _, last = _GROUPS.get(word, word).partition("-")
        start = _day(first)
        days += [(start + n) % 7 for n in range((_day(last or first) - start) % 7 + 1)]
    return days


def _entries(value: object) -> list[str]:
    if isinstance(value, dict):
        return [f"{days} {hours}" for days, each in value.items() for hours in _entries(each)]
    if isinstance(value, list):
        return [entry for each in value for entry in _entries(each)]
    if not isinstance(value, str):
        raise ValueError("expected weekly hours, such as 'mon-fri 08:00-18:00'")
    return [value]


def _parse(value: object) -> WeeklyHours:
    """`mon-fri 08:00-18:00`, a list of those, or a mapping of days to hours. Hours may run past midnight."""
    minutes = bytearray(_WEEK)
    for entry in _entries(value):
        text = entry.lower().replace("\u2013", "-").replace("always", "")
        days = _days(_HOURS.sub("", text))
        for h0, m0, h1, m1 in _HOURS.findall(text) or [("0", "", "24", "")]:
            start, end = int(h0) * 60 + int(m0 or 0), int(h1) * 60 + int(m1 or 0)
            if start >= _DAY or end > _DAY or start == end:
                raise ValueError(f"'{entry[:60]}' needs two different times between 00:00 and 24:00")
            for day in days:
                for minute in range(start, end if end > start else end + _DAY):
                    minutes[(day * _DAY + minute) % _WEEK] = 1
    return WeeklyHours(bytes(minutes))


Schedule = Annotated[
    WeeklyHours, PlainValidator(_parse, json_schema_input_type=str | list[str] | dict[str, str | list[str]])
]
