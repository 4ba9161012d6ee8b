"""Shows what arrives over MQTT: as tables on a terminal, else as lines."""

import asyncio
from collections.abc import Iterator

from rich import box
from rich.columns import Columns
from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.table import Table
from rich.text import Text

from gateway.indicators import Catalogue
from gateway.reports.figures import NO_VALUE, display_unit, number, show
from gateway.reports.headline import label, leading
from gateway.reports.terminal import printable
from simulators.demo.subscriber import Inbox

_WINDOWS = ("today", "7d")
_ROWS = 13
_SETTLE = 0.2  # s for the rest of a burst of messages
_NOW = {
    "site": {
        "pv_production": "PV",
        "demand": "demand",
        "pv_self_consumed": "PV used directly",
        "pv_to_battery": "PV to battery",
        "pv_exported": "export",
        "grid_import": "import",
    },
    "component": {"irradiation": "sun", "heat": "heat", "cold": "cold", "cop": "COP", "stratification": "layering"},
}


class View:
    def __init__(self, catalogue: Catalogue, inbox: Inbox, console: Console) -> None:
        self._catalogue, self._inbox, self._console = catalogue, inbox, console

    async def run(self) -> None:
        await (self._tables() if self._console.is_terminal and not self._console.is_dumb_terminal else self._lines())

    async def _next(self) -> None:
        await self._inbox.changed.wait()
        await asyncio.sleep(_SETTLE)
        self._inbox.changed.clear()

    async def _tables(self) -> None:
        with Live(Text("Waiting for the first messages..."), console=self._console, auto_refresh=False) as live:
            while True:
                await self._next()
                live.update(self._screen(), refresh=True)

    async def _lines(self) -> None:
        time, has_week = None, False
        notes: list[str] = []
        while True:
            await self._next()
            latest = self._inbox.latest
            if not has_week and (has_week := "indicators/7d" in latest):
                print("7d:", ", ".join(f"{name} {values[-1]}" for name, *values in self._indicators()))
            if "now" in latest and time != (time := latest["now"]["ts"]):
                print(time, ", ".join(f"{name} {value}" for name, value in self._now()))
            earlier, notes = notes, list(self._notes())
            print(*(f"{note}\n" for note in notes if note not in earlier), sep="", end="", flush=True)

    def _screen(self) -> RenderableType:
        tables = []
        for titles, rows in ((("Now", ""), self._now()), (("Indicator", *_WINDOWS), self._indicators())):
            table = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=0)
            for place, title in enumerate(titles):
                table.add_column(title, justify="right" if place else "left", no_wrap=True, max_width=28)
            for row in list(rows)[:_ROWS]:
                table.add_row(*map(Text, row))
            tables.append(table)
        notes = [Text(note, style="red" if place else "") for place, note in enumerate(self._notes())]
        return Group(Text(), Columns(tables, padding=(0, 3)), *notes)

    def _now(self) -> Iterator[tuple[str, str]]:
        for scope, values in self._inbox.latest.get("now", {}).get("values", {}).items():
            for id, name in _NOW["site" if scope == "site" else "component"].items():
                if id in values and (indicator := self._catalogue.get(scope, id)):
                    scale, unit = display_unit(id, indicator.rate_unit or "")
                    text = number(values[id] * scale, 0 if unit.startswith("W") else 1)
                    yield name if scope == "site" else f"{scope} {name}", f"{text} {unit}".strip()

    def _indicators(self) -> Iterator[tuple[str, ...]]:
        periods = self._inbox.below("indicators")
        for indicator in leading(self._catalogue, periods["7d"], _ROWS) if "7d" in periods else ():
            cells = []
            for window in _WINDOWS:
                figure = periods.get(window, {}).get("indicators", {}).get(indicator.scope, {}).get(indicator.id)
                shown = show(indicator.id, figure) if figure and figure["value"] is not None else None
                cells.append(f"{shown.value} {shown.unit}".strip() if shown else NO_VALUE)
            yield label(indicator), *cells

    def _notes(self) -> Iterator[str]:
        devices = self._inbox.below("device")
        online = sum(bool(status.get("online")) for status in devices.values())
        yield f"{online} of {len(self._catalogue.site.devices)} devices online"
        for name, status in devices.items():
            if not status.get("online"):
                yield printable(f"{name} is offline: {status.get('error')}")
        for name, alarm in self._inbox.below("alarm").items():
            if alarm.get("active"):
                yield printable(f"alarm {name}: {alarm.get('message')}")
