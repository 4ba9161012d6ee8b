"""The `alarms:` section of a site file."""

from drivers.settings import Settings


class AlarmSettings(Settings):
    pass
