"""Reads a device whose registers are where its profile says."""

from functools import lru_cache

from drivers.errors import DeviceError
from drivers.modbus.blocks import BlockReader, Plan
from drivers.modbus.bus import Unit
from drivers.modbus.decoder import Decoder, Warn
from drivers.modbus.hybrid import add_pv_channel
from drivers.modbus.identity import read_identity
from drivers.modbus.profile import Profile


class MappedSource:
    def __init__(self, unit: Unit, profile: Profile, warn: Warn) -> None:
        self._unit = unit
        self._profile = profile
        self._warn = warn
        self._use(profile.word_order)

    def _use(self, word_order: str) -> None:
        self._ordered, self._decoder, plan = _compile(self._profile, word_order)
        self._reader = BlockReader(self._unit, plan)

    async def read(self) -> dict[str, float]:
        if self._profile.word_order_register:
            await self._follow_word_order()
        values = self._decoder.values(await self._reader.read(), self._warn)
        if self._profile.hybrid and "pv_power" not in self._profile.points:
            add_pv_channel(values, self._profile.efficiency)
        return values

    async def identify(self) -> dict[str, str]:
        await self._follow_word_order()
        return await read_identity(self._unit, self._ordered)

    async def _follow_word_order(self) -> None:
        if register := self._profile.word_order_register:
            code = int.from_bytes(await self._unit.read(register.table or self._profile.table, register.address, 1))
            if code not in register.codes:
                raise DeviceError(f"register {register.address} should give the word order, but holds {code}")
            if register.codes[code] != self._ordered.word_order:
                self._use(register.codes[code])


@lru_cache(maxsize=512)
def _compile(profile: Profile, word_order: str) -> tuple[Profile, Decoder, Plan]:
    """Shared by the devices that have the same profile."""
    ordered = profile.model_copy(update={"word_order": word_order})
    decoder = Decoder(ordered)
    return ordered, decoder, Plan.of(decoder.slots, ordered)
