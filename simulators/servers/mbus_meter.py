"""The replies of one simulated M-Bus heat meter. It shares no table with the driver."""

import math
from collections.abc import Mapping

from drivers.mbus.settings import MbusSettings, RecordChoice
from simulators.servers import ServedDevice
from simulators.servers.wire import fault_argument

_INT16, _INT32, _BCD6, _BCD8 = 0x02, 0x04, 0x0B, 0x0C
_MAXIMUM, _DURING_ERROR, _LAST_YEAR = 0x10, 0x30, 0x40
_MAKER_VERSION_MEDIUM = "2D4D0104"  # SIM, version 1, heat

# quantity: coding, unit code, and the worth of one count in the standard unit
_FORMS = {
    "energy": (_INT32, "06", 1.0),
    "volume": (_BCD8, "14", 0.01),
    "power": (_BCD8, "2B", 1.0),
    "flow": (_BCD6, "3B", 0.001),
    "t_supply": (_INT16, "59", 0.01),
    "t_return": (_INT16, "5D", 0.01),
    "mass_flow": (_INT32, "53", 1 / 3600),
    "temperature": (_INT16, "65", 0.01),
    "humidity": (_INT16, "FB1A", 0.1),
    "pressure": (_INT16, "69", 0.01),
    "voltage": (_INT32, "FD48", 0.1),
    "current": (_INT32, "FD59", 0.001),
    "error": (_INT32, "FD17", 1.0),
}
_ALWAYS = ("energy", "volume", "power", "flow", "t_supply", "t_return")


class Meter:
    def __init__(self, device: ServedDevice) -> None:
        settings = MbusSettings.of(device.spec)
        self.faults = device.faults
        self.primary = 0 if settings.secondary or settings.unit_id > 250 else settings.unit_id
        given = settings.secondary or f"{device.serial % 10**8:08}"
        self.secondary = given[:8] + (given[8:] if given[8:].strip("F") else _MAKER_VERSION_MEDIUM)
        self.selected = False
        self._device = device
        self._energy_step = settings.energy_step or 1.0
        self._choices = {name: RecordChoice(quantity=name) for name in _FORMS}
        self._choices |= {f"{name}_reverse": RecordChoice(quantity=name, extension="3C") for name in _ALWAYS[:2]}
        self._choices |= settings.points
        self._accesses = 0
        self.restart()

    def restart(self) -> None:
        self._frame, self._toggle = -1, -1

    def reply(self, toggle: int) -> bytes:
        """A changed `toggle` bit asks for the next frame, an unchanged one for a repeat."""
        self._frame += toggle != self._toggle
        self._toggle = toggle
        self._accesses += 1
        if "busy" in self.faults:
            return _long_frame(self.primary, b"\x70\x08")
        records, end = self._records(self._device.values()), b""
        if "multi_frame" in self.faults:
            part = self._frame % 3
            records, end = records[part::3], b"\x1f" if part < 2 else b""
        elif "endless_frames" in self.faults:
            history = RecordChoice(quantity="energy", storage=self._frame % 900 + 2)
            records, end = [self._record(history, 77.0)] if self._frame else records, b"\x1f"
        return self._frame_of(self.primary, self.secondary, b"".join(records) + end)

    def neighbour(self) -> bytes:
        """A sound reply from another meter, with other values."""
        number = ("8" if self.secondary[0] == "7" else "7") + self.secondary[1:8]
        records = self._records({name: value + 100 for name, value in self._device.values().items()})
        return self._frame_of((self.primary + 1) % 251, number + self.secondary[8:], b"".join(records))

    def _frame_of(self, primary: int, secondary: str, data: bytes) -> bytes:
        address = bytes.fromhex(secondary)
        status = 0x10 if "error_state" in self.faults else 0
        header = bytes([0x72, *address[3::-1], *address[4:], self._accesses % 256, status, 0, 0])
        return _long_frame(primary, header + data)

    def _records(self, values: Mapping[str, float]) -> list[bytes]:
        broken = self.faults.get("error_state")
        if broken is not None:
            lost = [broken] if broken else ["power", "t_supply", "t_return"]
            values = {name: value for name, value in values.items() if name not in lost}
        # As in real meters, past and peak values stand among the present ones.
        records = [_encode(_INT32 | _LAST_YEAR, b"", b"\x06", 4321), _encode(_INT32 | _MAXIMUM, b"", b"\x2b", 98765)]
        for name, choice in self._choices.items():
            if name in values or name in _ALWAYS:
                records.append(self._record(choice, values.get(name)))
        return records[:24]  # what fits in a frame

    def _record(self, choice: RecordChoice, value: float | None) -> bytes:
        coding, code, worth = _FORMS[choice.quantity]
        if choice.quantity == "energy":
            step = self._energy_step
            if "coarse_counter" in self.faults:
                step = fault_argument(self.faults, "coarse_counter", 10.0, "kWh")
            power = min(max(round(math.log10(max(step, 1e-3))), -3), 1)
            code, worth = f"{6 + power:02X}", 10.0**power
        unit = _chained(bytes.fromhex(code + choice.extension))
        storage, tariff, subunit, extensions = choice.storage >> 1, choice.tariff, choice.subunit, b""
        while storage or tariff or subunit:
            extensions += bytes([storage & 15 | (tariff & 3) << 4 | (subunit & 1) << 6])
            storage, tariff, subunit = storage >> 4, tariff >> 2, subunit >> 1
        coding |= (choice.storage & 1) << 6
        count = None
        if value is not None and math.isfinite(value):  # a counter shows whole steps only
            count = math.floor(value / worth + 1e-9) if choice.quantity in _ALWAYS[:2] else round(value / worth)
        return _encode(coding, extensions, unit, count)


def _encode(coding: int, extensions: bytes, unit: bytes, count: int | None) -> bytes:
    """What is missing or does not fit goes out as a plausible "value during error"."""
    size, is_bcd = coding & 7, coding & 8
    low, high = (-(10 ** (2 * size - 1)), 10 ** (2 * size)) if is_bcd else (-(256**size) // 2, 256**size // 2)
    if count is None or not low < count < high:
        coding, count = coding | _DURING_ERROR, 1234
    if is_bcd:
        data = bytes.fromhex(f"{count:0{2 * size}}".replace("-", "F"))[::-1]
    else:
        data = count.to_bytes(size, "little", signed=True)
    return _chained(bytes([coding]) + extensions) + unit + data


def _chained(codes: bytes) -> bytes:
    return bytes(code | 0x80 for code in codes[:-1]) + codes[-1:]


def _long_frame(address: int, body: bytes) -> bytes:
    content = (bytes([0x08, address]) + body)[:255]
    return bytes([0x68, len(content), len(content), 0x68]) + content + bytes([sum(content) & 0xFF, 0x16])
