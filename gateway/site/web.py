"""The `web:` section of a site file."""

import re
from ipaddress import ip_address
from typing import Annotated, Self

from pydantic import AfterValidator, Field, SecretStr, field_validator, model_validator

from drivers.settings import Settings, invalid


def is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ip_address(host).is_loopback
    except ValueError:
        return False


def _address(listen: str) -> tuple[str, int]:
    match = re.fullmatch(r"(?:\[([^]]+)\]:|([^:]+):)?([0-9]{1,5})", listen.strip())
    if not match or not 0 < int(match[3]) < 65536:
        raise ValueError("expected ADDRESS:PORT with a port from 1 to 65535, such as 127.0.0.1:8080 or [::1]:8080")
    host = (match[1] or match[2] or "localhost").lower()
    try:
        return "127.0.0.1" if host == "localhost" else str(ip_address(host)), int(match[3])
    except ValueError:
        raise ValueError("give an IP address of this computer, or 0.0.0.0 for all of them") from None


def _host_name(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9_.-]{1,253}", name):
        raise ValueError("expected a host name alone, such as plant.example")
    return name.lower()


class WebSettings(Settings):
    listen: str = "127.0.0.1:8080"
    token: SecretStr | None = None
    hosts: list[Annotated[str, AfterValidator(_host_name)]] = Field(default_factory=list)  # names of a reverse proxy

    @property
    def address(self) -> tuple[str, int]:
        return _address(self.listen)

    @property
    def url(self) -> str:
        host, port = self.address
        return f"http://[{host}]:{port}/" if ":" in host else f"http://{host}:{port}/"

    @field_validator("listen")
    @classmethod
    def _is_an_address(cls, listen: str) -> str:
        _address(listen)
        return listen

    @field_validator("token")
    @classmethod
    def _hard_to_guess(cls, token: SecretStr) -> SecretStr:
        if not re.fullmatch(r"[!-~]{12,512}", token.get_secret_value()):
            raise ValueError("use 12 to 512 ASCII characters and no spaces; `openssl rand -hex 16` makes a token")
        return token

    @model_validator(mode="after")
    def _private_without_token(self) -> Self:
        if not self.token and not is_loopback(self.address[0]):
            raise invalid("others could reach the page at this address; add `token`, or listen on 127.0.0.1", "listen")
        return self
