"""The site file's keys for an OPC UA server."""

import base64
import re
from dataclasses import dataclass
from typing import Annotated, Literal, Self
from urllib.parse import unquote, urlsplit
from uuid import UUID

from pydantic import AfterValidator, Field, SecretStr, field_validator, model_validator

from drivers.base import DeviceSpec
from drivers.scaling import Kind, ScaledPoint
from drivers.settings import Settings, invalid, validate

MAX_POINTS = 500
FILES = ("cert_file", "key_file", "server_cert_file")

_NODE = re.compile(r"(?:ns=([0-9]{1,5});\s*|nsu=([^;]+);\s*)?([isgb])=(.{1,4096})")


@dataclass(frozen=True, slots=True)
class NodeName:
    namespace: int | str  # an index or a URI
    identifier: int | str | UUID | bytes

    @classmethod
    def parse(cls, text: str) -> "NodeName":
        """Raises ValueError."""
        if match := _NODE.fullmatch(text.strip()):
            index, uri, form, name = match.groups()
            namespace = unquote(uri) if uri else int(index or 0)
            try:
                if uri or int(namespace) < 2**16:
                    return cls(namespace, _identifier(form, name))
            except ValueError:
                pass
        raise ValueError('expected a node such as "nsu=urn:plc;s=Solar.Flow", "ns=2;s=Solar.Flow" or "ns=2;i=1001"')

    def __str__(self) -> str:
        space, name = self.namespace, self.identifier
        prefix = f"ns={space}" if isinstance(space, int) else "nsu=" + space.replace("%", "%25").replace(";", "%3B")
        if isinstance(name, bytes):
            return f"{prefix};b={base64.b64encode(name).decode()}"
        return f"{prefix};{'i' if isinstance(name, int) else 'g' if isinstance(name, UUID) else 's'}={name}"


def _identifier(form: str, name: str) -> int | str | UUID | bytes:
    if form == "i":
        if not 0 <= int(name) < 2**32:
            raise ValueError("out of range")
        return int(name)
    return UUID(name) if form == "g" else base64.b64decode(name, validate=True) if form == "b" else name


def _valid_node(text: str) -> str:
    NodeName.parse(text)
    return text


class NodePoint(ScaledPoint):
    node: Annotated[str, AfterValidator(_valid_node)]


class ServerSettings(Settings):
    """How to reach a server. With the three files the channel is secured, and only that server is trusted."""

    url: str
    username: str | None = None
    password: SecretStr | None = None
    cert_file: str | None = None
    key_file: str | None = None
    server_cert_file: str | None = None
    security_policy: Literal["Basic256Sha256", "Aes128Sha256RsaOaep", "Aes256Sha256RsaPss"] | None = None
    security_mode: Literal["SignAndEncrypt", "Sign"] | None = None

    @field_validator("url")
    @classmethod
    def _with_port(cls, url: str) -> str:
        if "@" in url:
            raise ValueError("take the user and password out of the URL, and give them as `username` and `password`")
        try:
            parts = urlsplit(url.strip())
            host = parts.hostname or ""
            if parts.scheme == "opc.tcp" and host.encode("idna") and parts.port != 0 and not parts.query:
                host = f"[{host}]" if ":" in host else host
                return f"opc.tcp://{host}:{parts.port or 4840}{parts.path if parts.path != '/' else ''}"
        except ValueError:
            pass
        raise ValueError("expected opc.tcp://HOST[:PORT][/PATH]")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        given = [key for key in (*FILES, "security_policy", "security_mode") if getattr(self, key)]
        if given and (lacking := [key for key in FILES if key not in given]):
            raise invalid(f"a secure channel also needs {' and '.join(f'`{key}`' for key in lacking)}", given[0])
        if self.password and not self.username:
            raise invalid("needs `username` as well", "password")
        return self


class OpcuaSettings(ServerSettings):
    points: Annotated[dict[str, NodePoint], Field(min_length=1, max_length=MAX_POINTS)]
    kind: Kind = "other"
    subscribe: bool = True

    @classmethod
    def of(cls, spec: DeviceSpec) -> "OpcuaSettings":
        return validate(cls, {**spec.options, "url": spec.url})

    @property
    def server(self) -> ServerSettings:
        return ServerSettings(**{key: getattr(self, key) for key in ServerSettings.model_fields})
