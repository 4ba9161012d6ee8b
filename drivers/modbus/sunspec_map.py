"""Turns a chain of SunSpec models into points, by the model definitions that come with pysunspec2."""

import json
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

from drivers.base import Point
from drivers.modbus.points import PointSpec, Rule, ScaleRegister
from drivers.modbus.profile import Profile, Quirks

MARKER = b"SunS"
COMMON, STRINGS, END = 1, 160, 0xFFFF
INVERTERS = (101, 102, 103, 111, 112, 113, 701)
METERS = (201, 202, 203, 204, 211, 212, 213, 214)
STORAGE = (802, 713, 124)
METER_CHANNELS = ("grid_", "meter2_", "meter3_")
MOST_STRINGS = 12

# By SunSpec's name for a type: ours, and the contents that mean "not implemented".
TYPES: dict[str, tuple[Any, tuple[int, ...]]] = {
    "int16": ("int16", (0x8000,)),
    "sunssf": ("int16", (0x8000,)),
    "uint16": ("uint16", (0xFFFF,)),
    "enum16": ("uint16", (0xFFFF,)),
    "uint32": ("uint32", (0xFFFFFFFF,)),
    "bitfield32": ("uint32", (0xFFFFFFFF,)),
    "acc32": ("uint32", (0, 0xFFFFFFFF)),
    "uint64": ("uint64", (0xFFFFFFFFFFFFFFFF,)),
    "float32": ("float32", (0x7FC00000,)),
}


def _phases(ours: str, unit: str, *theirs: str) -> dict[str, tuple[str, ...]]:
    return {f"{ours}_l{n}": (unit, *(each.format(p=p, n=n) for each in theirs)) for n, p in enumerate("ABC", 1)}


# Our name: the unit, then SunSpec's names for it in the different models.
_AC = {
    "frequency": ("Hz", "Hz"),
    **_phases("voltage", "V", "PhVph{p}", "VL{n}"),
    **_phases("current", "A", "Aph{p}", "AL{n}"),
}
_INVERTER = {
    "power": ("W", "W"),
    "energy": ("Wh", "WH", "TotWhInj"),
    "dc_power": ("W", "DCW"),
    **_AC,
    "state": ("1", "InvSt", "St"),
    "error": ("1", "Evt1", "Alrm"),
}
_METER = {
    "power": ("W", "W"),
    "energy": ("Wh", "TotWhImp"),
    "energy_reverse": ("Wh", "TotWhExp"),
    **_phases("power", "W", "Wph{p}"),
}
_STRING = {"power": ("W", "DCW"), "energy": ("Wh", "DCWH")}
_STORAGE = {"battery_soc": ("%", "SoC", "ChaState")}
_BATTERY = {"battery_power": ("W", "W"), "battery_state": ("1", "ChaSt")}
_ASLEEP = (1, 2, 8)  # off, sleeping, standby


class Model(NamedTuple):
    id: int
    address: int  # of the id register
    length: int  # of the body, which follows the id and the length


class Entry(NamedTuple):
    offset: int  # from the id register, or from the start of a repeating group
    size: int
    type: str
    scale: str | None


@cache
def definition(model_id: int, repeating: bool = False) -> dict[str, Entry]:
    group = json.loads(files("sunspec2").joinpath(f"models/json/model_{model_id}.json").read_bytes())["group"]
    entries, offset = {}, 0
    for point in (group["groups"][0] if repeating else group)["points"]:
        entries[point["name"]] = Entry(offset, point["size"], point["type"], point.get("sf"))
        offset += point["size"]
    return entries


def size_of(entries: Mapping[str, Entry]) -> int:
    return sum(entry.size for entry in entries.values())


def sunspec_offer(profile: Profile) -> dict[str, Point]:
    """All that a chain may turn out to hold."""
    if profile.kind == "electricity_meter":
        names = _METER | _AC
    else:
        names = _INVERTER | _prefixed("pv_", _STRING) | {"dc_energy": ("Wh",)}
        if profile.hybrid is not False:
            names |= _STORAGE | _prefixed("battery_", _STRING | {"energy_reverse": ("Wh",)})
        for channel in METER_CHANNELS:
            names |= _prefixed(channel, _METER)
        for number in range(1, MOST_STRINGS + 1):
            names |= _prefixed(f"string{number}_", _STRING)
    return {name: Point("kWh" if unit == "Wh" else unit) for name, (unit, *_) in names.items()}


def chain_profile(profile: Profile, chain: Sequence[Model], quirks: Quirks) -> Profile:
    """A profile with the addresses of this chain. `model_ADDRESS` holds a model's id, which shows if it has moved."""
    inverter = next((model for model in chain if model.id in INVERTERS), None)
    meters = [model for model in chain if model.id in METERS]
    points: dict[str, PointSpec] = {}
    rules: tuple[Rule, ...] = ()
    if inverter and profile.kind != "electricity_meter":
        points |= _points(inverter, _INVERTER)
        for channel, meter in zip(METER_CHANNELS, meters, strict=False):
            points |= _points(meter, _prefixed(channel, _METER), quirks)
        points |= dict(_strings(chain)) | _storage(chain)
        rules = (Rule(point="state", one_of=_ASLEEP, zero_if_missing=("power", "dc_power")),)
    elif meters:
        points |= _points(meters[0], _METER | _AC, quirks)
    data = {key: value for key, value in profile if key not in ("points", "rules", "hybrid")}
    return Profile.model_construct(**data, points=points | profile.points, rules=rules + profile.rules)


def _prefixed(prefix: str, names: Mapping[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
    return {prefix + name: each for name, each in names.items()}


def _strings(chain: Sequence[Model]) -> Iterator[tuple[str, PointSpec]]:
    if model := next((model for model in chain if model.id == STRINGS), None):
        fixed, each = size_of(definition(STRINGS)), size_of(definition(STRINGS, True))
        for index in range(min((model.length + 2 - fixed) // each, MOST_STRINGS)):
            yield from _points(model, _prefixed(f"string{index + 1}_", _STRING), group_at=fixed + index * each).items()


def _storage(chain: Sequence[Model]) -> dict[str, PointSpec]:
    for wanted in STORAGE:
        if model := next((model for model in chain if model.id == wanted), None):
            return _points(model, _STORAGE | (_BATTERY if wanted == 802 else {}))
    return {}


def _points(
    model: Model, names: Mapping[str, tuple[str, ...]], meter: Quirks | None = None, group_at: int = 0
) -> dict[str, PointSpec]:
    fixed, entries = definition(model.id), definition(model.id, bool(group_at))
    points = {f"model_{model.address}": PointSpec(address=model.address, type="uint16")}
    for name, (unit, *theirs) in names.items():
        found = next((each for each in theirs if each in entries), None)
        if not found:
            continue
        entry = entries[found]
        scale = fixed[entry.scale] if entry.scale else None
        if max(group_at + entry.offset + entry.size, scale.offset + 1 if scale else 0) > model.length + 2:
            continue
        exported = meter and meter.meter_positive == "export" and unit == "W"
        points[name] = PointSpec(
            address=model.address + group_at + entry.offset,
            type=TYPES[entry.type][0],
            missing=TYPES[entry.type][1],
            unit=unit,
            scale=-1 if exported else 1,
            offset=1 if found == "InvSt" else 0,  # the same states as in the older models, but counted from 0
            absolute=unit == "Wh",
            scale_register=ScaleRegister(address=model.address + scale.offset) if scale else None,
            normal=4 if name == "state" else None,
        )
    return points
