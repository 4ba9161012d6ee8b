"""Polls every device on the clock's beat, each in a task of its own."""

import asyncio
import contextlib
import logging
import time
from collections.abc import Callable, Mapping
from functools import partial

from drivers import Connection, Device, DeviceError, Reading
from drivers.registry import driver_for
from gateway.daemon.clock import Clock
from gateway.daemon.live import DeviceStatus
from gateway.daemon.tasks import Supervisor
from gateway.site import SiteDevice

STALLED_AFTER = 300.0  # seconds beyond its interval in which a poll has not ended, well or badly
TASK_PREFIX = "poll-"

_OF_THE_DEVICE = ("unit_id", "profile", "points")  # options that do not bear on its connection

_log = logging.getLogger(__name__)


class _Beat:
    """One timer for all the devices with one interval."""

    def __init__(self, clock: Clock, interval: float) -> None:
        self._clock = clock
        self._interval = interval
        self._waiting: list[asyncio.Future[None]] = []

    def next(self) -> "asyncio.Future[None]":
        loop = asyncio.get_running_loop()
        if not self._waiting:
            loop.call_later(self._clock.next_tick(self._interval), self._strike)
        future = loop.create_future()
        self._waiting.append(future)
        return future

    def _strike(self) -> None:
        waiting, self._waiting = self._waiting, []
        for future in waiting:
            if not future.done():
                future.set_result(None)


class _Polled:
    def __init__(self, written: SiteDevice, device: Device, status: DeviceStatus, now: float) -> None:
        self.written = written
        self.device = device
        self.status = status
        self.progress = now  # monotonic
        self.identity: dict[str, str] | None = None
        status.warnings = getattr(device, "warnings", ())


class Pollers:
    def __init__(
        self,
        clock: Clock,
        supervisor: Supervisor,
        on_reading: Callable[[Reading], None],
        on_status: Callable[[DeviceStatus], None],
    ) -> None:
        self.statuses: dict[str, DeviceStatus] = {}
        self._clock = clock
        self._supervisor = supervisor
        self._on_reading = on_reading
        self._on_status = on_status
        self._polled: dict[str, _Polled] = {}
        self._connections: dict[str, Connection] = {}
        self._beats: dict[float, _Beat] = {}

    def stalled(self) -> list[str]:
        limit = time.monotonic() - STALLED_AFTER
        return [name for name, each in self._polled.items() if each.progress + each.written.spec.poll < limit]

    async def identify(self, name: str) -> dict[str, str]:
        """Asked only when someone wants it, and again only after an outage, in which it may have been replaced."""
        if not (polled := self._polled.get(name)):
            return {}
        if polled.identity is None:
            with contextlib.suppress(DeviceError):
                polled.identity = await polled.device.identify()
        return polled.identity or {}

    async def configure(self, devices: Mapping[str, SiteDevice]) -> None:
        """Poll these devices from now on. A connection that they still need as it is stays open."""
        wanted = {name: device for name, device in devices.items() if device.spec.scheme != "file"}
        before = {name: each.written for name, each in self._polled.items()}
        kept = {address for address in self._connections if _same_link(address, before, wanted)}
        leaving = [
            name
            for name, old in before.items()
            if old.description.address not in kept or name not in wanted or not _same_schedule(old, wanted[name])
        ]
        await self._supervisor.stop([TASK_PREFIX + name for name in leaving])
        for name in leaving:
            del self._polled[name]
        await _close([self._connections.pop(address) for address in set(self._connections) - kept])
        self.statuses = {name: self.statuses.get(name) or DeviceStatus(name, self._clock.now()) for name in wanted}
        for name, device in wanted.items():
            self._adopt(name, device)

    def _adopt(self, name: str, written: SiteDevice) -> None:
        spec, address = written.spec, written.description.address
        if address not in self._connections:
            self._connections[address] = driver_for(spec.scheme).connect(spec)
        if not (polled := self._polled.get(name)):
            device = self._connections[address].attach(spec)
            polled = self._polled[name] = _Polled(written, device, self.statuses[name], time.monotonic())
            self._supervisor.start(TASK_PREFIX + name, partial(self._poll, polled))
        elif polled.written != written or "profile" in spec.options:  # the profile's file may have been edited
            polled.written, polled.device = written, self._connections[address].attach(spec)
            polled.identity, polled.status.warnings = None, getattr(polled.device, "warnings", ())

    async def _poll(self, polled: _Polled) -> None:
        """The first poll is at once. One that outlasts its interval skips beats rather than catch up."""
        status, interval, clock = polled.status, polled.written.spec.poll, self._clock
        beat = self._beats.setdefault(interval, _Beat(clock, interval))
        while True:
            began = time.monotonic()
            try:
                values = await polled.device.read()
            except DeviceError as error:
                self._failed(status, str(error))
            except Exception as error:
                self._failed(status, f"the driver failed ({type(error).__name__})")
                raise
            else:
                status.reading = reading = Reading(status.name, clock.now(), values, interval)
                status.latency = time.monotonic() - began
                if not status.online:
                    polled.identity = None
                    self._set(status, None)
                self._on_reading(reading)
            finally:
                status.polls += 1
                polled.progress = time.monotonic()
            await beat.next()

    def _failed(self, status: DeviceStatus, error: str) -> None:
        status.errors += 1
        _log.warning("%s: %s", status.name, error)
        if status.online is not False or status.error != error:
            self._set(status, error)

    def _set(self, status: DeviceStatus, error: str | None) -> None:
        if status.online is False and error is None:
            _log.info("%s answers again", status.name)
        if status.online is not (error is None):
            status.since = self._clock.now()
        status.online, status.error = error is None, error
        self._on_status(status)


def _same_schedule(old: SiteDevice, new: SiteDevice) -> bool:
    return old.spec.poll == new.spec.poll and old.description.address == new.description.address


def _same_link(address: str, before: Mapping[str, SiteDevice], after: Mapping[str, SiteDevice]) -> bool:
    def links(devices: Mapping[str, SiteDevice]) -> list[object]:
        return [
            (each.spec.url, {key: value for key, value in each.spec.options.items() if key not in _OF_THE_DEVICE})
            for each in devices.values()
            if each.description.address == address
        ]

    now = links(after)
    return any(link in now for link in links(before))


async def _close(connections: list[Connection]) -> None:
    async def close(connection: Connection) -> None:
        try:
            async with asyncio.timeout(0.7):
                await connection.close()
        except Exception as error:
            _log.debug("a connection did not close cleanly: %r", error)

    await asyncio.gather(*map(close, connections))
