"""Puts the daemon together, and takes it through start, reload and stop."""

import asyncio
import contextlib
import json
import logging
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from drivers import InputError, Reading, SunledgerError
from gateway.accounting.accountant import Accountant
from gateway.alarms.monitor import check_alarms
from gateway.daemon.alarms import Alarm, AlarmBoard
from gateway.daemon.books import Books
from gateway.daemon.clock import Clock, Correction, SystemTime
from gateway.daemon.commits import Committer, between_polls
from gateway.daemon.delivery import Delivery, check_certificates
from gateway.daemon.health import health
from gateway.daemon.live import DeviceStatus, Live
from gateway.daemon.notify import Notifier
from gateway.daemon.polling import Pollers
from gateway.daemon.publishing import Publisher
from gateway.daemon.selfcheck import SelfCheck
from gateway.daemon.services import SERVICES, Service
from gateway.daemon.tasks import Supervisor
from gateway.daemon.view import View
from gateway.indicators import Catalogue
from gateway.outputs.payloads import slot_payload
from gateway.site import Site, load_site
from gateway.storage.outbox import Outbox
from gateway.storage.store import Saved, Store, check
from gateway.storage.worker import Worker

COMMIT_EARLY_AT = 10_000  # unacknowledged messages in memory

_SERVICE = "service-"
_SLOTS_A_COMMIT = 24  # while held readings are accounted for
_FIRST_COMMIT_PATIENCE = 5.0
_FIRST_CHECK, _CHECK_EVERY = 3600.0, 7 * 86400.0  # of the whole store

_log = logging.getLogger(__name__)


