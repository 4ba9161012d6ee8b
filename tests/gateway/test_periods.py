from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from drivers import InputError
from gateway.periods import parse_time, period, periods

ZURICH = ZoneInfo("Europe/Zurich")


@pytest.mark.parametrize(
    ("zone", "moment", "unit", "first", "hours"),
    [
        ("Europe/Zurich", "2026-03-29T12:00", "day", "2026-03-29T00:00:00+01:00", 23),
        ("Europe/Zurich", "2026-10-25T12:00", "day", "2026-10-25T00:00:00+02:00", 25),
        ("Europe/Zurich", "2026-03-29T12:00", "week", "2026-03-23T00:00:00+01:00", 167),
        ("Europe/Zurich", "2024-02-29T23:59", "month", "2024-02-01T00:00:00+01:00", 29 * 24),
        ("Europe/Zurich", "2024-12-31T23:59", "year", "2024-01-01T00:00:00+01:00", 366 * 24),
        ("America/Santiago", "2025-09-07T12:00", "day", "2025-09-07T01:00:00-03:00", 23),  # has no midnight
    ],
)
def test_periods_are_the_sites(zone, moment, unit, first, hours):
    zone = ZoneInfo(zone)
    start, end = period(parse_time(moment, zone), unit, zone)
    assert (datetime.fromtimestamp(start, zone).isoformat(), (end - start) / 3600) == (first, hours)


def test_periods_cover_a_span_without_gaps():
    start, end = parse_time("2026-01-15", ZURICH), parse_time("2026-04", ZURICH)
    months = [parse_time(f"2026-0{month}", ZURICH) for month in range(1, 5)]
    assert list(periods(start, end, "month", ZURICH)) == [(months[n], months[n + 1]) for n in range(3)]
    assert list(periods(start + 1, end - 1, None, ZURICH)) == [(start, end)]


@pytest.mark.parametrize("text", ["yesterday", "01.06.2026", "0001-01-01", ""])
def test_a_bad_time_is_refused(text):
    with pytest.raises(InputError):
        parse_time(text, ZURICH)
