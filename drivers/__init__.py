"""Device drivers.

The names in `__all__` are the public interface for third-party drivers. Every module below this package is private.
"""

from drivers.base import Connection, Description, Device, DeviceSpec, Driver, Point, Reading
from drivers.errors import DeviceError, InputError, SettingError, SunledgerError

__all__ = [
    "Connection",
    "Description",
    "Device",
    "DeviceError",
    "DeviceSpec",
    "Driver",
    "InputError",
    "Point",
    "Reading",
    "SettingError",
    "SunledgerError",
]
