"""One session with a server: opening it, reading from it, and what its errors mean."""

import asyncio
import contextlib
import logging
import math
from collections.abc import AsyncIterator, Iterator, Sequence
from pathlib import Path
from typing import Any

from asyncua import Client, ua
from asyncua.client.ua_client import UaClientState
from asyncua.crypto import security_policies

from drivers.errors import DeviceError
from drivers.opcua.certificates import load_certificates
from drivers.opcua.settings import NodeName, ServerSettings
from drivers.scaling import shortest_float32


def node_id(identifier: Any, index: Any = 0) -> ua.NodeId:
    """asyncua's annotations ask for its own subclasses of int and str, though it takes the plain ones."""
    return ua.NodeId(identifier, index)


DEFAULT_TIMEOUT = 4.0
STATE = node_id(ua.ObjectIds.Server_ServerStatus_State)
NAMESPACES = node_id(ua.ObjectIds.Server_NamespaceArray)
BATCH = 100  # nodes in one request; small PLCs refuse more

_MAX_MESSAGE = 4_000_000
_HINTS = {
    "BadUserAccessDenied": "check `username` and `password`",
    "BadIdentityTokenRejected": "check `username` and `password`",
    "BadIdentityTokenInvalid": "check `username` and `password`",
    "BadSecurityChecksFailed": "the server must trust `cert_file`, and `server_cert_file` must be its own",
    "BadCertificateUntrusted": "add `cert_file` to the server's trusted certificates",
    "BadSecurityPolicyRejected": "check `security_policy` and the certificate files",
}

# asyncua logs a traceback for every lost connection, and at debug level the requests with their passwords.
logging.getLogger("asyncua").setLevel(logging.CRITICAL + 1)


class Session:
    """It is never repaired: after a restart the same node ids may mean other variables."""

    def __init__(self, client: Client) -> None:
        self.client = client
        self.namespaces: list[str] = []
        self.outdated = False  # the namespaces or the server's state have changed since it was opened

    @classmethod
    async def open(cls, settings: ServerSettings, folder: Path, timeout: float, idle: float = 60.0) -> "Session":
        """`idle` is the longest pause between requests. Raises DeviceError."""
        # Every poll proves the server alive, so asyncua's own probe, which allows it only a second, is kept idle.
        client = Client(settings.url, timeout=timeout, watchdog_intervall=86_400)
        client.name = client.description = "sunledger"
        client.application_uri = client.product_uri = "urn:sunledger"
        client.session_timeout = int(max(60, 3 * idle) * 1000)  # a PLC has few sessions, and must soon free a lost one
        client.max_messagesize = _MAX_MESSAGE
        session = cls(client)
        try:
            with explained(settings):
                await _secure(client, settings, folder)
                async with asyncio.timeout(4 * timeout):
                    await client.connect()
                    await session.read([])
        except BaseException:
            await session.close(politely=False)
            raise
        return session

    @property
    def usable(self) -> bool:
        return not self.outdated and self.client.state is UaClientState.CONNECTED

    def resolve(self, name: NodeName) -> ua.NodeId | None:
        """None if the server lacks the namespace."""
        if isinstance(name.namespace, int):
            return node_id(name.identifier, name.namespace)
        if name.namespace not in self.namespaces:
            return None
        return node_id(name.identifier, self.namespaces.index(name.namespace))

    async def read(self, nodes: Sequence[ua.NodeId]) -> list[ua.DataValue]:
        """The server's state and namespaces are read last, so that they vouch for the values before them."""
        wanted = [*nodes, STATE, NAMESPACES]
        results: list[ua.DataValue] = []
        for start in range(0, len(wanted), BATCH):
            request = ua.ReadParameters(TimestampsToReturn=ua.TimestampsToReturn.Neither)
            request.NodesToRead = [value_of(node) for node in wanted[start : start + BATCH]]
            results += await self.client.uaclient.read(request)
        if len(results) != len(wanted):
            raise DeviceError("the server answered for other nodes than were asked for")
        state, namespaces = content(results[-2]), content(results[-1])
        if state not in (None, ua.ServerState.Running):
            raise DeviceError(f"the server is not running: its state is {ua.ServerState(state).name}")
        self.namespaces = self.namespaces or list(namespaces or ())
        self.notice(NAMESPACES, results[-1])
        return results[:-2]

    def notice(self, node: ua.NodeId, data: ua.DataValue) -> None:
        """Take note of a value of STATE or NAMESPACES."""
        expected = ua.ServerState.Running if node == STATE else self.namespaces
        self.outdated |= content(data) not in (None, expected)

    async def close(self, *, politely: bool = True) -> None:
        if not politely:
            self.client.disconnect_socket()
        try:
            with contextlib.suppress(Exception):
                async with asyncio.timeout(1):
                    await self.client.disconnect()
        finally:
            self.client.disconnect_socket()


