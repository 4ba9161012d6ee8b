"""A profile: all that is known about reading one model of device."""

import re
from functools import cached_property
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from drivers.errors import unknown
from drivers.modbus.framing import MOST_REGISTERS
from drivers.modbus.points import Check, OrderRegister, Placed, PointSpec, Probe, Raw, Rule, Some
from drivers.modbus.registers import NumberField, NumberType, Order, Table, can_hold
from drivers.scaling import Kind
from drivers.settings import Duration, Number, Settings, invalid, measured_in

_NAME = re.compile(r"_?[A-Za-z][A-Za-z0-9_]{0,63}")
_MEASURED = re.compile(
    r"(^|_)(power|energy|voltage|current|frequency|flow|volume|irradiance|temperature|humidity|soc)(_reverse)?(_l\d)?$|^t_"
)
_FIXED_UNITS = {"power": "W", "energy": "kWh", "energy_reverse": "kWh"}

_Base = Annotated[int, Field(ge=0, le=65000)]
_Pause = Annotated[float, Field(ge=0, le=60), measured_in("s")]


class Choice(Settings):
    """A question for the installer. Each answer is a piece of profile, which is laid over the rest."""

    about: str
    choices: Annotated[dict[str, dict[str, Any]], Field(min_length=1, max_length=50)]
    default: str | None = None  # without one the setting is required


class VendorBattery(Settings):
    """Batteries outside the SunSpec chain. The points' addresses count from each base."""

    bases: Some[_Base]
    points: dict[Literal["power", "energy", "energy_reverse", "soc"], PointSpec]


class Quirks(Settings):
    """Where a maker departs from SunSpec, or settles what it leaves open."""

    meter_positive: Literal["import", "export"] = "import"
    zero_blocks: bool = False  # at times it sends zeros with the state "fault"
    storage_strings: bool = False  # with storage, the last two of four or more strings are charge and discharge
    battery: VendorBattery | None = None  # its power is part of the inverter's DC power


class SunSpec(Settings):
    bases: Annotated[Some[_Base], Field(min_length=1, max_length=10)] = (40000, 0, 50000)
    makers: dict[str, Quirks] = Field(default_factory=dict)  # by the start of the maker's name

    def quirks(self, maker: str) -> Quirks:
        return next((each for name, each in self.makers.items() if maker.lower().startswith(name.lower())), Quirks())


