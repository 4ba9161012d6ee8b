"""The live table of `watch`: each device's values, their age and its errors."""

import asyncio
import contextlib
import math
import time
from collections.abc import Sequence
from pathlib import Path

from rich.columns import Columns
from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.table import Table
from rich.text import Text

from gateway.commissioning.findings import printable
from gateway.commissioning.listening import listening, wait, wait_for_first_answers
from gateway.commissioning.observation import Observation
from gateway.site import Site

_REDRAW = 0.5
_LEADING = ("power", "energy", "energy_reverse", "irradiance", "temperature", "t_supply", "t_return", "flow")


def watch(site: Site, names: Sequence[str], seconds: float | None, state_folders: Sequence[Path]) -> None:
    """Shows the named devices in full, or all in as much detail as the screen has room for."""
    with contextlib.suppress(KeyboardInterrupt):
        asyncio.run(_run(Observation(site, time.time(), keep=1), names, seconds, state_folders))


async def _run(seen: Observation, names: Sequence[str], seconds: float | None, state_folders: Sequence[Path]) -> None:
    console, end = Console(), time.monotonic() + (seconds or math.inf)
    async with listening(seen, state_folders) as task:
        if console.is_terminal:
            with Live(console=console, auto_refresh=False) as live:
                while time.monotonic() < end:
                    live.update(_fitted(console, seen, names), refresh=True)
                    await wait(task, _REDRAW)
            return
        await wait_for_first_answers(seen, task)
        while True:
            console.print(live_table(seen, names, time.time()))
            await wait(task, min(max(seen.site.settings.poll, 1), end - time.monotonic()))
            if time.monotonic() >= end:
                return


def _fitted(console: Console, seen: Observation, names: Sequence[str]) -> Table:
    for most in (1000, 8, 5, 3, 2, 1):
        table = live_table(seen, names, time.time(), most)
        if len(console.render_lines(table, pad=False)) < console.height:
            break
    return table


def live_table(seen: Observation, names: Sequence[str], now: float, most: int = 1000) -> Table:
    origin = f"from the daemon (process {seen.daemon})" if seen.daemon else "read directly"
    more = "; name devices to see all their values" if most < 1000 else ""
    table = Table(box=None, pad_edge=False, title=Text(f"{seen.site.id}, {origin}{more}"), title_justify="left")
    table.add_column("Device", no_wrap=True)
    table.add_column("Age", justify="right", no_wrap=True)
    table.add_column("Errors", justify="right", no_wrap=True)
    table.add_column("Values")
    for name in names or seen.logs:
        log, device = seen.logs[name], seen.site.devices[name]
        age = now - log.readings[-1].time if log.readings else None
        fresh = age is not None and log.online and age <= 3 * device.spec.poll
        lines = [_values(seen, name, most, "bold" if fresh else "dim")] if log.readings else []
        lines += [Text(printable(log.error), "red")] if log.online is False else []
        lines += [Text(printable(warning), "yellow") for warning in log.warnings]
        idle = Text("a logger file" if device.spec.scheme == "file" else "waiting", "dim")
        shown_age = Text("-" if age is None else f"{max(age, 0):.0f} s", "" if fresh else "red")
        table.add_row(Text(name), shown_age, str(log.errors), Group(*lines) if lines else idle)
    return table


def _values(seen: Observation, device: str, most: int, style: str) -> RenderableType:
    values, units = seen.logs[device].readings[-1].values, seen.units(device)
    points = sorted(units, key=lambda point: _LEADING.index(point) if point in _LEADING else len(_LEADING))
    cells = [
        Text.assemble(f"{point} ", (f"{values[point]:.9g}" + f" {units[point]}" * (units[point] != "1"), style))
        for point in points[:most]
    ]
    return Columns(cells, padding=(0, 2)) if cells else Text("no values", "yellow")
