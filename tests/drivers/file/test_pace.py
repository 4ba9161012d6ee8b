import math
from itertools import accumulate, pairwise

import pytest

from drivers import SettingError
from tests.support.logger_files import replay, stamps, table, utc

START = "2024-05-13"


def spans(folder, minutes, meaning, **options):
    got = replay(folder, table(stamps(START, minutes)), stamps=meaning, **options)
    return [tuple(round((edge - utc(START)) / 60, 3) for edge in reading.span) for reading in got]


def test_instants_have_a_step_and_no_span(tmp_path):
    got = replay(tmp_path, table(stamps(START, [0, 600, 605, 610, 625, 630])))
    assert {(reading.step, reading.span) for reading in got} == {(300, None)}


def test_a_missing_row_is_a_gap(tmp_path):
    assert spans(tmp_path, [0, 5, 15, 20], "start") == [(0, 5), (5, 10), (15, 20), (20, 25)]
    assert spans(tmp_path, [0, 5, 15, 20], "end") == [(-5, 0), (0, 5), (10, 15), (15, 20)]


@pytest.mark.parametrize("meaning", ["start", "end"])
def test_jitter_leaves_no_gap(tmp_path, meaning):
    got = spans(tmp_path, [5 * index + index * 7 % 5 / 10 for index in range(6000)], meaning)
    assert all(earlier[1] == later[0] for earlier, later in pairwise(got))


def test_many_missing_rows_are_not_a_slower_rate(tmp_path):
    minutes = list(accumulate([5, 10, 10, 5, 10] * 20))
    assert {end - start for start, end in spans(tmp_path, minutes, "start")} == {5}


@pytest.mark.parametrize("meaning", ["start", "end"])
def test_the_step_follows_a_change_of_rate(tmp_path, meaning):
    pauses = [15] * 10 + [1] * 5000 + [10] * 20
    lengths = [end - start for start, end in spans(tmp_path, list(accumulate(pauses, initial=0)), meaning)]
    assert lengths == ([*pauses, 10] if meaning == "start" else [15, *pauses])


def test_the_interval_can_be_set(tmp_path):
    assert spans(tmp_path, [0, 60], "start", interval="15min") == [(0, 15), (60, 75)]
    with pytest.raises(SettingError, match="set `interval`"):
        spans(tmp_path, [0], "start")


@pytest.mark.parametrize(
    ("days", "meaning", "hours"),
    [
        (["29.03.2024", "30.03.2024", "31.03.2024", "02.04.2024"], "start", [24, 24, 23, 24]),
        (["28.10.2024", "29.10.2024", "30.10.2024"], "end", [25, 24, 24]),
        (["31.03.2024", "01.04.2024"], "start", [23, 24]),
        (["27.10.2024"], "start", [25]),
        (["2024-01", "2024-02", "2024-04", "2024-05"], "start", [31 * 24, 29 * 24, 30 * 24, 31 * 24]),
        (["Feb 2023", "Mar 2023"], "start", [28 * 24, 31 * 24 - 1]),
        (["2024-03-01", "2024-04-01"], "end", [29 * 24, 31 * 24 - 1]),
        (["2023-01-01", "2024-01-01"], "start", [365 * 24, 366 * 24]),
    ],
)
def test_days_and_months_follow_the_local_calendar(tmp_path, days, meaning, hours):
    got = replay(tmp_path, table(days), zone="Europe/Berlin", stamps=meaning)
    assert [(reading.span[1] - reading.span[0]) / 3600 for reading in got] == hours


def test_a_change_holds_until_the_next(tmp_path):
    got = replay(tmp_path, table(stamps(START, [0, 1, 600])), stamps="change")
    assert [reading.span for reading in got] == [*pairwise(got.times), None]
    assert {reading.step for reading in got} == {math.inf}
