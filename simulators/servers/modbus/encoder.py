"""Writes values in standard units into the registers of a profile: the driver's decoding, backwards."""

import math
import struct
from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from functools import cache

from drivers.modbus.convert import line, multiplier, sentinels
from drivers.modbus.points import Condition, PointSpec, Probe, ScaleRegister
from drivers.modbus.profile import Profile
from drivers.modbus.registers import NumberField, integer_range, swap_bytes
from drivers.units import COUNTER_UNITS
from simulators.servers.modbus.server import Image


def put(image: Image, table: str, address: int, data: bytes) -> None:
    for place, word in enumerate(struct.unpack(f">{len(data) // 2}H", data), address):
        image[table, place] = word


def put_text(image: Image, table: str, address: int, size: int, text: str, byte_order: str = "high_first") -> None:
    data = text.encode()[: 2 * size].ljust(2 * size, b"\0")
    put(image, table, address, swap_bytes(data) if byte_order == "low_first" else data)


def put_probe(image: Image, profile: Profile, probe: Probe, value: float | str) -> None:
    field = profile.field(probe, probe.address, probe.type)
    if probe.type == "text":
        put_text(image, field.table, field.address, probe.size, str(value), field.byte_order)
    else:
        number = float(value) if "float" in probe.type else int(value) % integer_range(probe.type).stop
        put(image, field.table, field.address, field.pack(number))


def example(condition: Condition) -> float | str:
    """A value that meets the condition."""
    bit = [1 << each for each in condition.any_bit]
    return (*condition.starts_with, *condition.one_of, *bit, max(condition.none_of, default=-1) + 1)[0]


class Encoder:
    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self._points = profile.active_points
        self.fields = {name: fields for name, point in self._points.items() if (fields := profile.fields(point))}
        self._sharing: dict[NumberField, list[str]] = defaultdict(list)  # the points of each scale register
        for name, fields in self.fields.items():
            if "scale" in fields:
                self._sharing[fields["scale"]].append(name)
        self._line = cache(self._line_of)

    def encode(self, values: Mapping[str, float], *, coarser: bool = False, words_swapped: bool = False) -> Image:
        """A point with no value gets its sentinel; if it has none, its registers are left out."""
        image: Image = {}
        values = self._in_registers(values)
        scales = {field: self._scale(names, values, coarser) for field, names in self._sharing.items()}
        for name, fields in self.fields.items():
            point, field = self._points[name], fields["value"]
            scale = scales[fields["scale"]] if "scale" in fields else None
            raw = self._raw(name, values[name], scale) if name in values else None
            if raw is None:
                raw = next(iter(sentinels(self._profile, point)), math.nan if "float" in field.type else None)
            if words_swapped:
                field = field._replace(word_order="low_first" if field.word_order == "high_first" else "high_first")
            code = next(iter(point.unit_register.codes)) if point.unit_register else None
            for place, number in ((field, raw), (fields.get("scale"), scale), (fields.get("unit"), code)):
                if place and number is not None:
                    put(image, place.table, place.address, place.pack(number))
        return image

    def _in_registers(self, given: Mapping[str, float]) -> dict[str, float]:
        """Adds the states, and the parts of each sum."""
        values = {name: point.normal or 0.0 for name, point in self._points.items() if self._is_state(name)}
        values |= {name: value for name, value in given.items() if math.isfinite(value)}
        for name, point in self._points.items():
            if point.when and values.get(name):
                values[point.when.point] = float(example(point.when))
            elif point.sum and name in values and not given.keys() >= set(point.inputs):
                values |= self._parts(point, values[name])
        return values

    def _is_state(self, name: str) -> bool:
        point = self._points[name]
        return name in self.fields and (point.normal is not None or name.lstrip("_") in ("state", "error", "status"))

    def _parts(self, point: PointSpec, total: float) -> dict[str, float]:
        """The coarsest part takes as many whole steps as it can, and so on down."""
        parts = dict.fromkeys(point.inputs, 0.0)
        takers = [(name, sign) for name, sign in point.terms if sign * total >= 0] or list(point.terms)
        takers.sort(key=lambda term: -self._step(term[0]))
        for name, sign in takers:
            step = self._step(name)
            is_finest = step == self._step(takers[-1][0])
            parts[name] = sign * total if is_finest else math.floor(sign * total / step) * step
            total -= sign * parts[name]
        return parts

    def _step(self, name: str) -> float:
        register = self._points[name].scale_register
        if name not in self.fields or "float" in self.fields[name]["value"].type:
            return 0.0
        return abs(self._line(name, _scales(register, True)[0] if register else None)[0])

    def _scale(self, names: list[str], values: Mapping[str, float], coarser: bool) -> int:
        """The finest scale at which all the register's points fit."""
        point = self._points[names[0]]
        assert point.scale_register
        choices = _scales(point.scale_register, point.standard_unit in COUNTER_UNITS)
        present = [name for name in names if name in values]
        for index, scale in enumerate(choices):
            if all(self._raw(name, values[name], scale) is not None for name in present):
                return choices[min(index + coarser, len(choices) - 1)]
        return choices[-1]

    def _line_of(self, name: str, scale: int | None) -> tuple[float, float]:
        point = self._points[name]
        unit = point.unit or (next(iter(point.unit_register.codes.values())) if point.unit_register else None)
        times = point.scale_register and multiplier(point.scale_register, scale)
        slope, intercept = line(point, unit, times or Fraction(1))
        return float(slope), float(intercept)

    def _raw(self, name: str, value: float, scale: int | None) -> float | None:
        """None if it does not fit."""
        point, number_type = self._points[name], self.fields[name]["value"].type
        slope, intercept = self._line(name, scale)
        raw = (value - intercept) / slope
        if "float" in number_type:
            return raw if abs(raw) < 1e38 else None
        limits = integer_range(number_type)
        if point.standard_unit in COUNTER_UNITS:
            whole = math.floor(raw + 1e-6)  # a counter shows a step once it is complete
            return whole % limits.stop if scale is None and not limits.start else whole if whole in limits else None
        whole = max(round(raw), 0) if not limits.start else round(raw)
        if point.mask:
            whole = whole * (point.mask & -point.mask) & point.mask
        return whole if whole in limits and whole not in (limits.stop - 1, -limits.stop) else None


@cache
def _scales(register: ScaleRegister, is_counter: bool) -> list[int]:
    """The register's possible contents, from fine to coarse. A counter's step stays as it is for years."""
    if register.default is not None:
        return [register.default]
    low, high = register.limits
    times = {raw: each for raw in range(low, min(high, low + 20) + 1) if (each := multiplier(register, raw))}
    usable = [raw for raw in times if times[raw] >= (1 if is_counter else Fraction(1, 100))] or list(times) or [low]
    return sorted(usable, key=lambda raw: times.get(raw, 0))
