"""What the unit codes of EN 13757-3 mean. Factors are exact, so that 543 l/h comes out as 0.543 m3/h.

pyMeterBus has such a table too, but in floats, and it has no unit for GJ or Mcal.
"""

from fractions import Fraction

UNITS = {
    "energy": "kWh",
    "volume": "m3",
    "power": "W",
    "flow": "m3/h",
    "mass_flow": "kg/s",
    "t_supply": "degC",
    "t_return": "degC",
    "temperature": "degC",
    "humidity": "%",
    "pressure": "bar",
    "voltage": "V",
    "current": "A",
    "error": "1",
}

Scale = tuple[str, Fraction, Fraction]  # quantity; its value in UNITS is raw * factor + offset

_ONE, _TEN = Fraction(1), Fraction(10)
_WH = Fraction(1, 1000)
_JOULE = Fraction(1, 3_600_000)
_MCAL = Fraction("1.163")
_JOULE_PER_HOUR = Fraction(1, 3600)
_CUBIC_FOOT = Fraction("0.028316846592")
_US_GALLON = Fraction("0.003785411784")
_FAHRENHEIT = Fraction(5, 9)


def _decades(*rows: tuple[int, int, str, int, Fraction]) -> dict[int, Scale]:
    """A row is: first code, number of codes, quantity, the first code's power of ten, unit."""
    return {
        first + step: (quantity, unit * _TEN ** (power + step), -32 * unit if unit is _FAHRENHEIT else Fraction(0))
        for first, count, quantity, power, unit in rows
        for step in range(count)
    }


# The codes of the two extension tables are written with their prefix, FB or FD.
VARIABLE = _decades(
    (0x00, 8, "energy", -3, _WH),
    (0x08, 8, "energy", 0, _JOULE),
    (0x10, 8, "volume", -6, _ONE),
    (0x28, 8, "power", -3, _ONE),
    (0x30, 8, "power", 0, _JOULE_PER_HOUR),
    (0x38, 8, "flow", -6, _ONE),
    (0x40, 8, "flow", -7, Fraction(60)),
    (0x48, 8, "flow", -9, Fraction(3600)),
    (0x50, 8, "mass_flow", -3, Fraction(1, 3600)),
    (0x58, 4, "t_supply", -3, _ONE),
    (0x5C, 4, "t_return", -3, _ONE),
    (0x64, 4, "temperature", -3, _ONE),
    (0x68, 4, "pressure", -3, _ONE),
    (0xFB00, 2, "energy", 5, _WH),
    (0xFB08, 2, "energy", 8, _JOULE),
    (0xFB0C, 4, "energy", -1, _MCAL),
    (0xFB10, 2, "volume", 2, _ONE),
    (0xFB1A, 2, "humidity", -1, _ONE),
    (0xFB21, 1, "volume", -1, _CUBIC_FOOT),
    (0xFB22, 2, "volume", -1, _US_GALLON),
    (0xFB24, 1, "flow", -3, _US_GALLON * 60),
    (0xFB25, 1, "flow", 0, _US_GALLON * 60),
    (0xFB26, 1, "flow", 0, _US_GALLON),
    (0xFB28, 2, "power", 5, _ONE),
    (0xFB30, 2, "power", 8, _JOULE_PER_HOUR),
    (0xFB58, 4, "t_supply", -3, _FAHRENHEIT),
    (0xFB5C, 4, "t_return", -3, _FAHRENHEIT),
    (0xFB64, 4, "temperature", -3, _FAHRENHEIT),
    (0xFD17, 1, "error", 0, _ONE),
    (0xFD40, 16, "voltage", -9, _ONE),
    (0xFD50, 16, "current", -12, _ONE),
)

FIXED = _decades(
    (0x02, 9, "energy", 0, _WH),
    (0x0B, 9, "energy", 3, _JOULE),
    (0x14, 9, "power", 0, _ONE),
    (0x1D, 9, "power", 3, _JOULE_PER_HOUR),
    (0x26, 9, "volume", -6, _ONE),
    (0x2F, 9, "flow", -6, _ONE),
)

# Extensions that only multiply the value. 0x00 is the record's own "no error".
MULTIPLIERS = {0x00: _ONE, 0x7D: Fraction(1000)} | {0x70 + step: _TEN ** (step - 6) for step in range(8)}
FORWARD, REVERSE = b"\x3b", b"\x3c"
