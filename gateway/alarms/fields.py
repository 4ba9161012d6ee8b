"""What goes wrong with a solar field outright: no flow, stagnation, loss at night, a silent inverter."""

from dataclasses import dataclass

from gateway.accounting.slots import Totals
from gateway.alarms.daylight import lit_field, sun_height
from gateway.alarms.rule import HOUR, RIGHT, Finding, SlotRule, Wrong
from gateway.collectors.field import FieldModel
from gateway.collectors.light import Light
from gateway.collectors.thermal import Surroundings, ThermalModel, net_longwave, stagnation_temperature
from gateway.site import Site
from gateway.site.components import Tank

# Stand-ins for a field with no data sheet, on the cool side so that they raise no false alarm.
_TYPICAL = {"pvt": ThermalModel(0.45, a1=12.0), "solar_thermal": ThermalModel(0.7, a1=4.0, a2=0.015)}
_TOO_HOT = {"pvt": 55.0, "solar_thermal": 110.0}  # degC
_SUNNY = 0.4  # kW/m2
_WORTH_PUMPING = 15.0  # K above the store
_USUAL_STORE = 45.0  # degC


class _FieldRule(SlotRule):
    def __init__(self, site: Site, subject: str) -> None:
        super().__init__(site, subject)
        self.model = FieldModel(site, subject)
        self.field = self.model.field
        self._lit = lit_field(site, subject)

    def light(self, slot: Totals) -> float | None:
        """kW/m2, here or on another field."""
        return self.mean(slot, "irradiation", self._lit) if self._lit else None

    def sun_height(self, slot: Totals) -> float | None:
        """Only where no irradiance is measured at all."""
        return None if self._lit else sun_height(self.site, (slot.start + slot.end) / 2)


@dataclass(frozen=True, slots=True)
class _Standstill:
    temperature: float  # of the collector
    tank_full: bool | None  # None where no tank is measured


class _PumpRule(_FieldRule):
    clear_after = HOUR / 2

    def running(self, slot: Totals) -> float | None:
        """The share of the slot in which the pump ran; with no flow meter, whether there was heat."""
        if "flow" in self.model.roles:
            return self.mean(slot, "running")
        heat = self.mean(slot, "heat")
        return None if heat is None else float(abs(heat) > 0.005 * (self.field.area or 1))

    def standstill(self, slot: Totals) -> _Standstill | None:
        """For a slot without flow: None unless the sun makes the collector clearly hotter than the store."""
        light = self.mean(slot, "irradiation")
        if light is None or light < _SUNNY or self.mean(slot, "shaded"):
            return None
        tanks = self._tanks(slot)
        air = self.mean(slot, "t_ambient", "site") if self.site.sources["site"] else 10.0
        if air is None or tanks is None:
            return None
        wind = self.mean(slot, "wind")
        around = Surroundings(Light(0.0, 900 * light), air, 3.0 if wind is None else wind, net_longwave(air))
        modelled = stagnation_temperature(self.model.thermal or _TYPICAL[self.field.type], around)
        temperature = max(modelled, self.mean(slot, "t_mean") or modelled)
        if temperature < max((min(each) for each in tanks), default=_USUAL_STORE) + _WORTH_PUMPING:
            return None
        return _Standstill(temperature, max(map(max, tanks)) >= self.settings.tank_full if tanks else None)

    def _tanks(self, slot: Totals) -> list[list[float]] | None:
        """Each tank's temperatures; None while one is unknown."""
        found = [
            self.means(slot, *roles, of=name)
            for name in self.site.components(Tank)
            if (roles := self.site.sources[name])
        ]
        return None if None in found else [each for each in found if each]


class NoFlow(_PumpRule):
    kind = "no-flow"
    raise_after = 1.5 * HOUR

    def judge(self, slot: Totals) -> Finding:
        running = self.running(slot)
        if running is None:
            return None
        if running > 0:
            self.state.memory["ran"] = slot.end
            return RIGHT
        if not (still := self.standstill(slot)):
            return None
        # A controller stops the pump when the tank is full. Where that cannot be seen, a run earlier today suggests it.
        ran_today = slot.end - self.state.memory.get("ran", 0) < 12 * HOUR
        if ran_today if still.tank_full is None else still.tank_full:
            return None
        return Wrong(
            f"The sun is on {self.subject}, but nothing flows",
            "Look at the pump and its fuse, the controller and its collector sensor, the valves, and the pressure.",
        )


class Stagnation(_PumpRule):
    kind = "stagnation"
    raise_after = 1.25 * HOUR

    def judge(self, slot: Totals) -> Finding:
        running = self.running(slot)
        if running is None or running > 0:
            return RIGHT if running else None
        limit = self.settings.stagnation_above or _TOO_HOT[self.field.type]
        if not (still := self.standstill(slot)) or still.temperature < limit:
            return None
        seen = f"{self.subject} stands in the sun with no flow, at an estimated {limit:.0f} degC or more"
        if still.tank_full:
            return Wrong(seen, "The tank is full. If this is frequent, look at the set points and the glycol.", "info")
        return Wrong(
            seen, "Look at the pump and the controller, then at the pressure, the relief valve and the glycol."
        )


class NightLoss(_FieldRule):
    kind = "night-loss"
    raise_after = HOUR
    clear_after = 12 * HOUR  # of darkness

    def judge(self, slot: Totals) -> Finding:
        light, height, heat = self.light(slot), self.sun_height(slot), self.mean(slot, "heat")
        dark = (light is not None and light < 0.01) or (height is not None and height < -2)
        if heat is None or not dark:
            return None
        limit = 0.005 * (self.field.area or 10)  # kW
        if heat < -limit:
            return Wrong(
                f"Heat leaves through {self.subject} at night",
                "Look at the check valve, and for a pump left on by hand or by a frost or holiday function.",
            )
        return RIGHT if heat > -limit / 2 else None


class InverterSilent(_FieldRule):
    kind = "inverter-silent"
    raise_after = 1.5 * HOUR
    clear_after = HOUR / 2

    def judge(self, slot: Totals) -> Finding:
        power = self.mean(slot, "electricity" if "electricity" in self.model.roles else "electricity_dc")
        if power is None:
            return None
        if power * 1000 > 0.003 * (self.field.rated_power or 3000):
            return RIGHT
        light, height = self.light(slot), self.sun_height(slot)
        if (light is not None and light > 0.2) or (height is not None and height > 20):
            return Wrong(
                f"{self.subject} produces no electricity in {'sunshine' if light else 'full daylight'}",
                "Look at the inverter's display, its breaker and DC switch, and for snow on the modules.",
            )
        return None
