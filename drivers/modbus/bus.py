"""Takes turns on one link, and makes sure that a reply belongs to its request."""

import asyncio
from math import inf
from typing import NoReturn

from drivers.base import DeviceSpec
from drivers.endpoint import Endpoint, serial_endpoint, tcp_endpoint
from drivers.errors import DeviceError
from drivers.link import Link
from drivers.modbus.framing import (
    MOST_REGISTERS,
    Damage,
    Found,
    Request,
    find_rtu_reply,
    find_tcp_reply,
    rtu_frame,
    tcp_frame,
)

_TIMEOUTS = {"modbus-tcp": 3.0, "modbus-rtu-tcp": 2.0, "modbus-rtu": 1.0}
_ADAPTER_PAUSE = 0.04  # USB adapters and converters hand over one frame in pieces up to this far apart
_REST_TIMEOUTS = 3  # a unit that may still answer is left alone for this many timeouts,
_OWED_FOR = 60.0  # and its reply is reckoned with for this many seconds
_EXCEPTIONS = {
    1: "illegal function",
    2: "illegal address",
    3: "illegal value",
    4: "device failure",
    5: "still working",
    6: "busy",
    10: "the gateway has no path to the unit",
    11: "the unit behind the gateway does not answer",
}


class NoAnswerError(DeviceError):
    """Nothing came from the unit in time."""


class DamagedReplyError(DeviceError):
    """Something came from the unit, but it is of no use."""


class RefusedError(DeviceError):
    """The unit answered with an exception code."""

    def __init__(self, message: str, code: int) -> None:
        super().__init__(message)
        self.code = code

    @property
    def is_about_the_request(self) -> bool:
        """The unit lacks some of the registers, or takes fewer at a time."""
        return self.code in (1, 2, 3)

    @property
    def may_be_a_hole(self) -> bool:
        """Some units call a register that they lack a "device failure"."""
        return self.is_about_the_request or self.code == 4


def endpoint_of(spec: DeviceSpec) -> Endpoint:
    if spec.scheme == "modbus-rtu":
        return serial_endpoint(spec.url, spec.folder)
    return tcp_endpoint(spec.url, 502 if spec.scheme == "modbus-tcp" else None)


class Bus:
    """Serves requests one at a time, in the order in which they come."""

    def __init__(self, spec: DeviceSpec) -> None:
        self.link = Link(endpoint_of(spec))
        self.is_rtu = spec.scheme != "modbus-tcp"
        self.usual_timeout = _TIMEOUTS[spec.scheme]
        self.connect_delay = 0.0
        self.owed: dict[int, list[tuple[Request, float]]] = {}  # by unit id: requests unanswered, and since when
        self._turn = asyncio.Lock()
        self._transaction = 0
        self._free_at = -inf

    async def exchange(self, unit_id: int, request: Request, timeout: float) -> Found:
        async with self._turn:
            link, clock = self.link, asyncio.get_running_loop().time
            if not link.is_open:
                await link.open()
            if self.connect_delay and (wait := link.opened_at + self.connect_delay - clock()) > 0:
                await asyncio.sleep(wait)
            if self.is_rtu:
                return await self._rtu_exchange(unit_id, request, timeout)
            transaction = self._transaction = self._transaction % 0xFFFF + 1
            link.send(tcp_frame(unit_id, request.pdu(), transaction))
            deadline, found = clock() + timeout, None
            while (found is None or found is Damage.CUT_SHORT) and await link.receive(deadline):
                found = find_tcp_reply(link.buffer, unit_id, request, transaction)
            if isinstance(found, Damage):
                link.close()  # the stream may have lost its place
            elif found == 11:  # the gateway could pass the late reply off as the next transaction's
                self._owe(unit_id, request, clock())
            return found

    async def _rtu_exchange(self, unit_id: int, request: Request, timeout: float) -> Found:
        link, clock = self.link, asyncio.get_running_loop().time
        byte_time = link.endpoint.byte_time
        if (wait := self._free_at - clock()) > 0:
            await asyncio.sleep(wait)
        # Anything left in the buffer is a stray frame, which may not have ended yet.
        await link.settle(max(3.5 * byte_time, 0.002) + (_ADAPTER_PAUSE if link.buffer else 0), timeout)
        link.send(rtu_frame(unit_id, request.pdu()))
        deadline = self._free_at = clock() + timeout + (13 + 2 * request.registers) * byte_time
        found: Found = None
        try:
            until = deadline
            while not isinstance(found, bytes | int) and await link.receive(until):
                found = find_rtu_reply(link.buffer, unit_id, request)
                until = (
                    min(deadline, clock() + _ADAPTER_PAUSE + 20 * byte_time) if found is Damage.CHECKSUM else deadline
                )
        finally:
            if found is None:
                self._owe(unit_id, request, clock())
        self._free_at = -inf  # not reached when cancelled: the line then stays free for the reply
        if isinstance(found, bytes | int):
            link.buffer.clear()
        return found

    def _owe(self, unit_id: int, request: Request, now: float) -> None:
        self.owed.setdefault(unit_id, []).append((request, now))


