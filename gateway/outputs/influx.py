"""Sends readings, slots and indicators to InfluxDB or VictoriaMetrics, in batches."""

import asyncio
import contextlib
import logging
import random
import time
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gateway.outputs.base import Output, Thinner
from gateway.outputs.lines import Lines
from gateway.site.outputs import InfluxSettings
from gateway.storage.batches import Message
from gateway.storage.outbox import Outbox
from gateway.storage.worker import Worker

if TYPE_CHECKING:
    from gateway.outputs.influx_writer import InfluxWriter

REFUSED_FILE = "influxdb-refused.lp"

_READINGS_A_REQUEST, _SLOTS_A_REQUEST = 1000, 50
_FIRST_PAUSE, _LONGEST_PAUSE = 0.5, 60.0

_Periods = dict[str, tuple[float, dict[str, Any]]]

_log = logging.getLogger(__name__)


class InfluxOutput(Output):
    def __init__(
        self, settings: InfluxSettings, lines: Lines, flush: float, folder: Path, state: Path, outbox: Outbox
    ) -> None:
        """`folder` is the site file's, `state` the daemon's."""
        super().__init__("influxdb", outbox, settings.readings)
        self.lines = lines
        self._settings = settings
        self._flush = flush
        self._folder = folder
        self._refused_file = state / REFUSED_FILE
        self._windows = Thinner(settings.indicators)
        self._periods: _Periods = {}
        self._due = asyncio.Event()

    def wants_indicators(self, seconds: float) -> bool:
        return not self.fault and self._windows.admits("", seconds)

    def indicators(self, seconds: float, window: str, period: dict[str, Any]) -> None:
        self._periods[window] = (seconds, period)

    def hurry(self) -> None:
        self._due.set()

    async def leave(self) -> None:
        """HTTP needs no farewell."""

    async def run(self) -> None:
        worker = Worker("influxdb")
        self.readings.ready, self.slots.ready = self._check_readings, self.hurry
        try:
            # On a small computer this import takes seconds, which must not hold up the polls.
            await worker.call(partial(import_module, "gateway.outputs.influx_writer"))
            from gateway.outputs.influx_writer import InfluxWriter

            writer = await worker.call(partial(InfluxWriter, self._settings, self._folder))
            await self._deliver(worker, writer)
        finally:
            self.readings.rewind()
            self.slots.rewind()
            worker.close()

    def _check_readings(self) -> None:
        if self.readings.backlog or len(self.readings.fresh) >= _READINGS_A_REQUEST:
            self.hurry()

    async def _deliver(self, worker: Worker, writer: "InfluxWriter") -> None:
        from gateway.outputs.influx_writer import WriteError

        pause = _FIRST_PAUSE
        while True:
            self._due.clear()
            try:
                await self._send(worker, writer)
            except WriteError as error:
                message = f"{self._settings.url}: {error}"
                _log.warning("%s", message)
                self._failed(message, error.lasting)
                self.readings.rewind()
                self.slots.rewind()
                await asyncio.sleep(max(error.retry_after, pause * random.uniform(0.5, 1)))
                pause = min(pause * 2, _LONGEST_PAUSE)
                continue
            pause = _FIRST_PAUSE
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(self._flush):
                    await self._due.wait()

    async def _send(self, worker: Worker, writer: "InfluxWriter") -> None:
        slots = self.slots.take(_SLOTS_A_REQUEST)
        taken = self.readings.take(_READINGS_A_REQUEST)
        readings = [(self.readings.date_of(number, message), *message[1:]) for number, message in taken]
        periods = dict(self._periods)
        if not (slots or readings or periods):
            return
        self.refused += await worker.call(
            partial(self._write, writer, [message for _, message in slots], readings, periods)
        )
        if not self.connected:
            _log.info("writing to %s", self._settings.url)
        self.connected, self.fault = True, None
        self._periods = {name: each for name, each in self._periods.items() if periods.get(name) is not each}
        for queue, sent in ((self.slots, slots), (self.readings, taken)):
            if sent:
                queue.acknowledge(sent[-1][0])
                if queue.backlog or len(sent) == _READINGS_A_REQUEST:
                    self.hurry()

    def _write(self, writer: "InfluxWriter", slots: list[Message], readings: list[Message], periods: _Periods) -> int:
        """Blocks. Returns how many points were set aside."""
        from gateway.outputs.influx_writer import set_aside

        lines = [line for window, (at, period) in periods.items() for line in self.lines.indicators(at, window, period)]
        lines += [line for start, _, payload in slots for line in self.lines.slot(start, payload)]
        lines += [line for reading in readings for line in self.lines.reading(*reading)]
        refused = writer.deliver(lines, self.lines.probe(time.time())) if lines else []
        if refused:
            _log.warning("InfluxDB refused points, which are kept in %s: %s", self._refused_file, refused[0][1])
            set_aside(self._refused_file, refused)
        return len(refused)
