"""Devices that publish their values to an MQTT broker.

The imports stand inside the functions, since the daemon's publisher loads this package for `client` alone.
"""

from drivers.base import Connection, Description, DeviceSpec
from drivers.errors import SettingError


def describe(spec: DeviceSpec) -> Description:
    from drivers.mqtt.client import tls_context
    from drivers.mqtt.settings import MqttSettings
    from drivers.scaling import describe_points

    settings = MqttSettings.of(spec)
    for name, point in settings.points.items():
        if not settings.topic_of(point):
            raise SettingError("'topic' is missing; add it here, or to the device for all its points", "points", name)
    tls_context(settings, spec.folder)
    return Description(settings.address, describe_points(settings.points), settings.kind)


def connect(spec: DeviceSpec) -> Connection:
    from drivers.mqtt.device import MqttConnection

    return MqttConnection()
