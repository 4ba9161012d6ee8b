"""Yield below expectation: measured against modelled, over the last few sunny hours."""

from gateway.accounting.expected import EXPECTED_ELECTRICITY, EXPECTED_HEAT
from gateway.accounting.slots import SLOT, Totals
from gateway.alarms.rule import HOUR, RIGHT, Finding, SlotRule, Wrong
from gateway.site import Site
from gateway.site.components import SolarField

_SUNNY = 0.3  # kW/m2
_RECENT = 4 * HOUR  # of sun
_USUAL = 60 * HOUR
# No plant is its data sheet, so the yardstick is its own usual ratio: within bounds, or slow decay would never show.
_USUAL_BOUNDS = (0.92, 1.15)
_TRUST_IN_SHEET = 8 * HOUR / SLOT  # slots


class _Yield(SlotRule):
    raise_after = clear_after = 3 * HOUR
    flow: str
    advice: str

    def __init__(self, site: Site, subject: str) -> None:
        super().__init__(site, subject)
        self.field = site.components(SolarField)[subject]

    def compare(self, slot: Totals) -> tuple[float, float, float] | None:
        """Measured, expected, and the shortfall that the model's own error may explain; None if the slot won't do."""
        raise NotImplementedError

    def judge(self, slot: Totals) -> Finding:
        if "shaded" in self.site.sources[self.subject] and self.mean(slot, "shaded") != 0:
            return None
        if not (compared := self.compare(slot)):
            return None
        names = ("measured", "expected", "doubt")
        measured, expected, doubt = (self.recent(*each, SLOT / _RECENT) for each in zip(names, compared, strict=True))
        usual, drop = self._usual(), self.settings.yield_drop
        shortfall = usual * expected - measured
        if shortfall > max(drop * usual * expected, doubt):
            seen = f"{self.subject} gives {1 - measured / expected:.0%} less {self.flow} than expected in this weather"
            return Wrong(seen + (f" (usually {usual:.0%} of it)" if abs(usual - 1) > 0.02 else ""), self.advice)
        if not self.state.message:
            self.recent("usual_ratios", measured / expected, SLOT / _USUAL)
            self.recent("usual_slots", 1.0, SLOT / _USUAL)
        return RIGHT if not self.state.message or shortfall < 0.6 * drop * usual * expected else None

    def _usual(self) -> float:
        memory = self.state.memory
        ratio = (memory.get("usual_ratios", 0) + _TRUST_IN_SHEET) / (memory.get("usual_slots", 0) + _TRUST_IN_SHEET)
        return min(max(ratio, _USUAL_BOUNDS[0]), _USUAL_BOUNDS[1])


class HeatYield(_Yield):
    kind = "yield-heat"
    flow = "heat"
    advice = (
        "Look for dirt, shade, air in the loop, a closed row or wet insulation, and check the flow meter, "
        "the fluid and the irradiance sensor."
    )

    def compare(self, slot: Totals) -> tuple[float, float, float] | None:
        if not (means := self.means(slot, "heat", EXPECTED_HEAT, "irradiation", "running")):
            return None
        heat, expected, light, running = means
        if light < _SUNNY or running < 0.99 or expected < 0.15 * light:
            return None
        # Heat is a difference of gain and loss. Where little is left, a small error in either is a large share of it.
        return heat / (self.field.area or 1), expected, 0.025 * light


class ElectricityYield(_Yield):
    kind = "yield-electricity"
    flow = "electricity"
    advice = (
        "Look for dirt, shade, a failed string, or an inverter that limits its output, and check the irradiance sensor."
    )

    def compare(self, slot: Totals) -> tuple[float, float, float] | None:
        meter = "electricity" if "electricity" in self.site.sources[self.subject] else "electricity_dc"
        if not (means := self.means(slot, meter, EXPECTED_ELECTRICITY, "irradiation")):
            return None
        power, expected, light = means
        measured = power * 1000 / (self.field.rated_power or 1)
        if light < _SUNNY or expected <= 0 or measured < 0.02 * expected:  # a silent inverter has its own alarm
            return None
        return measured, expected, 0.0
