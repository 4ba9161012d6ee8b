"""A collector's heat in W per m2: ISO 9806 in all its forms (Task 60 B1, 1-5) and Task 35's rating form."""

from dataclasses import dataclass
from math import log
from typing import Self

from gateway.collectors.light import DIFFUSE_INCIDENCE, Light, sky_view
from gateway.collectors.modifiers import Modifier, beam_modifier
from gateway.site.collector import Collector

_SIGMA = 5.670374e-8  # W/(m2 K4)
_KELVIN = 273.15


@dataclass(slots=True)
class Surroundings:
    light: Light
    t_ambient: float  # degC
    wind: float = 0.0  # m/s
    longwave: float = 0.0  # W/m2, from `net_longwave`
    t_dew: float | None = None  # degC


def net_longwave(t_ambient: float, tilt: float = 0.0, measured: float | None = None) -> float:
    """Long-wave irradiance less sigma T_ambient^4, in W/m2: negative under a clear sky.

    With no sensor the sky is at 0.0552 T_ambient^1.5 (Swinbank 1963), and the rest of the view at ambient.
    """
    ambient = t_ambient + _KELVIN
    if measured is not None:
        return measured - _SIGMA * ambient**4
    return sky_view(tilt) * _SIGMA * (0.0552**4 * ambient**6 - ambient**4)


def dew_point(t_ambient: float, humidity: float) -> float:
    """In degC, from relative humidity in per cent (Magnus formula)."""
    vapour = log(min(max(humidity, 0.1), 100) / 100) + 17.62 * t_ambient / (243.12 + t_ambient)
    return 243.12 * vapour / (17.62 - vapour)


@dataclass(frozen=True, slots=True)
class ThermalModel:
    """Every form of data sheet, brought to the terms of ISO 9806:2017."""

    eta0: float
    kd: float = 1.0
    modifier: Modifier | None = None
    a1: float = 0.0
    a2: float = 0.0
    a3: float = 0.0
    a4: float = 0.0
    a5: float = 0.0
    a6: float = 0.0
    a7: float = 0.0
    a8: float = 0.0
    reference_wind: float = 3.0
    condensation_gain: float = 0.0
    by_inlet: bool = False  # the fluid temperature is the inlet's, not the mean

    @classmethod
    def of(cls, sheet: Collector, eta_el: float = 0.0) -> Self:
        """`eta_el` is the electrical efficiency to take off Task 35's form where the data sheet has none."""
        modifier, gain = beam_modifier(sheet), sheet.condensation_gain
        kd = sheet.kd
        if kd is None:
            kd = modifier(DIFFUSE_INCIDENCE, 45.0) if modifier and sheet.eta0_b else 1.0
        if sheet.fr_ta is not None:
            eta0 = sheet.fr_ta - (eta_el if sheet.eta_el is None else sheet.eta_el)
            return cls(eta0, kd, modifier, sheet.fr_ul or 0.0, condensation_gain=gain, by_inlet=True)
        eta0 = sheet.eta0_b or sheet.eta0_hem or 0.0
        if sheet.b1 is None:
            terms = (sheet.a1, sheet.a2, sheet.a3, sheet.a4, sheet.a5, sheet.a6, sheet.a7, sheet.a8)
            return cls(eta0, kd, modifier, *terms, 3.0 if sheet.standard == 2017 else 0.0, gain)
        # eta0 (1 - bu u) (G + epsilon/alpha L) - (b1 + b2 u) dT, multiplied out
        a4, bu = eta0 * (0.85 if sheet.epsilon_alpha is None else sheet.epsilon_alpha), sheet.bu or 0.0
        terms = (sheet.b1, 0.0, sheet.b2 or 0.0, a4, sheet.a5, eta0 * bu, a4 * bu, 0.0)
        return cls(eta0, kd, modifier, *terms, 0.0, gain)


def thermal_power(model: ThermalModel, around: Surroundings, t_fluid: float, warming: float = 0.0) -> float:
    """W per m2, negative where the collector cools the fluid. `warming` is the fluid's dT/dt in K/s."""
    light = around.light
    # A sensor that is out must not make the result unknown where the model has no use for it.
    wind = around.wind - model.reference_wind if model.a3 or model.a6 or model.a7 else 0.0
    longwave = around.longwave if model.a4 or model.a7 else 0.0
    beam = light.beam * model.modifier(light.incidence, light.bearing) if model.modifier else light.beam
    excess = t_fluid - around.t_ambient
    size = abs(excess)  # below ambient every loss turns into a gain, the even powers too
    power = (
        model.eta0 * (beam + model.kd * light.diffuse)
        - model.a6 * wind * (light.beam + light.diffuse)
        - excess * (model.a1 + model.a2 * size + model.a3 * wind + model.a8 * size * size * size)
        + (model.a4 - model.a7 * wind) * longwave
    )
    if around.t_dew is not None and t_fluid < around.t_dew and power > 0:
        power *= 1 + model.condensation_gain
    return power - model.a5 * warming


def stagnation_temperature(model: ThermalModel, around: Surroundings) -> float:
    """The temperature in degC at which a collector with no flow settles, to 0.05 K."""
    temperature, step = around.t_ambient + 150, 100.0
    for _ in range(13):
        power = thermal_power(model, around, temperature)
        temperature += step if power > 0 else -step
        step /= 2
    return temperature + 0 * power  # unknown surroundings give an unknown temperature
