"""The `simulation:` section of a site file: what the simulated plant needs beyond `plant:`."""

from typing import Annotated, Literal

from pydantic import Field

from drivers.settings import Number, Settings, measured_in, validate
from gateway.site.load import Site

Sky = Literal["mixed", "fair", "clear", "overcast"]

_Power = Annotated[float, Field(gt=0, le=1e9), measured_in("W", bare=False)]
_Energy = Annotated[float, Field(ge=0, le=1e6), measured_in("kWh", bare=False)]


class SimulationSettings(Settings):
    seed: Annotated[int, Field(ge=0, lt=2**32)] = 1
    weather: Sky = "mixed"
    mismatch: Annotated[Number, Field(ge=0, le=0.2)] = 0.0  # how far each field is from its data sheet
    heat_load: _Power | None = None  # of the building at -8 degC outdoors, or of the pool
    hot_water: _Energy = 7.0  # a day
    household: _Energy = 10.0  # a day
    battery_capacity: Annotated[_Energy, Field(gt=0)] = 8.0
    battery_power: _Power = 3500.0
    faults: list[str] = Field(default_factory=list, max_length=1000)


def simulation_settings(site: Site) -> SimulationSettings:
    """Raises InputError."""
    with site.document.locating():
        return validate(SimulationSettings, site.settings.simulation, "simulation")
