"""Cell temperature and electrical output (Task 60 B1, 54, 57 and 75-79)."""

from math import e, log

from gateway.collectors.light import DIFFUSE_INCIDENCE, Light
from gateway.collectors.modifiers import b0_modifier, b0_of
from gateway.site.collector import Collector


def cooled_cell_temperature(t_mean: float, heat: float, u_pvt: float) -> float:
    """In degC, of cells that pass `heat` W/m2 to a fluid at `t_mean` through `u_pvt` W/(m2 K)."""
    return t_mean + heat / u_pvt


def open_cell_temperature(irradiance: float, t_ambient: float, wind: float) -> float:
    """In degC, of a module that only the air cools (Faiman 2008, as in IEC 61853)."""
    return t_ambient + irradiance / (25.0 + 6.84 * wind)


def cell_b0(sheet: Collector) -> float:
    """The cells' incidence coefficient: their own, else the thermal one."""
    return (b0_of(sheet) or 0.0) if sheet.b0_el is None else sheet.b0_el


def electrical_power(sheet: Collector, light: Light, t_cell: float) -> float:
    """Output as a share of the rated power: kW per kWp."""
    total = light.total
    if total <= 0:
        return 0.0
    passed = total
    if b0 := cell_b0(sheet):
        # The formula alone would give nothing with the sun behind the plane, where the sky still lights the cells.
        passed = max(total * b0_modifier(b0, light.incidence), light.diffuse * b0_modifier(b0, DIFFUSE_INCIDENCE))
    return sheet.derate * passed / 1000 * (1 - sheet.beta * (t_cell - 25)) * _low_light(sheet, total)


def _low_light(sheet: Collector, irradiance: float) -> float:
    """Efficiency against that at 1000 W/m2 (Heydenreich et al. 2008)."""
    if sheet.a is None or sheet.b is None or sheet.c is None:
        return 1.0
    curve = log(irradiance + e) ** 2 / (irradiance + 1) - 1
    return max(0.0, sheet.a * irradiance + sheet.b * log(irradiance + 1) + sheet.c * curve)
