"""Builds read requests and finds their replies among the bytes received. The one module that uses pymodbus."""

import struct
from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

from pymodbus.framer import FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU

READ_FUNCTIONS = {"holding": 3, "input": 4}
MOST_REGISTERS = 125

_RTU = FramerRTU(DecodePDU(False))
_TCP = FramerSocket(DecodePDU(False))
_READ = struct.Struct(">BHH")


class Request(NamedTuple):
    table: str
    address: int
    registers: int

    def pdu(self) -> bytes:
        return _READ.pack(READ_FUNCTIONS[self.table], self.address, self.registers)

    def looks_like(self, other: "Request") -> bool:
        """Whether an RTU reply to one would pass for a reply to the other."""
        return self.table == other.table and self.registers == other.registers

    def __str__(self) -> str:
        if self.registers == 1:
            return f"{self.table} register {self.address}"
        return f"{self.table} registers {self.address} to {self.address + self.registers - 1}"


class Damage(Enum):
    CHECKSUM = "the reply has a wrong checksum"
    CUT_SHORT = "the reply broke off"
    MISFIT = "the reply does not fit the request"


Found = bytes | int | Damage | None  # the registers, an exception code, a spoilt reply, or no sign of one


def rtu_frame(unit_id: int, pdu: bytes) -> bytes:
    return _RTU.encode(pdu, unit_id, 0)


def tcp_frame(unit_id: int, pdu: bytes, transaction: int) -> bytes:
    return _TCP.encode(pdu, unit_id, transaction)


def is_intact(frame: bytes) -> bool:
    """Whether an RTU frame ends in its checksum."""
    return _RTU.check_CRC(frame[:-2], int.from_bytes(frame[-2:]))


def find_rtu_reply(received: bytearray, unit_id: int, request: Request) -> Found:
    """Passes over noise and the replies of other units."""
    function, length = READ_FUNCTIONS[request.table], 2 * request.registers
    damage = None
    for frame in _frames(received, bytes((unit_id, function, length)), length + 5):
        if len(frame) < length + 5:
            return Damage.CUT_SHORT  # whatever follows is this frame's data
        if is_intact(frame):
            return frame[3:-2]
        damage = Damage.CHECKSUM
    for frame in _frames(received, bytes((unit_id, function | 0x80)), 5):
        if len(frame) == 5 and is_intact(frame):
            return frame[2]
    return damage


def _frames(received: bytearray, head: bytes, size: int) -> Iterator[bytes]:
    start = -1
    while (start := received.find(head, start + 1)) >= 0:
        yield bytes(received[start : start + size])


def find_tcp_reply(received: bytearray, unit_id: int, request: Request, transaction: int) -> Found:
    """Passes over the replies to earlier transactions."""
    start = 0
    while len(received) >= start + 6:
        number, protocol, size = struct.unpack_from(">HHH", received, start)
        if protocol or not 3 <= size <= 254:
            start += 1  # the rest of a reply that began before this request
            continue
        end = start + 6 + size
        if number == transaction:
            if len(received) < end:
                return Damage.CUT_SHORT
            # With no checksum, only what follows can show that a short frame was filled up by another.
            return (
                Damage.MISFIT
                if any(received[end + 2 : end + 4])
                else _content(received[start + 6 : end], unit_id, request)
            )
        start = end if end <= len(received) else start + 1
    return None


def _content(body: bytearray, unit_id: int, request: Request) -> Found:
    function, length = READ_FUNCTIONS[request.table], 2 * request.registers
    if body[0] != unit_id and unit_id not in (0, 255):  # these two mean "whoever you are"
        return Damage.MISFIT
    if body[1] == function and body[2] == length == len(body) - 3:
        return bytes(body[3:])
    return body[2] if body[1] == function | 0x80 else Damage.MISFIT
