"""How to reach an MQTT broker, and a paho client set up for it. Shared by the driver and the daemon's publisher."""

from pathlib import Path
from typing import TYPE_CHECKING, NoReturn, Self
from urllib.parse import urlsplit

from pydantic import SecretStr, field_validator, model_validator

from drivers.errors import SettingError
from drivers.settings import Settings, invalid

if TYPE_CHECKING:
    from ssl import SSLContext

    from paho.mqtt.client import Client

_PORTS = {"mqtt": 1883, "mqtts": 8883}
_FILES = ("ca_file", "cert_file", "key_file")


class BrokerSettings(Settings):
    """File names are relative to the site file. Without `ca_file`, the system's authorities are trusted."""

    url: str
    username: str | None = None
    password: SecretStr | None = None
    ca_file: str | None = None
    cert_file: str | None = None
    key_file: str | None = None

    @field_validator("url")
    @classmethod
    def _plain_url(cls, url: str) -> str:
        # The URL is never quoted back, since it may hold a password.
        if "@" in url:
            raise ValueError("take the user and password out of the URL, and give them as `username` and `password`")
        try:
            parts = urlsplit(url.strip())
            usable = parts.scheme in _PORTS and parts.port != 0 and (parts.hostname or "").encode("idna")
        except ValueError:
            usable = False
        if not usable or parts.path.strip("/") or parts.query or parts.fragment or " " in parts.netloc:
            raise ValueError("expected mqtt://HOST[:PORT], or mqtts://HOST[:PORT] for TLS")
        return url.strip()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for key in _FILES:
            if getattr(self, key) and not self.tls:
                raise invalid("has no effect without TLS; start the URL with mqtts://", key)
        if self.key_file and not self.cert_file:
            raise invalid("needs `cert_file` as well", "key_file")
        if self.password and not self.username:
            raise invalid("needs `username` as well", "password")
        return self

    @property
    def tls(self) -> bool:
        return urlsplit(self.url).scheme == "mqtts"

    @property
    def host(self) -> str:
        return urlsplit(self.url).hostname or ""

    @property
    def port(self) -> int:
        parts = urlsplit(self.url)
        return parts.port or _PORTS[parts.scheme]

    @property
    def address(self) -> str:
        """The URL in one spelling, with its port."""
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{urlsplit(self.url).scheme}://{host}:{self.port}"


def make_client(broker: BrokerSettings, folder: Path, client_id: str = "") -> "Client":
    """An unconnected MQTT 3.1.1 client with a clean session and version 2 callbacks.

    Connect it to `broker.host` and `broker.port`. Raises SettingError for a certificate file that cannot be used.
    """
    from paho.mqtt.client import Client
    from paho.mqtt.enums import CallbackAPIVersion

    client = Client(CallbackAPIVersion.VERSION2, client_id=client_id)
    if broker.username:
        client.username_pw_set(broker.username, broker.password.get_secret_value() if broker.password else None)
    if context := tls_context(broker, folder):
        client.tls_set_context(context)
    return client


def tls_context(broker: BrokerSettings, folder: Path) -> "SSLContext | None":
    """A context that verifies the broker's certificate and name, or None without TLS. Raises SettingError."""
    if not broker.tls:
        return None
    import ssl

    files = {key: folder / name for key in _FILES if (name := getattr(broker, key))}
    for key, path in files.items():
        try:
            path.open("rb").close()
        except OSError as error:
            raise SettingError(f"{path} cannot be read: {error.strerror}", key) from None
    try:
        context = ssl.create_default_context(cafile=files.get("ca_file"))
    except ssl.SSLError:
        raise SettingError(f"{files.get('ca_file')} holds no certificate in PEM format", "ca_file") from None
    if "cert_file" in files:
        try:
            context.load_cert_chain(files["cert_file"], files.get("key_file"), password=_refuse_passphrase)
        except ssl.SSLError:
            raise SettingError(
                "expected a PEM certificate, with its own private key in `key_file`", "cert_file"
            ) from None
    return context


def _refuse_passphrase() -> NoReturn:
    # OpenSSL would otherwise wait for it at the terminal.
    raise SettingError("the key is locked with a passphrase; store it without one", "key_file")