class Profile(Settings):
    maker: str = ""
    model: str = ""
    kind: Kind = "other"
    sourcing: str = "not stated"
    sources: Some[str] = ()
    notes: Some[str] = ()
    if_silent: str = ""  # what to try when the device does not answer

    unit_id: Annotated[int, Field(ge=0, le=255)] = 1
    port: Annotated[int, Field(ge=1, le=0xFFFF)] | None = None
    serial: Annotated[str, Field(pattern=r"^\d+ 8[NEO][12]$")] | None = None  # as it leaves the factory

    max_registers: Annotated[int, Field(ge=1, le=MOST_REGISTERS)] = MOST_REGISTERS
    max_gap: Annotated[int, Field(ge=0, le=MOST_REGISTERS)] = 32
    merge: bool = True
    delay: _Pause = 0.0
    connect_delay: _Pause = 0.0
    timeout: Duration | None = None
    min_poll: Duration | None = None

    table: Table = "holding"
    type: NumberType | None = None
    word_order: Order = "high_first"
    byte_order: Order = "high_first"
    word_order_register: OrderRegister | None = None
    missing: dict[NumberType, Some[Raw]] = Field(default_factory=dict)

    invert: bool = False
    hybrid: bool | Literal["detect"] | None = None
    efficiency: Annotated[Number, Field(ge=0.8, le=1)] = 0.97
    sunspec: SunSpec | None = None
    settings: dict[str, Choice] = Field(default_factory=dict)
    points: Annotated[dict[str, PointSpec], Field(max_length=1000)] = Field(default_factory=dict)
    rules: tuple[Rule, ...] = ()
    checks: tuple[Check, ...] = ()
    identity: dict[Literal["model", "serial", "firmware"], Probe] = Field(default_factory=dict)
    match: tuple[Probe, ...] = ()

    def __hash__(self) -> int:
        """Lets a profile key a cache, which its dictionaries would prevent."""
        return hash(tuple((name, point.address) for name, point in self.points.items()))

    def field(self, place: Placed, address: int, number_type: str) -> NumberField:
        return NumberField(
            place.table or self.table,
            address,
            number_type,
            place.word_order or self.word_order,
            place.byte_order or self.byte_order,
        )

    def fields(self, point: PointSpec) -> dict[str, NumberField]:
        """The registers behind a point: its "value", and any "scale" and "unit"."""
        if point.address is None:
            return {}
        value = self.field(point, point.address, point.type or self.type or "uint16")
        found = {"value": value}
        for role, helper in (("scale", point.scale_register), ("unit", None if point.unit else point.unit_register)):
            if helper:
                found[role] = self.field(helper, helper.address, helper.type)._replace(
                    table=helper.table or value.table
                )
        return found

    @cached_property
    def active_points(self) -> dict[str, PointSpec]:
        """The points that are switched on, and whose inputs are."""
        active: dict[str, PointSpec] = {}
        for name, point in sorted(self.points.items(), key=lambda item: item[1].address is None):
            unwanted = self.hybrid is False and name.lstrip("_").startswith("battery_")
            if point.enabled and not unwanted and all(each in active for each in point.inputs):
                active[name] = point
        return active

    def unit_of(self, name: str) -> str:
        point = self.points[name]
        return self.unit_of(point.inputs[0]) if point.sum else point.standard_unit

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        known = {name for name, point in self.points.items() if point.address is not None}
        for name, point in self.points.items():
            self._check_inputs(name, point, known)
            self._check_point(name, point)
            known.add(name)
        for number_type, sentinels in self.missing.items():
            _check_sentinels(sentinels, number_type, "missing", number_type)
        for index, rule in enumerate(self.rules):
            for name in (rule.point, *rule.drop, *rule.zero, *rule.zero_if_missing):
                if name not in known:
                    raise invalid(unknown("point", name, known), "rules", index)
        for key in ("match", "checks"):
            for index, probe in enumerate(getattr(self, key)):
                if not probe.is_stated:
                    raise invalid("say what to expect, with one_of, none_of, any_bit or starts_with", key, index)
        return self

    def _check_inputs(self, name: str, point: PointSpec, known: set[str]) -> None:
        for each in point.inputs:
            if each not in known:
                problem = f"put '{each}' before this point" if each in self.points else unknown("point", each, known)
                raise invalid(problem, "points", name)
            if point.sum and self.points[each].sum:
                raise invalid(f"'{each}' is a sum itself; list its parts", "points", name)
        if point.sum and len({self.unit_of(each) for each in point.inputs}) > 1:
            raise invalid("the parts are not all of one quantity", "points", name, "sum")

    def _check_point(self, name: str, point: PointSpec) -> None:
        if not _NAME.fullmatch(name):
            raise invalid("a point's name is a letter followed by letters, digits or _", "points", name)
        if point.address is not None:
            if not (number_type := point.type or self.type):
                raise invalid("'type' is missing; add one such as uint16, int32 or float32", "points", name)
            if point.mask and number_type.startswith("float"):
                raise invalid("is for integers only", "points", name, "mask")
            _check_sentinels(point.missing or (), number_type, "points", name, "missing")
            if _MEASURED.search(name) and not (point.unit or point.unit_register):
                raise invalid("'unit' is missing; add the unit in which the device sends it", "points", name)
        for field in self.fields(point).values():
            if field.end > 0x10000:
                raise invalid("ends beyond the last register", "points", name, "address")
            if field.end - field.address > self.max_registers:
                raise invalid(f"is too small for the point '{name}'", "max_registers")
        if (wanted := _FIXED_UNITS.get(name)) and self.unit_of(name) != wanted:
            raise invalid(f"'{name}' needs a unit that converts to {wanted}", "points", name, "unit")


def _check_sentinels(sentinels: tuple[float, ...], number_type: str, *keys: str) -> None:
    """One that the registers cannot hold would never match, and "no value" would pass for a value."""
    for each in sentinels:
        if not can_hold(each, number_type):
            raise invalid(f"a {number_type} cannot hold {each}; give the raw number, before `scale`", *keys)
