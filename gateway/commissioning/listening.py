"""Fills an observation: from the daemon if it runs, since it holds the buses, and else by polling the devices."""

import asyncio
import contextlib
import logging
import time
from collections.abc import AsyncIterator, Sequence
from pathlib import Path

from drivers import Connection, Device, DeviceError, DeviceSpec, Reading, SunledgerError
from drivers.registry import driver_for
from gateway.commissioning.observation import Observation
from gateway.daemon.feed_client import About, Feed, open_feed

_FIRST_ANSWERS = 30.0  # s that a short observation goes on for, until each device has answered or failed
_DAEMON_RETURNS = 10  # s; it drops its listeners when it reloads


@contextlib.asynccontextmanager
async def listening(seen: Observation, state_folders: Sequence[Path]) -> AsyncIterator["asyncio.Task[None]"]:
    """Yields the task that fills `seen`. It ends by itself only with an error."""
    logging.getLogger("drivers").addHandler(logging.NullHandler())  # their warnings become findings
    feed = await _daemon_of(seen, state_folders)
    task = asyncio.create_task(_follow(seen, feed, state_folders) if feed else _poll_all(seen))
    try:
        yield task
    finally:
        task.cancel()
        await asyncio.wait([task])


async def wait(task: "asyncio.Task[None]", seconds: float) -> None:
    """Let the listening task run for a while, and raise its error if it has one."""
    if (await asyncio.wait([task], timeout=max(seconds, 0)))[0]:
        task.result()


async def wait_for_first_answers(seen: Observation, task: "asyncio.Task[None]") -> None:
    live = [seen.logs[name] for name, device in seen.site.devices.items() if device.spec.scheme != "file"]
    deadline = time.monotonic() + _FIRST_ANSWERS
    while any(log.online is None or log.awaits_identity for log in live) and time.monotonic() < deadline:
        await wait(task, 0.1)


async def _daemon_of(seen: Observation, state_folders: Sequence[Path]) -> Feed | None:
    for folder in state_folders:
        if feed := await open_feed(folder):
            if feed.site == seen.site.id:
                seen.daemon = feed.pid
                return feed
            await feed.__aexit__()
    return None


async def _follow(seen: Observation, feed: Feed | None, state_folders: Sequence[Path]) -> None:
    while feed:
        async with feed:
            for name in seen.logs.keys() - set(feed.devices):
                seen.add_error(name, "the daemon does not poll it; reload the daemon")
            async for event in feed:
                if not (log := seen.logs.get(event.device)):
                    continue
                if isinstance(event, About):
                    log.identity, log.warnings, log.awaits_identity = event.identity, event.warnings, False
                elif not isinstance(event, Reading):
                    if not event.online:
                        seen.add_error(event.device, event.error or "no answer")
                elif not log.readings or log.readings[-1].time != event.time:
                    log.awaits_identity |= not log.readings
                    seen.add(event, feed.latency[event.device])
        for _ in range(_DAEMON_RETURNS):
            await asyncio.sleep(1)
            if feed := await _daemon_of(seen, state_folders):
                break
    raise SunledgerError("the daemon has stopped; start it again, or repeat this to read the devices directly")


async def _poll_all(seen: Observation) -> None:
    connections: dict[str, Connection] = {}
    try:
        async with asyncio.TaskGroup() as group:
            for device in seen.site.devices.values():
                spec, address = device.spec, device.description.address
                if spec.scheme != "file":
                    if address not in connections:
                        connections[address] = driver_for(spec.scheme).connect(spec)
                    group.create_task(_poll(seen, spec, connections[address].attach(spec)))
            await asyncio.Future()
    finally:
        closing = (asyncio.wait_for(connection.close(), 2) for connection in connections.values())
        await asyncio.gather(*closing, return_exceptions=True)


async def _poll(seen: Observation, spec: DeviceSpec, device: Device) -> None:
    log, first, identified = seen.logs[spec.name], time.monotonic(), False
    log.warnings = getattr(device, "warnings", [])
    while True:
        began = time.monotonic()
        try:
            values = await device.read()
        except DeviceError as error:
            seen.add_error(spec.name, str(error))
        else:
            reading, latency = Reading(spec.name, time.time(), values, spec.poll), time.monotonic() - began
            if not identified:
                identified = True
                log.identity = await _identity(device)
            seen.add(reading, latency)
        await asyncio.sleep(spec.poll - (time.monotonic() - first) % spec.poll)


async def _identity(device: Device) -> dict[str, str]:
    try:
        return await device.identify()
    except DeviceError:
        return {}
