"""Turns the numbers in registers into values in standard units, with no digits that the device did not send."""

from collections.abc import Callable
from fractions import Fraction

from drivers.modbus.points import PointSpec, ScaleRegister
from drivers.modbus.profile import Profile
from drivers.modbus.registers import as_raw
from drivers.scaling import shortest_float32
from drivers.units import COUNTER_UNITS, parse_unit

Converter = Callable[[float], float | None]

_FLOAT_LIMIT = 1e38  # the largest floats stand for "no value"


def sentinels(profile: Profile, point: PointSpec) -> list[float]:
    number_type = point.type or profile.type or "uint16"
    written = profile.missing.get(number_type, ()) if point.missing is None else point.missing
    return [as_raw(each, number_type) for each in written]


def multiplier(register: ScaleRegister, raw: float | None) -> Fraction | None:
    """What a scale register's content multiplies its point by; None if that is not known."""
    low, high = register.limits
    if raw is None or not low <= raw <= high:
        raw = register.default
    if raw is None:
        return None
    number = Fraction(f"{raw:.9g}") + register.plus
    if register.means in ("factor", "divisor"):
        return None if not number else number if register.means == "factor" else 1 / number
    if number.denominator != 1 or abs(number) > 20:
        return None
    return Fraction(10) ** int(number if register.means == "exponent" else -number)


def line(point: PointSpec, unit_name: str | None, times: Fraction = Fraction(1)) -> tuple[Fraction, Fraction]:
    """The standard value is raw * slope + intercept."""
    unit = parse_unit(unit_name or "1")
    factor = Fraction(str(unit.factor))
    return Fraction(str(point.scale)) * times * factor, Fraction(str(point.offset)) * factor + Fraction(
        str(unit.offset)
    )


def converter(profile: Profile, point: PointSpec, unit_name: str | None, times: Fraction = Fraction(1)) -> Converter:
    number_type = point.type or profile.type or "uint16"
    slope, intercept = line(point, unit_name, times)
    missing = frozenset(sentinels(profile, point))
    low, high = point.valid or (-_FLOAT_LIMIT, _FLOAT_LIMIT)
    if number_type.startswith("float"):
        scaled = _float_scaler(number_type, float(slope), float(intercept), point.standard_unit in COUNTER_UNITS)
    else:
        scaled = _integer_scaler(slope, intercept, point.mask)
    if point.absolute:
        return lambda raw: abs(scaled(raw)) if low <= raw <= high and raw not in missing else None
    return lambda raw: scaled(raw) if low <= raw <= high and raw not in missing else None  # NaN is in no range


def _integer_scaler(slope: Fraction, intercept: Fraction, mask: int | None) -> Callable[[float], float]:
    # One division of integers is rounded once, so 4393484 hundredths are 43934.84 exactly as typed.
    divisor = slope.denominator * intercept.denominator
    times, plus = int(slope * divisor), int(intercept * divisor)
    if mask:
        shift = (mask & -mask).bit_length() - 1
        return lambda raw: (((int(raw) & mask) >> shift) * times + plus) / divisor
    return lambda raw: (raw * times + plus) / divisor


def _float_scaler(number_type: str, slope: float, intercept: float, is_counter: bool) -> Callable[[float], float]:
    # Adding 0.0 turns -0.0 into 0.0.
    if number_type == "float32" and not is_counter and not intercept:
        return lambda raw: float(f"{raw * slope:.7g}") + 0.0
    exact = shortest_float32 if number_type == "float32" else float
    if intercept:
        return lambda raw: round(exact(raw) * slope + intercept, 9) + 0.0
    return lambda raw: float(f"{exact(raw) * slope:.15g}") + 0.0
