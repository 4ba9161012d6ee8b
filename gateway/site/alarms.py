"""The `alarms:` section of a site file."""

from typing import Annotated, Literal, Self

from pydantic import Field, StrictFloat, model_validator

from drivers.settings import Duration, Number, Settings, Temperature, invalid, measured_in
from gateway.site.collector import Fraction
from gateway.site.names import Name

Window = Literal["1h", "24h", "7d", "30d", "365d", "today", "week", "month", "year"]

_Drop = Annotated[Fraction, Field(ge=0.02, le=0.9)]
_Limit = StrictFloat | str | None  # its unit is known only with the point or indicator


class Threshold(Settings):
    point: str | None = None  # DEVICE.POINT
    indicator: str | None = None  # COMPONENT.ID, or site.ID
    window: Literal["now", Window] | None = None
    above: _Limit = None
    below: _Limit = None
    hysteresis: _Limit = None
    hold: Annotated[float, Field(ge=0), measured_in("s")] = Field(60.0, alias="for")
    severity: Literal["info", "warning", "critical"] = "warning"
    message: Annotated[str, Field(max_length=300)] = ""  # what to look at

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.point is None) == (self.indicator is None):
            raise invalid("give either `point` or `indicator`")
        if self.above is None and self.below is None:
            raise invalid("give `above`, `below` or both")
        if self.point and self.window:
            raise invalid("only an indicator has a window; to wait before raising, use `for`", "window")
        return self


class AlarmSettings(Settings):
    disabled: list[str] = Field(default_factory=list, max_length=1000)  # kinds of alarm, or ids
    yield_drop: _Drop = 0.1
    cop_drop: _Drop = 0.2
    starts_per_hour: Annotated[Number, Field(gt=0)] = 3.0
    stagnation_above: Temperature | None = None
    tank_full: Temperature = 60.0
    offline_after: Duration = 300.0
    target_window: Window = "30d"
    thresholds: dict[Name, Threshold] = Field(default_factory=dict, max_length=200)
