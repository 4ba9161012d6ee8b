from itertools import pairwise

import pytest

from drivers import InputError, SettingError
from tests.support.logger_files import Replayed, replay, stamps, table, utc

MOMENTS = stamps("2024-01-31 23:30", (0, 15, 30, 45))
TIMES = [1706743800 + 900 * index for index in range(4)]  # date -u -d '2024-01-31 23:30' +%s


@pytest.mark.parametrize(
    "pattern",
    [
        "%Y-%m-%d %H:%M:%S",
        "%Y-%m-%dT%H:%M:%S.000Z",
        "%Y-%m-%d %H:%M:%S +00:00",
        "%Y-%m-%d %H:%M UTC",
        "%Y/%m/%d %H:%M",
        "%d.%m.%Y %H:%M",
        "%d.%m.%y %H.%M",
        '"%d.%m.%Y, %H:%M Uhr"',
        "%d/%m/%Y %H:%M",
        "%d-%m-%Y %H:%M",
        "%m/%d/%y %I:%M:%S %p",
        "%d %b %Y %H:%M",
        '"%a, %B %d, %Y %H:%M"',
        "%Y%m%d%H%M",
        "%Y%m%dT%H%M%S",
    ],
)
def test_spellings(tmp_path, pattern):
    assert replay(tmp_path, table([moment.strftime(pattern) for moment in MOMENTS])).times == TIMES


@pytest.mark.parametrize("factor", [1, 1000, 10**9])
def test_epoch_times_ignore_the_zone(tmp_path, factor):
    assert replay(tmp_path, table([time * factor for time in TIMES]), zone="Asia/Tokyo").times == TIMES


def test_spreadsheet_day_numbers_are_local(tmp_path):
    content = table([45323.0208333, 45323.03125, 45323.0416667, 45323.0520833])
    assert replay(tmp_path, content, zone="Europe/Berlin").times == TIMES


def test_an_offset_outweighs_the_zone(tmp_path):
    content = table(
        ["2024-02-01T05:00:00+05:30", "2024-01-31T18:45:00-0500", "2024-02-01 01:00 CET", "2024-02-01 00:15"]
    )
    got = replay(tmp_path, content, zone="Asia/Tokyo")
    assert (got.times, got.notes) == (TIMES[:3], ["1 row skipped as garbled (line 5)"])


def test_a_title_that_says_utc_outweighs_only_the_sites_zone(tmp_path):
    content = table(MOMENTS, header="Date/time UTC,P")
    assert replay(tmp_path, content, zone="Europe/Berlin").times == TIMES
    assert replay(tmp_path, content, timezone="Europe/Berlin").times[0] == TIMES[0] - 3600


def test_separate_columns_and_midnight_as_24(tmp_path):
    content = "No;Datum;Zeit;P\n1;31.01.2024;23:30;1\n2;31.01.2024;23:45;1\n3;31.01.2024;24:00;1\n4;01.02.2024;0:15;1\n"
    assert replay(tmp_path, content).times == TIMES


def test_a_stamp_from_named_columns(tmp_path):
    content = table([moment.strftime("%Y,%j,%H%M") for moment in MOMENTS], header="Year,Day,Clock,P")
    assert replay(tmp_path, content, time={"column": ["Year", "Day", "Clock"], "format": "%Y %j %H%M"}).times == TIMES


def test_the_time_of_a_daily_peak_is_not_the_stamp(tmp_path):
    content = "TIMESTAMP,P,Peak,At\n" + "".join(
        f"2024-01-0{d} 00:00:00,1,2024-01-0{d} 12:1{d}:00,12:1{d}\n" for d in "123"
    )
    assert replay(tmp_path, content).times == [utc(f"2024-01-0{day}") for day in "123"]


def test_a_sound_stamp_is_preferred_to_a_controllers_own_clock(tmp_path):
    cells = [f"{m:%Y%m%d},{m.hour}:{m.minute},{m}" for m in stamps("2024-01-31 23:30", range(60))]
    got = replay(tmp_path, table(cells, header="Systemdatum,Systemzeit,Datum & Uhrzeit,P"))
    assert (len(got), got.notes) == (60, [])


@pytest.mark.parametrize("meaning", ["start", "end"])
def test_from_and_to_columns_follow_the_setting(tmp_path, meaning):
    content = table([f"{a},{b}" for a, b in pairwise(MOMENTS)], header="From,To,P")
    assert replay(tmp_path, content, stamps=meaning)[0].span == (TIMES[0], TIMES[1])


def test_day_and_month_in_doubt_stop_until_the_format_decides(tmp_path):
    content = table(["1/2/2022 0:00", "1/2/2022 0:15"])
    with pytest.raises(InputError, match=r"line 2: in '1/2/2022' the day could come first.*time: \{format"):
        replay(tmp_path, content)
    assert replay(tmp_path, content, time={"format": "%m/%d/%Y %H:%M"}).times[0] == utc("2022-01-02")
    assert replay(tmp_path, content, time={"format": "%d/%m/%Y %H:%M:%S"}).times[0] == utc("2022-02-01")


def test_a_date_far_down_the_file_decides(tmp_path):
    content = table([moment.strftime("%m/%d/%Y %H:%M") for moment in stamps("2022-01-02", range(0, 16000, 2))])
    assert replay(tmp_path, content).times == [utc("2022-01-02") + 120 * index for index in range(8000)]


def test_a_date_in_another_daily_file_decides(tmp_path):
    for day in (12, 13):
        (tmp_path / f"{day}.csv").write_text(table([f"{day}/01/2022 00:00"]))
    assert Replayed(tmp_path, "*.csv").times == [utc("2022-01-12"), utc("2022-01-13")]


def test_a_format_that_the_file_contradicts(tmp_path):
    with pytest.raises(SettingError, match="have the day first"):
        replay(tmp_path, table([f"{day}/01/2022" for day in range(1, 15)]), time={"format": "%m/%d/%Y"})


@pytest.mark.parametrize("stamp", ["02.01.2022 00:00", "2022-01-02 00:00:00"])
def test_a_format_does_not_apply_to_rewritten_dates(tmp_path, stamp):
    assert replay(tmp_path, table([stamp]), time={"format": "%m/%d/%Y %H:%M"}).times == [utc("2022-01-02")]
