import asyncio

import pytest

from drivers import Reading
from drivers.modbus.device import ModbusDevice
from gateway.daemon.feed_client import About, StatusChange, open_feed
from gateway.daemon.services import Service
from gateway.storage.windows import WINDOWS
from tests.support.gateway import until


async def test_every_topic_goes_out_and_slots_equal_the_meters(lab):
    async with lab.daemon() as daemon:
        await lab.switch_on()
        now = await until(
            lambda: [each for each in lab.seen.on("now") if each["values"].get("roof", {}).get("electricity")]
        )
        site = now[0]["values"]["site"]
        assert site["pv_self_consumed"] == pytest.approx(min(site["pv_production"], site["demand"]), abs=0.01)
        await lab.check_energies(daemon)
        await until(lambda: all(lab.seen.latest(f"indicators/{window}") for window in WINDOWS))
        counted = pytest.approx(lab.meters["pv"].counted(), abs=0.0101)
        await until(
            lambda: lab.seen.latest("indicators/today")["indicators"]["roof"]["electricity"]["value"] == counted
        )
        assert lab.seen.latest("status") == "online"
        assert lab.seen.latest("device/pv/status")["online"] is True
        health = lab.seen.latest("health")
        assert health["ok"] and health["alarms"] == [] and health["clock"]["state"] == "synchronised"
        assert health["devices"]["pv"]["latency"] > 0 and health["disk"]["free_bytes"] > 0
    await until(lambda: lab.seen.latest("status") == "offline")
    assert lab.numbers("pv") == list(range(len(lab.numbers("pv"))))


async def test_a_silent_link_loses_nothing_and_the_present_goes_first(lab):
    async with lab.daemon() as daemon:
        await lab.switch_on()
        await until(lambda: lab.numbers("pv"))
        lab.link.silent = True
        await until(lambda: not daemon.live.health()["outputs"]["mqtt"]["connected"], "the silence to be noticed")
        await until(lambda: lab.sql("SELECT 1 FROM outbox WHERE queue = 'mqtt/readings'"))
        before, served = len(lab.seen.messages), len(lab.meters["pv"].served)
        lab.link.silent = False
        lab.link.hang_up()
        await until(lambda: served in lab.numbers("pv"))
        topics = [topic for topic, _ in lab.seen.messages[before:]]
        assert topics.index("device/pv") > max(topics.index(each) for each in ("now", "health", "indicators/year"))
        assert lab.numbers("pv")[: served + 1] == list(range(served + 1))
        await lab.check_energies(daemon)


async def test_the_backlog_survives_a_restart(lab):
    lab.link.silent = True
    async with lab.daemon() as daemon:
        await lab.switch_on()
        await until(lab.stored_slots)
        taken = daemon.live.devices["pv"].reading.values["number"]
    assert not lab.seen.messages
    lab.link.silent = False
    async with lab.daemon() as daemon:
        await lab.check_energies(daemon)
        assert lab.numbers("pv")[: int(taken) + 1] == list(range(int(taken) + 1))


async def test_on_a_healthy_link_readings_never_reach_the_disk(lab):
    lab.clock.speed = 1
    lab.write(poll=0.1, commit=3600)
    async with lab.daemon() as daemon:
        await until(lambda: lab.numbers("pv"))
        readings = daemon._delivery.outputs["mqtt"].readings
        before = readings.stored
        for _ in range(3):
            await lab.polls(2)
            daemon.committer.ask()
            await daemon.committer.done.wait()
        assert readings.stored == before <= readings.acknowledged - 8


async def test_at_the_cap_readings_are_dropped_with_an_alarm_and_slots_are_not(lab):
    lab.write(outbox={"max_size": "1 kB"})
    lab.link.silent = True
    async with lab.daemon() as daemon:
        await lab.switch_on()
        await until(lambda: "outbox" in daemon.live.alarms.active and lab.stored_slots())
        lab.link.silent = False
        lab.link.hang_up()
        await lab.check_energies(daemon)
        assert lab.numbers("pv")[0] > 0
        assert "dropped" in lab.seen.on("alarm/outbox")[0]["message"]
        assert lab.seen.latest("health")["outbox"]["dropped"] > 0


