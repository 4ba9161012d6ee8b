"""The variables of the simulated PLC, and the namespaces that they live in."""

import warnings
from collections.abc import Sequence

import asyncua
from asyncua import ua

from drivers import SettingError
from drivers.opcua.session import NAMESPACES, STATE, node_id
from drivers.opcua.settings import NodeName, NodePoint, OpcuaSettings
from simulators.servers import ServedDevice

_MAX_INDEX = 100


class Nodes:
    def __init__(self, server: asyncua.Server, devices: Sequence[ServedDevice]) -> None:
        self._server = server
        self._devices = [
            (
                device,
                {
                    name: (NodeName.parse(each.node), each)
                    for name, each in OpcuaSettings.of(device.spec).points.items()
                },
            )
            for device in devices
        ]
        spaces = [node.namespace for _, points in self._devices for node, _ in points.values()]
        indexes = [space for space in spaces if isinstance(space, int)]
        if not all(0 < index <= _MAX_INDEX for index in indexes):
            raise SettingError(f"the simulator serves the namespace indexes 1 to {_MAX_INDEX} only", "points")
        self._uris = [f"urn:sunledger:simulator:{index}" for index in range(2, max(indexes, default=1) + 1)]
        self._uris += dict.fromkeys(space for space in spaces if isinstance(space, str))
        self._present: set[ua.NodeId] = set()

    async def update(self, *, moved: bool, running: bool, notify: bool) -> None:
        fixed = ["http://opcfoundation.org/UA/", self._server.get_application_uri()]
        uris = [*fixed, *(["urn:sunledger:simulator:library"] if moved else []), *self._uris]
        state = ua.ServerState.Running if running else ua.ServerState.Suspended
        await self._write(NAMESPACES, ua.DataValue(ua.Variant(uris)))
        await self._write(STATE, ua.DataValue(ua.Variant(state, ua.VariantType.Int32)))
        real: dict[ua.NodeId, tuple[NodePoint, ua.DataValue]] = {}
        decoys: dict[ua.NodeId, tuple[NodePoint, ua.DataValue]] = {}
        for device, points in self._devices:
            values = device.values()
            for name, (node, point) in points.items():
                index = node.namespace if isinstance(node.namespace, int) else 2 + self._uris.index(node.namespace)
                raw = point.raw(values[name]) if name in values else None
                faults = {fault for fault, which in device.faults.items() if which in ("", name)}
                real[node_id(node.identifier, index + (moved and index > 1))] = point, _data(raw, faults)
                decoys[node_id(node.identifier, index)] = point, _data(_wrong(raw or 0.0), set())
        await self._show(decoys | real, notify)

    async def _show(self, wanted: dict[ua.NodeId, tuple[NodePoint, ua.DataValue]], notify: bool) -> None:
        if gone := self._present - wanted.keys():
            with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # asyncua's, for a monitored node
                await self._server.delete_nodes([self._server.get_node(node) for node in gone], recursive=True)
        for node, (point, data) in wanted.items():
            if node not in self._present:
                name = ua.QualifiedName(str(node.Identifier), node.NamespaceIndex)
                variable = await self._server.nodes.objects.add_variable(node, name, 0.0)
                if point.unit != "1" and point.scale == 1 and not point.offset:
                    unit = ua.EUInformation(DisplayName=ua.LocalizedText(point.unit))
                    unit_node = node_id(f"{node.to_string()}.unit", 1)
                    await variable.add_property(unit_node, ua.QualifiedName("EngineeringUnits"), unit)
            if notify:
                await self._write(node, data)
            else:
                self._server.iserver.aspace[node].attributes[ua.AttributeIds.Value].value = data
        self._present = set(wanted)

    async def _write(self, node: ua.NodeId, data: ua.DataValue) -> None:
        await self._server.write_attribute_value(node, data)


def _wrong(raw: float) -> float:
    return abs(raw) * 2 + 1000


def _data(raw: float | None, faults: set[str]) -> ua.DataValue:
    if raw is None or "bad_status" in faults:
        return ua.DataValue(StatusCode=ua.StatusCode(ua.UInt32(ua.StatusCodes.BadSensorFailure)))
    if "uncertain" in faults:
        return ua.DataValue(
            ua.Variant(_wrong(raw)), ua.StatusCode(ua.UInt32(ua.StatusCodes.UncertainSensorNotAccurate))
        )
    return ua.DataValue(ua.Variant(raw))
