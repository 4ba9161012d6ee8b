"""A PLC with an OPC UA server. It asks for the user and the security that the site file gives.

For a secure channel it needs the server's private key beside `server_cert_file`, with the suffix `.key`.
"""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import asyncua
from asyncua import ua
from asyncua.common.utils import ServiceError
from asyncua.crypto.permission_rules import User, UserRole
from cryptography.hazmat.primitives.serialization import Encoding

from drivers import SettingError
from drivers.opcua.certificates import load_certificates, load_identity
from drivers.opcua.settings import OpcuaSettings, ServerSettings
from simulators.servers import ServedDevice, Server
from simulators.servers.opcua_nodes import Nodes
from simulators.servers.relay import Relay
from simulators.servers.ticker import Ticker

FAULTS = {
    "down": "the PLC is off: connections are dropped and refused",
    "restart": "the PLC restarts with its namespaces one index up, and other values at the old indexes",
    "moved_namespaces": "the same after a program download, with no connection dropped",
    "silent": "the link is up, but nothing comes back",
    "garbage": "the server's messages are scrambled",
    "not_running": "the server reports that it is suspended",
    "bad_status": "values have a bad status (argument: one point, default all)",
    "uncertain": "values are marked uncertain, and are wrong (argument: one point, default all)",
    "no_subscriptions": "new subscriptions are refused",
    "stalled_subscriptions": "subscriptions stay alive but report no change",
}

logging.getLogger("asyncua").setLevel(logging.CRITICAL + 1)


def server(devices: Sequence[ServedDevice]) -> Server:
    return _Plc(devices)


class _Plc:
    def __init__(self, devices: Sequence[ServedDevice]) -> None:
        self._devices = devices
        self._logins = [OpcuaSettings.of(device.spec).server for device in devices]
        self._url = urlsplit(self._logins[0].url)
        self._relay = Relay(self._url.hostname or "", self._url.port or 0, self._alter)
        self._server = asyncua.Server(user_manager=_Users(self._logins))  # type: ignore[arg-type]
        self._nodes = Nodes(self._server, devices)
        self._ticker = Ticker(min(1.0, *(device.spec.poll / 4 for device in devices)), self._update)
        self._restarted = False

    async def start(self) -> None:
        server = self._server
        await server.init()
        await server.set_application_uri("urn:sunledger:simulator")
        await self._secure(self._logins[0], self._devices[0].spec.folder)
        await server.set_build_info("urn:sunledger", "sunledger", "simulated PLC", "1", "1", ua.get_win_epoch())
        server.set_endpoint(self._url.geturl())
        server.socket_address = ("127.0.0.1", 0)
        server.disable_clock()  # its task would hold up `stop` for a second
        await server.start()
        try:
            await self._ticker.start()
            await self._relay.start(server.bserver.port if server.bserver else 0)
        except BaseException:
            await self.close()
            raise

    async def close(self) -> None:
        await self._ticker.close()
        await self._relay.close()
        await self._server.stop()

    async def _secure(self, login: ServerSettings, folder: Path) -> None:
        if not login.server_cert_file:
            self._server.set_security_policy([ua.SecurityPolicyType.NoSecurity])
            return
        certificate = folder / login.server_cert_file
        try:
            own = load_identity(certificate, certificate.with_suffix(".key"))
        except SettingError as error:
            raise SettingError(f"to simulate this server: {error.message}", "server_cert_file") from None
        client, _ = load_certificates(login, folder)

        async def trust(offered: Any, _application: Any) -> None:
            if offered.public_bytes(Encoding.DER) != client.certificate:
                raise ServiceError(ua.StatusCodes.BadCertificateUntrusted)

        await self._server.set_application_uri(own.uri)
        await self._server.load_certificate(own.certificate)
        await self._server.load_private_key(own.key)
        self._server.set_certificate_validator(trust)
        self._server.set_security_policy(
            [policy for policy in ua.SecurityPolicyType if policy.name.startswith(("Basic256Sha256", "Aes"))]
        )

    def _has(self, fault: str) -> bool:
        return any(fault in device.faults for device in self._devices)

    def _alter(self, data: bytes) -> bytes:
        if self._has("silent") or self._has("down"):
            return b""
        return data[:24] + data[:23:-1] if self._has("garbage") else data

    async def _update(self) -> None:
        restarted = self._has("restart")
        self._relay.refusing = self._has("down")
        if self._relay.refusing or restarted != self._restarted:
            self._relay.hang_up()
        self._restarted = restarted
        self._server.iserver.max_subscriptions = 0 if self._has("no_subscriptions") else 1000
        await self._nodes.update(
            moved=restarted or self._has("moved_namespaces"),
            running=not self._has("not_running"),
            notify=not self._has("stalled_subscriptions"),
        )


class _Users:
    def __init__(self, logins: Sequence[ServerSettings]) -> None:
        self._allowed = {(each.username, each.password and each.password.get_secret_value()) for each in logins}

    def get_user(
        self, iserver: Any, username: str | None = None, password: str | None = None, certificate: Any = None
    ) -> User | None:
        return User(role=UserRole.User) if (username or None, password or None) in self._allowed else None