@contextlib.asynccontextmanager
async def opened(settings: ServerSettings, folder: Path, timeout: float) -> AsyncIterator[Session]:
    session = await Session.open(settings, folder, timeout)
    try:
        with explained(settings):
            yield session
    finally:
        await session.close()


async def _secure(client: Client, settings: ServerSettings, folder: Path) -> None:
    if settings.username:
        client.set_user(settings.username)
        client.set_password(settings.password.get_secret_value() if settings.password else "")
    if settings.cert_file:
        ours, server = await asyncio.to_thread(load_certificates, settings, folder)
        client.application_uri = ours.uri
        policy = getattr(security_policies, f"SecurityPolicy{settings.security_policy or 'Basic256Sha256'}")
        mode = ua.MessageSecurityMode[settings.security_mode or "SignAndEncrypt"]
        await client.set_security(policy, ours.certificate, ours.key, server_certificate=server, mode=mode)


@contextlib.contextmanager
def explained(settings: ServerSettings) -> Iterator[None]:
    """Turns whatever asyncua raises, which for a malformed message can be anything, into a DeviceError."""
    try:
        yield
    except DeviceError:
        raise
    except ua.UaStatusCodeError as error:
        name = ua.StatusCode(error.code).name
        raise DeviceError(f"{settings.url} answers {name}" + (f"; {_HINTS[name]}" if name in _HINTS else "")) from None
    except Exception as error:
        cause = _cause(error)
        lost = isinstance(error, TimeoutError | ConnectionError) and not isinstance(error, ConnectionRefusedError)
        if lost and settings.cert_file:  # a server that cannot decrypt may just hang up
            cause += f" (if it never answers: {_HINTS['BadSecurityChecksFailed']})"
        raise DeviceError(f"{settings.url}: {cause}") from None


def _cause(error: Exception) -> str:
    match error:
        case TimeoutError():
            return "no answer in time"
        case ConnectionRefusedError():
            return "the connection is refused"
        case ConnectionError():
            return "the connection was lost"
        case OSError():
            return f"cannot connect ({error.strerror or 'no address of the host answers'})"
    if "No matching endpoints" in str(error):
        return "the server does not offer this security; check the certificate files and `security_policy`"
    return f"the server's message is not valid ({type(error).__name__})"


def value_of(node: ua.NodeId) -> ua.ReadValueId:
    return ua.ReadValueId(NodeId=node, AttributeId=ua.AttributeIds.Value)


def content(data: ua.DataValue) -> Any:
    """The value if its status is good. An uncertain one, such as the last before a sensor broke, is no value."""
    good = data.StatusCode is None or data.StatusCode.value >> 30 == 0
    return data.Value.Value if good and data.Value else None


def number(data: ua.DataValue) -> float | None:
    value = content(data)
    if not isinstance(value, int | float) or not math.isfinite(value):
        return None
    return shortest_float32(value) if data.Value and data.Value.VariantType == ua.VariantType.Float else float(value)