@pytest.mark.parametrize("readings", ["off", "10min"])
async def test_readings_can_be_thinned(lab, readings):
    lab.write(mqtt={"readings": readings})
    async with lab.daemon():
        await until(lambda: lab.seen.on("slot"))
    intervals = [lab.seconds(each["ts"]) // 600 for each in lab.seen.on("device/pv")]
    assert intervals == [] if readings == "off" else len(intervals) == len(set(intervals)) >= 1


async def test_a_device_that_drops_out_is_reported_and_holds_nobody_up(lab):
    async with lab.daemon() as daemon:
        await lab.switch_on()
        lab.meters["load"].faults["exception"] = ""
        await until(lambda: lab.seen.latest("device/load/status")["online"] is False)
        assert lab.seen.latest("device/load/status")["error"]
        goal = len(lab.numbers("pv")) + 8
        await until(lambda: len(lab.numbers("pv")) > goal)
        lab.meters["load"].faults.clear()
        await until(lambda: lab.seen.latest("device/load/status")["online"])
        await lab.check_energies(daemon)


async def test_feedback_is_counted_once_and_rubbish_is_not(lab):
    lab.seen.client.publish("sunledger/lab/feedback", '{"scores": [1, 1]}', 1, retain=True)
    await until(lambda: lab.seen.on("feedback"))
    async with lab.daemon() as daemon:
        await until(lambda: lab.numbers("pv"))
        for payload in (b'{"scores": [4, 6]}', b"\xff\xfe\x00", b"[" * 2000, b'{"scores": [4, 5]}'):
            lab.seen.client.publish("sunledger/lab/feedback", payload, 1)
        voted = await until(lambda: [each for each in lab.seen.on("slot") if "votes" in each["sums"].get("site", {})])
        assert (voted[0]["sums"]["site"]["votes"], voted[0]["sums"]["site"]["vote_score"]) == (2, 9)
        assert daemon.live.health()["feedback"] == {"votes": 2, "refused": 3}


async def test_alarms_and_what_services_remember_survive_a_restart(lab):
    async with lab.daemon() as daemon:
        daemon.live.alarms.raise_("boiler", "critical", "It leaks.")
        daemon.live.remember("watch", {"days": [1, 2]})
        await until(lambda: lab.alarm("boiler")["active"])
    assert set(lab.alarm("boiler")) == {"ts", "active", "severity", "message"}
    async with lab.daemon() as daemon:
        assert daemon.live.recall("watch") == {"days": [1, 2]}
        assert not daemon.live.health()["ok"]
        daemon.live.alarms.clear("boiler")
        await until(lambda: lab.alarm("boiler")["active"] is False)


async def test_a_driver_that_raises_is_reported_and_restarted(lab):
    async with lab.daemon() as daemon:
        device = daemon._pollers._polled["pv"].device
        daemon._pollers._polled["pv"].device = None
        await until(lambda: lab.alarm("task-poll-pv")["active"])
        daemon._pollers._polled["pv"].device = device
        await lab.polls()
        assert daemon.live.devices["pv"].online


async def test_the_feed_streams_readings_from_a_folder_with_a_long_path(lab):
    lab.state = lab.folder / ("deep" * 30)
    assert await open_feed(lab.state) is None
    async with lab.daemon(services=[Service("feed", "gateway.daemon.feed")]):
        await until((lab.state / "live.sock").exists)
        while not (feed := await open_feed(lab.state)):
            await asyncio.sleep(0.01)
        assert (feed.site, feed.devices) == ("lab", ["pv", "load"])
        events = [await anext(feed) for _ in range(10)]
    assert {each.device for each in events if isinstance(each, StatusChange) and each.online} == {"pv", "load"}
    assert all(each.values["energy"] == 1234.56 and each.step == 60 for each in events if isinstance(each, Reading))
    async with feed:
        assert len([each async for each in feed]) < 1000  # it ends with the daemon
    assert await open_feed(lab.state) is None


async def test_the_feed_passes_on_what_a_device_is_and_its_warnings(lab, monkeypatch):
    asked = []

    async def identify(device):
        asked.append(device)
        return {"serial": "4711"}

    async def about(feed):
        return await anext(each async for each in feed if isinstance(each, About) and each.device == "pv")

    monkeypatch.setattr(ModbusDevice, "identify", identify)
    async with lab.daemon(services=[Service("feed", "gateway.daemon.feed")]) as daemon:
        await lab.polls()
        await until((lab.state / "live.sock").exists)
        await lab.polls(1)
        assert not asked
        async with await open_feed(lab.state) as feed:
            assert await about(feed) == About("pv", {"serial": "4711"}, [])
            daemon.live.devices["pv"].warnings.append("set it to kWh")
            assert await about(feed) == About("pv", {"serial": "4711"}, ["set it to kWh"])
    assert len(asked) == 2
