"""The daemon under a wall clock that is wrong, or is set."""

import pytest

from gateway.daemon import clock
from tests.support.gateway import NOON, daemon_running, until
from tests.support.programs import free_port
from tests.support.store_sample import StillTime, read_meters, write_sample_site

DAY = 86400


def misdated(lab, device="pv"):
    """The readings whose `ts` is nowhere near the time at which the meter gave them."""
    served = lab.meters[device].served
    readings = lab.seen.on(f"device/{device}")
    assert readings
    return [each for each in readings if abs(lab.seconds(each["ts"]) - served[int(each["values"]["number"])]) > DAY / 8]


@pytest.mark.parametrize("step", [3 * DAY + 77, 300, -300, -2000, -3 * DAY])
async def test_a_step_creates_no_energy_and_overwrites_no_slot(tmp_path, step):
    def energies(ledger):
        return {
            slot.start: slot.summary()["roof.electricity"].sums["roof.electricity"] for slot in ledger.slots(0, 2**40)
        }

    still = StillTime(speed=10)
    async with daemon_running(write_sample_site(tmp_path, free_port()), tmp_path, still) as daemon:
        await read_meters(daemon, still, range(41))
        before = await daemon.live.query(energies)
        still.error = step
        await until(lambda: daemon.live.time() == still.wall())
        await read_meters(daemon, still, range(41, 91))
        still.seconds += 300
        await daemon.committer.commit()
        after = await daemon.live.query(energies)
    assert sum(after.values()) == pytest.approx(6.0, abs=0.0101)  # 4 kW for 90 minutes
    assert before[NOON] == pytest.approx(1.0, abs=0.0101) and all(after[start] >= before[start] for start in before)
    assert len(after) <= 9  # the step was no gap to be filled


async def test_a_first_boot_in_1970_is_dated_once_the_clock_is_set(lab, monkeypatch):
    lab.clock.error, lab.clock.synced = -NOON, False
    lab.clock.speed = 60
    monkeypatch.setattr(clock, "SHORT_WAIT", DAY)
    lab.write(poll=3, publish=12, commit=12)
    async with lab.daemon() as daemon:
        await lab.switch_on()
        await until(lambda: lab.alarm("clock")["active"] and lab.sql("SELECT 1 FROM outbox WHERE queue = 'held'"))
        await until(lambda: (lab.seen.latest("now") or {"values": {}})["values"].get("roof", {}).get("electricity"))
        assert not lab.numbers("pv")
        daemon.live.alarms.raise_("storage-damaged", "warning", "As after a power cut.")
        lab.clock.error, lab.clock.synced = 0, True
        await until(
            lambda: lab.alarm("clock")["active"] is False and not daemon.live.health()["clock"]["held_readings"]
        )
        lab.clock.skip(900)
        await until(lambda: lab.seen.on("slot"))
    assert not misdated(lab) and lab.numbers("pv")[:3] == [0, 1, 2]
    assert lab.stored_slots()[0].start == NOON
    assert lab.alarm("storage-damaged")["active"]  # it has not aged by 56 years
    for topic in ("alarm/storage-damaged", "device/pv/status"):
        assert 0 <= lab.seconds(lab.seen.latest(topic)["ts"]) - NOON < DAY


@pytest.mark.parametrize("restart_while_waiting", [False, True])
async def test_a_boot_with_the_time_of_the_power_cut_misdates_nothing(lab, restart_while_waiting):
    async with lab.daemon():
        await lab.switch_on()
    lab.clock.skip(DAY / 4)
    lab.clock.error, lab.clock.synced, lab.clock.boot_id = -DAY / 4 + 30, False, "second"
    stored, sent = len(lab.stored_slots()), len(lab.meters["pv"].served)
    if restart_while_waiting:
        async with lab.daemon():
            await lab.polls()
    async with lab.daemon() as daemon:
        await lab.polls(20)
        assert daemon.live.health()["clock"]["state"] == "waiting"
        assert len(lab.stored_slots()) == stored and max(lab.numbers("pv")) < sent
        await until(lambda: (daemon.live.period("1h")["indicators"]["roof"]["electricity"]["value"] or 0) > 0.8)
        lab.clock.error, lab.clock.synced = 0, True
        await until(lambda: len(lab.stored_slots()) > 24)
        await lab.check_energies(daemon)
    assert not misdated(lab) and {sent, sent + 1} <= set(lab.numbers("pv"))
    outage = lab.seen.slots()["2026-06-09T15:00:00Z"]
    assert outage["estimated"]["roof"]["electricity"] == 1


async def test_a_site_without_a_time_source_works_and_says_so(lab):
    lab.clock.synced = False
    async with lab.daemon():
        await lab.switch_on()
        await until(lambda: lab.numbers("pv"))
    lab.clock.error, lab.clock.boot_id = -DAY, "second"
    async with lab.daemon() as daemon:
        await until(lambda: daemon.live.health()["clock"]["state"] == "free_running")
        await lab.check_energies(daemon)
        assert lab.alarm("clock")["active"] and "never set" in lab.alarm("clock")["message"]
    assert min(slot.start for slot in lab.stored_slots()) >= NOON


async def test_queued_readings_take_the_correction_of_an_unverified_clock(lab):
    lab.clock.error, lab.clock.synced = -DAY, False
    lab.link.silent = True
    async with lab.daemon() as daemon:
        await until(lambda: lab.sql("SELECT 1 FROM outbox WHERE queue = 'mqtt/readings'"))
        lab.clock.error, lab.clock.synced = 0, True
        await until(lambda: daemon.live.health()["clock"]["synchronised"])
    lab.link.silent, queued = False, len(lab.meters["pv"].served)
    async with lab.daemon():
        await until(lambda: len(lab.numbers("pv")) > queued + 2)
    assert lab.numbers("pv")[0] == 0 and not misdated(lab)


async def test_a_ledger_left_in_the_future_does_not_stop_the_accounts(lab):
    lab.clock.error = 30 * DAY
    async with lab.daemon():
        await lab.switch_on()
    lab.clock.error, lab.clock.boot_id = 0, "second"
    async with lab.daemon() as daemon:
        await lab.check_energies(daemon)
