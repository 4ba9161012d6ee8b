"""The serving side of a bus: a loopback port or a pseudo-terminal, with the line's speed and its faults."""

import asyncio
import contextlib
import math
import os
import termios
import tty
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import cast

from drivers.endpoint import Endpoint, SerialEndpoint, TcpEndpoint
from drivers.errors import SettingError, SunledgerError
from drivers.units import parse_quantity
from simulators.servers.loopback import loopback

FAULTS = {
    "silent": "the device does not answer",
    "late_reply": "replies come after the timeout (argument: the delay, default 4 s)",
    "crc_error": "one bit of a reply is flipped on the line (argument: every Nth reply, default all)",
    "partial_frame": "a reply breaks off half way (argument: every Nth reply, default all)",
    "noise": "stray bytes come before a reply (argument: every Nth reply, default all)",
    "local_echo": "the adapter hears its own requests",
    "one_client": "a second TCP connection is closed at once",
    "unplugged": "the adapter or the network cable is out; a serial port comes back as a new device",
}

_CHUNK = 16  # bytes that a USB adapter hands over at a time
_TURNAROUND = 4  # byte times between a request and its reply
_WATCH_STEP = 0.2


@dataclass(slots=True)
class Reply:
    """`data` is empty where nobody answers. `faults` are those of the device that does."""

    data: bytes = b""
    faults: Mapping[str, str] = field(default_factory=dict)
    weak_byte: int = -3  # where `crc_error` strikes: in the last value, so that it would do harm


Responder = Callable[[bytearray], Reply | None]
"""Removes one request (or rubbish) from the front of the buffer and answers it; None if more bytes are needed."""


def fault_argument(faults: Mapping[str, str], name: str, default: float, unit: str = "1") -> float:
    """The number that a fault was switched on with."""
    try:
        return parse_quantity(faults[name], unit)
    except ValueError:
        return default


