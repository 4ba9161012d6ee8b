"""Order, repeats, several files, Home Assistant's format, and the settings."""

import random
import tracemalloc

import pytest

from drivers import DeviceSpec, InputError, Point, SettingError
from drivers.file import Recording, connect, describe
from tests.support.logger_files import POWER, Replayed, replay, stamps, table, utc

START = "2024-05-13"
HISTORY = """entity_id,state,last_changed
sensor.pv,1.5,2024-05-13T10:00:00.000Z
sensor.pv,unavailable,2024-05-13T10:20:00.000Z
sensor.pv,2.25,2024-05-13T10:30:00.000Z
climate.hall,heat,2024-05-13T10:05:00.000Z
binary_sensor.pump,off,2024-05-13T10:00:00.000Z
binary_sensor.pump,on,2024-05-13T10:10:00.500Z
"""
ENTITIES = {"power": {"entity": "sensor.pv", "unit": "kW"}, "pump": {"entity": "binary_sensor.pump"}}


def minutes_table(minutes):
    return table(stamps(START, minutes), [minute % 500 for minute in minutes])


@pytest.mark.parametrize("count", [50, 40_000], ids=["sorted in memory", "sorted on disk"])
def test_shuffled_and_repeated_rows(tmp_path, count):
    minutes = [*range(count), *range(0, count, 10)]
    random.Random(1).shuffle(minutes)
    got = replay(tmp_path, minutes_table(minutes))
    assert got.times == [utc(START) + 60 * minute for minute in range(count)]
    assert got.power == [minute % 500 for minute in range(count)]
    assert [note.partition(" (")[0] for note in got.notes] == [f"{count // 10} rows dropped for repeating another"]


def test_rows_of_one_time_fill_gaps_but_do_not_settle_disputes(tmp_path):
    got = replay(tmp_path, table(stamps(START, [0, 0, 5, 5, 10]), ["", 1, 2, 3, 4]))
    assert got.power == [1, None, 4]
    assert "1 row with the time of another but other values; those values are left out (line 5)" in got.notes


