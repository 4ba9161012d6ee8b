"""The daemon as a process: signals, systemd, and the interpreter's settings."""

import asyncio
import ctypes
import gc
import logging
import os
import signal
import sys
import threading
from pathlib import Path

from gateway.daemon.clock import SystemTime
from gateway.daemon.daemon import Daemon
from gateway.daemon.journal import start_logging
from gateway.daemon.notify import Notifier
from gateway.site import Site

_M_ARENA_MAX = -8

_log = logging.getLogger(__name__)


def run(site: Site, state_folder: Path, verbose: bool = False, system: SystemTime | None = None) -> None:
    """Until SIGTERM or SIGINT."""
    start_logging(verbose)
    # While another thread computes, each system call of the event loop waits this long to get the interpreter back.
    sys.setswitchinterval(0.0005)
    _allocator("mallopt", _M_ARENA_MAX, 1)  # or each thread would keep freed memory of its own
    loop = asyncio.new_event_loop()
    loop.run_until_complete(_serve(site, state_folder, system))
    _log.info("stopped")
    if any(not thread.daemon for thread in threading.enumerate() if thread is not threading.main_thread()):
        logging.shutdown()
        os._exit(0)  # a name lookup on a dead link would hold the exit up for longer than systemd waits


def _allocator(name: str, *arguments: int) -> None:
    if function := getattr(ctypes.CDLL(None), name, None):  # only glibc has these
        function(*arguments)


async def _serve(site: Site, state_folder: Path, system: SystemTime | None) -> None:
    loop = asyncio.get_running_loop()
    stop, reload = asyncio.Event(), asyncio.Event()
    for number, event in ((signal.SIGTERM, stop), (signal.SIGINT, stop), (signal.SIGHUP, reload)):
        loop.add_signal_handler(number, event.set)
    running = asyncio.create_task(_keep_running(site, state_folder, system, reload))
    stopping = asyncio.create_task(stop.wait())
    await asyncio.wait([running, stopping], return_when=asyncio.FIRST_COMPLETED)
    for task in (stopping, running):
        task.cancel()
    await asyncio.wait([stopping, running])
    if not running.cancelled():
        running.result()


async def _keep_running(site: Site, state_folder: Path, system: SystemTime | None, reload: asyncio.Event) -> None:
    notifier = Notifier(os.environ)
    while True:
        daemon = await Daemon.start(site, state_folder, system, notifier)
        try:
            clock = daemon.live.health()["clock"]["state"]
            _log.info("site %s is running; state in %s; clock %s", site.id, state_folder, clock)
            gc.collect()
            _allocator("malloc_trim", 0)
            gc.freeze()  # what start-up made stays for good, and need not be walked by every collection
            await _reload_on_request(daemon, reload)
            site = daemon.live.site
            _log.warning("the store works again; starting over from what it holds")
        finally:
            await daemon.stop()


async def _reload_on_request(daemon: Daemon, reload: asyncio.Event) -> None:
    """Returns only if the daemon must start over."""
    with daemon.committer.done.listen(lambda _: reload.set() if daemon.must_start_over else None):
        while not daemon.must_start_over:
            await reload.wait()
            reload.clear()
            if not daemon.must_start_over:
                await daemon.reload()
