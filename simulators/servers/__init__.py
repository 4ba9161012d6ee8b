"""Serves simulated devices over their real protocols, on loopback and pseudo-terminals only."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import Protocol, cast

from drivers import Description, DeviceSpec, SettingError


@dataclass(slots=True)
class ServedDevice:
    """`values` gives the present value of each point in standard units; one left out is served as "no value".

    `faults` maps the name of each fault that is on to its argument, and may change while the server runs.
    """

    spec: DeviceSpec
    description: Description
    values: Callable[[], Mapping[str, float]]
    faults: dict[str, str] = field(default_factory=dict)
    serial: int = 10_000_001


class Server(Protocol):
    async def start(self) -> None: ...

    async def close(self) -> None: ...


class ServerKind(Protocol):
    """A module that serves one protocol."""

    FAULTS: Mapping[str, str]  # the faults it can produce: name, one-line meaning

    def server(self, devices: Sequence[ServedDevice]) -> Server:
        """One server for the devices at one address."""


_KINDS = {
    "modbus-tcp": "modbus",
    "modbus-rtu": "modbus",
    "modbus-rtu-tcp": "modbus",
    "mbus": "mbus",
    "mbus-tcp": "mbus",
    "opc.tcp": "opcua",
    "mqtt": "mqtt",
    "mqtts": "mqtt",
    "w1": "w1",
}


def server_kind(scheme: str) -> ServerKind:
    if scheme not in _KINDS:
        raise SettingError(f"'{scheme}' devices cannot be simulated", "url")
    return cast(ServerKind, import_module(f"simulators.servers.{_KINDS[scheme]}"))
