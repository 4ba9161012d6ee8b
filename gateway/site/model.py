"""The top level of a site file."""

from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

from pydantic import ConfigDict, Field, field_validator, model_validator

from drivers.errors import unknown
from drivers.settings import Duration, Number, Settings
from gateway.site.alarms import AlarmSettings
from gateway.site.assessment import Assessment
from gateway.site.components import AnyComponent
from gateway.site.names import Name
from gateway.site.outputs import InfluxSettings, MqttSettings, OutboxSettings
from gateway.site.source_text import PointText
from gateway.site.web import WebSettings

MAX_DEVICES = 1000

Interval = Annotated[Duration, Field(ge=0.05, le=86400)]


class SiteSettings(Settings):
    id: Name
    timezone: str
    latitude: Annotated[Number, Field(ge=-90, le=90)] | None = None
    longitude: Annotated[Number, Field(ge=-180, le=180)] | None = None
    boundary: Literal["site", "system"] = "site"
    priority: Literal["system", "household", "pro_rata"] = "system"
    t_ambient: PointText | None = None

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError(unknown("time zone", name, available_timezones())) from None
        return name


class DeviceSettings(Settings):
    """The keys that every device has. The others are its driver's to check."""

    model_config = ConfigDict(extra="allow")

    url: str
    poll: Interval | None = None
    timeout: Annotated[Duration, Field(le=120)] | None = None


class SiteFile(Settings):
    site: SiteSettings
    poll: Interval = 5.0
    publish: Interval = 10.0
    commit: Interval = 60.0
    devices: dict[Name, DeviceSettings] = Field(default_factory=dict, max_length=MAX_DEVICES)
    plant: dict[Name, AnyComponent] = Field(default_factory=dict, max_length=MAX_DEVICES)
    assessment: Assessment = Field(default_factory=Assessment)
    alarms: AlarmSettings = Field(default_factory=AlarmSettings)
    mqtt: MqttSettings | None = None
    influxdb: InfluxSettings | None = None
    outbox: OutboxSettings = Field(default_factory=OutboxSettings)
    web: WebSettings | None = None
    simulation: dict[str, Any] = Field(default_factory=dict)  # the simulators check and use it

    @model_validator(mode="before")
    @classmethod
    def _bare_web_is_on(cls, data: Any) -> Any:
        return {**data, "web": {}} if isinstance(data, dict) and data.get("web", {}) is None else data
