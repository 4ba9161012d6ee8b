"""The site file's keys for a device that publishes to a broker."""

import re
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from drivers.base import DeviceSpec
from drivers.mqtt.client import BrokerSettings
from drivers.scaling import Kind, ScaledPoint
from drivers.settings import Duration, validate

MAX_POINTS = 500
_SLOW_UNITS = frozenset({"degC", "%"})
_STEP = re.compile(r"""\.([^.\[\]]+)|\[([0-9]{1,3})\]|\["([^"]*)"\]|\['([^']*)'\]""")


def _split_path(path: object) -> object:
    """`$.meters[0].power`, `meters.0.power` and `a["b.c"]` as their steps."""
    if isinstance(path, bool) or not isinstance(path, str | int):
        return path
    text = re.sub(r"^\$(?=$|[.\[])", "", str(path))
    text = text if text[:1] in ("", ".", "[") else "." + text
    if _STEP.sub("", text) or "*" in text:
        raise ValueError('expected a path such as ENERGY.Power, meters[0].power or values["a.b"]')
    return ["".join(groups) for groups in _STEP.findall(text)]


def _one_topic(topic: str) -> str:
    if re.search("[+#]", topic):
        raise ValueError("name one topic, without + or #: values from several senders would be mixed")
    if not topic or not topic.isprintable() or len(topic) > 1000:
        raise ValueError("expected a topic of 1 to 1000 printable characters")
    return topic


_Path = Annotated[tuple[str, ...], BeforeValidator(_split_path, json_schema_input_type=str), Field(max_length=20)]
_Topic = Annotated[str, AfterValidator(_one_topic)]


class TopicPoint(ScaledPoint):
    topic: _Topic | None = None
    path: _Path = ()
    max_age: Duration | None = None


class MqttSettings(BrokerSettings):
    """`topic` and `max_age` hold for every point that does not give its own."""

    points: Annotated[dict[str, TopicPoint], Field(min_length=1, max_length=MAX_POINTS)]
    kind: Kind = "other"
    topic: _Topic | None = None
    max_age: Duration | None = None
    time_path: _Path = ()
    retained: bool = False

    @classmethod
    def of(cls, spec: DeviceSpec) -> "MqttSettings":
        return validate(cls, {**spec.options, "url": spec.url})

    @property
    def broker(self) -> BrokerSettings:
        return BrokerSettings(**{key: getattr(self, key) for key in BrokerSettings.model_fields})

    def topic_of(self, point: TopicPoint) -> str:
        return point.topic or self.topic or ""

    def max_age_of(self, point: TopicPoint) -> float:
        """A held temperature does little harm, and its sensor saves its battery. A held power invents energy."""
        return point.max_age or self.max_age or (900.0 if point.point().unit in _SLOW_UNITS else 60.0)
