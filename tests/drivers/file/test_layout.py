"""However a table was saved, and whatever surrounds it, the same rows come out."""

import gzip
from datetime import date, datetime, time

import openpyxl
import pytest

from drivers import InputError, SettingError
from tests.support.logger_files import Replayed, replay, stamps, table, utc

CLEAN = "time,P,Wärme [°C]\n2024-05-13 12:00,1.5,40\n2024-05-13 12:05,2,41\n2024-05-13 12:10,3.25,42\n"
POINTS = {"power": {"column": "P", "unit": "W"}, "heat": {"column": "Wärme [°C]", "unit": "°C"}}
TIMES = [utc(f"2024-05-13 12:{minute:02}") for minute in (0, 5, 10)]
HEADER, BODY = CLEAN.split("\n", 1)


def each_row(change):
    return "".join(",".join(change(line.split(","))) + "\n" for line in CLEAN.splitlines())


SAVED = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")},
    "mac": CLEAN.replace("\n", "\r").encode("mac-roman"),
    "stray byte": b"Z\xfcrich\n" + CLEAN.encode(),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "crcrlf": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.rstrip(),
    "zeros after a power cut": CLEAN.replace("41\n", "41\n\0\0\0") + "\0\0\0",
    "dos end mark": CLEAN + "\x1a",
    "semicolons": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "quoted": each_row(lambda row: [f'"{cell.replace(".", ",")}"' for cell in row]),
    "formulas": each_row(lambda row: [f'="{cell}"' for cell in row]),
    "reversed columns": each_row(lambda row: row[::-1]),
    "padded": each_row(lambda row: [*row, "", ""]) + ",,,,\n",
    "trailing separator in the data only": HEADER + "\n" + BODY.replace("\n", ",\n"),
    "titles": "Plant report\nExported,2024-06-01 08:00\n\n" + CLEAN,
    "units row": f'{HEADER}\n"TS",W,degC\n,Avg,Avg\n{BODY}',
    "header case": CLEAN.replace("P,Wärme [°C]", "p ,WÄRME [ °C]"),
    "unit beside the name": CLEAN.replace(",P,", ",P (W),"),
    "joined files": CLEAN.replace("41\n", f"41\n\ufeff{HEADER}\n# restarted\n"),
    "line break in a cell": each_row(lambda row: [*row, '"two\nlines"']),
}


@pytest.mark.parametrize("form", SAVED)
def test_saved_forms(tmp_path, form):
    got = replay(tmp_path, SAVED[form], points=POINTS)
    assert (got.times, got.power, got.of("heat"), got.notes) == (TIMES, [1.5, 2, 3.25], [40, 41, 42], [])


@pytest.mark.parametrize(
    ("title", "encoding"), [("Мощность", "cp1251"), ("发电功率", "gbk"), ("Výkon střídače", "cp1250")]
)
def test_the_column_name_tells_the_code_page(tmp_path, title, encoding):
    content = CLEAN.replace("P,Wärme [°C]", f"{title},x").encode(encoding)
    assert replay(tmp_path, content, points={"power": {"column": title, "unit": "W"}}).power == [1.5, 2, 3.25]


def test_names_and_units_in_rows_of_their_own(tmp_path):
    content = (
        "sep=;\nVersion CSV1|Decimalpoint dot\n\n;SN: 1;SN: 2\n;Yield;Yield\n;Counter;Counter\ndd/MM/yyyy;kWh;kWh\n"
        "01/05/2016;510.496;7\n02/05/2016;523.845;8\n"
    )
    with pytest.raises(SettingError, match="2 columns are called 'Yield'"):
        replay(tmp_path, content, points={"a": {"column": "Yield", "unit": "kWh"}})
    points = {name: {"column": column, "unit": "kWh"} for name, column in (("a", "Yield #1"), ("b", "#3"))}
    got = replay(tmp_path, content, points=points)
    assert (got.times, got.of("a"), got.of("b")) == ([utc("2016-05-01"), utc("2016-05-02")], [510.496, 523.845], [7, 8])


def test_an_unknown_column_names_the_nearest(tmp_path):
    with pytest.raises(SettingError, match=r"did you mean 'Wärme \[°C\]'") as caught:
        replay(tmp_path, CLEAN, points={"heat": {"column": "Waerme [°C]", "unit": "degC"}})
    assert caught.value.keys == ("points", "heat", "column")


