"""Lists the variables of a server, for commissioning."""

import asyncio
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from asyncua import ua

from drivers.errors import DeviceError
from drivers.opcua.session import DEFAULT_TIMEOUT, Session, content, node_id, number, opened
from drivers.opcua.settings import NodeName, ServerSettings

MAX_DEPTH = 12
_PAGE = 500


@dataclass(frozen=True, slots=True)
class Variable:
    node: str  # by namespace URI, ready for a point's `node`
    path: str  # the names from the Objects folder down, joined by /
    value: float | None  # None if its status is not good
    unit: str = ""  # the server's engineering unit, as it writes it


@dataclass(slots=True)
class Listing:
    variables: list[Variable] = field(default_factory=list)
    complete: bool = True  # False if a limit cut it short


async def browse(
    server: ServerSettings,
    folder: Path = Path(),
    *,
    max_nodes: int = 2000,
    duration: float = 60.0,
    timeout: float = DEFAULT_TIMEOUT,
    found: Callable[[Variable], None] = lambda _: None,
) -> Listing:
    """The numeric and boolean variables under Objects, nearest first, without the server's own diagnostics.

    It visits at most `max_nodes` nodes, MAX_DEPTH levels deep, for `duration` seconds, and calls `found` with each
    variable. Paths and units are printable, but are the server's text. Raises DeviceError.
    """
    listing = Listing()
    async with opened(server, folder, timeout) as session:
        try:
            async with asyncio.timeout(duration) as limit:
                await _walk(session, listing, max_nodes, found)
        except TimeoutError:
            if not limit.expired():
                raise
            listing.complete = False
        if session.outdated:
            raise DeviceError("the server's namespaces changed meanwhile; try again")
    return listing


async def _walk(session: Session, listing: Listing, max_nodes: int, found: Callable[[Variable], None]) -> None:
    root = node_id(ua.ObjectIds.ObjectsFolder)
    seen = {root}
    queue: deque[tuple[ua.NodeId, tuple[str, ...], bool]] = deque([(root, (), False)])
    while queue:
        node, path, is_variable = queue.popleft()
        children = await _children(session, node, max_nodes)
        if is_variable and (variable := await _variable(session, node, path, children)):
            listing.variables.append(variable)
            found(variable)
        for child in children:
            target = ua.NodeId(child.NodeId.Identifier, child.NodeId.NamespaceIndex)
            standard = target.NamespaceIndex == 0 or child.ReferenceTypeId == node_id(ua.ObjectIds.HasProperty)
            if standard or target in seen or getattr(child.NodeId, "ServerIndex", 0):
                continue
            if len(seen) > max_nodes or len(path) >= MAX_DEPTH:
                listing.complete = False
                break
            seen.add(target)
            queue.append((target, (*path, _text(child.BrowseName.Name)), child.NodeClass == ua.NodeClass.Variable))


async def _children(session: Session, node: ua.NodeId, limit: int) -> list[ua.ReferenceDescription]:
    description = ua.BrowseDescription(
        NodeId=node,
        BrowseDirection=ua.BrowseDirection.Forward,
        ReferenceTypeId=node_id(ua.ObjectIds.HierarchicalReferences),
        IncludeSubtypes=True,
        NodeClassMask=ua.NodeClass.Object | ua.NodeClass.Variable,
        ResultMask=ua.BrowseResultMask.All,
    )
    client = session.client.uaclient
    request = ua.BrowseParameters(RequestedMaxReferencesPerNode=_PAGE, NodesToBrowse=[description])
    request.View.Timestamp = ua.get_win_epoch()  # the null time; servers refuse any other for the default view
    page = (await client.browse(request))[0]
    children = list(page.References or ())
    while page.ContinuationPoint:
        enough = len(children) > limit
        more = ua.BrowseNextParameters(ReleaseContinuationPoints=enough, ContinuationPoints=[page.ContinuationPoint])
        pages = await client.browse_next(more)
        if enough:
            break
        page = pages[0]
        children += page.References or ()
    return children


async def _variable(
    session: Session, node: ua.NodeId, path: tuple[str, ...], children: list[ua.ReferenceDescription]
) -> Variable | None:
    units = [child.NodeId for child in children if child.BrowseName.Name == "EngineeringUnits"][:1]
    data, *unit = await session.read([node, *units])
    if content(data) is not None and not isinstance(content(data), int | float):
        return None
    index = node.NamespaceIndex
    name = NodeName(session.namespaces[index] if index < len(session.namespaces) else index, node.Identifier)
    label = getattr(content(unit[0]), "DisplayName", None) if unit else None
    return Variable(str(name), "/".join(path), number(data), _text(label.Text) if label else "")


def _text(text: str | None) -> str:
    return "".join(filter(str.isprintable, (text or "")[:100]))
