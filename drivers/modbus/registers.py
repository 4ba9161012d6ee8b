"""How numbers and text lie in registers."""

import struct
from array import array
from typing import Literal, NamedTuple

Table = Literal["holding", "input"]
Order = Literal["high_first", "low_first"]
NumberType = Literal["int16", "uint16", "int32", "uint32", "int64", "uint64", "float32", "float64"]

FORMATS = {
    "int16": "h",
    "uint16": "H",
    "int32": "i",
    "uint32": "I",
    "int64": "q",
    "uint64": "Q",
    "float32": "f",
    "float64": "d",
}
SIZES = {name: struct.calcsize(">" + code) // 2 for name, code in FORMATS.items()}


class NumberField(NamedTuple):
    """The place and form of one number."""

    table: str
    address: int
    type: str = "uint16"
    word_order: str = "high_first"
    byte_order: str = "high_first"

    @property
    def end(self) -> int:
        return self.address + SIZES[self.type]

    @property
    def arrangement(self) -> tuple[bool, str]:
        """Every order is big or little endian, with or without first swapping the bytes of each register."""
        return self.word_order != self.byte_order, ">" if self.word_order == "high_first" else "<"

    def unpack(self, data: bytes) -> float:
        swap, endian = self.arrangement
        number: float = struct.unpack(endian + FORMATS[self.type], swap_bytes(data) if swap else data)[0]
        return number

    def pack(self, number: float) -> bytes:
        swap, endian = self.arrangement
        data = struct.pack(endian + FORMATS[self.type], number)
        return swap_bytes(data) if swap else data


def swap_bytes(data: bytes) -> bytes:
    words = array("H", data)
    words.byteswap()
    return words.tobytes()


def decode_text(data: bytes, byte_order: str = "high_first") -> str:
    """Up to the first zero byte, and only what is printable."""
    data = swap_bytes(data) if byte_order == "low_first" else data
    return "".join(filter(str.isprintable, data.partition(b"\0")[0].decode(errors="ignore"))).strip()


def integer_range(number_type: str) -> range:
    bits = 16 * SIZES[number_type]
    return range(2**bits) if number_type.startswith("u") else range(-(2 ** (bits - 1)), 2 ** (bits - 1))


def as_raw(written: float, number_type: str) -> float:
    """The number that registers hold when a data sheet says `written`, which may be a pattern of bits."""
    bits, code = 16 * SIZES[number_type], FORMATS[number_type]
    is_float = number_type.startswith("float")
    if isinstance(written, int) and (2**24 if is_float else 0) <= written < 2**bits:
        return NumberField("holding", 0, number_type).unpack(written.to_bytes(bits // 8))
    if is_float and abs(written) < 3.4e38:
        return float(struct.unpack(code, struct.pack(code, written))[0])
    return written


def can_hold(written: float, number_type: str) -> bool:
    raw = as_raw(written, number_type)
    return number_type.startswith("float") or (raw == int(raw) and int(raw) in integer_range(number_type))
