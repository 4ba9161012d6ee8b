"""The settings of a `file:` device."""

import codecs
import re
from datetime import UTC, datetime
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo, available_timezones

from pydantic import BeforeValidator, Field, field_validator, model_validator

from drivers.base import DeviceSpec, Point
from drivers.errors import SettingError, unknown
from drivers.settings import Duration, Number, Settings, invalid, validate
from drivers.units import COUNTER_UNITS, Unit, parse_unit

Stamps = Literal["instant", "start", "end", "change"]


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


_OneOrMore = BeforeValidator(_listed, json_schema_input_type=list[str | float] | str | float)
_Positive = Annotated[Number, Field(gt=0)]


class PointSettings(Settings):
    column: str | None = None
    entity: str | None = None
    unit: str = ""
    scale: Number = 1.0
    missing: Annotated[tuple[Number, ...], _OneOrMore] = ()
    per_interval: bool = False
    rollover: _Positive | None = None
    step: _Positive | None = None
    daily: bool = False

    @field_validator("unit")
    @classmethod
    def _known_unit(cls, unit: str) -> str:
        parse_unit(unit)
        return unit

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if bool(self.column) == bool(self.entity):
            raise invalid("give either `column` or `entity`")
        if self.scale == 0:
            raise invalid("a scale of 0 would erase every value", "scale")
        is_amount = self.conversion.standard in COUNTER_UNITS
        for key in ("per_interval", "rollover", "step", "daily"):
            if getattr(self, key) and not is_amount:
                raise invalid("applies only to a unit of energy or volume, such as kWh or m3", key)
            if getattr(self, key) and self.per_interval and key != "per_interval":
                raise invalid("applies to a counter, but this point is `per_interval`", key)
        return self

    @property
    def conversion(self) -> Unit:
        """From the number in the file to the standard unit."""
        unit = parse_unit(self.unit)
        return Unit(unit.standard, unit.factor * self.scale, unit.offset)

    def describe(self) -> Point:
        unit = self.conversion
        rollover, step = (None if each is None else each * abs(unit.factor) for each in (self.rollover, self.step))
        return Point(unit.standard, self.per_interval, rollover, step, self.daily)


class TimeSettings(Settings):
    column: Annotated[tuple[str, ...], _OneOrMore] = ()
    format: str | None = None

    @field_validator("format")
    @classmethod
    def _usable(cls, pattern: str) -> str:
        if pattern == "%s":
            return pattern
        try:
            if not re.search("%[Yy]", pattern):
                raise ValueError
            datetime.strptime(datetime(2024, 1, 31, tzinfo=UTC).strftime(pattern), pattern)
        except (ValueError, re.error):
            raise ValueError('expected strftime codes with a year, such as "%d/%m/%Y %H:%M"') from None
        return pattern


class FileSettings(Settings):
    points: dict[str, PointSettings]
    stamps: Stamps | None = None
    timezone: str | None = None
    time: TimeSettings = TimeSettings()
    interval: Duration | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: str | None = None
    sheet: str | None = None

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            raise ValueError(unknown("time zone", name, available_timezones())) from None
        return name

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str) -> str:
        try:
            b"text".decode(name, "replace")
        except (LookupError, ValueError):
            raise ValueError(unknown("encoding", name, ["utf-8", "utf-16", "cp1250", "cp1252", "gbk"])) from None
        return codecs.lookup(name).name

    @field_validator("decimal", mode="before")
    @classmethod
    def _mark_by_name(cls, mark: Any) -> Any:
        return "point" if mark == "." else "comma" if mark == "," else mark

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.points:
            raise invalid("name at least one point, such as {power: {column: P, unit: W}}", "points")
        for name, point in self.points.items():
            if bool(point.entity) != self.by_entity:
                raise invalid("the points of one file use either `column` or `entity`, not both", "points", name)
            if point.per_interval and self.stamps not in ("start", "end"):
                message = "an amount per row needs `stamps: start` or `stamps: end` on the device"
                raise invalid(message, "points", name, "per_interval")
        return self

    @property
    def by_entity(self) -> bool:
        """Whether the file has one row for each value, as Home Assistant writes it."""
        return bool(next(iter(self.points.values())).entity)

    @property
    def meaning(self) -> Stamps:
        return self.stamps or ("change" if self.by_entity else "instant")


def read_settings(spec: DeviceSpec) -> FileSettings:
    if not spec.url.partition(":")[2].strip():
        raise SettingError("name the file, as in file:export.csv", "url")
    return validate(FileSettings, dict(spec.options))
