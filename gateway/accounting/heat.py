"""Heat from a flow and two temperatures, with the properties of the fluid that is in the pipe."""

from bisect import bisect_left
from collections.abc import Callable, Mapping
from functools import cache

from gateway.accounting.columns import NAN, Column
from gateway.site.source_text import Fluid

# A temperature outside this range comes from a broken sensor, and gives no heat figure.
_COLDEST, _HOTTEST = -60, 300
_ROWS_PER_KELVIN = 4


def _interpolation(table: Mapping[float, float]) -> Callable[[float], float]:
    rows = sorted(table.items())

    def at(temperature: float) -> float:
        index = bisect_left(rows, (temperature,))
        if index in (0, len(rows)):
            return rows[min(index, len(rows) - 1)][1]
        (t0, low), (t1, high) = rows[index - 1], rows[index]
        return low + (high - low) * (temperature - t0) / (t1 - t0)

    return at


@cache
def _published(glycol: str | None, fraction: float | None) -> tuple[dict[float, float], dict[float, float]]:
    """SecondaryCoolantProps' figures every 2 K. It has none above 100 degC, so the last ones hold from there."""
    from scp.api import get_fluid

    fluid = get_fluid(f"{glycol}_glycol", concentration=fraction) if glycol and fraction else get_fluid("water")
    temperatures = [fluid.t_min, *(t for t in range(_COLDEST, _HOTTEST, 2) if fluid.t_min < t <= fluid.t_max)]
    return {t: fluid.density(t) for t in temperatures}, {t: fluid.specific_heat(t) for t in temperatures}


class FluidProperties:
    """Density in kg/m3 and heat capacity in J/(kg K), by degC."""

    def __init__(self, fluid: Fluid) -> None:
        tables = (fluid.density, fluid.heat_capacity)
        density, capacity = (
            (tables[0], tables[1]) if tables[0] and tables[1] else _published(fluid.glycol, fluid.fraction)
        )
        self.density = _interpolation(density)
        self.heat_capacity = _interpolation(capacity)
        grid = [_COLDEST + (row + 0.5) / _ROWS_PER_KELVIN for row in range((_HOTTEST - _COLDEST) * _ROWS_PER_KELVIN)]
        self._kg_per_second = [self.density(t) / 3600 for t in grid]  # for each m3/h
        self._capacities = [self.heat_capacity(t) for t in grid]

    def mass_flow(self, volume_flow: Column, temperature: Column) -> Column:
        """kg/s from m3/h."""
        table, low, high, rows = self._kg_per_second, _COLDEST, _HOTTEST, _ROWS_PER_KELVIN
        return [
            flow * table[int((t - low) * rows)] if low < t < high else NAN
            for flow, t in zip(volume_flow, temperature, strict=True)
        ]

    def heat(self, mass_flow: Column, t_supply: Column, t_return: Column) -> Column:
        """W, with the heat capacity at the mean temperature."""
        table, low, high, half = self._capacities, _COLDEST, _HOTTEST, _ROWS_PER_KELVIN / 2
        return [
            flow * (hot - cold) * table[int((hot + cold - low - low) * half)]
            if low < hot < high and low < cold < high
            else NAN
            for flow, hot, cold in zip(mass_flow, t_supply, t_return, strict=True)
        ]
