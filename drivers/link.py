"""One byte stream to a bus, over TCP or a serial port, for protocols of request and reply.

The caller takes turns by itself. One exchange is:

    await link.open()
    link.send(request)
    while not complete(link.buffer):
        if not await link.receive(deadline):
            raise DeviceError("no answer")

Times are the event loop's.
"""

import asyncio
import errno
import os
import socket
import termios
from typing import cast

from drivers.endpoint import Endpoint, SerialEndpoint, TcpEndpoint
from drivers.errors import DeviceError
from drivers.holder import connection_holder, port_holder

_CONNECT_TIMEOUT = 5.0
_LONGEST_BACK_OFF = 30.0
_MOST_BUFFERED = 8192
_MOST_UNANSWERED = 3


class LinkError(DeviceError):
    """The socket or port itself failed, so no device behind it is to blame."""


class Link:
    """`buffer` holds what has arrived since the last request, less the adapter's echo of it."""

    def __init__(self, endpoint: Endpoint) -> None:
        self.endpoint = endpoint
        self.buffer = bytearray()
        self.openings = 0  # changes whenever the other end may have restarted
        self.opened_at = 0.0
        self.last_heard = float("-inf")
        self._stream: _SerialStream | _TcpStream | None = None
        self._waiter: asyncio.Future[bool] | None = None
        self._request = b""  # while what arrives may still be its echo
        self._echoed = 0
        self._unanswered = 0
        self._failures = 0
        self._retry_at = float("-inf")
        self._problem = "not open"

    @property
    def is_open(self) -> bool:
        return self._stream is not None

    async def open(self) -> None:
        """Open the link unless it is open. Raises LinkError, at once while backing off from a failure."""
        if self._stream:
            return
        self._loop = asyncio.get_running_loop()
        if self._loop.time() < self._retry_at:
            raise LinkError(self._problem)
        try:
            if isinstance(self.endpoint, SerialEndpoint):
                self._stream = _SerialStream(self, self.endpoint)
            else:
                self._stream = await _TcpStream.connect(self, self.endpoint)
        except LinkError as error:
            self._fail(str(error))
            raise
        self.openings += 1
        self.opened_at = self._loop.time()
        self._unanswered = 0
        self.buffer.clear()

    def send(self, request: bytes) -> None:
        """Discard what has arrived, and send."""
        if not self._stream:
            raise LinkError(self._problem)
        self.buffer.clear()
        self._request, self._echoed = request, 0
        self._unanswered += 1
        self._stream.write(request)

    async def receive(self, deadline: float) -> bool:
        """Wait until `buffer` grows; False if the deadline comes first. Raises LinkError if the link breaks."""
        if not self._stream:
            raise LinkError(self._problem)
        self._waiter = self._loop.create_future()
        timer = self._loop.call_at(deadline, self._wake, False)
        try:
            grown = await self._waiter
        finally:
            timer.cancel()
        if grown:
            return True
        if not self._stream:
            raise LinkError(self._problem)
        if self._unanswered and self._stream.is_stale(self._unanswered):
            self.close()
        return False

    async def settle(self, quiet: float, longest: float) -> None:
        """Wait until the line has been silent for `quiet` seconds, but at most for `longest`."""
        end = self._loop.time() + longest
        while (wait := min(self.last_heard + quiet, end) - self._loop.time()) > 1e-6:
            await asyncio.sleep(wait)

    def close(self) -> None:
        """Close; `open` may follow at once."""
        if self._stream:
            stream, self._stream = self._stream, None
            self._problem = f"the link to {self.endpoint.address} was closed"
            stream.close()
            self._wake(False)

    def _fail(self, problem: str) -> None:
        self.close()
        self._problem = problem
        # The first retry is immediate: devices drop idle connections as a matter of course.
        delay = min(0.25 * 2 ** min(self._failures, 10), _LONGEST_BACK_OFF) if self._failures else 0.0
        self._retry_at = self._loop.time() + delay
        self._failures += 1

    def _arrived(self, data: bytes | memoryview) -> None:
        self.last_heard = self._loop.time()
        if self._request and not (data := self._without_echo(data)):
            return
        self._failures = self._unanswered = 0
        self.buffer += data
        if len(self.buffer) > _MOST_BUFFERED:
            del self.buffer[:-_MOST_BUFFERED]
        self._wake(True)

    def _without_echo(self, data: bytes | memoryview) -> bytes:
        """Hold bytes back for as long as they repeat the request."""
        request, heard = self._request, self._request[: self._echoed] + data
        if len(heard) < len(request) and request.startswith(heard):
            self._echoed = len(heard)
            return b""
        self._request = b""
        return heard.removeprefix(request)

    def _wake(self, grown: bool) -> None:
        if self._waiter and not self._waiter.done():
            self._waiter.set_result(grown)


