"""The `mqtt:`, `influxdb:` and `outbox:` sections of a site file."""

from drivers.settings import Settings


class MqttSettings(Settings):
    pass


class InfluxSettings(Settings):
    pass


class OutboxSettings(Settings):
    pass
