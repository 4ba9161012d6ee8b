"""The sums of a field that come from its collector models: per m2 and per kWp, so that sizes apply afterwards."""

from collections.abc import Callable
from math import inf, isnan

from gateway.accounting.columns import NAN, Column, Frame, above
from gateway.collectors.electrical import electrical_power
from gateway.collectors.field import FieldModel
from gateway.collectors.thermal import thermal_power
from gateway.site import Site
from gateway.site.components import SolarField

EXPECTED_HEAT = "expected_heat_per_area"
EXPECTED_ELECTRICITY = "expected_specific_yield"

_SEAM = 5.0  # seconds by which a logger's rows may fail to meet


def expected_sums(site: Site, name: str) -> Callable[[Frame], dict[str, Column]] | None:
    """The recipe for this component, if it is a field with a `collector`."""
    field = site.plant[name]
    if not isinstance(field, SolarField) or field.collector is None:
        return None
    recipe = Expectation(FieldModel(site, name))
    return recipe if recipe.heat or recipe.electricity else None


def warming(frame: Frame, memory: dict[str, float]) -> Column:
    """dT/dt of the fluid in K/s, such that it adds up to the whole change of temperature while the pump runs.

    Where rows are means, the temperature is flat within a piece and jumps between pieces. The jump is counted in
    the piece after it, so `memory` carries the last node to the next frame. A look at the present has no rate:
    between two readings it would be mostly noise.
    """
    times, t_mean, running = frame.times, frame.values["t_mean"], frame.values["running"]
    until, before = memory.pop("warm_at", -inf), memory.pop("warm", NAN)
    rates: Column = []
    for start, end, first, last, ran, runs in zip(
        times[::2], times[1::2], t_mean[::2], t_mean[1::2], running[::2], running[1::2], strict=True
    ):
        rise = last - (before if abs(start - until) <= _SEAM and not isnan(before) else first)
        rate = rise / (end - start) if ran == runs == 1 and end > start and not isnan(rise) else 0.0
        rates += (rate, rate)
        until, before = end, last if runs == 1 else NAN  # a pump starts with a flush of the pipes, not with warming
    if not isnan(before):
        memory.update(warm_at=until, warm=before)
    return rates


class Expectation:
    def __init__(self, model: FieldModel) -> None:
        self._model = model
        self.heat = not model.heat_lacks()
        self.electricity = model.field.makes_electricity and not model.electricity_lacks()

    def __call__(self, frame: Frame) -> dict[str, Column]:
        model, values = self._model, frame.values
        arounds = model.surroundings(frame.times, values)
        sums: dict[str, Column] = {}
        if self.heat and (thermal := model.thermal):
            rates = warming(frame, frame.memory)
            nodes = zip(arounds, model.fluid_temperatures(values), rates, values["running"], strict=True)
            sums[EXPECTED_HEAT] = [
                runs and runs * thermal_power(thermal, around, t_fluid, rate) / 1000
                for around, t_fluid, rate, runs in nodes
            ]
            sums["t_mean_rise"] = [rate * 3600 + 0 * t for rate, t in zip(rates, values["t_mean"], strict=True)]
            if "irradiance_diffuse" in values:
                pairs = zip(arounds, values["irradiance_diffuse"], strict=True)
                sums["beam_irradiation"] = [around.light.beam / 1000 + 0 * diffuse for around, diffuse in pairs]
        if self.electricity:
            cells = zip(arounds, model.cell_temperatures(arounds, values), strict=True)
            sums[EXPECTED_ELECTRICITY] = [electrical_power(model.sheet, around.light, t) for around, t in cells]
        if "shaded" in values:
            sums["shaded"] = above(values["shaded"], 0)
        return sums
