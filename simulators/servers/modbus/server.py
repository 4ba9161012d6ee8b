"""Answers read requests from the registers of each unit id."""

import struct
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol

from drivers import DeviceSpec
from drivers.modbus.bus import endpoint_of
from drivers.modbus.framing import MOST_REGISTERS, READ_FUNCTIONS, is_intact, rtu_frame, tcp_frame
from simulators.servers.wire import Reply, Wire, fault_argument

Image = dict[tuple[str, int], int]  # the content of each register, by table and address

ILLEGAL_FUNCTION, ILLEGAL_ADDRESS, ILLEGAL_VALUE = 1, 2, 3
_TABLES = {function: table for table, function in READ_FUNCTIONS.items()}
_REQUEST_SIZE = 8


class ServedUnit(Protocol):
    faults: dict[str, str]
    most: int  # registers in one request

    def image(self) -> Mapping[tuple[str, int], int]:
        """The registers now. A request that touches any other is refused."""


@dataclass(slots=True)
class ImageUnit:
    """Fixed registers, such as a recording."""

    registers: Image
    faults: dict[str, str] = field(default_factory=dict)
    most: int = MOST_REGISTERS

    def image(self) -> Image:
        return self.registers


class ModbusServer(Wire):
    """`requests` holds the latest requests as (unit id, PDU)."""

    def __init__(self, spec: DeviceSpec, units: Mapping[int, ServedUnit]) -> None:
        respond = self._tcp if spec.scheme == "modbus-tcp" else self._rtu
        super().__init__(endpoint_of(spec), respond, [unit.faults for unit in units.values()])
        self.requests: deque[tuple[int, bytes]] = deque(maxlen=1000)
        self._units = units

    def _tcp(self, buffer: bytearray) -> Reply | None:
        if len(buffer) < 7 or len(buffer) < (end := 6 + int.from_bytes(buffer[4:6])):
            return None
        transaction, unit_id, pdu = int.from_bytes(buffer[:2]), buffer[6], bytes(buffer[7:end])
        del buffer[:end]
        self.requests.append((unit_id, pdu))
        if not pdu:
            return Reply()
        if unit_id not in self._units:
            return Reply(tcp_frame(unit_id, bytes((pdu[0] | 0x80, 11)), transaction))
        unit = self._units[unit_id]
        # TCP has a checksum of its own, so a flipped bit can only cost the reply.
        return Reply(tcp_frame(unit_id, _answer(unit, pdu), transaction), unit.faults, weak_byte=0)

    def _rtu(self, buffer: bytearray) -> Reply | None:
        if len(buffer) < _REQUEST_SIZE:
            return None
        size = len(buffer) if is_intact(bytes(buffer)) else _REQUEST_SIZE
        if not is_intact(frame := bytes(buffer[:size])):
            del buffer[0]
            return Reply()
        del buffer[:size]
        self.requests.append((frame[0], frame[1:-2]))
        unit = self._units.get(frame[0])
        return Reply(rtu_frame(frame[0], _answer(unit, frame[1:-2])), unit.faults) if unit else Reply()


def _answer(unit: ServedUnit, pdu: bytes) -> bytes:
    function = pdu[0]
    if function not in _TABLES or len(pdu) != 5:
        return bytes((function | 0x80, ILLEGAL_FUNCTION))
    if "exception" in unit.faults:
        return bytes((function | 0x80, int(fault_argument(unit.faults, "exception", 6)) & 0xFF))
    address, count = struct.unpack(">HH", pdu[1:])
    if not 1 <= count <= unit.most:
        return bytes((function | 0x80, ILLEGAL_VALUE))
    image, table = unit.image(), _TABLES[function]
    try:
        words = [image[table, each] for each in range(address, address + count)]
    except KeyError:
        return bytes((function | 0x80, ILLEGAL_ADDRESS))
    return struct.pack(f">BB{count}H", function, 2 * count, *words)
