"""Merges registers into as few requests as a device allows, and learns which requests it refuses."""

import asyncio
import struct
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from drivers.errors import DeviceError
from drivers.modbus.bus import RefusedError, Unit
from drivers.modbus.profile import Profile
from drivers.modbus.registers import FORMATS, NumberField, swap_bytes

_LONGEST_ABSENCE = 300.0  # seconds until a register that was refused is asked for again
_RELEARN_AFTER = 86400.0  # so that a bad hour does not leave the requests in pieces for years


class Slot(NamedTuple):
    """A number to read, with the scale register that must come from the same instant; its key is `KEY.scale`."""

    key: str
    field: NumberField
    scale: NumberField | None = None

    @property
    def fields(self) -> dict[str, NumberField]:
        return {self.key: self.field} | ({f"{self.key}.scale": self.scale} if self.scale else {})

    @property
    def start(self) -> int:
        return min(field.address for field in self.fields.values())

    @property
    def end(self) -> int:
        return max(field.end for field in self.fields.values())

    def apart(self) -> tuple["Slot", "Slot"]:
        value, scale = (Slot(key, field) for key, field in self.fields.items())
        return value, scale


class Block:
    """One request, and the structs that unpack its reply: one, unless fields overlap or differ in order."""

    def __init__(self, slots: Sequence[Slot]) -> None:
        self.slots = slots
        self.table = slots[0].field.table
        self.address = min(slot.start for slot in slots)
        self.count = max(slot.end for slot in slots) - self.address
        layers: list[list[tuple[str, NumberField]]] = []
        for key, field in sorted((each for slot in slots for each in slot.fields.items()), key=lambda each: each[1]):
            for layer in layers:
                if layer[-1][1].end <= field.address and layer[-1][1].arrangement == field.arrangement:
                    layer.append((key, field))
                    break
            else:
                layers.append([(key, field)])
        self._layers = [self._compile(layer) for layer in layers]

    def _compile(self, layer: list[tuple[str, NumberField]]) -> tuple[bool, struct.Struct, list[str]]:
        (swap, layout), position = layer[0][1].arrangement, self.address
        for _, field in layer:
            layout += f"{2 * (field.address - position)}x{FORMATS[field.type]}"
            position = field.end
        return swap, struct.Struct(layout), [key for key, _ in layer]

    def unpack(self, data: bytes, raw: dict[str, float]) -> None:
        for swap, layout, keys in self._layers:
            raw.update(zip(keys, layout.unpack_from(swap_bytes(data) if swap else data), strict=True))

    def halves(self) -> list["Block"]:
        """Cut at the widest gap, the likeliest place for a hole, or else in the middle."""
        slots = self.slots
        cut = max(
            range(1, len(slots)),
            key=lambda at: (max(slots[at].start - slots[at - 1].end, 0), -abs(2 * at - len(slots))),
        )
        return [Block(slots[:cut]), Block(slots[cut:])]


def merge(slots: Iterable[Slot], profile: Profile) -> list[Block]:
    runs: list[list[Slot]] = []
    start = end = 0
    for slot in sorted(slots, key=lambda slot: (slot.field.table, slot.start)):
        near = slot.start - end <= profile.max_gap and slot.end - start <= profile.max_registers
        if runs and profile.merge and near and slot.field.table == runs[-1][0].field.table:
            runs[-1].append(slot)
            end = max(end, slot.end)
        else:
            runs.append([slot])
            start, end = slot.start, slot.end
    return [Block(run) for run in runs]


@dataclass(frozen=True, slots=True)
class Plan:
    """`scales` are the scale registers that lie too far from their values to share a request."""

    values: Sequence[Block]
    scales: Sequence[Block]

    @classmethod
    def of(cls, slots: Iterable[Slot], profile: Profile) -> "Plan":
        values, scales = [], []
        for slot in slots:
            if slot.scale and (slot.scale.table != slot.field.table or slot.end - slot.start > profile.max_registers):
                slot, scale = slot.apart()
                scales.append(scale)
            values.append(slot)
        return cls(merge(values, profile), merge(scales, profile))


class BlockReader:
    """One device's requests."""

    def __init__(self, unit: Unit, plan: Plan) -> None:
        self._unit = unit
        self._plan = plan
        self._forget(-inf)

    def _forget(self, now: float) -> None:
        self._values, self._scales = list(self._plan.values), list(self._plan.scales)
        self._absent: dict[Block, tuple[float, float]] = {}  # when to ask again, and the pause until then
        self._refusal: DeviceError = DeviceError("the device has none of the registers")
        self._relearn_at = now + _RELEARN_AFTER

    async def read(self) -> dict[str, float]:
        """The numbers by key, without those that the device refuses. Raises DeviceError if that is all of them."""
        now = asyncio.get_running_loop().time()
        if now >= self._relearn_at:
            self._forget(now)
        known_apart = -1
        while known_apart != len(self._scales):  # again if a refusal has just parted a value from its scale
            known_apart = len(self._scales)
            before = await self._read_all(self._scales, now) if known_apart else {}
            raw = await self._read_all(self._values, now)
        if not raw:
            self._relearn_at = now
            raise self._refusal
        if before:
            # A scale from another request counts only if it was the same before and after the value.
            after = await self._read_all(self._scales, now)
            for key, scale in before.items():
                if after.get(key) != scale:
                    raw.pop(key.removesuffix(".scale"), None)
            raw |= before
        return raw

    async def _read_all(self, blocks: list[Block], now: float) -> dict[str, float]:
        raw: dict[str, float] = {}
        index = 0
        while index < len(blocks):
            block = blocks[index]
            if block not in self._absent or self._absent[block][0] <= now:
                try:
                    block.unpack(await self._unit.read(block.table, block.address, block.count), raw)
                    self._absent.pop(block, None)
                except RefusedError as error:
                    self._refusal = error.with_traceback(None)
                    if error.may_be_a_hole and (pieces := self._learn(block, now)):
                        blocks[index : index + 1] = pieces
                        continue
            index += 1
        return raw

    def _learn(self, block: Block, now: float) -> list[Block]:
        """Smaller requests to try instead; if there are none, the register is noted as absent."""
        if len(block.slots) > 1:
            return block.halves()
        slot = block.slots[0]
        if block.count > sum(field.end - field.address for field in slot.fields.values()):
            value, scale = slot.apart()
            self._scales.append(Block([scale]))
            return [Block([value])]
        pause = min(2 * self._absent[block][1], _LONGEST_ABSENCE) if block in self._absent else 2.0
        self._absent[block] = now + pause, pause
        return []
