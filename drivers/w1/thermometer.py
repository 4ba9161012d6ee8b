"""Reads one thermometer's `w1_slave` file."""

import asyncio
import re
from concurrent.futures import Future
from pathlib import Path

from drivers.background import in_background
from drivers.errors import DeviceError

_REPLY = re.compile(rb"((?:[0-9a-f]{2} ){9}): crc=[0-9a-f]{2} (YES|NO)\n(?:[0-9a-f]{2} ){9}t=(-?[0-9]{1,7})\n")
_POWER_ON = 85_000


def decode(text: bytes) -> float:
    """The temperature in degC. Raises DeviceError."""
    if not (match := _REPLY.fullmatch(text)):
        raise DeviceError("gives no complete reading")
    scratchpad, verdict, thousandths = match[1], match[2], int(match[3])
    if verdict == b"NO":
        raise DeviceError("fails its checksum; check the cable and the pull-up resistor")
    if not any(bytes.fromhex(scratchpad.decode())):  # nine zeros pass the checksum, and would read as 0 degC
        raise DeviceError("gives only zeros; the data line is shorted or lacks its pull-up resistor")
    if thousandths == _POWER_ON:
        raise DeviceError("gives its power-on value of 85 degC; check its supply")
    if not -55_000 <= thousandths <= 125_000:
        raise DeviceError("gives a value outside its range of -55 to 125 degC; check its supply")
    return thousandths / 1000


class Thermometer:
    """The kernel blocks for the 750 ms of a conversion, or for good on a stuck bus, so each read has a thread."""

    def __init__(self, folder: Path) -> None:
        self._file = folder / "w1_slave"
        self._pending: Future[bytes] | None = None

    async def read(self, timeout: float) -> float:
        if self._pending and not self._pending.done():
            raise DeviceError("has not finished an earlier reading")
        pending = self._pending = in_background(self._fetch)
        try:
            async with asyncio.timeout(timeout):
                return decode(await asyncio.wrap_future(pending))
        except TimeoutError:
            raise DeviceError(f"gives no answer within {timeout:g} s") from None
        except FileNotFoundError:
            raise DeviceError(f"is not in {self._file.parent.parent}; check its wiring and its id") from None
        except OSError as error:
            raise DeviceError(f"cannot be read: {error.strerror}") from None

    def _fetch(self) -> bytes:
        with self._file.open("rb") as file:
            return file.read(256)
