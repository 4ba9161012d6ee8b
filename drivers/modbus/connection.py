"""The connection that all devices at one address share."""

from drivers.base import DeviceSpec
from drivers.modbus.bus import Bus, Unit
from drivers.modbus.device import ModbusDevice
from drivers.modbus.mapped import MappedSource
from drivers.modbus.setup import setup_of
from drivers.modbus.sunspec import SunSpecSource


class ModbusConnection:
    def __init__(self, spec: DeviceSpec) -> None:
        self.bus = Bus(spec)

    def attach(self, spec: DeviceSpec) -> ModbusDevice:
        setup = setup_of(spec)
        profile = setup.profile
        unit = self.unit(setup.unit_id, spec.timeout or profile.timeout, profile.delay)
        self.bus.connect_delay = max(self.bus.connect_delay, profile.connect_delay)
        return ModbusDevice(spec, profile, unit, SunSpecSource if profile.sunspec else MappedSource)

    def unit(self, unit_id: int, timeout: float | None = None, delay: float = 0.0) -> Unit:
        """Raw access to the registers of one unit id."""
        return Unit(self.bus, unit_id, timeout or self.bus.usual_timeout, delay)

    async def close(self) -> None:
        self.bus.link.close()
