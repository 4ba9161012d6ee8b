"""Modbus TCP, RTU and RTU over TCP. It sends the two requests that read registers, and no other."""

from drivers.base import Description, DeviceSpec
from drivers.modbus.bus import endpoint_of
from drivers.modbus.connection import ModbusConnection
from drivers.modbus.offer import offered_points
from drivers.modbus.setup import setup_of


def describe(spec: DeviceSpec) -> Description:
    endpoint, profile = endpoint_of(spec), setup_of(spec).profile
    return Description(
        endpoint.address, offered_points(profile), profile.kind, bool(profile.hybrid), endpoint.line_settings
    )


def connect(spec: DeviceSpec) -> ModbusConnection:
    """Needs only the URL, so it also serves a search for unknown devices."""
    return ModbusConnection(spec)
