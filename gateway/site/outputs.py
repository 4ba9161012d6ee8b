"""The `mqtt:`, `influxdb:` and `outbox:` sections of a site file."""

import math
import re
from typing import Annotated, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, BeforeValidator, Field, SecretStr, field_validator, model_validator

from drivers.mqtt.client import BrokerSettings
from drivers.settings import Duration, Number, Settings, invalid, measured_in
from drivers.units import parse_quantity


def _spacing(value: object) -> float:
    word = value.strip().lower() if isinstance(value, str) else value
    if word is True or word in ("all", "on", "true"):
        return 0.0
    if word is False or word in ("off", "none", "false"):
        return math.inf
    try:
        return parse_quantity(value, "s")
    except ValueError:
        raise ValueError("expected `all`, `off`, or the time between messages, such as 5min") from None


def _topic(text: str) -> str:
    if not re.fullmatch(r"[\w.-]{1,64}(/[\w.-]{1,64}){0,7}", text):
        raise ValueError("use letters, digits, '_', '-' and '.', with '/' between levels")
    return text


# The least time between two messages: 0 lets all through, infinity none.
Spacing = Annotated[float, Field(ge=0), BeforeValidator(_spacing, json_schema_input_type=bool | float | str)]
Topic = Annotated[str, AfterValidator(_topic)]


class MqttSettings(BrokerSettings):
    prefix: Topic = "sunledger"
    client_id: Annotated[str, Field(min_length=1, max_length=200)] | None = None
    keepalive: Annotated[Duration, Field(ge=1, le=3600)] = 30.0
    readings: Spacing = 0.0
    indicators: Spacing = 0.0
    backlog_rate: Annotated[Number, Field(ge=1)] = 2000.0  # messages a second, on top of the site's own rate
    home_assistant: bool = False
    discovery_prefix: Topic = "homeassistant"

    def root(self, site_id: str) -> str:
        return f"{self.prefix}/{site_id}"


class InfluxSettings(Settings):
    """`bucket` chooses the v2 write API, `database` the 1.x one."""

    url: str
    org: str | None = None
    bucket: str | None = None
    token: SecretStr | None = None
    database: str | None = None
    retention_policy: str | None = None
    username: str | None = None
    password: SecretStr | None = None
    ca_file: str | None = None
    flush: Annotated[Duration, Field(le=3600)] | None = None  # the site's `publish` unless given
    readings: Spacing = 0.0
    indicators: Spacing = 60.0

    @field_validator("url")
    @classmethod
    def _plain_url(cls, url: str) -> str:
        # The URL is never quoted back, since it may hold a password.
        if "@" in url or "?" in url:
            raise ValueError("take the credentials out of the URL; give `token`, or `username` and `password`")
        try:
            parts = urlsplit(url.strip())
            usable = parts.scheme in ("http", "https") and parts.port != 0 and (parts.hostname or "").encode("idna")
        except ValueError:
            usable = False
        if not usable or parts.fragment or " " in url.strip():
            raise ValueError("expected http://HOST[:PORT] or https://HOST[:PORT]")
        return url.strip().rstrip("/")

    @field_validator("token")
    @classmethod
    def _fits_a_header(cls, token: SecretStr) -> SecretStr:
        if not re.fullmatch(r"[ -~]+", token.get_secret_value()):
            raise ValueError("a token is one line of ASCII text")
        return token

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if bool(self.bucket) == bool(self.database):
            raise invalid("give either `bucket` (InfluxDB 2 or 3, VictoriaMetrics) or `database` (InfluxDB 1)")
        if self.retention_policy and not self.database:
            raise invalid("needs `database`; a bucket has its own retention", "retention_policy")
        if self.token and self.username:
            raise invalid("give `token`, or `username` and `password`, not both", "username")
        if self.password and not self.username:
            raise invalid("needs `username` as well", "password")
        if self.ca_file and not self.url.lower().startswith("https"):
            raise invalid("has no effect without TLS; start the URL with https://", "ca_file")
        return self


class OutboxSettings(Settings):
    max_size: Annotated[float, Field(ge=1000), measured_in("B", bare=False)] = 1e9
    clock_wait: Annotated[float, Field(ge=0, le=30 * 86400), measured_in("s")] = 86400.0
