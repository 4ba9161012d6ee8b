"""Reads devices through a shared session, and opens a new one after any failure."""

import asyncio
import logging
import time
from dataclasses import replace

from asyncua import ua

from drivers.base import DeviceSpec
from drivers.errors import DeviceError
from drivers.opcua.session import DEFAULT_TIMEOUT, Session, content, explained, node_id, number
from drivers.opcua.settings import NodeName, OpcuaSettings, ServerSettings
from drivers.opcua.subscription import Subscription

_log = logging.getLogger(__name__)

_LONGEST_PAUSE = 30.0
_IDENTITY = {
    "maker": ua.ObjectIds.Server_ServerStatus_BuildInfo_ManufacturerName,
    "model": ua.ObjectIds.Server_ServerStatus_BuildInfo_ProductName,
    "firmware": ua.ObjectIds.Server_ServerStatus_BuildInfo_SoftwareVersion,
}


class OpcuaConnection:
    def __init__(self) -> None:
        self._logins: dict[ServerSettings, _Login] = {}

    def attach(self, spec: DeviceSpec) -> "_Device":
        settings = OpcuaSettings.of(spec)
        if (server := settings.server) not in self._logins:
            self._logins[server] = _Login(server, spec)
            if server.password and not server.cert_file:
                _log.warning("%s: without `server_cert_file`, the password goes to an unverified server", server.url)
        login = self._logins[server]
        login.longest_poll = max(login.longest_poll, spec.poll)
        if login.current:  # the site file was reloaded; a new session ends the subscriptions that it no longer needs
            login.current.outdated = True
        return _Device(login, settings, spec.poll)

    async def close(self) -> None:
        for login in self._logins.values():
            if login.current:
                await login.drop(login.current, politely=True)


class _Login:
    """The session of all devices that reach a server in the same way."""

    def __init__(self, settings: ServerSettings, spec: DeviceSpec) -> None:
        self.current: Session | None = None
        self.longest_poll = spec.poll
        self._settings = settings
        self._spec = spec
        self._lock = asyncio.Lock()
        self._pause = self._retry_at = 0.0
        self._error = ""

    async def session(self) -> Session:
        async with self._lock:
            if self.current and not self.current.usable:
                await self.drop(self.current, politely=True)
            if self.current is None:
                self.current = await self._open()
            return self.current

    async def drop(self, session: Session, *, politely: bool) -> None:
        if self.current is session:
            self.current = None
            await session.close(politely=politely)

    async def _open(self) -> Session:
        if time.monotonic() < self._retry_at:
            raise DeviceError(self._error)
        spec = self._spec
        try:
            session = await Session.open(
                self._settings, spec.folder, spec.timeout or DEFAULT_TIMEOUT, self.longest_poll
            )
        except DeviceError as error:
            self._pause = min(self._pause * 2 or spec.poll / 2, _LONGEST_PAUSE)
            self._error, self._retry_at = str(error), time.monotonic() + self._pause
            raise
        self._pause = 0.0
        return session


class _Device:
    def __init__(self, login: _Login, settings: OpcuaSettings, poll: float) -> None:
        self._login = login
        self._settings = settings
        self._poll = poll
        self._names = {name: NodeName.parse(point.node) for name, point in settings.points.items()}
        self._session: Session | None = None
        self._nodes: dict[str, ua.NodeId] = {}
        self._subscription: Subscription | None = None

    async def read(self) -> dict[str, float]:
        session, found = await self._fetch()
        if session.outdated:
            session, found = await self._fetch()
        if session.outdated:
            raise DeviceError("the server's namespaces keep changing")
        values = {}
        for name, data in found.items():
            if (raw := number(data)) is not None and (value := self._settings.points[name].standard(raw)) is not None:
                values[name] = value
                self._pin(name, session)
        if not values:
            reasons = [f"{name}: {self._why_missing(name, found.get(name))}" for name in list(self._names)[:3]]
            raise DeviceError("; ".join(reasons))
        return values

    async def identify(self) -> dict[str, str]:
        session = await self._login.session()
        with explained(self._settings):
            results = await session.read([node_id(node) for node in _IDENTITY.values()])
        texts = zip(_IDENTITY, map(content, results), strict=True)
        return {
            key: "".join(filter(str.isprintable, text[:80])) for key, text in texts if isinstance(text, str) and text
        }

    async def _fetch(self) -> tuple[Session, dict[str, ua.DataValue]]:
        session = await self._login.session()
        if session is not self._session:
            self._session = session
            self._nodes = {name: node for name, each in self._names.items() if (node := session.resolve(each))}
            self._subscription = Subscription(session, self._nodes, self._poll) if self._settings.subscribe else None
        try:
            with explained(self._settings):
                found = {}
                if self._subscription:
                    await self._subscription.maintain()
                    found = self._subscription.take()
                unreported = {name: node for name, node in self._nodes.items() if name not in found}
                if unreported or not found:
                    found.update(zip(unreported, await session.read(list(unreported.values())), strict=True))
        except DeviceError:
            await self._login.drop(session, politely=True)
            raise
        return session, found

    def _pin(self, name: str, session: Session) -> None:
        """Once a namespace index has given a value, follow its URI. Indexes 0 and 1 are fixed by the standard."""
        index = self._names[name].namespace
        if isinstance(index, int) and 2 <= index < len(session.namespaces):
            for other, node in self._names.items():
                if node.namespace == index:
                    self._names[other] = replace(node, namespace=session.namespaces[index])

    def _why_missing(self, name: str, data: ua.DataValue | None) -> str:
        if data is None:
            return f"the server has no namespace {self._names[name].namespace!r}"
        if data.StatusCode and data.StatusCode.value >> 30:
            return str(data.StatusCode.name)
        return "not a number"
