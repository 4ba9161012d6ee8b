"""`word_order`: numbers whose registers are read the wrong way round."""

import contextlib
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, pairwise

from drivers import DeviceSpec
from drivers.modbus.convert import line
from drivers.modbus.registers import SIZES, NumberField
from drivers.modbus.setup import setup_of
from drivers.units import COUNTER_UNITS
from gateway.commissioning.findings import Verdict
from gateway.commissioning.observation import Observation, share
from gateway.commissioning.plausible import is_possible

_WORD = 0x10000
_OTHER = {"high_first": "low_first", "low_first": "high_first"}


@dataclass(frozen=True, slots=True)
class _Wide:
    """A point of several registers. Where the device tells its own unit, there are several `factors` to try."""

    name: str
    field: NumberField
    factors: tuple[float, ...]
    offset: float = 0.0

    def raw(self, value: float, factor: float) -> float:
        raw = (value - self.offset) / factor
        return raw if self.field.type.startswith("float") else round(raw)

    def exchanged(self, value: float) -> Iterator[float]:
        """What the other order would give."""
        other = self.field._replace(word_order=_OTHER[self.field.word_order])
        for factor in self.factors:
            with contextlib.suppress(struct.error, OverflowError):
                yield other.unpack(self.field.pack(self.raw(value, factor))) * factor + self.offset

    def turned(self, value: float, unit: str) -> float | None:
        """The same, if it is a possible value."""
        return next((each for each in self.exchanged(value) if is_possible(each, unit)), None)


def word_order(seen: Observation) -> Iterator[Verdict]:
    for name, device in seen.site.devices.items():
        if device.spec.scheme.startswith("modbus"):
            units = seen.units(name)
            if points := [each for each in _wide_points(device.spec) if units.get(each.name, "1") != "1"]:
                yield _judge(seen, name, points, units)


def _wide_points(spec: DeviceSpec) -> Iterator[_Wide]:
    profile = setup_of(spec).profile
    if profile.sunspec:
        yield _Wide("energy", NumberField("holding", 0, "uint32", profile.word_order), (0.001,))
    for name, point in profile.active_points.items():
        field = profile.fields(point).get("value")
        if field and SIZES[field.type] > 1 and not point.mask:
            units = point.unit_register.codes.values() if point.unit_register and not point.unit else [point.unit]
            lines = [line(point, unit) for unit in units]
            yield _Wide(name, field, tuple(float(factor) for factor, _ in lines), float(lines[0][1]))


def _judge(seen: Observation, device: str, points: list[_Wide], units: dict[str, str]) -> Verdict:
    shown = {point: [value for value in seen.series(device, point.name).values if value] for point in points}
    shown = {point: values for point, values in shown.items() if values}
    if not shown:
        return Verdict("skipped", device, "every value is zero, which reads the same in either order")
    wrong = [point for point, values in shown.items() if _is_turned(point, values, units[point.name])]
    if not wrong:
        if proven := [each.name for each, values in shown.items() if _is_proven(each, values, units[each.name])]:
            return Verdict("pass", device, f"the other order would make no sense of {', '.join(proven[:3])}")
        return Verdict("skipped", device, "its values are possible in either order; compare them with its display")
    point = wrong[0]
    unit = units[point.name]
    value = next((each for each in shown[point] if not is_possible(each, unit)), shown[point][-1])
    other = point.turned(value, unit)
    evidence = f"{point.name} reads {value:.4g} {unit}"
    evidence += "" if other is None else f"; with its registers exchanged it is about {float(f'{other:.2g}'):g} {unit}"
    if wrong[1:]:
        evidence += f". So too: {', '.join(each.name for each in wrong[1:])}"
    setting = f"word_order: {_OTHER[point.field.word_order]}"
    written = seen.site.devices[device].spec.options.get("points") or {}
    if "word_order" in (written.get(point.name) or {}) or (len(wrong) == 1 and len(shown) > 2):
        keys: tuple[str, ...] = ("points", point.name, "word_order")
        which = "each of these points" if wrong[1:] else "the point"
        fix = f"give {which} `{setting}`, as in `points: {{{point.name}: {{{setting}}}}}`"
    else:
        keys, fix = ("word_order",), f"give the device `{setting}`"
    return Verdict("fail", device, evidence, fix, seen.line("devices", device, *keys))


def _is_proven(point: _Wide, values: list[float], unit: str) -> bool:
    """Whether the other order would have been found out."""
    others = [other for value in values for other in islice(point.exchanged(value), 1)]
    return bool(others) and all(is_possible(each, unit) for each in values) and _is_turned(point, others, unit)


def _is_turned(point: _Wide, values: list[float], unit: str) -> bool:
    impossible = [value for value in values if not is_possible(value, unit)]
    mends = share(impossible, lambda value: point.turned(value, unit) is not None) >= 0.8
    if point.field.type.startswith("float"):
        # The low bits of the fraction become the exponent, so the size is anything at all.
        wild = any(not 1e-7 < abs(value) < 1e10 for value in impossible)
        return mends and len(impossible) >= 0.3 * len(values) and (wild or unit in COUNTER_UNITS)
    if mends and len(impossible) >= 0.5 * len(values):
        return True
    raws = [int(point.raw(value, point.factors[0])) for value in values]
    if unit in COUNTER_UNITS and (steps := [b - a for a, b in pairwise(raws) if a != b]):
        return all(step % _WORD == 0 for step in steps)  # it counts in the high word
    # A small number leaves one word empty, and that should be the high one.
    return all(abs(raw) >= _WORD and raw % _WORD in (0, _WORD - 1) for raw in raws)