class Unit:
    """The registers of one unit id.

    An RTU reply does not say which request it answers. So after a timeout the unit is first left alone, and then
    asked for a number of registers that no unanswered request had. Units answer in order, so once that reply has
    come, no older one can follow.
    """

    def __init__(self, bus: Bus, unit_id: int, timeout: float, delay: float = 0.0) -> None:
        self.bus = bus
        self.unit_id = unit_id
        self.timeout = timeout
        self._delay = delay
        self._ready_at = -inf
        self.resting_until = -inf  # `read` waits for this time

    async def read(self, table: str, address: int, count: int) -> bytes:
        """Two bytes a register, as sent. Raises RefusedError, NoAnswerError, DamagedReplyError or LinkError."""
        request = Request(table, address, count)
        if self.unit_id in self.bus.owed:
            await self._clear_the_way(request)
        found = await self._ask(request)
        if found is Damage.CHECKSUM:
            found = await self._ask(request)
        if not isinstance(found, bytes):
            self._fail(request, found)
        return found

    async def _ask(self, request: Request) -> Found:
        clock = asyncio.get_running_loop().time
        if (wait := max(self._ready_at, self.resting_until) - clock()) > 0:
            await asyncio.sleep(wait)
        found = None
        try:
            found = await self.bus.exchange(self.unit_id, request, self.timeout)
        finally:
            self._ready_at = clock() + self._delay
            if self.unit_id in self.bus.owed:
                self._settle_debts(request, found, clock())
        return found

    def _settle_debts(self, request: Request, found: Found, now: float) -> None:
        owed = self.bus.owed[self.unit_id]
        if isinstance(found, bytes):
            del self.bus.owed[self.unit_id]
        elif found is None or found == 11:
            self.resting_until = max((since for _, since in owed), default=-inf) + _REST_TIMEOUTS * self.timeout
        else:  # an exception or a spoilt reply could be the answer to any of them
            owed[:] = [*owed[1:], (request, now)]

    async def _clear_the_way(self, request: Request) -> None:
        clock = asyncio.get_running_loop().time
        while owed := self.bus.owed.get(self.unit_id):
            owed[:] = [(each, since) for each, since in owed if since > clock() - _OWED_FOR]
            if not any(request.looks_like(each) for each, _ in owed):
                break
            fence = _unlike(request, [each for each, _ in owed])
            found = await self._ask(fence)
            if not isinstance(found, bytes | int) or found in (10, 11):
                self._fail(fence, found)
        if not self.bus.owed.get(self.unit_id):
            self.bus.owed.pop(self.unit_id, None)

    def _fail(self, request: Request, found: Found) -> NoReturn:
        who = f"unit {self.unit_id} at {self.bus.link.endpoint.address}"
        if isinstance(found, Damage):
            raise DamagedReplyError(f"{who}: {found.value}")
        if not isinstance(found, int):
            line = self.bus.link.endpoint.line_settings
            advice = f"; check the unit id, the wiring and that it is set to {line}" if line else "; check the unit id"
            raise NoAnswerError(f"{who} does not answer within {self.timeout:g} s{advice}")
        if found in (10, 11):
            raise NoAnswerError(f"{who}: {_EXCEPTIONS[found]}")
        raise RefusedError(f"{who} refuses {request}: {_EXCEPTIONS.get(found, f'exception {found}')}", found)


def _unlike(request: Request, owed: list[Request]) -> Request:
    """A request at the same address whose reply has a length of its own: a short one, and whole floats if it can."""
    taken = {each.registers for each in owed if each.table == request.table}
    counts = (count for count in range(1, MOST_REGISTERS + 1) if count not in taken)
    best = min(counts, key=lambda count: (count > request.registers, count % 2, count), default=0)
    if not best:
        raise NoAnswerError("too many requests are unanswered")
    return request._replace(registers=best)
