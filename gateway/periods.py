"""The site's days, weeks, months and years, as spans of UTC seconds."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from drivers import InputError
from gateway.accounting.slots import SLOT, slot_start

UNITS = ("slot", "day", "week", "month", "year")


def _midnight(day: date, zone: ZoneInfo) -> int:
    return slot_start(datetime.combine(day, time(), zone).timestamp())


def period(moment: float, unit: str, zone: ZoneInfo) -> tuple[int, int]:
    """The start and end of the slot, day, week (from Monday), month or year that holds this moment."""
    if unit == "slot":
        return slot_start(moment), slot_start(moment) + SLOT
    day = datetime.fromtimestamp(moment, zone).date()
    if unit == "day":
        first, after = day, day + timedelta(1)
    elif unit == "week":
        first = day - timedelta(day.weekday())
        after = first + timedelta(7)
    elif unit == "month":
        first = day.replace(day=1)
        after = (first + timedelta(31)).replace(day=1)
    else:
        first, after = date(day.year, 1, 1), date(day.year + 1, 1, 1)
    start, end = _midnight(first, zone), _midnight(after, zone)
    if end <= moment:  # the clocks went back across midnight, and the next day has begun once already
        return period(end, unit, zone)
    return start, end


def periods(start: float, end: float, by: str | None, zone: ZoneInfo) -> Iterator[tuple[int, int]]:
    """Whole periods of this unit that cover the span; without a unit, the span itself in whole slots."""
    if by is None:
        yield slot_start(start), -slot_start(-end)
        return
    while start < end:
        bounds = period(start, by, zone)
        yield bounds
        start = bounds[1]


def parse_time(text: str, zone: ZoneInfo) -> float:
    """An ISO 8601 year, month, date or time, in the site's zone unless it has an offset."""
    text = text.strip()
    try:
        moment = datetime.fromisoformat(text + {4: "-01-01", 7: "-01"}.get(len(text), ""))
    except ValueError:
        raise InputError(f"'{text[:40]}' is not a time; write it as 2026-06-01 or 2026-06-01T12:00") from None
    if not 1970 <= moment.year <= 2200:
        raise InputError(f"'{text}' is outside the years 1970 to 2200")
    return (moment if moment.tzinfo else moment.replace(tzinfo=zone)).timestamp()
