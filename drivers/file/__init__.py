"""Logger exports as a device: `url: file:PATH`. A `Recording` replays one; it cannot be polled."""

from drivers.base import Connection, Description, DeviceSpec
from drivers.errors import SettingError
from drivers.file.recording import Recording
from drivers.file.settings import read_settings
from drivers.scaling import describe_points

__all__ = ["Recording", "connect", "describe"]


def describe(spec: DeviceSpec) -> Description:
    return Description(spec.url, describe_points(read_settings(spec).points))


def connect(spec: DeviceSpec) -> Connection:
    raise SettingError("a file is replayed, not polled; use `sunledger replay`", "url")
