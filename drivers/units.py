"""Units as people type them, and their conversion to the standard ones."""

import math
import re
import unicodedata
from dataclasses import dataclass

from drivers.errors import unknown

COUNTER_UNITS = frozenset({"kWh", "m3", "kWh/m2"})
DIGIT_GROUPING = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")  # the marks in 1 234 and 1'234


@dataclass(frozen=True, slots=True)
class Unit:
    """A value in this unit is `value * factor + offset` in the `standard` one."""

    standard: str
    factor: float = 1.0
    offset: float = 0.0

    def convert(self, value: float) -> float:
        return value * self.factor + self.offset


_FACTORS: dict[str, dict[str, float]] = {
    "W": {"W": 1, "mW": 1e-3, "kW": 1e3, "MW": 1e6, "Wp": 1, "kWp": 1e3, "MWp": 1e6, "GJ/h": 1e9 / 3600,
          "MJ/h": 1e6 / 3600, "BTU/h": 0.29307107},
    "kWh": {"kWh": 1, "mWh": 1e-6, "Wh": 1e-3, "MWh": 1e3, "GWh": 1e6, "J": 1 / 3.6e6, "Ws": 1 / 3.6e6,
            "kJ": 1 / 3600, "MJ": 1 / 3.6, "GJ": 1000 / 3.6, "kcal": 1.163e-3, "Gcal": 1163, "BTU": 2.9307107e-4},
    "degC": {"degC": 1, "C": 1, "Celsius": 1},
    "m3/h": {"m3/h": 1, "m3/min": 60, "m3/s": 3600, "l/h": 1e-3, "l/min": 0.06, "lpm": 0.06, "l/s": 3.6,
             "gpm": 0.22712470704},
    "kg/s": {"kg/s": 1, "kg/min": 1 / 60, "kg/h": 1 / 3600, "t/h": 1 / 3.6},
    "m3": {"m3": 1, "l": 1e-3, "gal": 3.785411784e-3, "ft3": 0.028316846592},
    "W/m2": {"W/m2": 1, "kW/m2": 1e3},
    "kWh/m2": {"kWh/m2": 1, "Wh/m2": 1e-3, "MJ/m2": 1 / 3.6, "kJ/m2": 1 / 3600},
    "kWh/m3": {"kWh/m3": 1, "MJ/m3": 1 / 3.6, "kWh/l": 1e3},
    "V": {"V": 1, "mV": 1e-3, "kV": 1e3},
    "A": {"A": 1, "mA": 1e-3},
    "Hz": {"Hz": 1},
    "VA": {"VA": 1, "kVA": 1e3},
    "var": {"var": 1, "kvar": 1e3},
    "m/s": {"m/s": 1, "km/h": 1 / 3.6, "mph": 0.44704},
    "%": {"%": 1, "%RH": 1},
    "deg": {"deg": 1, "rad": 180 / math.pi},
    "bar": {"bar": 1, "mbar": 1e-3, "Pa": 1e-5, "hPa": 1e-3, "kPa": 1e-2},
    "m2": {"m2": 1, "ft2": 0.09290304},
    "s": {"s": 1, "ms": 1e-3, "sec": 1, "m": 60, "min": 60, "h": 3600, "d": 86400},
    "B": {"B": 1, "kB": 1e3, "MB": 1e6, "GB": 1e9, "KiB": 2**10, "MiB": 2**20, "GiB": 2**30},
    "1": {"1": 1, "": 1},
}  # fmt: skip
_UNITS = {name: Unit(standard, factor) for standard, names in _FACTORS.items() for name, factor in names.items()}
_UNITS |= {"K": Unit("degC", 1, -273.15), "degF": Unit("degC", 5 / 9, -160 / 9)}

_OTHER_NAMES = {
    "W": "watt watts", "kW": "kWth kWel", "kWh": "kWhth kWhel", "degC": "oC", "degF": "F", "K": "degK Kelvin",
    "m3": "cbm", "l": "litre litres liter liters", "m3/h": "m3/hr cbm/h", "l/h": "l/hr", "m2": "qm sqm",
    "W/m2": "Wm-2 W/qm", "s": "second seconds", "min": "minute minutes", "h": "hr hour hours", "d": "day days",
}  # fmt: skip
_ALIASES = {other.lower(): name for name, others in _OTHER_NAMES.items() for other in others.split()}

_NUMBER = r"[-+\u2212]?(?:\d[\d.,]*|\.\d+)(?:[eE][-+]?\d+)?"


def parse_unit(text: str) -> Unit:
    """Case is free, except in the prefix of `mW` and `MW` and their like. Raises ValueError."""
    name = unicodedata.normalize("NFKC", text.replace("º", "°")).replace("°", "deg")
    name = re.sub(r"[\s^·_*]", "", name).replace("\u2212", "-")
    name = _ALIASES.get(name.lower(), name)
    if name in _UNITS:
        return _UNITS[name]
    alike = [each for each in _UNITS if each.lower() == name.lower()]
    if len(alike) > 1 and not name.islower():
        alike = [each for each in alike if each[0] == name[0]]
    if len(alike) > 1:
        raise ValueError(f"the unit '{text}' could be {' or '.join(alike)}; write one of those")
    if not alike:
        raise ValueError(unknown("unit", text, filter(None, _UNITS)))
    return _UNITS[alike[0]]


def parse_number(value: object) -> float:
    """A finite number, also with a decimal comma. Raises ValueError."""
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        raise ValueError("expected a number")
    text = DIGIT_GROUPING.sub("", str(value)).strip().replace("\u2212", "-")
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text):
        raise ValueError(f"'{text}' could be {text.replace(',', '.')} or {text.replace(',', '')}; write one of those")
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        raise ValueError(f"expected a number, not '{text[:40]}'") from None
    if not math.isfinite(number):
        raise ValueError("expected a finite number")
    return number


def parse_quantity(value: object, standard: str, *, bare: bool = True) -> float:
    """A number and its unit, such as `4,48 kW`, in the `standard` unit. `bare` allows the number alone."""
    number, name = value, ""
    if isinstance(value, str) and (
        match := re.fullmatch(rf"({_NUMBER})\s*(\D.*)?", DIGIT_GROUPING.sub("", value).strip())
    ):
        number, name = match[1], match[2] or ""
    amount = parse_number(number)
    usual = ", ".join(list(_FACTORS[standard])[:6])
    if not name:
        if not bare:
            raise ValueError(f"{amount:g} needs a unit ({usual})")
        return amount
    unit = parse_unit(name)
    if unit.standard != standard:
        raise ValueError(f"the unit '{name}' does not fit here; use one of {usual}")
    return unit.convert(amount)
