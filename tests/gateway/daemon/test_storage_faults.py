import contextlib
import sqlite3
import threading

import pytest

from drivers import InputError, SunledgerError
from gateway.daemon import commits, unstored
from gateway.daemon.services import SERVICES
from gateway.storage import store
from gateway.storage.database import FILE_NAME
from tests.support.cli import cli
from tests.support.gateway import until


@contextlib.contextmanager
def unwritable(monkeypatch, daemon=None):
    """SQLite refuses every write, as on a card that has gone read-only."""
    connect = store.connect

    def refusing(path, read_only=False):
        connection = connect(path, read_only=read_only)
        connection.execute("PRAGMA query_only = ON")
        return connection

    with monkeypatch.context() as patch:
        patch.setattr(store, "connect", refusing)
        if daemon:
            daemon._store._suspect = True  # has it connect again
        yield


async def test_while_the_disk_refuses_readings_go_out_and_slots_wait_for_it(lab, monkeypatch):
    async with lab.daemon() as daemon:
        await lab.switch_on()
        with unwritable(monkeypatch, daemon):
            await until(lambda: lab.alarm("storage")["active"])
            stored, sent = {slot.start for slot in lab.stored_slots()}, len(lab.numbers("pv"))
            await until(lambda: len(lab.seen.on("unstored_slot")) >= 2)
            assert len(lab.numbers("pv")) > sent
            assert {lab.seconds(start) for start in lab.seen.slots()} <= stored
            assert lab.alarm("storage")["severity"] == "critical"
            await daemon.live.updated.wait()
            unstored = lab.seen.on("unstored_slot")[:2]
            energy = sum(slot["sums"].get("roof", {}).get("electricity", 0) for slot in unstored)
            assert daemon.live.period("24h")["indicators"]["roof"]["electricity"]["value"] >= energy - 1e-6 > 0
        await until(lambda: lab.alarm("storage")["active"] is False)
        await lab.check_energies(daemon)


async def test_a_long_disk_fault_takes_bounded_memory_and_loses_no_counted_energy(lab, monkeypatch):
    async with lab.daemon() as daemon:
        await lab.switch_on()
        with unwritable(monkeypatch, daemon):
            await until(lambda: lab.alarm("storage")["active"])
            monkeypatch.setattr(unstored, "MAX_SUMS", 1)
            goal = len(lab.seen.on("unstored_slot")) + 3
            await until(lambda: len(lab.seen.on("unstored_slot")) >= goal)
            assert daemon.live.health()["disk"]["unstored_slots"] == 1 and not daemon.must_start_over
        await until(lambda: daemon.must_start_over)
    monkeypatch.undo()
    async with lab.daemon() as daemon:
        with daemon.live.ledger_changed.listen((changes := []).append):
            await lab.check_energies(daemon)
    assert changes and any(slot["estimated"] for slot in lab.seen.slots().values())


async def test_a_folder_of_another_user_is_named_as_the_cause(lab, monkeypatch):
    monkeypatch.setattr(store.os, "access", lambda *_: False)  # root may write anywhere
    with unwritable(monkeypatch):
        async with lab.daemon() as daemon:
            assert f"may not write to {lab.state}" in daemon.live.alarms.active["storage"].message


async def test_the_plants_alarms_work_without_a_ledger(lab, monkeypatch):
    def failing(*_, **__):
        raise sqlite3.OperationalError("disk I/O error")

    monkeypatch.setattr(store, "connect", failing)
    async with lab.daemon(services=[each for each in SERVICES if each.name == "alarms"]) as daemon:
        for _ in range(3):
            await daemon.live.updated.wait()
        assert list(daemon.live.alarms.active) == ["storage"]


async def test_a_store_that_was_emptied_is_reported(lab):
    lab.state.mkdir()
    (lab.state / FILE_NAME).touch()
    async with lab.daemon() as daemon:
        assert list(daemon.live.alarms.active) == ["storage-damaged"]


async def test_an_outage_on_top_of_a_disk_fault_is_bridged_in_memory(lab, monkeypatch):
    lab.link.silent = True
    with unwritable(monkeypatch):
        async with lab.daemon() as daemon:
            await lab.polls(12)
            assert "storage" in daemon.live.alarms.active
            lab.link.silent = False
            lab.link.hang_up()
            await until(lambda: 15 in lab.numbers("pv"))
            assert lab.numbers("pv")[:16] == list(range(16))


