"""A read-only Unix socket in the state folder that streams readings and device status, one JSON object a line.

    {"type": "hello", "site": "riga", "pid": 812, "devices": ["main"]}
    {"type": "status", "device": "main", "since": 1780000000.0, "online": true, "error": null}
    {"type": "reading", "device": "main", "time": 1780000005.01, "step": 5.0, "values": {...}, "latency": 0.04}
    {"type": "about", "device": "main", "identity": {"serial": "1234"}, "warnings": []}

The present status and the latest reading of every device follow the greeting. `about` follows a device's first
reading, and comes again when its warnings change. `feed_client.py` is the other end.
"""

import asyncio
import contextlib
import logging
import os
import socket
from functools import partial
from pathlib import Path

from drivers import Reading
from gateway.daemon.feed_client import SOCKET_NAME, socket_address
from gateway.daemon.live import DeviceStatus, Live
from gateway.outputs.payloads import to_json

MAX_CLIENTS = 8
MAX_UNREAD_BYTES = 2_000_000  # a client that falls further behind is cut off
_RETRY_SECONDS = 60.0

_log = logging.getLogger(__name__)


async def serve(live: Live) -> None:
    path = live.state_folder / SOCKET_NAME
    clients: set[_Client] = set()
    while not (listener := _bind(path)):
        await asyncio.sleep(_RETRY_SECONDS)
    server = await asyncio.get_running_loop().create_unix_server(partial(_Client, live, clients), sock=listener)
    try:
        await asyncio.Future()
    finally:
        server.close()
        for client in list(clients):
            client.end()
        with contextlib.suppress(OSError):
            path.unlink()


def _bind(path: Path) -> socket.socket | None:
    listener = socket.socket(socket.AF_UNIX)
    try:
        path.unlink(missing_ok=True)  # the folder is locked, so this is no other daemon's
        with socket_address(path.parent) as address:
            listener.bind(address)
        path.chmod(0o660)
    except OSError as error:
        listener.close()
        _log.warning("`watch` and `commission` cannot take readings from this daemon: %s: %s", path, error.strerror)
        return None
    return listener


class _Client(asyncio.Protocol):
    """Whatever a client sends is discarded."""

    transport: asyncio.Transport

    def __init__(self, live: Live, clients: "set[_Client]") -> None:
        self._live = live
        self._clients = clients
        self._listening = contextlib.ExitStack()
        self._warnings: dict[str, int] = {}  # how many of each device's it has been told
        self._asking: dict[str, asyncio.Task[None]] = {}

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        assert isinstance(transport, asyncio.Transport)
        self.transport, live = transport, self._live
        if len(self._clients) >= MAX_CLIENTS:
            return transport.abort()
        self._clients.add(self)
        self._send(type="hello", site=live.site.id, pid=os.getpid(), devices=list(live.devices))
        for status in live.devices.values():
            if status.online is not None:
                self._status(status)
            if status.online and status.reading:
                self._reading(status.reading)
        self._listening.enter_context(live.readings.listen(self._reading))
        self._listening.enter_context(live.statuses.listen(self._status))
        return None

    def connection_lost(self, error: Exception | None) -> None:
        self._clients.discard(self)
        self._listening.close()

    def end(self) -> None:
        self.transport.abort()
        for task in self._asking.values():
            task.cancel()

    def _status(self, status: DeviceStatus) -> None:
        self._send(type="status", device=status.name, since=status.since, online=status.online, error=status.error)

    def _reading(self, reading: Reading) -> None:
        name, status = reading.device, self._live.devices[reading.device]
        if name not in self._asking and self._warnings.get(name) != len(status.warnings):
            self._asking[name] = asyncio.create_task(self._about(status))
        self._send(
            type="reading",
            device=name,
            time=reading.time,
            step=reading.step,
            values=reading.values,
            latency=status.latency,
        )

    async def _about(self, status: DeviceStatus) -> None:
        """Runs to its end even if the client leaves, since a request that is cut short unsettles a serial bus."""
        identity = await self._live.identify(status.name)
        self._send(type="about", device=status.name, identity=identity, warnings=list(status.warnings))
        self._warnings[status.name] = len(status.warnings)
        del self._asking[status.name]

    def _send(self, **message: object) -> None:
        if self.transport.get_write_buffer_size() > MAX_UNREAD_BYTES:
            self.transport.abort()
        elif not self.transport.is_closing():
            self.transport.write(to_json(message).encode() + b"\n")