def test_stamps_that_lost_their_seconds_are_refused(tmp_path):
    with pytest.raises(InputError, match="line 3: many rows share a time"):
        replay(tmp_path, table(stamps(START, [index // 6 for index in range(600)])))


@pytest.mark.parametrize(
    ("index", "stamp"),
    [(4, "2024-08-13 00:04"), (4, "2014-05-13 00:04"), (0, "2000-01-01 00:00"), (9, "2042-05-13 00:09")],
)
def test_a_stamp_far_from_the_rest_is_skipped(tmp_path, index, stamp):
    times = stamps(START, range(10))
    times[index] = stamp
    got = replay(tmp_path, table(times))
    assert got.power == [each for each in range(10) if each != index]
    assert got.notes == [f"1 row skipped for a time far from all the others (line {index + 2})"]


def test_a_long_pause_loses_no_row(tmp_path):
    assert len(replay(tmp_path, minutes_table([0, 1, 2, 50_000, 900_000, 900_001, 950_000]))) == 7


def test_daily_files_that_overlap_and_differ_in_form(tmp_path):
    folder = tmp_path / "logs [old]"
    folder.mkdir()
    (folder / "a.csv").write_text("P;time\n3,5;13.05.2024 00:03\n2;13.05.2024 00:02\n", encoding="utf-16")
    (folder / "b.csv").write_text(minutes_table([0, 1, 2]))
    (folder / "c.csv").write_text("time,P\n")
    got = Replayed(tmp_path, "logs [old]/*.csv")
    assert got.power == [0, 1, 2, 3.5]
    assert got.notes == ["c.csv has no rows", "1 row dropped for repeating another (b.csv line 4)"]


@pytest.mark.parametrize(
    ("name", "message"), [("x.csv", "no such file"), ("*.csv", "no file matches"), (".", "is a folder")]
)
def test_absent_files(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        Replayed(tmp_path, name)


def test_home_assistant_history_gives_whole_rows(tmp_path):
    got = replay(tmp_path, HISTORY, points=ENTITIES, zone="Europe/Berlin")
    assert [(reading.time - utc("2024-05-13 10:00"), reading.values) for reading in got] == [
        (0, {"power": 1500, "pump": 0}),
        (600.5, {"power": 1500, "pump": 1}),
        (1200, {"pump": 1}),
        (1800, {"power": 2250, "pump": 1}),
    ]
    assert (got[0].span, got.notes) == (tuple(got.times[:2]), [])


@pytest.mark.parametrize(
    ("content", "point", "message"),
    [
        (HISTORY, {"entity": "sensor.pw"}, "did you mean 'sensor.pv'"),
        (HISTORY, {"column": "sensor.pv"}, "use `entity`"),
        (minutes_table([0, 1]), {"entity": "sensor.pv"}, "use `column`"),
    ],
    ids=["misspelt", "column for entity", "entity for column"],
)
def test_entities_that_do_not_fit(tmp_path, content, point, message):
    with pytest.raises(SettingError, match=message):
        replay(tmp_path, content, points={"pv": point})


def test_memory_does_not_grow_with_the_file(tmp_path):
    def peak(count):
        (tmp_path / "log.csv").write_text(minutes_table(range(count)[::-1]))
        recording = Recording(DeviceSpec("log", "file:log.csv", {"points": POWER}, folder=tmp_path))
        tracemalloc.start()
        try:
            assert sum(1 for _ in recording) == count
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(40_000) < peak(15_000) + 1_200_000  # holding the rows would take 2.4 MB more


def test_position_rises_to_the_size(tmp_path):
    size = (tmp_path / "log.csv").write_text(minutes_table(range(20_000)))
    recording = Recording(DeviceSpec("log", f"file:{tmp_path}/log.csv", {"points": POWER}))
    positions = [recording.position for _ in recording]
    assert positions == sorted(positions)
    assert size / 4 < positions[10_000] < size * 3 / 4
    assert recording.position == recording.size == size


def test_describing_needs_no_file():
    points = {
        "energy": {"column": "E", "unit": "Wh", "rollover": 100_000, "step": 10, "daily": True},
        "used": {"column": "U", "unit": "MJ", "per_interval": True},
    }
    spec = DeviceSpec("log", "file:absent.csv", {"stamps": "end", "points": points})
    assert describe(spec).points == {"energy": Point("kWh", False, 100, 0.01, True), "used": Point("kWh", True)}
    with pytest.raises(SettingError, match="replayed, not polled"):
        connect(spec)


@pytest.mark.parametrize(
    ("options", "keys"),
    [
        ({"points": {}}, ("points",)),
        ({"points": {"e": {"unit": "W"}}}, ("points", "e")),
        ({"points": {"e": {"column": "E", "unit": "kWj"}}}, ("points", "e", "unit")),
        ({"points": {"e": {"column": "E", "unit": "Wh", "per_interval": True}}}, ("points", "e", "per_interval")),
        ({"points": {"e": {"column": "E", "unit": "W", "rollover": 10}}}, ("points", "e", "rollover")),
        ({"points": POWER | {"e": {"entity": "sensor.e"}}}, ("points", "e")),
        ({"points": {"power": {"column": "P"}}}, ("points", "power")),
        ({"stamps": "begin"}, ("stamps",)),
        ({"timezone": "Europe/Berlim"}, ("timezone",)),
        ({"encoding": "base64"}, ("encoding",)),
        ({"time": {"format": "DD.MM.YYYY"}}, ("time", "format")),
    ],
)
def test_bad_settings_name_their_key(options, keys):
    with pytest.raises(SettingError) as caught:
        describe(DeviceSpec("log", "file:log.csv", {"points": POWER} | options))
    assert caught.value.keys == keys
