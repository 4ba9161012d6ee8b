import asyncio
import contextlib
import socket
from types import SimpleNamespace

import yaml

from gateway.daemon.notify import Notifier
from gateway.daemon.polling import STALLED_AFTER
from tests.support.gateway import until


def edit(lab, change):
    site = yaml.safe_load(lab.site.read_text())
    change(site)
    lab.site.write_text(yaml.safe_dump(site, sort_keys=False))


async def test_a_bad_file_leaves_the_old_one_running(lab):
    async with lab.daemon() as daemon:
        await lab.switch_on()
        good = lab.site.read_text()
        for bad, cause in (
            ("pol: 5s", "did you mean 'poll'"),
            ("\t{", "line"),
            ("assessment: {prices: {electricty: 1}}", "did you mean 'electricity'"),
            ("assessment: {targets: {regeneration: {min: 1}}}", "has no `regeneration`"),
        ):
            lab.site.write_text(f"{good}{bad}\n")
            assert not await daemon.reload()
            assert cause in daemon.live.alarms.active["site-file"].message
        lab.site.write_text(good.replace("id: lab", "id: other"))
        assert not await daemon.reload()
        lab.site.write_text(good)
        assert await daemon.reload()
        assert "site-file" not in daemon.live.alarms.active
        await lab.check_energies(daemon)


async def test_a_renamed_component_keeps_its_history_and_connections_stay_up(lab):
    lab.write(mqtt={"keepalive": 60})
    async with lab.daemon() as daemon:
        await lab.switch_on()
        await until(lab.stored_slots)
        connections = dict(daemon._pollers._connections)
        edit(lab, lambda site: site["plant"].update(south={**site["plant"].pop("roof"), "formerly": ["roof"]}))
        assert await daemon.reload()
        await lab.polls()
        await lab.check_window(daemon, "south")
        assert daemon._pollers._connections == connections and lab.link.connections == 1
        assert lab.numbers("pv") == list(range(len(lab.numbers("pv"))))


async def test_a_removed_device_is_no_longer_polled_and_its_history_stays(lab):
    async with lab.daemon() as daemon:
        await lab.switch_on()
        await until(lab.stored_slots)
        edit(lab, lambda site: (site["plant"].pop("house"), site["devices"].pop("load")))
        assert await daemon.reload()
        await until(lambda: lab.seen.latest("device/load/status") == "")
        served, goal = len(lab.meters["load"].served), len(lab.meters["pv"].served) + 4
        await until(lambda: goal in lab.numbers("pv"))
        assert len(lab.meters["load"].served) == served
        assert "house.electricity" in lab.stored_slots()[0].summary()


async def test_new_broker_settings_take_the_queue_along(lab):
    lab.write(mqtt={"prefix": "elsewhere"})
    lab.link.silent = True
    async with lab.daemon() as daemon:
        await until(lambda: len(lab.meters["pv"].served) > 8)
        lab.write()
        lab.link.silent = False
        assert await daemon.reload()
        await until(lambda: 12 in lab.numbers("pv"))
        assert lab.numbers("pv")[:13] == list(range(13))


async def test_the_watchdog_is_fed_only_while_polls_end(lab):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(address := f"\0sunledger-test-{lab.ports['pv']}")
        systemd.setblocking(False)

        def said():
            lines = []
            with contextlib.suppress(BlockingIOError):
                while True:
                    lines += systemd.recv(4096).decode().splitlines()
            return lines

        notifier = Notifier({"NOTIFY_SOCKET": "@" + address[1:], "WATCHDOG_USEC": "200000"})
        async with lab.daemon(notifier=notifier) as daemon:
            await until(lambda: "WATCHDOG=1" in said())
            hanging = asyncio.Event()

            async def hang():
                hanging.set()
                await asyncio.Future()

            daemon._pollers._polled["load"].device = SimpleNamespace(read=hang)
            await hanging.wait()
            daemon._pollers._polled["load"].progress -= STALLED_AFTER + 60
            assert not daemon.live.health()["ok"]
            said()
            goal = len(lab.meters["pv"].served) + 8
            await until(lambda: len(lab.meters["pv"].served) > goal)
            assert said() == []
