"""What a service sees of the running daemon.

A service is `async def serve(live: Live) -> None`, listed in `services.py`. It runs on the daemon's event loop, so it
must not block. It is cancelled when the daemon stops, cancelled and started again when the site file is reloaded,
and restarted under an alarm if it raises. Nothing it is given may be changed.

    async def serve(live: Live) -> None:
        with live.readings.listen(note_reading):
            while True:
                await live.updated.wait()       # once every `publish`
                judge(live.now(), live.totals("24h"))
"""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeVar

from drivers import Reading, SunledgerError
from gateway.accounting.slots import Totals
from gateway.daemon.alarms import AlarmBoard
from gateway.outputs.payloads import timestamp
from gateway.site import Site

if TYPE_CHECKING:
    from gateway.indicators import Catalogue
    from gateway.storage.ledger import Ledger

T = TypeVar("T")

_log = logging.getLogger(__name__)


class TooManyVotesError(SunledgerError):
    """The site's allowance of votes is used up for now."""


class Signal(Generic[T]):
    """Something that happens again and again. A listener that raises is logged and harms nobody else."""

    def __init__(self) -> None:
        self._listeners: tuple[Callable[[T], object], ...] = ()

    @contextmanager
    def listen(self, listener: Callable[[T], object]) -> Iterator[None]:
        self._listeners += (listener,)
        try:
            yield
        finally:
            self._listeners = tuple(each for each in self._listeners if each is not listener)

    async def wait(self) -> T:
        """The next occurrence."""
        future: asyncio.Future[T] = asyncio.get_running_loop().create_future()
        with self.listen(lambda value: None if future.done() else future.set_result(value)):
            return await future

    def emit(self, value: T) -> None:
        for listener in self._listeners:
            try:
                listener(value)
            except Exception:
                _log.exception("a listener failed")


@dataclass(slots=True)
class DeviceStatus:
    name: str
    since: float  # when `online` last changed, or polling began
    online: bool | None = None  # None until the first poll has ended
    error: str | None = None  # why it is offline
    reading: Reading | None = None  # the latest, however old
    latency: float | None = None  # seconds that the latest reading took
    polls: int = 0
    errors: int = 0
    warnings: Sequence[str] = ()  # what its driver wants the installer to put right

    def payload(self) -> dict[str, Any]:
        return {"ts": timestamp(self.since), "online": bool(self.online), "error": self.error}


class Live(Protocol):
    site: Site
    state_folder: Path
    catalogue: "Catalogue"
    alarms: AlarmBoard  # `.active`, `.raise_(id, severity, message)`, `.clear(id)`
    readings: Signal[Reading]  # every reading, as it is taken; keep the listener cheap
    statuses: Signal[DeviceStatus]  # a device went online or offline
    updated: Signal[float]  # `now` and the windows are new; carries their time
    connected: Signal[None]  # the broker accepted a connection
    ledger_changed: Signal[float]  # a commit has stored or revised slots; carries the earliest time that it touched
    identify: Callable[[str], Awaitable[dict[str, str]]]  # a device's maker, model, serial and firmware, if it tells

    @property
    def devices(self) -> Mapping[str, DeviceStatus]:
        """The polled devices."""

    def time(self) -> float:
        """The daemon's time, which dates the readings. Use it in place of `time.time()`."""

    def now(self) -> dict[str, Any]:
        """The payload of the `now` topic."""

    def totals(self, window: str) -> Totals:
        """The sums of a window such as `24h` or `today`, with the open slot."""

    def period(self, window: str) -> dict[str, Any]:
        """The payload of `indicators/<window>`."""

    def health(self) -> dict[str, Any]:
        """The payload of the `health` topic. `ok` is false while polling stalls or a critical alarm is active."""

    async def query(self, function: "Callable[[Ledger], T]") -> T:
        """Run `function` on a read-only ledger in another thread. It sees what the last commit wrote."""

    def vote(self, scores: Sequence[object]) -> None:
        """Count comfort votes. Raises InputError unless each is 1 to 5, and TooManyVotesError beyond the rate."""

    def retain(self, topic: str, payload: str) -> None:
        """Publish a retained message under this full topic, now and after every reconnect. "" removes it.

        Does nothing without a broker. The site's own topics start with `site.settings.mqtt.root(site.id)`.
        """

    def recall(self, name: str, *, stored: bool = False) -> Any:
        """What was last remembered under this name, also before a restart; else None. With `stored`, as on disk."""

    def remember(self, name: str, data: Any) -> None:
        """Keep a little JSON data. It is written with the next commit, if it has changed."""