class Daemon:
    """To run one inside another program:

    daemon = await Daemon.start(site, state_folder)     # `daemon.live` is its present state
    ...
    await daemon.stop()
    """

    @classmethod
    async def start(
        cls,
        site: Site,
        state_folder: Path,
        system: SystemTime | None = None,
        notifier: Notifier | None = None,
        services: Sequence[Service] = SERVICES,
    ) -> "Daemon":
        check_certificates(site)
        check_alarms(site)
        store, worker = Store(state_folder, site, slot_payload), Worker("store")
        try:
            saved = await worker.call(store.open)
            daemon = cls(site, store, worker, saved, system or SystemTime(), notifier or Notifier(), services)
        except BaseException:
            await _let_go(store, worker)
            raise
        try:
            await daemon._begin()
        except BaseException:
            await daemon.stop()
            raise
        return daemon

    def __init__(
        self,
        site: Site,
        store: Store,
        worker: Worker,
        saved: Saved,
        system: SystemTime,
        notifier: Notifier,
        services: Sequence[Service],
    ) -> None:
        self._store, self._worker, self._notifier, self._services = store, worker, notifier, services
        notes, folder = saved.notes, store.path.parent
        self._device_names: list[str] = notes.get("devices", [])
        if notes.get("site", site.id) != site.id:
            _log.warning("the ledger in %s was kept for the site '%s' until now", folder, notes["site"])
        self._clock = clock = Clock(system, notes.get("clock"), site.settings.outbox.clock_wait)
        self._alarms = alarms = AlarmBoard(clock.now, self._alarm_changed)
        alarms.restore(notes.get("alarms", []))
        self._active = set(alarms.active)
        self._tasks = tasks = Supervisor(alarms)
        outbox = Outbox(lambda *at: worker.call(partial(store.batch, *at)), saved.queue_ends, notes.get("outbox"))
        self._delivery = delivery = Delivery(outbox, tasks, folder, set(notes.get("removals", ())))
        self._books = books = Books(site, saved.state, clock, outbox.queue("held"), delivery.offer)
        remembered = {name.removeprefix(_SERVICE): data for name, data in notes.items() if name.startswith(_SERVICE)}
        self._view = view = View(site, folder, clock, books, delivery, alarms, remembered)
        self.committer = Committer(store, worker, clock, books, delivery, self._notes)
        self._pollers = Pollers(clock, tasks, self._take, self._status_changed)
        self._publisher = Publisher(view, clock, books, delivery, self.committer)
        self._selfcheck = SelfCheck(alarms, clock, self.committer, delivery)
        self._importer = Worker("imports")
        view.health = partial(health, view, clock, books, delivery, self.committer, self._pollers, tasks)
        view.ledger_changed, view.identify = self.committer.changed, self._pollers.identify
        view.stored = lambda name: json.loads(self.committer.stored_notes.get(_SERVICE + name, "null"))
        view.on_damage = self.committer.mend
        delivery.on_connect, delivery.on_feedback = self._publisher.reconnected, view.feedback

    @property
    def live(self) -> Live:
        return self._view

    @property
    def must_start_over(self) -> bool:
        """Whether the disk works again and holds other accounts than these. A new daemon carries on from it."""
        return self._store.overtaken or self._books.unstored.overtaken

    async def reload(self) -> bool:
        """Read the site file again. If it cannot be used, the one in force stays."""
        self._notifier.reloading()
        try:
            site = await self._importer.call(self._load_again)
            self._books.reload(site)
        except Exception as error:
            _log.error("not reloaded: %s", error, exc_info=not isinstance(error, SunledgerError), extra={"always": 1})
            self._alarms.raise_("site-file", "warning", f"The site file was not reloaded. {error}")
            self._say_ready()
            return False
        self._view.use(site)
        self._clock.patience = site.settings.outbox.clock_wait
        self._worker.call(partial(self._store.use, site))
        await self._tasks.stop([*self._tasks.names(_SERVICE), "publish", "commit"])
        await self._begin()
        _log.info("reloaded %s", site.document.path, extra={"always": True})
        return True

    async def stop(self) -> None:
        """Takes under five seconds, whatever hangs."""
        self._notifier.stopping()
        others = [name for name in self._tasks.names() if name not in self._delivery.outputs]
        await self._tasks.stop(others, patience=0.4)
        await asyncio.gather(self._pollers.configure({}), self._delivery.settle(0.7))
        try:
            await asyncio.wait_for(self.committer.commit(last=True), 1.7)
        except TimeoutError:
            _log.error("the disk did not take the last commit in time")
        finally:
            await self._delivery.close()
            self._delivery.outbox.close()
            self._importer.close()
            self._view.close()
            await _let_go(self._store, self._worker)

    async def _begin(self) -> None:
        site, tasks = self._view.site, self._tasks
        await self._delivery.configure(site)
        await self._pollers.configure(site.devices)
        self._view.devices = self._pollers.statuses
        for name in set(self._device_names) - set(self._view.devices):
            self._view.announce(f"device/{name}/status", None)
        self._device_names = list(self._view.devices)
        if files := [name for name in site.devices if name not in self._device_names]:
            _log.info("logger files are not polled; `sunledger replay` reads them: %s", ", ".join(files))
        self._alarms.clear("site-file")
        if not tasks.names("upkeep"):
            tasks.start("upkeep", self._upkeep)
            tasks.start("inspect", self._inspect)
        with contextlib.suppress(Exception):  # holds nothing else up; the commits that follow report it
            async with asyncio.timeout(_FIRST_COMMIT_PATIENCE):
                await self.committer.commit(reread=True)
        self._view.expire()
        tasks.start("commit", partial(self.committer.run, site))
        tasks.start("publish", self._publisher.run)
        for service in self._services:
            if service.wanted(site):
                tasks.start(_SERVICE + service.name, partial(self._serve, service))
        tasks.clear_orphans()
        self._selfcheck()
        self._say_ready()

    def _load_again(self) -> Site:
        running = self._view.site
        site = load_site(running.document.path)
        check_certificates(site)
        check_alarms(site)
        Catalogue(site, Accountant(site).keys)  # refuses a target that does not fit, before anything is changed
        if site.id != running.id:
            raise InputError("a new `site.id` needs a restart", site.document.path)
        return site

    def _say_ready(self) -> None:
        self._notifier.ready(f"site {self._view.site.id}, polling {len(self._view.devices)} devices")

    async def _serve(self, service: Service) -> None:
        module = await self._importer.call(partial(import_module, service.module))
        await module.serve(self.live)

    def _take(self, reading: Reading) -> None:
        self._books.add(reading)
        self._view.readings.emit(reading)

    def _status_changed(self, status: DeviceStatus) -> None:
        self._view.announce_status(status)
        self._view.statuses.emit(status)

    def _alarm_changed(self, alarm: Alarm) -> None:
        self._view.announce_alarm(alarm)
        # The broker retains an active alarm, so a restart that has forgotten it would never clear it.
        if alarm.active and alarm.id not in self._active:
            self.committer.ask()
        self._active = set(self._alarms.active)

    def _notes(self) -> dict[str, Any]:
        return {
            "site": self._view.site.id,
            "devices": self._device_names,
            "removals": sorted(self._delivery.removals),
            "clock": self._clock.saved(),
            "alarms": self._alarms.state(),
            "outbox": self._delivery.outbox.state(),
            **{_SERVICE + name: data for name, data in self._view.remembered.items()},
        }

    async def _upkeep(self) -> None:
        while True:
            if self._delivery.cut_off:
                self._clock.postpone()
            if correction := self._clock.check():
                self._follow(correction)
            if self.committer.stuck:
                self.committer.announce_unstored()
            if self._books.releasable and not self._tasks.names("release"):  # the clock waits once a run at most
                self._tasks.start("release", self._release)
            if self._delivery.unpacked >= COMMIT_EARLY_AT:
                self.committer.ask()
            self._selfcheck()
            if stalled := self._pollers.stalled():
                _log.critical("polling has stalled: %s", ", ".join(stalled))
            else:
                self._notifier.feed()
            for handler in logging.getLogger().handlers:
                handler.flush()
            phase = between_polls(self._view.site)
            await self._clock.tick(min(2 * phase, 1.0, self._notifier.feed_interval), phase / 2)

    def _follow(self, correction: Correction) -> None:
        self._books.follow(correction)
        self._delivery.follow(correction)
        if correction.error:
            self._alarms.redate(correction.error)
            for status in self._view.devices.values():
                status.since += correction.error
                self._view.announce_status(status)
        self.committer.ask()

    async def _release(self) -> None:
        while self._books.releasable:
            await self._books.release()
            piling_up = len(self._books.unstored.changes.closed) >= _SLOTS_A_COMMIT and self.committer.healthy
            if piling_up or self._delivery.unpacked >= COMMIT_EARLY_AT:
                await self.committer.commit()
        await self.committer.commit(reread=True)

    async def _inspect(self) -> None:
        """Finds damage in the parts of the store that nothing else reads."""
        await asyncio.sleep(_FIRST_CHECK)
        while True:
            with contextlib.suppress(SunledgerError):
                await self._view.query(lambda ledger: check(ledger.connection))
            await asyncio.sleep(_CHECK_EVERY)


async def _let_go(store: Store, worker: Worker) -> None:
    closed = worker.call(store.close)
    worker.close()
    await asyncio.wait([closed], timeout=0.5)
