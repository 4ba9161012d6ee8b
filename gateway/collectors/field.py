"""The models applied to a field's own sensors, with estimates standing in for the sensors that it lacks."""

from collections.abc import Mapping, Sequence
from math import isnan

from drivers.errors import InputError, unknown
from gateway.collectors.electrical import cell_b0, cooled_cell_temperature, open_cell_temperature
from gateway.collectors.light import Light, beam_share
from gateway.collectors.sun import bearing, incidence, sun_position
from gateway.collectors.thermal import (
    Surroundings,
    ThermalModel,
    dew_point,
    net_longwave,
    stagnation_temperature,
    thermal_power,
)
from gateway.site import Site
from gateway.site.collector import Collector
from gateway.site.components import SolarField

Values = Mapping[str, Sequence[float]]  # by role, one value for each time; NaN where unknown

_NAN = float("nan")
_WEATHER = ("irradiance", "irradiance_diffuse", "incidence", "t_ambient", "wind", "irradiance_longwave", "humidity")


class FieldModel:
    """`sheet` stands in for the field's own `collector`, to try other parameters."""

    HEAT_ROLES = ("irradiance", "t_ambient", "flow", "t_supply", "t_return")

    def __init__(self, site: Site, name: str, sheet: Collector | None = None) -> None:
        field = site.plant.get(name)
        if not isinstance(field, SolarField):
            raise InputError(unknown("solar field", name, site.components(SolarField)), site.document.path)
        self.name, self.field = name, field
        self.sheet = sheet or field.collector or Collector()
        self.roles = set(site.sources[name])
        self._site = place = site.settings.site
        self._place = None
        facing = 180.0 if field.tilt == 0 else field.azimuth
        if place.latitude is not None and place.longitude is not None and field.tilt is not None and facing is not None:
            self._place = (place.latitude, place.longitude, field.tilt, facing)
        self.thermal = None
        if field.makes_heat and self.sheet.describes_heat:
            eta_el = field.rated_power / 1000 / field.area if field.rated_power and field.area else 0.0
            self.thermal = ThermalModel.of(self.sheet, eta_el)

    @property
    def knows_incidence(self) -> bool:
        return self._place is not None or "incidence" in self.roles

    def heat_lacks(self) -> list[str]:
        """The settings that the site file must add before heat can be expected."""
        if not self.thermal:
            return [f"plant.{self.name}.collector.eta0_b", *self.missing(*self.HEAT_ROLES)]
        return self.missing(*self.HEAT_ROLES) + (self.geometry_lacks() if self.thermal.modifier else [])

    def electricity_lacks(self) -> list[str]:
        roles = self.HEAT_ROLES if self.field.makes_heat else ("irradiance", "t_ambient")
        lacks = self.missing("irradiance") if "t_cell" in self.roles else self.missing(*roles)
        return lacks + (self.geometry_lacks() if cell_b0(self.sheet) else [])

    def missing(self, *keys: str) -> list[str]:
        """Those of the field's sources and settings that the site file leaves out."""
        absent = [key for key in keys if key not in self.roles and getattr(self.field, key) is None]
        return [f"plant.{self.name}.{key}" for key in absent]

    def geometry_lacks(self) -> list[str]:
        place = [f"site.{key}" for key in ("latitude", "longitude") if getattr(self._site, key) is None]
        return [] if self.knows_incidence else self.missing("tilt", "azimuth") + place

    def surroundings(self, times: Sequence[float], values: Values) -> list[Surroundings]:
        absent = [_NAN] * len(times)
        columns = {"wind": [self.sheet.assumed_wind] * len(times), **values}
        tilt = self.field.tilt or 0.0
        has_longwave = "irradiance_longwave" in values
        found: list[Surroundings] = []
        before = None
        for row in zip(times, *(columns.get(role, absent) for role in _WEATHER), strict=True):
            if row == before:  # a piece mostly starts as the last one ended
                found.append(found[-1])
                continue
            time, total, diffuse, angle, t_ambient, wind, longwave, humidity = before = row
            found.append(
                Surroundings(
                    self._light(time, total, diffuse, angle),
                    t_ambient,
                    0.0 if wind < 0 else wind,
                    net_longwave(t_ambient, tilt, longwave if has_longwave else None),
                    None if isnan(humidity) else dew_point(t_ambient, humidity),
                )
            )
        return found

    def _light(self, time: float, total: float, diffuse: float, angle: float) -> Light:
        if not total > 0:
            return Light(0.0 * total, 0.0)
        sun, tilt, turn = None, 0.0, 45.0
        if self._place:
            latitude, longitude, tilt, facing = self._place
            sun = sun_position(time, latitude, longitude)
            angle = incidence(sun, tilt, facing) if isnan(angle) else angle
            turn = bearing(sun, tilt, facing) if self.sheet.iam_transversal else turn
        elif "incidence" not in self.roles:
            diffuse = 0.0 if isnan(diffuse) else min(max(diffuse, 0.0), total)
            return Light(total - diffuse, diffuse)
        elif isnan(angle):
            return Light(_NAN, _NAN)
        angle = abs(angle)
        if isnan(diffuse):
            diffuse = total * (1 - beam_share(total, angle, sun, tilt))
        diffuse = total if angle >= 90 else min(max(diffuse, 0.0), total)
        return Light(total - diffuse, diffuse, angle, turn)

    def fluid_temperatures(self, values: Values) -> Sequence[float]:
        """The temperature that the thermal model is written for."""
        return values["t_return" if self.thermal and self.thermal.by_inlet else "t_mean"]

    def cell_temperatures(self, arounds: Sequence[Surroundings], values: Values) -> Sequence[float]:
        if "t_cell" in values:
            return values["t_cell"]
        if not self.field.makes_heat:
            return [open_cell_temperature(each.light.total, each.t_ambient, each.wind) for each in arounds]
        columns = (values["running"], values["t_mean"], values["t_supply"], self.fluid_temperatures(values))
        return [self._cell_temperature(*row) for row in zip(arounds, *columns, strict=True)]

    def _cell_temperature(
        self, around: Surroundings, running: float, t_mean: float, t_outlet: float, t_fluid: float
    ) -> float:
        if isnan(running) or around.light.total == 0:
            return _NAN  # in the dark it does not matter
        if running:
            if self.thermal and self.sheet.u_pvt:
                heat = thermal_power(self.thermal, around, t_fluid)
                return cooled_cell_temperature(t_mean, heat, self.sheet.u_pvt)
            return t_outlet
        # With no flow, the sensors in the pipes say nothing about the cells.
        if self.thermal:
            return stagnation_temperature(self.thermal, around)
        return open_cell_temperature(around.light.total, around.t_ambient, around.wind)
