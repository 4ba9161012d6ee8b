"""Serves Modbus TCP, RTU and RTU over TCP."""

from collections.abc import Sequence

from drivers import SettingError
from drivers.modbus.setup import setup_of
from simulators.servers import ServedDevice, wire
from simulators.servers.modbus.server import ModbusServer, ServedUnit
from simulators.servers.modbus.units import ProfileUnit

FAULTS = wire.FAULTS | {
    "exception": "requests get an exception reply (argument: its code, default 6, busy)",
    "hole": "a request that spans an unused register is refused",
    "moving_scale": "scale registers change from one request to the next",
    "word_order": "the words of every number are the other way round",
}


def server(devices: Sequence[ServedDevice]) -> ModbusServer:
    units: dict[int, ServedUnit] = {}
    for device in devices:
        setup = setup_of(device.spec)
        if setup.unit_id in units:
            raise SettingError(f"{device.spec.name} has the same address and unit id as another device", "unit_id")
        units[setup.unit_id] = ProfileUnit(device, setup.profile)
    return ModbusServer(devices[0].spec, units)
