"""Heat pumps, boilers and tanks: a falling COP, short cycling, lost stratification."""

from math import floor

from gateway.accounting.slots import SLOT, Totals
from gateway.alarms.daylight import lit_field
from gateway.alarms.rule import HOUR, RIGHT, Finding, SlotRule, Wrong
from gateway.site import Site
from gateway.site.components import Generator

_RECENT = 1.5  # hours of running
_USUAL = 40.0
_LEAST_HISTORY = 2.0
_BAND = 5.0  # K of outdoor temperature
_GROUND = 8.0  # degC; its slow swing is left to the learning
_USUAL_SUPPLY = 45.0


class FallingCop(SlotRule):
    """Compares a unit with its own past in like weather, after allowing for the temperature lift."""

    kind = "falling-cop"
    raise_after = HOUR  # of running
    clear_after = 3 * HOUR

    def __init__(self, site: Site, subject: str) -> None:
        super().__init__(site, subject)
        self._unit = unit = site.components(Generator)[subject]
        self._burns = "fuel" in site.sources[subject]
        self._pumps = unit.type == "heat_pump"
        self._needs_weather = self._pumps and unit.source != "ground"
        self._lit = lit_field(site) if unit.source == "solar" else None

    def judge(self, slot: Totals) -> Finding:
        sun = self._sun_band(slot)
        output, supply = ("heat", "fuel") if self._burns else ("heat_running", "electricity_running")
        means = self.means(slot, output, supply, "running")
        air = self.mean(slot, "t_ambient", "site")
        if not means or sun is None or (air is None and self._needs_weather):
            return None
        heat, used, running = means
        cooling = self.mean(slot, "fuel_cooling" if self._burns else "electricity_cooling")
        if running < 0.2 or used <= 0 or cooling or (ideal := self._ideal(slot, air)) is None:
            return None
        band, hours = floor((air or 0) / _BAND), running * SLOT / HOUR
        usual = self._usual(band, sun)
        least = 1 - self.settings.cop_drop
        if usual is None or (heat > least * usual * ideal * used and not self.state.message):
            for name, value in (("heat", heat), ("ideal", ideal * used), ("hours", hours)):
                self.recent(f"{name} {band} {sun}", value, hours / _USUAL)
        if usual is None or usual <= 0:
            return None
        ratio = self.recent("heat", heat, hours / _RECENT) / self.recent("usual", usual * ideal * used, hours / _RECENT)
        if ratio < least:
            return self._wrong(1 - ratio)
        return RIGHT if not self.state.message or ratio > (1 + least) / 2 else None

    def _wrong(self, drop: float) -> Wrong:
        seen = f"{self.subject} gives {drop:.0%} less heat for its input than it used to in like conditions"
        if self._pumps:
            return Wrong(
                seen, "Look at the source side, the refrigerant, the filters, and for a backup heater left on."
            )
        return Wrong(seen, "Look at the burner, the heat exchanger and the return temperature.")

    def _sun_band(self, slot: Totals) -> int | None:
        """A source that the sun warms is warmer after a sunny spell."""
        if not self._lit:
            return 0
        if (light := self.mean(slot, "irradiation", self._lit)) is None:
            return None
        age = SLOT / (4 * HOUR)
        return min(int(self.recent("light", light * age, age) / 0.06), 5)

    def _ideal(self, slot: Totals, air: float | None) -> float | None:
        """Carnot's COP, with 10 K for the heat exchangers. Only how it varies matters."""
        if self._burns or not self._pumps:
            return 1.0
        t_supply = _USUAL_SUPPLY
        if "t_supply" in self.site.sources[self.subject]:
            if not (means := self.means(slot, "heat_t_supply", "heat")):
                return None
            t_supply = min(max(means[0] / means[1], 20.0), 90.0) if means[1] > 0 else t_supply
        t_source = air if self._needs_weather and air is not None else _GROUND
        return (t_supply + 273.15) / (max(t_supply - t_source, 15.0) + 10)

    def _usual(self, band: int, sun: int) -> float | None:
        """Heat over the ideal in this band of weather, or else in a neighbouring one."""
        memory = self.state.memory
        for near in (band, band - 1, band + 1):
            if memory.get(f"hours {near} {sun}", 0) >= _LEAST_HISTORY:
                return memory[f"heat {near} {sun}"] / memory[f"ideal {near} {sun}"]
        return None


class ShortCycling(SlotRule):
    kind = "short-cycling"
    raise_after = 2 * HOUR
    clear_after = 12 * HOUR

    def judge(self, slot: Totals) -> Finding:
        if (starts := self.mean(slot, "starts")) is None:
            return None
        rate = self.recent("starts", starts, SLOT / HOUR) / self.recent("slots", 1.0, SLOT / HOUR)
        limit = self.settings.starts_per_hour
        if rate > limit:
            return Wrong(
                f"{self.subject} starts more than {limit:g} times an hour",
                "Look at the thermostat's hysteresis, the heating curve, closed zone valves and the buffer's volume.",
            )
        return RIGHT if not self.state.message or rate < 0.7 * limit else None


class Stratification(SlotRule):
    kind = "stratification"
    raise_after = 18 * HOUR  # a full tank is even for some hours, until water is drawn
    clear_after = 2 * HOUR

    def judge(self, slot: Totals) -> Finding:
        if not (means := self.means(slot, "t_top", "t_bottom")):
            return None
        top, bottom = means
        memory = self.state.memory
        gap, before = top - bottom, memory.get("gap", 0.0)
        memory["gap"] = gap
        if gap > 3:
            memory.pop("charged", None)
            return RIGHT
        if gap >= 2 or "charged" in memory or top <= 30:
            return None
        # A tank that is charged right through gets there by degrees, and stays even until it is drawn down.
        if bottom >= self.settings.tank_full and before <= 3 and not (self.state.evidence or self.state.message):
            memory["charged"] = 1
            return None
        return Wrong(
            f"The top of {self.subject} is less than 2 K warmer than its bottom",
            "Look for a charging or circulation pump that runs too fast or all the time, and at both sensors.",
        )