def test_a_unit_that_the_file_contradicts_is_noted(tmp_path):
    got = replay(tmp_path, CLEAN.replace(",P,", ",P [kW],"))
    assert got.notes == ["power: read in W as set, but the file says 'P [kW]'"]


@pytest.mark.parametrize(
    "garbled",
    [
        "2024-05-13 12:07,9",
        "2024-05-13 12:07,9,",
        "2024-05-13 12:07,9,9,9,",
        "2024-05-13 12:07,9,4\x93\x002024-05-13 12:08,9,40,",
        "2024-05-1 3 12:07,9,40,",
        "2024-05-13 12:67,9,40,",
        '2024-05-13 12:07,"9,40',
        "2024-05-13 12:07,9\0\0\0\0,40,",
        "2024-05-13 12:07,9,\x03\x7f4,",
        "Total,9,40,",
    ],
)
def test_a_garbled_line_is_skipped_and_counted(tmp_path, garbled):
    lines = CLEAN.replace("\n", ",\n").splitlines()
    got = replay(tmp_path, "\n".join([*lines[:3], garbled, *lines[3:]]))
    assert (got.power, got.notes) == ([1.5, 2, 3.25], ["1 row skipped as garbled (line 4)"])


def test_a_last_line_that_breaks_off_within_a_number(tmp_path):
    content = table(stamps("2024-05-13", range(30)), ["1250.50"] * 30).rstrip()
    assert replay(tmp_path, content).power == [1250.5] * 30
    got = replay(tmp_path, content[:-5])
    assert (got.power, got.notes) == ([1250.5] * 29, ["1 row skipped as garbled (line 31)"])


def test_rows_may_leave_out_their_empty_cells(tmp_path):
    lines = [f"{stamp},{n},{n}" if n % 2 else f"{stamp},{n}" for n, stamp in enumerate(stamps("2024-05-13", range(8)))]
    got = replay(tmp_path, "\n".join([HEADER, *lines]), points=POINTS)
    assert (got.power, got.of("heat")) == (list(range(8)), [None, 1, None, 3, None, 5, None, 7])


def test_line_numbers_hold_far_into_a_file(tmp_path):
    lines = table(stamps("2024-05-13", range(9000))).splitlines()
    lines[8000] = "oops"
    assert replay(tmp_path, "\n".join(lines)).notes == ["1 row skipped as garbled (line 8001)"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "the file is empty"),
        (HEADER, "line 1: has no rows of data"),
        ("time,P\n12:00,1\n12:05,2\n", "line 2: found no date and time in '12:00,1'"),
        (CLEAN.replace(".", ",").replace(",2,", ",2,0,"), "line 2: rows have more cells than there are titles"),
        (CLEAN + "P,time,Wärme [°C]\n1,2024-05-13 12:15,2\n", "line 5: the columns change their order"),
        (CLEAN + "13th of May,1,2\n" * 9, "line 5: most rows cannot be read"),
        (CLEAN + "9" * 1_200_000, "line 5: a line is longer than the limit"),
        (gzip.compress(CLEAN.encode()), "is compressed"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), "save it as .xlsx or CSV"),
        (b"PK\x03\x04" + bytes(100), "not a readable .xlsx workbook"),
        (bytes(range(256)) * 20, "found no date and time"),
    ],
    ids=range(11),
)
def test_refusals_name_the_file_and_the_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=message) as caught:
        replay(tmp_path, content)
    assert caught.value.file.name == "log.csv"
    assert str(caught.value).isprintable()


def workbook(folder, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "log.xlsx")


def test_a_workbook_is_read_from_the_sheet_with_the_columns(tmp_path):
    rows = [[None, datetime(2024, 5, 13, 11, 59, 59, 997000), 1.234], [None, datetime(2024, 5, 13, 12, 5), "2,5"]]
    workbook(tmp_path, notes=[["Exported", datetime(2024, 6, 1)]], data=[[], [None, "time", "P"], *rows])
    got = Replayed(tmp_path, "log.xlsx")
    assert (got.times, got.power) == (TIMES[:2], [1.234, 2.5])
    with pytest.raises(SettingError, match="did you mean 'data'"):
        Replayed(tmp_path, "log.xlsx", sheet="date")


def test_a_workbook_with_date_and_time_cells(tmp_path):
    workbook(tmp_path, data=[["Date", "Time", "P"], *([date(2024, 5, 13), time(12, m), m] for m in (0, 5, 10))])
    assert Replayed(tmp_path, "log.xlsx").times == TIMES
