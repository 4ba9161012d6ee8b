"""Reads the registers that tell what a device is."""

from math import isfinite

from drivers.modbus.bus import RefusedError, Unit
from drivers.modbus.points import Probe
from drivers.modbus.profile import Profile
from drivers.modbus.registers import decode_text


async def read_probe(unit: Unit, profile: Profile, probe: Probe) -> float | str | None:
    """None if the device lacks the registers. Raises DeviceError."""
    field, most = profile.field(probe, probe.address, probe.type), profile.max_registers
    try:
        pieces = [
            await unit.read(field.table, probe.address + done, min(most, probe.size - done))
            for done in range(0, probe.size, most)
        ]
    except RefusedError as error:
        if error.is_about_the_request:
            return None
        raise
    if probe.type == "text":
        return decode_text(b"".join(pieces), field.byte_order)
    return number if isfinite(number := field.unpack(b"".join(pieces))) else None


async def read_identity(unit: Unit, profile: Profile) -> dict[str, str]:
    found = {"maker": profile.maker, "model": profile.model}
    for key, probe in profile.identity.items():
        if value := await read_probe(unit, profile, probe):
            found[key] = str(value)
    return {key: text for key, text in found.items() if text}


async def matches(unit: Unit, profile: Profile) -> bool | None:
    """Whether the unit's identity registers are the profile's; None if it names none. Raises DeviceError."""
    for probe in profile.match:
        value = await read_probe(unit, profile, probe)
        if value is None or not probe.holds(value):
            return False
    return True if profile.match else None
