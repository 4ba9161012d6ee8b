import pytest

from drivers import InputError, SettingError
from tests.support.logger_files import replay, stamps


def column(folder, cells, unit="W", separator=";", others=None, point=None, **options):
    rows = zip(stamps("2024-05-13", range(len(cells))), cells, others or ["x"] * len(cells), strict=True)
    lines = [separator.join(f'"{cell}"' for cell in row) for row in [("time", "P", "Q"), *rows]]
    return replay(folder, "\n".join(lines), points={"power": {"column": "P", "unit": unit} | (point or {})}, **options)


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,234", "0,5"], [1.234, 0.5]),
        (["1,234", "1,234.5"], [1234, 1234.5]),
        (["1.234", "1.234,5"], [1234, 1234.5]),
        (["1.234", "1.234.567"], [1234, 1234567]),
        (["1.234", "2.345"], [1.234, 2.345]),
        (["1\u00a0234,5", "1'234,5", "1 234"], [1234.5, 1234.5, 1234]),
        (["\u22121.5", "(2.5)", "3.5-", "+4e1", "１２"], [-1.5, -2.5, -3.5, 40, 12]),
        (["850 W", "1.2 kW"], [850, 1200]),
        (["1", "", "--", "NaN", "NAN", "n/a", "#DIV/0!", "null", "-INF", "unavailable"], [1, *[None] * 9]),
    ],
)
def test_spellings(tmp_path, cells, values):
    got = column(tmp_path, cells)
    assert (got.power, got.notes) == (values, [])


@pytest.mark.parametrize("cell", ["1_000", "ca. 5", "5 V", "1.2.3", "12,5", "4\x93", "(5", "on", "1 2"])
def test_an_unreadable_cell_is_missing_and_counted(tmp_path, cell):
    got = column(tmp_path, ["1.5", cell, "2.5"])
    assert got.power == [1.5, None, 2.5]
    assert got.notes == ["power: 1 row with text that is no number, taken as missing (line 3)"]


def test_truth_values(tmp_path):
    assert column(tmp_path, ["on", "OFF", "True", "false", "1"], unit="").power == [1, 0, 1, 0, 1]


@pytest.mark.parametrize(("cell", "decimals", "thousands"), [("1,234", "comma", "point"), ("1.234", "point", "comma")])
def test_a_mark_in_doubt_stops_until_the_setting_decides(tmp_path, cell, decimals, thousands):
    with pytest.raises(InputError, match=r"line 3: the mark in .* set `decimal: comma` or `decimal: point`"):
        column(tmp_path, ["987", cell])
    assert column(tmp_path, ["987", cell], decimal=decimals).power == [987, 1.234]
    assert column(tmp_path, ["987", cell], decimal=thousands).power == [987, 1234]


def test_the_rest_of_the_file_decides_a_mark(tmp_path):
    assert column(tmp_path, ["1,234"] * 5000 + ["0,5"]).power[0] == 1.234
    assert column(tmp_path, ["1,234", "2,345"], others=["20.5", "20.6"]).power == [1234, 2345]
    with pytest.raises(InputError, match="could set off decimals or thousands"):
        column(tmp_path, ["1,234", "2,345"], others=["1.06", "1.06"])


def test_one_garbled_cell_does_not_decide_the_mark(tmp_path):
    assert column(tmp_path, ["4.212"] * 30 + ["4.212.000"], separator=",").power == [4.212] * 30 + [None]
    with pytest.raises(InputError, match="could set off decimals or thousands"):
        column(tmp_path, ["21,026"] * 30 + ["21,0"])
    assert column(tmp_path, ["21"] * 30 + ["21,5"]).power[-1] == 21.5


def test_a_column_of_words_is_refused(tmp_path):
    with pytest.raises(SettingError, match=r"holds no numbers: line 2 of log\.csv has 'Ok'"):
        column(tmp_path, ["Ok", "Ok"])


@pytest.mark.parametrize(
    ("unit", "cells", "values"),
    [
        ("degC", ["40,5", "888,8", "-88,8", "-127", "-9999", "41"], [40.5, None, None, None, None, 41]),
        ("W", [0, 888.8, 0, 999.9], [0, 888.8, 0, 999.9]),
        ("W/m2", [100, 888.8, 9999], [100, 888.8, None]),
        ("W", [500, -9999, 600, -999, 4294967295, 65535, 3.4e38], [500, None, 600, None, None, None, None]),
        ("W", [-9900, -9999, 200, -9999, 300], [-9900, -9999, 200, None, 300]),
        ("W", [-3000, 200, -999, 300, -999, -999, -999, 100], [-3000, 200, -999, 300, None, None, None, 100]),
        ("W", [9000, 9999, 9999, 9999], [9000, 9999, 9999, 9999]),
        ("kWh", [65534, 65535, 65536], [65534, 65535, 65536]),
        ("l/h", [-9999, -9999], [None, None]),
    ],
)
def test_sentinels_are_told_from_measurements(tmp_path, unit, cells, values):
    got = column(tmp_path, cells, unit)
    assert got.power == values
    assert any(f"power: {values.count(None)} row" in note for note in got.notes) == (None in values)


def test_scale_unit_and_declared_sentinels(tmp_path):
    assert column(tmp_path, [15, -1, 0], "kW", point={"scale": 0.1, "missing": [-1]}).power == [1500, None, 0]
    assert column(tmp_path, [600], "degC", point={"scale": 0.1, "offset": -40}).power == [20]
    assert column(tmp_path, [293.15, 0], "K").power == [pytest.approx(20), None]
