"""Starts the demo's parts in order, and stops them in reverse."""

import asyncio
import contextlib
import logging
import math
import sys
import tempfile
import time
from collections.abc import AsyncIterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TextIO, cast

from rich.console import Console

from gateway.accounting.accountant import Accountant
from gateway.accounting.slots import SLOT, slot_start
from gateway.daemon.daemon import Daemon
from gateway.daemon.journal import JournalHandler
from gateway.indicators import Catalogue
from gateway.site.load import Site, load_site
from simulators.broker import embedded_broker
from simulators.demo.history import write_history
from simulators.demo.stage import staged_site, staged_weather
from simulators.demo.subscriber import Inbox, subscribed
from simulators.demo.view import View
from simulators.faults import site_faults
from simulators.live import LivePlant
from simulators.plant.weather import DAY
from simulators.serving import load_servers, run_until_stopped, serving
from simulators.settings import simulation_settings
from simulators.simulation import Simulation

_HISTORY = 7 * DAY + SLOT


class _Stderr:
    """Whichever is standard error at the time: the live view puts its own in place, to print above its tables."""

    def __getattr__(self, name: str) -> object:
        return getattr(sys.stderr, name)


def run_demo(path: Path, faults: Sequence[str], seed: int | None, seconds: float | None) -> None:
    original = load_site(path, secrets=False)
    # Mistakes are found in the user's own file, and not in the copy.
    load_servers(original)
    site_faults(original, simulation_settings(original).faults, faults)
    logging.getLogger().addHandler(JournalHandler(cast(TextIO, _Stderr()), priorities=False))
    run_until_stopped(_show(original, faults, seed, seconds))


@dataclass(frozen=True, slots=True)
class Demo:
    site: Site  # the copy
    state_folder: Path
    inbox: Inbox


@contextlib.asynccontextmanager
async def running_demo(original: Site, faults: Sequence[str] = (), seed: int | None = None) -> AsyncIterator[Demo]:
    async with contextlib.AsyncExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="sunledger-demo-")))
        now, state = time.time(), folder / "state"
        site = staged_site(original, folder, now)
        assert site.settings.mqtt
        start, weather = slot_start(now) - _HISTORY, staged_weather(site, now)
        simulation = Simulation(site, start, seed=seed, faults=faults, origin=math.inf, staging=weather)
        plant = LivePlant(simulation)
        write_history(simulation, state, time.time)
        simulation.faults.origin = time.time()  # the past is healthy
        await stack.enter_async_context(embedded_broker(site.settings.mqtt.port))
        await stack.enter_async_context(serving(plant, original.document))
        inbox = stack.enter_context(subscribed(site))
        daemon = await Daemon.start(site, state)
        stack.push_async_callback(daemon.stop)
        yield Demo(site, state, inbox)


async def _show(original: Site, faults: Sequence[str], seed: int | None, seconds: float | None) -> None:
    print(f"Making a week of history for {original.id}...", file=sys.stderr)
    async with running_demo(original, faults, seed) as demo:
        site = demo.site
        assert site.settings.mqtt and site.settings.web
        print(
            f"Demo of {site.id}, moved to where it is late morning. Ctrl-C stops it.\n"
            f"Page:   {site.settings.web.url}\n"
            f"MQTT:   mosquitto_sub -h 127.0.0.1 -p {site.settings.mqtt.port} -t 'sunledger/{site.id}/#' -v\n"
            f"Report: sunledger report {site.document.path} --state-dir {demo.state_folder}",
            flush=True,
        )
        view = View(Catalogue(site, Accountant(site).keys), demo.inbox, Console())
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                await view.run()
