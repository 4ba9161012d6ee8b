"""The settings of a `file:` device."""

import codecs
import re
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any, Literal, Self
from zoneinfo import ZoneInfo, available_timezones

from pydantic import field_validator, model_validator

from drivers.base import DeviceSpec, Point
from drivers.errors import SettingError, unknown
from drivers.scaling import ScaledPoint
from drivers.settings import Duration, Settings, invalid, validate
from drivers.units import COUNTER_UNITS, Unit, parse_unit

Stamps = Literal["instant", "start", "end", "change"]


class PointSettings(ScaledPoint):
    column: str | None = None
    entity: str | None = None
    per_interval: bool = False

    @model_validator(mode="after")
    def _readable(self) -> Self:
        if bool(self.column) == bool(self.entity):
            raise invalid("give either `column` or `entity`")
        if self.per_interval and self.conversion.standard not in COUNTER_UNITS:
            raise invalid("is for amounts of energy or volume only, such as kWh or m3", "per_interval")
        if self.per_interval and (self.rollover or self.step or self.daily):
            raise invalid("an amount per row is no counter; remove `rollover`, `step` and `daily`", "per_interval")
        return self

    @property
    def conversion(self) -> Unit:
        """From the number in the file to the standard unit."""
        unit = parse_unit(self.unit)
        return Unit(unit.standard, unit.factor * self.scale, unit.convert(self.offset))

    def point(self) -> Point:
        return replace(super().point(), per_interval=self.per_interval)


class TimeSettings(Settings):
    column: tuple[str, ...] | str = ()
    format: str | None = None

    @property
    def columns(self) -> tuple[str, ...]:
        return (self.column,) if isinstance(self.column, str) else self.column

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
