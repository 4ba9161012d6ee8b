"""The real properties of what flows in a loop."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scp.ethylene_glycol import EthyleneGlycol
from scp.propylene_glycol import PropyleneGlycol
from scp.water import Water

from gateway.site.source_text import Fluid
from simulators.plant.signals import Series


@dataclass(frozen=True, slots=True)
class Liquid:
    """Each table is a row of degC above a row of values."""

    densities: Series
    heat_capacities: Series

    def heat_capacity(self, temperature: Series) -> Series:
        return np.interp(temperature, *self.heat_capacities)

    def capacity_per_flow(self, unit: str, t_mean: Series, t_meter: Series) -> Series:
        """W/K for a flow of 1 `unit`, measured where the fluid has `t_meter`."""
        mass = 1.0 if unit == "kg/s" else np.interp(t_meter, *self.densities) / 3600
        return mass * self.heat_capacity(t_mean)


def liquid(fluid: Fluid | None) -> Liquid:
    if fluid and fluid.density and fluid.heat_capacity:
        return Liquid(*(np.array(sorted(table.items())).T for table in (fluid.density, fluid.heat_capacity)))
    return _mixture(fluid.glycol, fluid.fraction) if fluid else _mixture(None, None)


@cache
def _mixture(glycol: str | None, fraction: float | None) -> Liquid:
    source = {"propylene": PropyleneGlycol, "ethylene": EthyleneGlycol}[glycol](fraction) if glycol else Water()
    temperatures = np.linspace(source.t_min, source.t_max, 40).tolist()
    return Liquid(
        np.array([temperatures, [source.density(each) for each in temperatures]]),
        np.array([temperatures, [source.specific_heat(each) for each in temperatures]]),
    )
