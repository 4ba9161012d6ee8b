"""Logger exports as a device: `url: file:PATH`. A `Recording` replays one; it cannot be polled."""

from drivers.base import Connection, Description, DeviceSpec
from drivers.errors import SettingError
from drivers.file.recording import Recording
from drivers.file.settings import read_settings

__all__ = ["Recording", "connect", "describe"]


def describe(spec: DeviceSpec) -> Description:
    return Description(spec.url, {name: point.describe() for name, point in read_settings(spec).points.items()})


def connect(spec: DeviceSpec) -> Connection:
    raise SettingError("a file is replayed, not polled; use `sunledger replay`", "url")
