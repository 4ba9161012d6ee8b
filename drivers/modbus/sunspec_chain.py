"""Finds out what a SunSpec device has: its chain of models, its texts, and registers outside the chain."""

import asyncio
import contextlib
import struct

from drivers.errors import DeviceError
from drivers.modbus.bus import NoAnswerError, RefusedError, Unit
from drivers.modbus.registers import decode_text
from drivers.modbus.sunspec_map import COMMON, END, MARKER, Model, definition

_MOST_MODELS = 100
_FIRST_PAUSE, _LONGEST_PAUSE = 300.0, 86400.0  # until registers that were met with silence are asked for again


class ChainWalker:
    def __init__(self, unit: Unit, bases: tuple[int, ...], max_registers: int) -> None:
        self._unit = unit
        self._bases = bases
        self._base = bases[0]
        self._max_registers = max_registers
        self._answered: set[int] = set()
        self._mute: dict[int, tuple[float, float]] = {}  # by address: when to ask again, and the pause until then

    async def walk(self) -> list[Model]:
        self._base = await self._find_marker()
        chain: list[Model] = []
        address = self._base + 2
        while len(chain) < _MOST_MODELS and address < 0xFFFF and (header := await self.pair(address)):
            model_id, length = struct.unpack(">HH", header)
            if model_id in (0, END) or address + 2 + length > 0x10000:
                break
            chain.append(Model(model_id, address, length))
            address += 2 + length
        return chain

    async def text(self, chain: list[Model], name: str) -> str:
        """A text of the first common model, or as much of its start as the device hands out."""
        entry = definition(COMMON)[name]
        model = next((each for each in chain if each.id == COMMON), None)
        if not model or entry.offset + entry.size > model.length + 2:
            return ""
        start, data = model.address + entry.offset, b""
        if entry.size <= self._max_registers:
            with contextlib.suppress(RefusedError):
                return decode_text(await self._unit.read("holding", start, entry.size))
        while len(data) < 2 * entry.size and 0 not in data and (more := await self.pair(start + len(data) // 2)):
            data += more
        return decode_text(data)

    async def pair(self, address: int) -> bytes | None:
        """Two registers, or None if the device lacks them. Raises DeviceError.

        Some devices say so with silence or a "device failure". That is believed only when it happens twice while
        the marker can still be read. Where the registers answered before, the first poll fails as well.
        """
        now = asyncio.get_running_loop().time()
        retry_at, pause = self._mute.get(address, (now, 0.0))
        if now < retry_at:
            return None
        for _ in range(1 if pause else 2):
            try:
                data = await self._unit.read("holding", address, 2)
            except (RefusedError, NoAnswerError) as error:
                if isinstance(error, RefusedError) and error.is_about_the_request:
                    return None
                if address in self._answered or (isinstance(error, RefusedError) and not error.may_be_a_hole):
                    self._answered.discard(address)
                    raise
            else:
                self._answered.add(address)
                self._mute.pop(address, None)
                return data
        await self._unit.read("holding", self._base, 2)
        pause = min(2 * pause, _LONGEST_PAUSE) or _FIRST_PAUSE
        self._mute[address] = now + pause, pause
        return None

    def is_mute(self, address: int) -> bool:
        return address in self._mute

    async def _find_marker(self) -> int:
        """Silence ends the search, or a dead device would cost a timeout for each base."""
        places = ", ".join(map(str, self._bases))
        problem = DeviceError(f"no SunSpec marker at {places}; check the unit id, and that SunSpec is switched on")
        for base in self._bases:
            try:
                if await self._unit.read("holding", base, 2) == MARKER:
                    return base
            except RefusedError as error:
                if not error.may_be_a_hole:
                    raise
                if base == self._base and not error.is_about_the_request:
                    problem = error
        raise problem