class Wire:
    """A Server. `faults` holds each device's faults; one of the line itself is on if any device has it.

    A pseudo-terminal runs at its baud rate, and answers only a client that has set that rate.
    """

    def __init__(self, endpoint: Endpoint, respond: Responder, faults: Sequence[Mapping[str, str]] = ()) -> None:
        if isinstance(endpoint, TcpEndpoint):
            loopback(endpoint.host)
        self.endpoint = endpoint
        self._respond = respond
        self._faults = faults
        self._peers: set[_Peer] = set()
        self._socket: _Terminal | asyncio.Server | None = None
        self._watcher: asyncio.Task[None] | None = None
        self._replies: dict[int, int] = {}

    async def start(self) -> None:
        await self._plug_in()
        self._watcher = asyncio.create_task(self._watch())

    async def close(self) -> None:
        if self._watcher:
            self._watcher.cancel()
            await asyncio.wait([self._watcher])
        self._unplug()
        await asyncio.sleep(0)  # transports close on the loop's next turn

    def _has(self, fault: str) -> bool:
        return any(fault in each for each in self._faults)

    async def _watch(self) -> None:
        while True:
            if self._has("unplugged"):
                self._unplug()
            elif not self._socket:
                with contextlib.suppress(SunledgerError):
                    await self._plug_in()
            await asyncio.sleep(_WATCH_STEP)

    async def _plug_in(self) -> None:
        endpoint = self.endpoint
        try:
            if isinstance(endpoint, SerialEndpoint):
                self._socket = _Terminal(self, endpoint)
            else:
                host = "127.0.0.1" if endpoint.host == "localhost" else endpoint.host
                self._socket = await asyncio.get_running_loop().create_server(lambda: _Peer(self), host, endpoint.port)
        except OSError as error:
            reason = os.strerror(error.errno).lower() if error.errno else error
            raise SunledgerError(f"cannot serve on {endpoint.address}: {reason}") from None

    def _unplug(self) -> None:
        for peer in list(self._peers):
            peer.hang_up()
        if self._socket:
            self._socket.close()
            self._socket = None

    def _damaged(self, reply: Reply) -> bytes:
        data, faults = reply.data, reply.faults
        if not faults:
            return data
        count = self._replies[id(faults)] = self._replies.get(id(faults), 0) + 1
        due = {name for name in faults if count % max(1, math.ceil(fault_argument(faults, name, 1))) == 0}
        if "crc_error" in due:
            place = reply.weak_byte % len(data)
            data = data[:place] + bytes([data[place] ^ 0x40]) + data[place + 1 :]
        if "partial_frame" in due:
            data = data[: len(data) // 2]
        return b"\x00\xff\xfe" + data if "noise" in due else data


class _Peer(asyncio.Protocol):
    """One client's conversation."""

    def __init__(self, wire: Wire) -> None:
        self._wire = wire
        self._loop = asyncio.get_running_loop()
        self._buffer = bytearray()
        self._heard_at = self._free_at = float("-inf")

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        if self._wire._peers and self._wire._has("one_client"):
            self._transport.abort()
        else:
            self._wire._peers.add(self)

    def connection_lost(self, exc: Exception | None) -> None:
        self._wire._peers.discard(self)

    def hang_up(self) -> None:
        self._wire._peers.discard(self)
        self._transport.abort()

    def data_received(self, data: bytes) -> None:
        now, byte_time = self._loop.time(), self._wire.endpoint.byte_time
        if now - self._heard_at > 0.5 or len(self._buffer) > 4096:  # a pause ends a broken request
            self._buffer.clear()
        self._heard_at = now
        self._buffer += data
        if self._wire._has("local_echo"):
            self._transmit(data)
        while self._buffer and (reply := self._wire._respond(self._buffer)) is not None:
            if not reply.data or "silent" in reply.faults:
                continue
            delay = (len(data) + _TURNAROUND) * byte_time
            if "late_reply" in reply.faults:
                delay += fault_argument(reply.faults, "late_reply", 4.0, "s")
            if delay:
                self._loop.call_later(delay, self._transmit, self._wire._damaged(reply))
            else:
                self._transmit(self._wire._damaged(reply))

    def _transmit(self, data: bytes) -> None:
        if not (byte_time := self._wire.endpoint.byte_time):
            self._write(data)
            return
        self._free_at = max(self._free_at, self._loop.time())
        for start in range(0, len(data), _CHUNK):
            chunk = data[start : start + _CHUNK]
            self._free_at += len(chunk) * byte_time
            self._loop.call_at(self._free_at, self._write, chunk)

    def _write(self, data: bytes) -> None:
        if self in self._wire._peers:
            self._transport.write(data)


class _Terminal(_Peer):
    """A pseudo-terminal, with a link to it at the endpoint's path."""

    def __init__(self, wire: Wire, endpoint: SerialEndpoint) -> None:
        super().__init__(wire)
        self._path = endpoint.path
        self._speed = getattr(termios, f"B{endpoint.baud}")
        self._make_room()
        # The client's end stays open here too, or reading ours would fail whenever no client is there.
        self._ours, self._theirs = os.openpty()
        try:
            tty.setraw(self._theirs)
            os.set_blocking(self._ours, False)
            self._path.symlink_to(os.ttyname(self._theirs))
        except OSError:
            self._close_ends()
            raise
        self._loop.add_reader(self._ours, self._read)
        wire._peers.add(self)

    def _make_room(self) -> None:
        path = self._path
        if path.parent.resolve().is_relative_to("/dev"):
            raise SettingError(f"{path} is a real port's name; simulate at a path such as run/rs485", "url")
        if path.is_symlink() and path.readlink().is_relative_to("/dev/pts"):
            # A terminal younger than the link has only inherited the number of the one that the link was made for.
            if path.exists() and path.stat().st_ctime <= path.lstat().st_ctime:
                raise SunledgerError(f"cannot serve on {path}: another simulator is there")
            path.unlink()
        elif path.is_symlink() or path.exists():
            raise SettingError(f"{path} exists and is not a simulator's link; choose another path", "url")
        path.parent.mkdir(parents=True, exist_ok=True)

    def _read(self) -> None:
        with contextlib.suppress(BlockingIOError):
            data = os.read(self._ours, 1024)
            if termios.tcgetattr(self._theirs)[5] == self._speed:
                self.data_received(data)

    def _write(self, data: bytes) -> None:
        if self in self._wire._peers:
            with contextlib.suppress(BlockingIOError):  # nobody is listening
                os.write(self._ours, data)

    def hang_up(self) -> None:
        self._wire._peers.discard(self)

    def close(self) -> None:
        with contextlib.suppress(OSError):
            if str(self._path.readlink()) == os.ttyname(self._theirs):
                self._path.unlink()
        self._loop.remove_reader(self._ours)
        self._close_ends()

    def _close_ends(self) -> None:
        os.close(self._ours)
        os.close(self._theirs)
