import sqlite3

import pytest

from gateway.accounting.slots import Part, Slot
from gateway.storage.database import connect
from gateway.storage.ledger import Ledger
from gateway.storage.windows import Windows
from tests.support.books import HOUR, METER, POWER, T0, Books, make_site, series

DAY = 24 * HOUR
PLANT = {"x": {"type": "load", "electricity": "m"}}


def kilowatt_for(days, **settings):
    return Books(make_site({"m": POWER}, PLANT, **settings), series("m", DAY, means=True, power=[1000] * days))


def kwh(totals, key="x.electricity"):
    return totals.over((key,)).sums[key]


def test_cached_days_give_the_same_totals_as_slots_and_spare_reading_them():
    ledger = kilowatt_for(10, timezone="Europe/Riga").ledger
    assert kwh(ledger.totals(T0 + HOUR, T0 + 9 * DAY + 900)) == pytest.approx(215.25)
    ledger.connection.execute("DELETE FROM slots WHERE start BETWEEN ? AND ?", (T0 + 2 * DAY, T0 + 7 * DAY))
    assert kwh(ledger.totals(T0 + HOUR, T0 + 9 * DAY + 900)) == pytest.approx(215.25)


def test_another_time_zone_gets_its_own_days():
    books = kilowatt_for(5)
    ledger = Ledger(books.ledger.connection, make_site({"m": POWER}, PLANT, timezone="Asia/Kathmandu"))
    assert kwh(ledger.totals(T0, T0 + 6 * DAY)) == pytest.approx(120)
    ledger.complete([Slot(T0 + 5 * DAY, [Part(900, {"x.electricity": 0.25})])])
    assert kwh(ledger.totals(T0, T0 + 6 * DAY)) == pytest.approx(120.25)
    assert {start % DAY for (start,) in ledger.connection.execute("SELECT start FROM days")} == {DAY - 20700}


def test_a_bridged_gap_revises_its_slots_and_their_days():
    site = make_site(
        {"m": METER, "sky": {"temperature": "degC"}}, PLANT | {"r": {"type": "room", "temperature": "sky"}}
    )
    sky = series("sky", 900, temperature=[20] * (3 * 96 + 1))
    books = Books(site, series("m", 60, power=[0, 0], energy=[1.01, 1.01]), sky, finish=False)
    assert {slot.revision for slot in books.take(books.accountant.advance(T0 + 3 * DAY))} == {0}
    for reading in series("m", 60, 3 * DAY, power=[0, 0], energy=[73.01, 73.01]):
        books.accountant.add(reading)
    revised = books.take(books.accountant.finish())
    assert [slot.revision for slot in revised] == [1] * 288 + [0]
    assert kwh(books.ledger.totals(T0 + DAY, T0 + 2 * DAY)) == pytest.approx(24, abs=0.01)


def test_a_renamed_component_keeps_its_history():
    site = make_site({"m": POWER}, {"house": PLANT["x"] | {"formerly": ["x"]}})
    ledger = Ledger(kilowatt_for(3).ledger.connection, site)
    assert kwh(ledger.totals(T0, T0 + 3 * DAY), "house.electricity") == pytest.approx(72)


def test_another_record_fills_only_what_is_lacking():
    site = make_site({"m": POWER}, PLANT)
    ledger = Books(site, series("m", 60, power=[1000] * 21)).ledger
    logger = Books(site, series("m", 60, power=[2000] * 46)).slots()
    assert [(slot.start - T0, slot.revision) for slot in ledger.complete(logger)] == [(900, 1), (1800, 0)]
    assert kwh(ledger.totals(T0, T0 + HOUR)) == pytest.approx((20 + 2 * 25) / 60)
    assert kwh(ledger.totals(T0, T0 + HOUR), "site.demand") == pytest.approx((20 + 2 * 25) / 60)
    assert ledger.complete(logger) == []


def test_windows_include_the_open_slot():
    until = T0 + 40 * DAY + 2 * HOUR + 360  # Saturday 11 July, 05:06 in Riga
    site = make_site({"m": POWER}, PLANT, timezone="Europe/Riga")
    books = Books(site, series("m", DAY, means=True, power=[1000] * 40), finish=False)
    for reading in series("m", 60, 40 * DAY, power=[1000] * 127):
        books.accountant.add(reading)
    books.take(books.accountant.advance(until))
    windows = Windows.read(books.ledger, until).totals(until, [books.accountant.open_slot()])
    hours = {"1h": 0.85, "24h": 23.85, "7d": 167.85, "30d": 719.85, "today": 5.1, "week": 125.1, "month": 245.1}
    expected = hours | {"365d": 962.1 - 1 / 60, "year": 962.1 - 1 / 60}
    assert {name: kwh(totals) for name, totals in windows.items()} == pytest.approx(expected, abs=0.02)
    assert {name: windows[name].seconds / HOUR for name in hours} == pytest.approx(hours)


def test_a_damaged_slot_is_an_error_and_never_a_number():
    ledger = kilowatt_for(1).ledger
    (blob,) = ledger.connection.execute("SELECT parts FROM slots").fetchone()
    ledger.connection.execute("UPDATE slots SET parts = ?", (blob[:20] + bytes([blob[20] ^ 4]) + blob[21:],))
    with pytest.raises(sqlite3.DatabaseError, match="malformed"):
        ledger.totals(T0, T0 + HOUR)


@pytest.mark.parametrize("order", [1, -1], ids=["in order", "later file first"])
@pytest.mark.parametrize(("resumes", "kwh"), [(62, 12.0), (67, 12.0), (70, 11.7)])
def test_two_files_that_meet_inside_a_slot_both_count(order, resumes, kwh):
    site = make_site({"m": {"power": "W"}}, {"x": {"type": "load", "electricity": "m"}})
    readings = series("m", 60, power=[6000] * 121)
    files = [Books(site, rows).ledger for rows in (readings[:68], readings[resumes:])[::order]]
    ledger = Ledger(connect(None), site)
    for file in files * 2:
        ledger.complete(list(file.slots(T0, T0 + DAY)))
    known = ledger.totals(T0, T0 + DAY).over(("x.electricity", "site.demand"))
    assert list(known.sums.values()) == pytest.approx([kwh, kwh])