class _TcpStream(asyncio.BufferedProtocol):
    def __init__(self, link: Link) -> None:
        self._link = link
        self._space = memoryview(bytearray(1024))  # a plain Protocol allocates 256 kB for every read
        self._heard = False

    @classmethod
    async def connect(cls, link: Link, endpoint: TcpEndpoint) -> "_TcpStream":
        try:
            async with asyncio.timeout(_CONNECT_TIMEOUT):
                _, stream = await link._loop.create_connection(lambda: cls(link), endpoint.host, endpoint.port)
        except TimeoutError:
            problem = f"no answer within {_CONNECT_TIMEOUT:g} s; check the address and the network"
            raise LinkError(f"cannot connect to {endpoint.address}: {problem}") from None
        except socket.gaierror:
            raise LinkError(f"cannot connect to {endpoint.address}: the host name is not known") from None
        except OSError as error:
            held = _held(endpoint.host, endpoint.port) if isinstance(error, ConnectionError) else ""
            raise LinkError(f"cannot connect to {endpoint.address}: {_reason(error)}{held}") from None
        return stream

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)

    def get_buffer(self, sizehint: int) -> memoryview:
        return self._space

    def buffer_updated(self, nbytes: int) -> None:
        self._heard = True
        self._link._arrived(self._space[:nbytes])

    def connection_lost(self, exc: Exception | None) -> None:
        # Deferred, because a connection that ends at once does so before the link has taken it.
        self._link._loop.call_soon(self._report_loss)

    def _report_loss(self) -> None:
        if self._link._stream is self:
            peer = self._transport.get_extra_info("peername")
            held = _held(*peer[:2]) if peer and not self._heard else ""
            self._link._fail(f"{self._link.endpoint.address} closed the connection{held}")

    def write(self, data: bytes) -> None:
        self._transport.write(data)

    def is_stale(self, unanswered: int) -> bool:
        """A peer that lost power never says so."""
        return unanswered >= _MOST_UNANSWERED or self._transport.is_closing()

    def close(self) -> None:
        self._transport.abort()


class _SerialStream:
    def __init__(self, link: Link, endpoint: SerialEndpoint) -> None:
        import serial

        self._link = link
        self._path = endpoint.path
        # A pseudo-terminal has no parity bit, and refuses to be given one.
        parity = "N" if os.path.realpath(self._path).startswith("/dev/pts/") else endpoint.parity
        try:
            self._port = serial.Serial(
                endpoint.address, endpoint.baud, parity=parity, stopbits=endpoint.stop_bits, timeout=0, exclusive=True
            )
        except (OSError, ValueError, termios.error) as error:
            raise LinkError(f"cannot open {self._path}: {self._explain(error, endpoint)}") from None
        self._descriptor = self._port.fileno()
        link._loop.add_reader(self._descriptor, self._read)

    def _explain(self, error: Exception, endpoint: SerialEndpoint) -> str:
        match getattr(error, "errno", None):
            case errno.EAGAIN | errno.EBUSY:
                return f"it is held by {port_holder(self._path) or 'another program'}"
            case errno.EACCES:
                return "permission denied; add the user to the group dialout"
            case errno.ENOENT:
                return "there is no such port; is the adapter plugged in?"
            case None:
                return f"it is not a serial port that can do {endpoint.line_settings}"
        return _reason(error)

    def _read(self) -> None:
        try:
            data = os.read(self._descriptor, 1024)
        except BlockingIOError:
            return
        except OSError:
            data = b""
        if data:
            self._link._arrived(data)
        else:
            self._link._fail(f"{self._path} was unplugged")

    def write(self, data: bytes) -> None:
        try:
            os.write(self._descriptor, data)
        except OSError as error:
            self._link._fail(f"cannot send on {self._path}: {_reason(error)}")

    def is_stale(self, unanswered: int) -> bool:
        """After a replug the path leads to a new device, and the old descriptor may just stay silent."""
        try:
            return not os.path.samestat(self._path.stat(), os.fstat(self._descriptor))
        except OSError:
            return True

    def close(self) -> None:
        self._link._loop.remove_reader(self._descriptor)
        self._port.close()


def _reason(error: Exception) -> str:
    number = getattr(error, "errno", None)
    return os.strerror(number).lower() if number else "connection refused"


def _held(host: str, port: int) -> str:
    holder = connection_holder(host, port)
    return f"; it may take one client only, and {holder} is connected" if holder else ""
