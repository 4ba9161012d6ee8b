"""One run of `commission`: watches the plant for a while, tries the outputs, and judges."""

import asyncio
import contextlib
import time
from collections.abc import Sequence
from pathlib import Path

from gateway.commissioning import services
from gateway.commissioning.checks import judge
from gateway.commissioning.findings import Finding, Verdict
from gateway.commissioning.listening import listening, wait, wait_for_first_answers
from gateway.commissioning.observation import Observation
from gateway.commissioning.status_line import StatusLine
from gateway.daemon.clock import SystemTime
from gateway.site import Site

_LAST_POLL = 0.5  # s, so that a poll that falls on the end still counts


def commission(site: Site, seconds: float, state_folders: Sequence[Path]) -> tuple[Observation, list[Finding]]:
    """Ctrl-C ends the watching early, and what was seen until then is judged."""
    seen, status = Observation(site, time.time()), StatusLine()
    status.show("Trying the outputs")
    others: dict[str, list[Verdict]] = {"broker": services.broker(site), "influxdb": services.influxdb(site)}
    seen.start = time.time()
    try:
        with contextlib.suppress(KeyboardInterrupt):
            asyncio.run(_watch(seen, seconds, state_folders, status))
    finally:
        status.clear()
    seen.end = time.time()
    return seen, judge(seen, others | {"clock": services.clock(site, SystemTime())})


async def _watch(seen: Observation, seconds: float, state_folders: Sequence[Path], status: StatusLine) -> None:
    live = sum(device.spec.scheme != "file" for device in seen.site.devices.values())
    if not live:
        return
    async with listening(seen, state_folders) as task:
        origin = f"through the daemon (process {seen.daemon})" if seen.daemon else "directly"
        status.say(f"Reading {live} device{'s' * (live != 1)} {origin} for {seconds:g} s. Ctrl-C judges what is in.")
        end = time.monotonic() + seconds + _LAST_POLL
        while (left := end - time.monotonic()) > 0:
            answering = sum(bool(log.online) for log in seen.logs.values())
            status.show(f"{left // 60:.0f}:{int(left % 60):02} left; {answering} of {live} devices answer")
            await wait(task, min(left, 1))
        await wait_for_first_answers(seen, task)
