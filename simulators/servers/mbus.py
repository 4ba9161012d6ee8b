"""An M-Bus line of heat meters. When several answer at once, their replies collide as on a real line."""

from collections.abc import Sequence
from functools import partial, reduce
from itertools import zip_longest
from operator import and_

from drivers.mbus.settings import endpoint_of
from simulators.servers import ServedDevice, Server, wire
from simulators.servers.mbus_meter import Meter
from simulators.servers.wire import Reply, Wire

FAULTS = wire.FAULTS | {
    "coarse_counter": "the energy counters move in steps of 10 kWh, not 1 kWh (argument: another power of ten)",
    "error_state": "temperatures and power are sent as values during an error (argument: one point instead)",
    "busy": "the meter answers that it is busy",
    "multi_frame": "the values are spread over three frames",
    "endless_frames": "every frame says that another follows",
    "wrong_meter": "another meter's reply arrives before the meter's own",
    "collision": "a second meter answers to the same address",
}

_ACK = b"\xe5"


def server(devices: Sequence[ServedDevice]) -> Server:
    meters = [Meter(device) for device in devices]
    return Wire(endpoint_of(devices[0].spec), partial(_respond, meters), [device.faults for device in devices])


def _respond(meters: list[Meter], buffer: bytearray) -> Reply | None:
    if buffer[0] not in (0x10, 0x68):
        del buffer[0]
        return Reply()
    start, size = (1, 5) if buffer[0] == 0x10 else (4, buffer[1] + 6 if len(buffer) > 1 else 6)
    if len(buffer) < size:
        return None
    request, end = bytes(buffer[start : size - 2]), buffer[size - 2 : size]
    del buffer[:size]
    if len(request) < 2 or end != bytes([sum(request) & 0xFF, 0x16]):
        return Reply()
    answers = [(meter, data) for meter in meters if "silent" not in meter.faults and (data := _answer(meter, request))]
    if not answers:
        return Reply()
    return Reply(_overlaid([data for _, data in answers]), answers[0][0].faults)


def _answer(meter: Meter, request: bytes) -> bytes:
    control, address = request[:2]
    if control & 0xDF == 0x53 and request[1:3] == b"\xfd\x52" and len(request) == 11:
        mask = (request[6:2:-1] + request[7:]).hex().upper()
        meter.selected = all(digit in ("F", own) for digit, own in zip(mask, meter.secondary, strict=True))
        meter.restart()
        return _ACK if meter.selected else b""
    if address not in (meter.primary, 0xFE) and not (address == 0xFD and meter.selected):
        return b""
    if control == 0x40:
        meter.selected &= address != 0xFD
        meter.restart()
        return _ACK
    if control & 0xDF != 0x5B:
        return b""
    reply = meter.reply(control & 0x20)
    if "collision" in meter.faults:
        return _overlaid([reply, meter.neighbour()])
    return meter.neighbour() + reply if "wrong_meter" in meter.faults else reply


def _overlaid(replies: list[bytes]) -> bytes:
    """A meter sends a 0 by drawing current, so a 0 from any of them wins, and equal acknowledgements merge."""
    line = bytearray(reduce(and_, column) for column in zip_longest(*replies, fillvalue=0xFF))
    if len(replies) > 1 and len(line) > 1:
        line[-1] = 0x06  # their clocks have drifted apart by the end of a long frame
    return bytes(line)
