"""The site's outputs as one: starts them, feeds them, and replaces those whose settings have changed."""

import asyncio
import contextlib
from collections.abc import Callable
from pathlib import Path

from drivers import SettingError
from drivers.mqtt.client import BrokerSettings, tls_context
from gateway.daemon.clock import Correction
from gateway.daemon.tasks import Supervisor
from gateway.outputs.base import Output
from gateway.outputs.influx import InfluxOutput
from gateway.outputs.lines import Lines
from gateway.outputs.mqtt import MqttOutput
from gateway.site import Site
from gateway.storage.batches import Message
from gateway.storage.outbox import Deposit, Outbox

_LEAVE_SECONDS = 0.7


def check_certificates(site: Site) -> None:
    """Raises InputError for a file that the outputs could not use."""
    influx = site.settings.influxdb
    authority = BrokerSettings(url="mqtts://any", ca_file=influx.ca_file) if influx and influx.ca_file else None
    with site.document.locating():
        for key, settings in (("mqtt", site.settings.mqtt), ("influxdb", authority)):
            try:
                if settings and (settings.ca_file or settings.cert_file):
                    tls_context(settings, site.folder)
            except SettingError as error:
                raise error.under(key) from None


class Delivery:
    def __init__(self, outbox: Outbox, supervisor: Supervisor, state_folder: Path, removals: set[str]) -> None:
        self.outbox = outbox
        self.removals = removals  # retained topics that the broker has yet to drop
        self.outputs: dict[str, Output] = {}
        self.on_connect: Callable[[], None] = lambda: None
        self.on_feedback: Callable[[bytes], None] = lambda payload: None
        self._supervisor = supervisor
        self._state_folder = state_folder
        self._settings: dict[str, object] = {}
        self._cap = 0.0

    @property
    def mqtt(self) -> MqttOutput | None:
        output = self.outputs.get("mqtt")
        return output if isinstance(output, MqttOutput) else None

    @property
    def cut_off(self) -> bool:
        return bool(self.outputs) and not any(output.connected for output in self.outputs.values())

    @property
    def unpacked(self) -> int:
        """The most messages that any queue has gathered since the last commit."""
        return max((len(queue.fresh) for queue in self.outbox.queues.values()), default=0)

    async def configure(self, site: Site) -> None:
        settings = site.settings
        self._cap = settings.outbox.max_size
        types = {name: component.type for name, component in site.plant.items()}
        wanted: dict[str, object] = {}
        if settings.mqtt:
            wanted["mqtt"] = settings.mqtt
        if settings.influxdb:
            wanted["influxdb"] = (settings.influxdb, settings.publish, types)
        changed = [name for name in self.outputs if self._settings[name] != wanted.get(name)]
        await self._take_leave(changed)
        # From here to its successor's start nothing is awaited, or a reading could find no output to queue for.
        for name in changed:
            del self.outputs[name]
        self._settings = wanted
        if settings.mqtt and "mqtt" not in self.outputs:
            mqtt = MqttOutput(settings.mqtt, site.id, site.folder, self.outbox, self.removals)
            mqtt.on_connect, mqtt.on_feedback = self.on_connect, self.on_feedback
            self._start(mqtt)
        if settings.mqtt:
            own_rate = sum(1 / device.spec.poll for device in site.devices.values())
            self.outputs["mqtt"].readings.rate = settings.mqtt.backlog_rate + own_rate
            self.outputs["mqtt"].slots.rate = settings.mqtt.backlog_rate
        if (influx := settings.influxdb) and "influxdb" not in self.outputs:
            flush = influx.flush or settings.publish
            self._start(
                InfluxOutput(influx, Lines(site.id, types), flush, site.folder, self._state_folder, self.outbox)
            )

    def offer(self, reading: Message) -> None:
        for output in self.outputs.values():
            output.offer(reading)

    def follow(self, correction: Correction) -> None:
        """Readings dated by a clock that nothing vouched for take its correction, if they have not left yet."""
        doubted = correction.before in ("unverified", "free_running")
        for output in self.outputs.values():
            output.readings.redate(correction.seconds if doubted else 0)

    def deposit(self) -> Deposit:
        return self.outbox.deposit(self._cap, [output.slots.name for output in self.outputs.values()])

    async def settle(self, patience: float, *, linger: bool = False) -> None:
        """Give healthy links a moment to take what is waiting, so that it need not be written.

        Returns once they have, or with `linger` keeps at it for the whole moment.
        """
        loop = asyncio.get_running_loop()
        deadline = loop.time() + patience
        while (left := deadline - loop.time()) > 0:
            healthy = [each for each in self.outputs.values() if not each.fault and not each.readings.backlog]
            if not (busy := [each for each in healthy if each.readings.depth]) and not linger:
                return
            for output in busy:
                output.hurry()
            await asyncio.sleep(min(left, 0.05))

    async def close(self) -> None:
        await self._take_leave(list(self.outputs))

    def _start(self, output: Output) -> None:
        self.outputs[output.name] = output
        output.readings.redate(0)
        self._supervisor.start(output.name, output.run)

    async def _take_leave(self, names: list[str]) -> None:
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(_LEAVE_SECONDS):
                await asyncio.gather(*(self.outputs[name].leave() for name in names))
        await self._supervisor.stop(names, patience=0.2)
