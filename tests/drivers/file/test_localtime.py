"""Zurich left out 02:00 to 03:00 on 31 March 2024, and repeated it on 27 October, both at 01:00 UTC."""

from datetime import datetime, timezone
from zoneinfo import ZoneInfo

import pytest

from tests.support.logger_files import replay, table, utc

ZONE = "Europe/Zurich"
SPRING, AUTUMN = utc("2024-03-31 01:00"), utc("2024-10-27 01:00")


def local(time, before=0):
    """With `before`, in the offset that held that many seconds earlier."""
    offset = datetime.fromtimestamp(time - before, ZoneInfo(ZONE)).utcoffset()
    return datetime.fromtimestamp(time, timezone(offset)).replace(tzinfo=None)


ORDERS = {
    "oldest first": list,
    "newest first": lambda rows: rows[::-1],
    "twice over": lambda rows: rows + rows,
    "each row twice": lambda rows: [row for row in rows for _ in "12"],
    "sorted by a spreadsheet": lambda rows: sorted(rows, key=lambda row: row[0]),
}


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("step", [60, 900, 1800, 3600])
@pytest.mark.parametrize(("meaning", "before"), [("instant", 0), ("start", 0), ("end", 0), ("end", 1)])
@pytest.mark.parametrize("change", [SPRING, AUTUMN], ids=["spring", "autumn"])
def test_every_row_finds_its_time(tmp_path, change, meaning, before, step, order):
    times = [change + offset for offset in range(-4 * 3600, 4 * 3600, step)]
    rows = ORDERS[order]([(local(time, before), index) for index, time in enumerate(times)])
    got = replay(tmp_path, table(*zip(*rows, strict=True)), zone=ZONE, stamps=meaning)
    assert (got.times, got.power) == (times, list(range(len(times))))


@pytest.mark.parametrize("minutes", [range(-120, -14, 15), range(15, 120, 15), [-300, 15, 30, 45, 60, 75]])
def test_an_hour_that_is_there_once_joins_its_neighbours(tmp_path, minutes):
    times = [AUTUMN + 60 * minute for minute in minutes]
    assert replay(tmp_path, table([local(time) for time in times]), zone=ZONE).times == times


def test_a_lone_row_in_the_repeated_hour_is_not_guessed(tmp_path):
    got = replay(tmp_path, table(["2024-10-26 02:30", "2024-10-27 02:30", "2024-10-28 02:30"]), zone=ZONE)
    assert got.power == [0, 2]
    assert "1 row skipped in the hour that the clock change repeats" in got.notes[0]


def test_values_in_the_skipped_hour_point_to_the_zone_setting(tmp_path):
    got = replay(tmp_path, table([f"2024-03-31 0{hour}:00" for hour in range(5)]), zone=ZONE)
    assert (got.power, got.times[2]) == ([0, 1, 3, 4], SPRING)
    assert "set `timezone`" in got.notes[0]


def test_an_hour_that_is_not_repeated_points_to_the_zone_setting(tmp_path):
    got = replay(tmp_path, table([f"2024-10-27 0{hour}:00" for hour in range(5)]), zone=ZONE)
    assert [(time - AUTUMN) / 3600 for time in got.times] == [-3, -2, -1, 1, 2]
    assert "set `timezone`" in got.notes[0]


def test_a_day_whose_midnight_is_skipped(tmp_path):
    got = replay(tmp_path, table(["2024-09-07", "2024-09-08", "2024-09-09"]), zone="America/Santiago", stamps="start")
    assert [(end - start) / 3600 for start, end in (reading.span for reading in got)] == [24, 23, 24]