async def test_a_store_that_was_unreadable_at_the_start_is_never_written_over(lab, monkeypatch):
    async with lab.daemon():
        await lab.switch_on()
    state = lab.sql("SELECT state FROM live")

    def failing(*_, **__):
        raise sqlite3.OperationalError("disk I/O error")

    monkeypatch.setattr(store, "connect", failing)
    async with lab.daemon() as daemon:
        goal = len(lab.meters["pv"].served) + 2
        await until(lambda: goal in lab.numbers("pv") and lab.alarm("storage")["active"])
        monkeypatch.undo()
        await until(lambda: daemon.must_start_over)
    assert lab.sql("SELECT state FROM live") == state
    async with lab.daemon() as daemon:
        await lab.check_energies(daemon)


async def test_a_disk_that_hangs_delays_no_reading(lab, monkeypatch):
    released = threading.Event()
    monkeypatch.setattr(commits, "SLOW_COMMIT", 0.3)
    async with lab.daemon() as daemon:
        await lab.switch_on()
        commit = daemon._store.commit
        monkeypatch.setattr(daemon._store, "commit", lambda what: released.wait(60) and commit(what))
        await until(lambda: lab.alarm("storage")["active"])
        goal = len(lab.meters["pv"].served) + 5
        await until(lambda: goal in lab.numbers("pv") and lab.seen.on("unstored_slot"))
        released.set()
        await lab.check_energies(daemon)


async def test_a_damaged_store_is_moved_aside_and_the_accounts_go_on(lab):
    async with lab.daemon():
        await lab.switch_on()
        await until(lab.stored_slots)
    with (lab.state / FILE_NAME).open("r+b") as file:
        file.write(b"\xa5" * 4096)
    async with lab.daemon() as daemon:
        await until(lambda: lab.alarm("storage-damaged")["active"])
        await lab.check_energies(daemon)
    (aside,) = lab.state.glob("damaged-*")
    assert (aside / FILE_NAME).read_bytes().startswith(b"\xa5" * 4096)
    assert str(aside) in lab.alarm("storage-damaged")["message"]


async def test_damage_that_a_report_meets_is_mended_while_running(lab):
    async with lab.daemon() as daemon:
        await lab.switch_on()
        await until(lab.stored_slots)
        with contextlib.closing(sqlite3.connect(lab.state / FILE_NAME)) as connection, connection:
            connection.execute("INSERT INTO slots VALUES (900, 0, x'0bad')")
        with pytest.raises(SunledgerError, match="malformed"):
            await daemon.live.query(lambda ledger: ledger.totals(0, 2**32))
        assert await daemon.live.query(lambda ledger: ledger.span()[0]) > 900
        await until(lambda: lab.alarm("storage-damaged")["active"])
        await lab.check_energies(daemon)


async def test_a_second_daemon_is_refused_and_a_backup_is_not(lab):
    async with lab.daemon():
        with pytest.raises(SunledgerError, match="already running"):
            async with lab.daemon():
                pass
        await lab.switch_on()
        slots = await until(lab.stored_slots)
        copy = lab.folder / "copy"
        assert cli("backup", lab.site, f"{copy}/unmounted/", "--state-dir", lab.state).status == 2
        assert cli("backup", lab.site, f"{copy}/", "--state-dir", lab.state).status == 0
        again = cli("backup", lab.site, copy, "--state-dir", lab.state)
        assert again.status == 2 and "--force" in again.err
        assert cli("backup", lab.site, copy, "--state-dir", lab.state, "--force").status == 0
        assert cli("backup", lab.site, lab.state, "--state-dir", lab.state, "--force").status == 2
    lab.state = copy
    assert [file.name for file in copy.iterdir()] == [FILE_NAME]
    assert lab.stored_slots()[0] == slots[0]
    async with lab.daemon() as daemon:
        assert await daemon.live.query(lambda ledger: ledger.span()[0]) == slots[0].start


async def test_a_newer_format_and_a_wrong_path_are_refused_untouched(lab):
    lab.state.mkdir()
    lab.sql("PRAGMA user_version = 99")
    with pytest.raises(SunledgerError, match="format 99"):
        async with lab.daemon():
            pass
    assert [file.name for file in lab.state.iterdir()] == [FILE_NAME]
    lab.state = lab.site
    with pytest.raises(InputError, match="cannot be the state folder"):
        async with lab.daemon():
            pass
