"""The application layer: a reply's header, and its records in standard units."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from meterbus import MBusFrameDecodeError, TelegramBody, TelegramField

from drivers.errors import DeviceError
from drivers.mbus.quantities import FIXED, MULTIPLIERS, VARIABLE
from drivers.scaling import shortest_float32

_HEADER_SIZES = {0x72: 13, 0x76: 13, 0x73: 17, 0x77: 17, 0x7A: 5, 0x78: 1}  # by CI field, which they include
_FIXED = (0x73, 0x77)
_HIGH_BYTE_FIRST = (0x76, 0x77)
_REAL, _VARIABLE_LENGTH = 0x5, 0xD
_BCD = (0x9, 0xA, 0xB, 0xC, 0xE)
_COUNTERS = ("energy", "volume")
_MEDIA = {
    0x02: "electricity meter", 0x03: "gas meter", 0x04: "heat meter", 0x05: "steam meter", 0x06: "hot water meter",
    0x07: "water meter", 0x0A: "cooling meter", 0x0B: "cooling meter", 0x0C: "heat meter",
    0x0D: "heat and cooling meter", 0x16: "cold water meter", 0x1B: "room sensor",
}  # fmt: skip


@dataclass(frozen=True, slots=True)
class Header:
    secondary: str  # 16 hex digits: id, maker, version and medium, with F for what the reply does not tell
    status: int

    def identity(self) -> dict[str, str]:
        code = int.from_bytes(bytes.fromhex(self.secondary[8:12]), "little")
        version, medium = bytes.fromhex(self.secondary[12:])
        told = {
            "serial": self.secondary[:8].strip("F") and self.secondary[:8],
            "maker": TelegramField([code % 256, code // 256]).decodeManufacturer if 0 < code < 0xFFFF else "",
            "model": _MEDIA.get(medium, ""),
            "firmware": str(version) if version != 0xFF else "",
        }
        return {key: text for key, text in told.items() if text}


@dataclass(frozen=True, slots=True)
class Record:
    """An instantaneous value. `extension` holds the unit's extension codes, other than multipliers."""

    quantity: str
    value: float | None  # None where the meter marks it as invalid
    storage: int = 0
    tariff: int = 0
    subunit: int = 0
    extension: bytes = b""


@dataclass(frozen=True, slots=True)
class Telegram:
    header: Header
    records: list[Record]
    more: bool = False  # another frame follows
    layout: bytes = b""  # equal for two frames that hold the same kinds of record


def read_header(body: bytes) -> Header:
    """`body` starts at the CI field. Raises DeviceError for a reply that holds no data."""
    if body[:1] == b"\x70":
        busy = body[1:2] in (b"\x08", b"\x09")
        raise DeviceError("the meter is busy, or is read too often" if busy else "the meter reports a protocol error")
    if not body or len(body) < _HEADER_SIZES.get(body[0], math.inf):
        raise DeviceError(f"the reply is of an unknown kind or too short (CI field {body[:1].hex()})")
    order = 1 if body[0] in _HIGH_BYTE_FIRST else -1
    if body[0] in _FIXED:
        medium = body[7] >> 6 | body[8] >> 6 << 2
        return Header(f"{body[1:5][::order].hex()}FFFFFF{medium if medium < 9 else 0xFF:02X}".upper(), body[6])
    if _HEADER_SIZES[body[0]] == 13:
        return Header((body[1:5][::order] + body[5:7][::-order] + body[7:9]).hex().upper(), body[10])
    return Header("F" * 16, body[2] if body[0] == 0x7A else 0)


def decode(body: bytes) -> Telegram:
    """Raises DeviceError, and nothing else, whatever the bytes."""
    header = read_header(body)
    if body[0] in _FIXED:
        return Telegram(header, list(_fixed_records(body)))
    size = _HEADER_SIZES[body[0]]
    if size > 1 and _is_encrypted(body[size - 2 : size], body[size:]):
        raise DeviceError("the meter encrypts its data")
    fields, more = _split(body[size:], high_first=body[0] in _HIGH_BYTE_FIRST)
    records = [record for field in fields if (record := _record(field))]
    return Telegram(header, records, more, bytes(part for f in fields for part in f.dib.parts + f.vib.parts))


def _is_encrypted(configuration: bytes, data: bytes) -> bool:
    """Older meters leave arbitrary bytes in this field, so only the assigned modes count."""
    mode = configuration[1] & 0x1F
    plain = data.startswith(b"\x2f\x2f") or (mode in (5, 7) and configuration[0] < 0x10)
    return mode in (2, 3, 4, 5, 7, 8, 9, 10, 13) and not plain


