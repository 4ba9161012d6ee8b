"""Where a bus is reached: the TCP port or the serial port that a URL names."""

import os
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import parse_qsl, unquote, urlsplit

from drivers.errors import SettingError, unknown

BAUD_RATES = (300, 600, 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200, 230400)
_PARITIES = {"n": "N", "none": "N", "e": "E", "even": "E", "o": "O", "odd": "O"}


@dataclass(frozen=True, slots=True)
class TcpEndpoint:
    host: str
    port: int

    line_settings = ""
    byte_time = 0.0

    @property
    def address(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


@dataclass(frozen=True, slots=True)
class SerialEndpoint:
    path: Path
    baud: int = 9600
    parity: str = "N"
    stop_bits: int = 1

    @property
    def address(self) -> str:
        return str(self.path)

    @property
    def line_settings(self) -> str:
        return f"{self.baud} 8{self.parity}{self.stop_bits}"

    @property
    def byte_time(self) -> float:
        """Seconds that one byte takes on the line."""
        return (9 + (self.parity != "N") + self.stop_bits) / self.baud


Endpoint = TcpEndpoint | SerialEndpoint


def tcp_endpoint(url: str, default_port: int | None = None) -> TcpEndpoint:
    """Parse `scheme://host:port`. Raises SettingError, which never quotes the URL."""
    form = f"write it as {url.partition(':')[0][:20]}://HOST:PORT"
    try:
        parts = urlsplit(url.strip())
        host, port = parts.hostname or "", default_port if parts.port is None else parts.port
        host.encode("idna")
    except ValueError:
        raise SettingError(f"the host or the port (1 to 65535) is not valid; {form}", "url") from None
    if not host or not host.isprintable() or " " in host:
        raise SettingError(f"the URL names no valid host; {form}", "url")
    if not port:
        raise SettingError(f"the URL names no port; {form}", "url")
    if parts.username is not None or parts.path.strip("/") or parts.query or parts.fragment:
        raise SettingError(f"the URL takes only a host and a port; {form}", "url")
    return TcpEndpoint(host, port)


def serial_endpoint(url: str, folder: Path, *, baud: int = 9600, parity: str = "N") -> SerialEndpoint:
    """Parse `scheme:///dev/port?baud=9600&parity=N&stopbits=1`, or `scheme:path` from `folder`."""
    scheme, _, rest = url.strip().partition(":")
    name, _, query = rest.partition("?")
    name = unquote(name)
    if not name.strip("/") or not name.isprintable() or (name.startswith("//") and not name.startswith("///")):
        raise SettingError(f"write a serial port with three slashes, as {scheme[:20]}:///dev/ttyUSB0?baud=9600", "url")
    settings = _line_settings(query, {"baud": str(baud), "parity": parity, "stopbits": "1"})
    # Links stay unresolved: one under /dev/serial/by-id points elsewhere once the adapter is replugged.
    path = Path(os.path.normpath(folder.absolute() / name.removeprefix("//")))
    return SerialEndpoint(path, int(settings["baud"]), _PARITIES[settings["parity"].lower()], int(settings["stopbits"]))


def _line_settings(query: str, settings: dict[str, str]) -> dict[str, str]:
    for key, value in parse_qsl(query, keep_blank_values=True):
        if key.lower() not in settings:
            raise SettingError(unknown("serial setting", key, settings), "url")
        settings[key.lower()] = value.strip()
    if settings["baud"] not in map(str, BAUD_RATES):
        raise SettingError(f"baud should be one of {', '.join(map(str, BAUD_RATES))}", "url")
    if settings["parity"].lower() not in _PARITIES:
        raise SettingError("parity should be N, E or O", "url")
    if settings["stopbits"] not in ("1", "2"):
        raise SettingError("stopbits should be 1 or 2", "url")
    return settings
