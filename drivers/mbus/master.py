"""Holds one conversation at a time on an M-Bus line."""

import asyncio
from collections.abc import Callable

from drivers.endpoint import Endpoint
from drivers.errors import DeviceError
from drivers.link import Link
from drivers.mbus import frames
from drivers.mbus.frames import ACK, ANY, DAMAGED, SELECTED, Frame
from drivers.mbus.telegram import Telegram, decode, read_header

Address = int | str  # primary, or secondary as 16 hex digits in which F stands for any

_LONGEST_FRAME = 261
_LATEST_REPLY = 10.0  # for so long a reply that did not come could be taken for the next one
_SLOWEST_BYTE = 11 / 2400  # assumed behind a TCP converter


class SilenceError(DeviceError):
    """Nothing came back."""


class GarbledError(DeviceError):
    """Something came back, but not the reply: noise, or several meters at once."""


class _DamagedError(GarbledError):
    """A frame came, so none is outstanding."""


class Master:
    def __init__(self, endpoint: Endpoint) -> None:
        self._link = Link(endpoint)
        self._lock = asyncio.Lock()
        self._byte_time = endpoint.byte_time
        self._owed: dict[Address, float] = {}  # until when each meter's missing reply may still come
        self._clean = True  # whether the last exchange ended with its reply
        # The standard allows a meter 330 bit times and 50 ms. Some converters hold a frame back until it is whole.
        self.default_timeout = 1.0 + 30 * endpoint.byte_time if endpoint.byte_time else 2.0

    async def read(self, address: Address, timeout: float, max_frames: int, attempts: int = 2) -> list[Telegram]:
        """The frames of one readout. Raises SilenceError, GarbledError or another DeviceError."""
        if self._owes(address):
            raise DeviceError("the meter's reply to the last request is overdue")
        async with self._lock:
            for _ in range(attempts - 1):  # a sleeping meter may miss the first request
                try:
                    return await self._readout(address, timeout, max_frames)
                except (SilenceError, GarbledError):
                    if self._owes(address):
                        raise
            return await self._readout(address, timeout, max_frames)

    def close(self) -> None:
        self._link.close()

    async def _readout(self, address: Address, timeout: float, max_frames: int) -> list[Telegram]:
        # This starts the meter at its first frame, and whatever comes before the acknowledgement is discarded.
        if address != SELECTED:
            greeting = frames.select(address) if isinstance(address, str) else frames.reset(address)
            await self._exchange(greeting, timeout, lambda frame: frame is ACK)
        telegrams: list[Telegram] = []
        while len(telegrams) < max_frames and (not telegrams or telegrams[-1].more):
            telegram = await self._request(address, len(telegrams), timeout)
            if telegrams and telegram.header.secondary != telegrams[0].header.secondary:
                raise GarbledError("two meters answer to this address")
            if telegrams and telegram.layout == telegrams[0].layout:  # it has come round to its first frame again
                break
            telegrams.append(telegram)
        return telegrams

    async def _request(self, address: Address, number: int, timeout: float) -> Telegram:
        request = frames.request_data(SELECTED if isinstance(address, str) else address, number)
        self._owed[address] = asyncio.get_running_loop().time() + _LATEST_REPLY
        try:
            frame = await self._exchange(request, timeout, lambda frame: _is_from(frame, address))
        except _DamagedError:
            del self._owed[address]
            raise
        except (SilenceError, GarbledError) as error:
            if isinstance(error, GarbledError) and not number:
                raise
            hint = f"; if it never sends more, set `max_frames: {number}`" if number else ""
            raise GarbledError(f"the meter answers, but frame {number + 1} did not come{hint}") from None
        del self._owed[address]
        return decode(frame.body)

    def _owes(self, address: Address) -> bool:
        return asyncio.get_running_loop().time() < self._owed.get(address, float("-inf"))

    async def _exchange(self, request: bytes, timeout: float, wanted: Callable[[Frame], bool]) -> Frame:
        link, loop = self._link, asyncio.get_running_loop()
        frame_time = _LONGEST_FRAME * (self._byte_time or _SLOWEST_BYTE)
        await link.open()
        # After a failure the rest of a frame may still be coming, in chunks, and must not be talked over.
        quiet = 3 * self._byte_time if self._clean else max(20 * self._byte_time, min(timeout, 0.2))
        await link.settle(quiet, frame_time)
        self._clean = False
        link.send(request)
        deadline = loop.time() + len(request) * self._byte_time + timeout
        latest = deadline + 2 * frame_time
        problem = ""
        while await link.receive(deadline):
            problem = problem or "the reply is garbled or cut short; check the wiring, and that the address is unique"
            while frame := frames.take_frame(link.buffer):
                if frame is DAMAGED:
                    raise _DamagedError(
                        "the reply fails its checksum; check the wiring, and that the address is unique"
                    )
                if wanted(frame):
                    self._clean = True
                    return frame
                if frame.is_reply:
                    problem = f"a reply from address {frame.address} was discarded as late, or as another meter's"
            if loop.time() > latest:
                break
            if link.buffer:  # a frame is under way
                deadline = min(loop.time() + timeout, latest)
        if problem:
            raise _DamagedError(problem) if link.buffer else GarbledError(problem)
        raise SilenceError(f"no answer within {timeout:.3g} s; check the address and the baud rate")


def _is_from(frame: Frame, address: Address) -> bool:
    if not frame.is_reply:
        return False
    if isinstance(address, int):
        return address in (frame.address, SELECTED, ANY)
    try:
        told = read_header(frame.body).secondary
    except DeviceError:
        return True  # an error reply names nobody, and gives no value
    same_id = all(digit in ("F", theirs) for digit, theirs in zip(address[:8], told[:8], strict=True))
    rest = [(address[start:end], told[start:end]) for start, end in ((8, 12), (12, 14), (14, 16))]
    return same_id and all(ours == theirs or not ours.strip("F") or not theirs.strip("F") for ours, theirs in rest)
