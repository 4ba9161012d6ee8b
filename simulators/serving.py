"""Starts a server for each of a site's addresses, and keeps them running until told to stop."""

import asyncio
import contextlib
import signal
import time
from collections.abc import AsyncIterator, Coroutine, Sequence
from pathlib import Path
from typing import Any

from drivers.document import Document
from gateway.daemon.journal import start_logging
from gateway.site.load import Site, load_site
from simulators.live import LivePlant
from simulators.servers import ServedDevice, server_kind
from simulators.servers.ticker import Ticker
from simulators.simulation import Simulation

_FAULT_TICK = 0.1  # s


def load_servers(site: Site) -> None:
    """Imports the servers that the site needs. Raises InputError for a device that cannot be simulated."""
    for name, device in site.devices.items():
        with site.document.locating("devices", name):
            server_kind(device.spec.scheme)


@contextlib.asynccontextmanager
async def serving(plant: LivePlant, document: Document) -> AsyncIterator[None]:
    """`document` is the site file to blame for a device that cannot be served."""
    buses: dict[str, list[ServedDevice]] = {}
    for device in plant.devices.values():
        buses.setdefault(device.description.address, []).append(device)

    async def switch_faults() -> None:
        plant.switch_faults()

    async with contextlib.AsyncExitStack() as stack:
        ticker = Ticker(_FAULT_TICK, switch_faults)
        await ticker.start()
        stack.push_async_callback(ticker.close)
        for devices in buses.values():
            with document.locating("devices", devices[-1].spec.name):
                server = server_kind(devices[0].spec.scheme).server(devices)
                await server.start()
            stack.push_async_callback(server.close)
        yield


def run_until_stopped(job: Coroutine[Any, Any, None]) -> None:
    """Ctrl-C, SIGTERM or a closed terminal cancels the job, once, so that its clean-up runs to the end."""

    async def supervise() -> None:
        task = asyncio.create_task(job)
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            asyncio.get_running_loop().add_signal_handler(number, lambda: task.cancelling() or task.cancel())
        with contextlib.suppress(asyncio.CancelledError):
            await task

    asyncio.run(supervise())


async def wait(seconds: float | None) -> None:
    await (asyncio.Event().wait() if seconds is None else asyncio.sleep(seconds))


def simulate_site(path: Path, faults: Sequence[str], seed: int | None, seconds: float | None) -> None:
    site = load_site(path, secrets=False)
    if any("password" in device.spec.options for device in site.devices.values()):
        site = load_site(path)  # the server must ask for the real one
    load_servers(site)
    plant = LivePlant(Simulation(site, int(time.time()), seed=seed, faults=faults))
    start_logging(verbose=False)

    async def serve() -> None:
        async with serving(plant, site.document):
            for name, device in site.devices.items():
                print(f"{name}: {device.spec.scheme} at {device.description.address}")
            print(f"Serving {len(site.devices)} devices. Ctrl-C stops.", flush=True)
            await wait(seconds)

    run_until_stopped(serve())
