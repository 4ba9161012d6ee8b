"""Finds the driver for a URL. A driver is imported only when a site uses it."""

from functools import cache
from importlib import import_module
from typing import cast

from drivers.base import Driver
from drivers.errors import SettingError, unknown

ENTRY_POINT_GROUP = "sunledger.drivers"

_BUILT_IN = {
    "modbus-tcp": "drivers.modbus",
    "modbus-rtu": "drivers.modbus",
    "modbus-rtu-tcp": "drivers.modbus",
    "mbus": "drivers.mbus",
    "mbus-tcp": "drivers.mbus",
    "opc.tcp": "drivers.opcua",
    "mqtt": "drivers.mqtt",
    "mqtts": "drivers.mqtt",
    "w1": "drivers.w1",
    "file": "drivers.file",
}


@cache
def driver_for(scheme: str) -> Driver:
    if scheme in _BUILT_IN:
        return cast(Driver, import_module(_BUILT_IN[scheme]))
    from importlib.metadata import entry_points

    added = entry_points(group=ENTRY_POINT_GROUP)
    if scheme not in added.names:
        raise SettingError(unknown("kind of URL", scheme, [*_BUILT_IN, *added.names]), "url")
    try:
        return cast(Driver, added[scheme].load())
    except Exception as error:
        raise SettingError(f"the driver for '{scheme}' does not load: {error}", "url") from error
