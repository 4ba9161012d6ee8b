"""PLCs and controllers with an OPC UA server. asyncua is large, so only `connect` loads it."""

from drivers.base import Connection, Description, DeviceSpec
from drivers.opcua.settings import OpcuaSettings
from drivers.scaling import describe_points


def describe(spec: DeviceSpec) -> Description:
    settings = OpcuaSettings.of(spec)
    if settings.cert_file:
        from drivers.opcua.certificates import load_certificates

        load_certificates(settings, spec.folder)
    return Description(settings.url, describe_points(settings.points), settings.kind)


def connect(spec: DeviceSpec) -> Connection:
    from drivers.opcua.device import OpcuaConnection

    return OpcuaConnection()
