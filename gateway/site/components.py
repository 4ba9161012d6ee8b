"""The components of a plant: the sources and the settings that each type takes."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from drivers.settings import Power, Settings, Temperature, invalid, measured_in
from gateway.site.collector import Collector
from gateway.site.names import Name
from gateway.site.schedule import Schedule
from gateway.site.source_text import FlowText, FluidText, PointText

REVERSE = ["reverse"]  # `cold: reverse`


class Component(Settings):
    formerly: list[Name] = Field(default_factory=list)  # earlier names, whose history this component carries on


class SolarField(Component):
    type: Literal["pv", "pvt", "solar_thermal"]
    irradiance: PointText | None = None
    electricity: FlowText | None = None
    electricity_dc: FlowText | None = None
    heat: FlowText | None = None
    heat_direct: FlowText | None = None
    flow: PointText | None = None  # these three come from `heat` unless given
    t_supply: PointText | None = None
    t_return: PointText | None = None
    t_ambient: PointText | None = None
    t_cell: PointText | None = None
    wind: PointText | None = None
    humidity: PointText | None = None
    irradiance_diffuse: PointText | None = None
    irradiance_longwave: PointText | None = None
    incidence: PointText | None = None
    shaded: PointText | None = None
    area: Annotated[float, Field(gt=0), measured_in("m2")] | None = None
    rated_power: Annotated[float, Field(gt=0), measured_in("W", bare=False)] | None = None
    tilt: Annotated[float, Field(ge=0, le=180), measured_in("deg")] | None = None
    azimuth: Annotated[float, Field(ge=0, le=360), measured_in("deg")] | None = None
    collector: Collector | None = None
    fluid: FluidText | None = None  # what is in the loop, where a heat meter measures it; for commissioning
    running_above: Annotated[float, Field(ge=0), measured_in("m3/h")] | None = None

    @property
    def makes_electricity(self) -> bool:
        return self.type != "solar_thermal"

    @property
    def makes_heat(self) -> bool:
        return self.type != "pv"

    @property
    def running_flow(self) -> float:
        """The flow in m3/h above which the pump counts as running."""
        return 0.002 * (self.area or 1) if self.running_above is None else self.running_above

    @model_validator(mode="after")
    def _fits_type(self) -> Self:
        for role in ("heat", "heat_direct") if self.type == "pv" else ():
            if getattr(self, role):
                raise invalid("a `pv` field gives no heat; use `type: pvt`", role)
        for role in ("electricity", "electricity_dc") if self.type == "solar_thermal" else ():
            if getattr(self, role):
                raise invalid("a `solar_thermal` field gives no electricity; use `pvt`, or a `load` for its pump", role)
        return self


class Generator(Component):
    type: Literal["heat_pump", "boiler"]
    electricity: FlowText | None = None
    fuel: FlowText | None = None
    drive_heat: FlowText | None = None
    source_heat: FlowText | None = None
    heat: FlowText | None = None
    cold: FlowText | None = None
    cooling: PointText | None = None
    source: Literal["air", "ground", "solar"] | None = None
    carrier: Name | None = None
    heating_value: Annotated[float, Field(gt=0), measured_in("kWh/m3")] | None = None
    rated_power: Annotated[float, Field(gt=0), measured_in("W", bare=False)] | None = None  # heat output
    fluid: FluidText | None = None
    running_above: Power = 200.0

    @model_validator(mode="after")
    def _mode_is_known(self) -> Self:
        if self.cold == REVERSE and not (self.heat and self.cooling):
            raise invalid("`cold: reverse` needs `heat`, and `cooling` to tell cooling from defrosting", "cold")
        return self


class Ground(Component):
    type: Literal["ground"]
    heat: FlowText | None = None
    heat_injected: FlowText | None = None
    fluid: FluidText | None = None


class Tank(Component):
    type: Literal["tank"]
    t_top: PointText | None = None
    t_bottom: PointText | None = None


class HeatUse(Component):
    type: Literal["heat_use"]
    heat: FlowText | None = None
    cold: FlowText | None = None
    cooling: PointText | None = None
    purpose: Literal["space_heating", "hot_water", "cooling", "pool"] = "space_heating"
    fluid: FluidText | None = None

    @model_validator(mode="after")
    def _mode_is_known(self) -> Self:
        if self.cold == REVERSE and not (self.heat and (self.cooling or self.purpose == "cooling")):
            raise invalid("`cold: reverse` needs `heat`, and `cooling` or `purpose: cooling`", "cold")
        return self


class Grid(Component):
    type: Literal["grid"]
    electricity: FlowText | None = None
    phases: Literal["netted", "separate"] = "netted"


class Battery(Component):
    type: Literal["battery"]
    electricity: FlowText | None = None
    soc: PointText | None = None


class Load(Component):
    type: Literal["load"]
    electricity: FlowText | None = None
    part: Literal["site", "system", "household"] = "site"


class Room(Component):
    type: Literal["room"]
    temperature: PointText | None = None
    comfort: tuple[Temperature, Temperature] = (20.0, 26.0)
    occupied: Schedule | None = None

    @model_validator(mode="after")
    def _band_rises(self) -> Self:
        if self.comfort[0] >= self.comfort[1]:
            raise invalid("give the lower temperature first, as in [20, 26]", "comfort")
        return self


AnyComponent = Annotated[
    SolarField | Generator | Ground | Tank | HeatUse | Grid | Battery | Load | Room, Field(discriminator="type")
]
