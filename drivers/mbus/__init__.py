"""Wired M-Bus meters, through a serial level converter or a transparent TCP one."""

from drivers.base import Connection, Description, DeviceSpec
from drivers.mbus.points import describe_points
from drivers.mbus.settings import MbusSettings, endpoint_of


def describe(spec: DeviceSpec) -> Description:
    endpoint, settings = endpoint_of(spec), MbusSettings.of(spec)
    return Description(endpoint.address, describe_points(settings), settings.kind, line_settings=endpoint.line_settings)


def connect(spec: DeviceSpec) -> Connection:
    from drivers.mbus.device import MbusConnection

    return MbusConnection(spec)
