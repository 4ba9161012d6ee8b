"""Points whose numbers arrive already decoded (OPC UA, MQTT) and only need a scale and a unit."""

import math
import re
import struct
from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from drivers.base import Point
from drivers.errors import SettingError
from drivers.settings import Number, Settings, invalid
from drivers.units import COUNTER_UNITS, Unit, parse_unit

Kind = Literal["electricity_meter", "heat_meter", "inverter", "irradiance", "heat_pump", "sensor", "other"]

_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,63}")
_MEASURED = re.compile(r"(^|_)(power|energy|voltage|current|flow|volume|irradiance|temperature|humidity)($|_)|^t_")


class ScaledPoint(Settings):
    """The value in `unit` is `raw * scale + offset`. `missing` is raw; `rollover` and `step` are in `unit`."""

    unit: str = "1"
    scale: Number = 1.0
    offset: Number = 0.0
    missing: tuple[Number, ...] = ()
    rollover: Annotated[Number, Field(gt=0)] | None = None
    step: Annotated[Number, Field(gt=0)] | None = None
    daily: bool = False

    @field_validator("missing", mode="before")
    @classmethod
    def _one_or_many(cls, missing: object) -> object:
        return missing if isinstance(missing, list | tuple) else [missing]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        try:
            is_counter = self._unit.standard in COUNTER_UNITS
        except ValueError as error:
            raise invalid(str(error), "unit") from None
        if self.scale == 0:
            raise invalid("cannot be 0", "scale")
        for key in ("rollover", "step", "daily"):
            if getattr(self, key) and not is_counter:
                raise invalid("is for counters of energy or volume only", key)
        return self

    @cached_property
    def _unit(self) -> Unit:
        return parse_unit(self.unit)

    def point(self) -> Point:
        rollover, step = (amount and tidy(amount * self._unit.factor) for amount in (self.rollover, self.step))
        return Point(self._unit.standard, rollover=rollover, step=step, daily=self.daily)

    def standard(self, raw: float) -> float | None:
        """The value in its standard unit, or None for "no value"."""
        if raw in self.missing:
            return None
        value = self._unit.convert(raw * self.scale + self.offset)
        if self.offset or self._unit.offset:
            value = round(value, 9)  # a subtraction leaves its error in the leading digits of a small result
        value = tidy(value)
        return value if math.isfinite(value) else None

    def raw(self, value: float) -> float:
        """The inverse of `standard`, for the simulators."""
        return tidy(((value - self._unit.offset) / self._unit.factor - self.offset) / self.scale)


def describe_points(points: Mapping[str, ScaledPoint]) -> dict[str, Point]:
    """Raises SettingError for a name that cannot be used, or a measurement with no unit."""
    check_names(points)
    for name, point in points.items():
        if _MEASURED.search(name) and "unit" not in point.model_fields_set:
            raise SettingError("'unit' is missing; add the unit in which the device sends it", "points", name)
    return {name: point.point() for name, point in points.items()}


def check_names(points: Mapping[str, object]) -> None:
    for name in points:
        if not _NAME.fullmatch(name):
            raise SettingError("a point's name is a letter followed by letters, digits or _", "points", name)


def tidy(value: float) -> float:
    """Without the noise that arithmetic leaves in the last digits."""
    return float(f"{value:.14g}") + 0.0


def shortest_float32(value: float) -> float:
    """The shortest decimal that is the same 32-bit float: 0.1 for 0.10000000149."""
    if abs(value) < 3.4e38:
        bits = struct.pack("f", value)
        for digits in (6, 7, 8, 9):
            if struct.pack("f", short := float(f"{value:.{digits}g}")) == bits:
                return short
    return value
