"""Says which registers a profile needs, and makes its points from their contents."""

from collections.abc import Callable, Mapping
from functools import lru_cache, partial

from drivers.modbus.blocks import Slot
from drivers.modbus.convert import Converter, converter, multiplier
from drivers.modbus.points import PointSpec
from drivers.modbus.profile import Profile

Warn = Callable[[str], None]


class Decoder:
    """Compiled once for a profile. A point's own number has the point's name as its key; see `slots` for the others."""

    def __init__(self, profile: Profile) -> None:
        self.slots: list[Slot] = []
        self._plain: list[tuple[str, Converter]] = []
        self._scaled: list[tuple[str, PointSpec, Callable[[float | None, str | None], Converter | None]]] = []
        self._derived: list[tuple[str, PointSpec]] = []
        self._rules = profile.rules
        self._hidden = [name for name in profile.active_points if name.startswith("_")]
        self._names = profile.active_points.keys()
        for name, point in profile.active_points.items():
            if not (fields := profile.fields(point)):
                self._derived.append((name, point))
                continue
            self.slots.append(Slot(name, fields["value"], fields.get("scale")))
            if "unit" in fields:
                self.slots.append(Slot(f"{name}.unit", fields["unit"]))
            if len(fields) == 1:
                self._plain.append((name, converter(profile, point, point.unit)))
            else:
                self._scaled.append((name, point, lru_cache(32)(partial(_scaled_converter, profile, point))))

    def values(self, raw: Mapping[str, float], warn: Warn) -> dict[str, float]:
        values = {
            name: value for name, convert in self._plain if name in raw and (value := convert(raw[name])) is not None
        }
        for name, point, converter_for in self._scaled:
            if name in raw and (unit := _unit(name, point, raw, warn)):
                convert = converter_for(raw.get(f"{name}.scale"), unit)
                if convert and (number := convert(raw[name])) is not None:
                    values[name] = number
        for name, point in self._derived:
            if (number := _derive(point, values)) is not None:
                values[name] = number
        for rule in self._rules:
            if rule.point in values and rule.holds(values[rule.point]):
                zeros = [*rule.zero, *(name for name in rule.zero_if_missing if name not in values)]
                values.update((name, 0.0) for name in zeros if name in self._names)
                for name in rule.drop:
                    values.pop(name, None)
        for name in self._hidden:
            values.pop(name, None)
        return values


def _scaled_converter(profile: Profile, point: PointSpec, scale: float | None, unit: str | None) -> Converter | None:
    if not point.scale_register:
        return converter(profile, point, unit)
    times = multiplier(point.scale_register, scale)
    return None if times is None else converter(profile, point, unit, times)


def _unit(name: str, point: PointSpec, raw: Mapping[str, float], warn: Warn) -> str | None:
    if point.unit or not point.unit_register:
        return point.unit or "1"
    if (code := raw.get(f"{name}.unit")) is None:
        problem = "its unit register cannot be read"
    elif code in point.unit_register.codes:
        return point.unit_register.codes[int(code)]
    else:
        problem = f"its unit code {code:g} is not known"
    warn(
        f"{name} is left out because {problem}; "
        f"read the unit off the display and add `points: {{{name}: {{unit: UNIT}}}}`"
    )
    return None


def _derive(point: PointSpec, values: Mapping[str, float]) -> float | None:
    if point.when:
        return float(point.when.holds(values[point.when.point])) if point.when.point in values else None
    parts = [sign * values[name] for name, sign in point.terms if name in values]
    return round(sum(parts), 6) + 0.0 if parts and (point.partial or len(parts) == len(point.terms)) else None