def _split(data: bytes, *, high_first: bool) -> tuple[list[Any], bool]:
    """pyMeterBus's records, one at a time, since it misjudges the length of some and would lose its place."""
    body = TelegramBody()
    body.bodyHeader.ci_field = 0x76 if high_first else 0x72
    payload = body.bodyPayload
    payload.body = list(data)
    fields: list[Any] = []
    place, certain = 0, None  # certain: how many came before the first plain-text unit, which makers lay out two ways
    while place < len(data):
        if data[place] & 0x0F == 0x0F and data[place] != 0x2F:  # the maker's own data fill the rest
            return fields, data[place] == 0x1F
        payload.records = []
        try:
            end = payload._parse_variable_data_rec(place)
            field = payload.records[0] if payload.records else None  # it leaves out what it takes to be empty
            if field and certain is None and field.vib.parts[0] == 0xFC:
                certain = len(fields)
            if data[place] & 0x0F == _VARIABLE_LENGTH:
                end = _variable_end(data, place + _header_size(field) if field else end - 1)
        except (IndexError, MBusFrameDecodeError):
            end = len(data) + 1
        if end > len(data):
            return fields[:certain], False
        fields += payload.records
        place = end
    return fields, False


def _header_size(field: Any) -> int:
    text: int = field.vib.without_extension_bit + len(field.vib.customVIF)
    return len(field.dib.parts) + len(field.vib.parts) + text


def _variable_end(data: bytes, place: int) -> int:
    """`place` is that of the code for the length."""
    code = data[place]
    if code < 0xF0:
        return place + 1 + (code if code < 0xC0 else code & 0x0F)
    return place + 1 + (4 * (code - 0xEC) if code < 0xF5 else {0xF5: 48, 0xF6: 64}.get(code, len(data)))


def _record(field: Any) -> Record | None:
    """None for what is no instantaneous number: a maximum, a value during an error, a date, a text."""
    coding, function = field.dib.parts[0] & 0x0F, field.dib.parts[0] & 0x30
    code, *extensions = field.vib.parts
    if code in (0xFB, 0xFD) and extensions:
        code = code << 8 | extensions.pop(0) & 0x7F
    else:
        code &= 0x7F
    if function or coding == _VARIABLE_LENGTH or code not in VARIABLE or not field.dataField.parts:
        return None
    quantity, factor, offset = VARIABLE[code]
    kept = b""
    for extension in (each & 0x7F for each in extensions):
        # After 7C and 7F the codes come from another table.
        if extension in MULTIPLIERS and not {0x7C, 0x7F}.intersection(kept):
            factor *= MULTIPLIERS[extension]
        else:
            kept += bytes([extension])
    raw = _number(field.dataField, coding, quantity) if len(extensions) <= 10 else None
    storage, tariff, subunit = field.dib.parse_dife()
    value = None if raw is None else float(raw * factor + offset)
    return Record(quantity, value, storage, tariff or 0, subunit or 0, kept)


def _number(data: Any, coding: int, quantity: str) -> Fraction | None:
    digits = bytes(reversed(data.parts)).hex()
    if quantity == "error":
        return Fraction(int(digits, 16))
    if coding == _REAL:
        return Fraction(repr(shortest_float32(data.decodeReal))) if abs(data.decodeReal) < 1e30 else None
    if coding in _BCD:
        # A leading F is the minus sign; any other letter is an error shown on the display. All nines is an overflow.
        overflow = quantity not in _COUNTERS and len(digits) > 2 and not digits.strip("9")
        return Fraction(data.decodeBCD) if digits.removeprefix("f").isdecimal() and not overflow else None
    limit = 1 << (4 * len(digits) - 1)
    invalid = data.decodeInt in (-limit, limit - 1) or (data.decodeInt == -1 and quantity in _COUNTERS)
    return None if invalid else Fraction(data.decodeInt)


def _fixed_records(body: bytes) -> Iterator[Record]:
    """The old format has two counters, each with a six-bit unit."""
    # Two status bits say "binary" and "stored at a past date". Sources differ on which end of the byte they are at.
    if body[6] & 0xC3:
        raise DeviceError("the meter sends the old fixed format with binary or stored counters, which is not supported")
    high_first = body[0] in _HIGH_BYTE_FIRST or 0xA <= (body[7] >> 6 | body[8] >> 6 << 2) <= 0xE
    for unit, counter in ((body[7] & 0x3F, body[9:13]), (body[8] & 0x3F, body[13:17])):
        if unit in FIXED:
            quantity, factor, _ = FIXED[unit]
            raw = _number(TelegramField(list(counter[::-1] if high_first else counter)), 0xC, quantity)
            yield Record(quantity, None if raw is None else float(raw * factor))
