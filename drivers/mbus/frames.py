"""The link layer of EN 13757-2: the three requests that we send, and the replies."""

from dataclasses import dataclass

SELECTED = 0xFD  # the address of whichever meter was selected by its secondary address
ANY = 0xFE  # every meter answers to it


@dataclass(frozen=True, slots=True)
class Frame:
    control: int
    address: int
    body: bytes  # from the CI field on

    @property
    def is_reply(self) -> bool:
        return self.control & 0xCF == 0x08  # RSP_UD, whatever its two flags


ACK = Frame(0xE5, 0, b"")
DAMAGED = Frame(0, 0, b"")


def reset(address: int) -> bytes:
    """SND_NKE restarts the conversation. It changes nothing that the meter stores."""
    return _short(0x40, address)


def request_data(address: int, number: int) -> bytes:
    """REQ_UD2 for the frame of this number, from 0. The toggled bit asks for the next frame, not a repeat."""
    return _short(0x5B if number % 2 else 0x7B, address)


def select(secondary: str) -> bytes:
    """Selects by 16 hex digits, in which F stands for any. Like a primary address, it only says who is meant."""
    address = bytes.fromhex(secondary)
    content = bytes([0x53, SELECTED, 0x52]) + address[3::-1] + address[4:]
    return bytes([0x68, len(content), len(content), 0x68, *content, sum(content) % 256, 0x16])


def _short(control: int, address: int) -> bytes:
    return bytes([0x10, control, address, (control + address) % 256, 0x16])


def take_frame(buffer: bytearray) -> Frame | None:
    """Remove the first frame, and any noise before it. None if more bytes are needed."""
    while buffer:
        if buffer[0] == 0xE5:
            del buffer[0]
            return ACK
        if buffer[0] == 0x68:
            if len(buffer) < 4:
                return None
            if buffer[1] == buffer[2] >= 3 and buffer[3] == 0x68:
                return _take_long(buffer, buffer[1])
        del buffer[0]
    return None


def _take_long(buffer: bytearray, length: int) -> Frame | None:
    if len(buffer) < length + 6:
        return None
    content, end = bytes(buffer[4 : length + 4]), buffer[length + 4 : length + 6]
    del buffer[: length + 6]
    return Frame(content[0], content[1], content[2:]) if end == bytes([sum(content) % 256, 0x16]) else DAMAGED
