"""The parts of a profile that describe registers: points, rules and the registers that identify a device."""

from functools import cached_property
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field, StrictInt, WrapValidator, model_validator

from drivers.modbus.registers import SIZES, NumberType, Order, Table
from drivers.settings import Number, Settings, invalid
from drivers.units import COUNTER_UNITS, parse_unit

T = TypeVar("T")


def _known_unit(text: str) -> str:
    parse_unit(text)
    return text


def _listed(value: object) -> object:
    return value if isinstance(value, list | tuple) else [value]


def _no_switch(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("expected a register's number")
    return value


def _raw(value: object, parse: Any) -> object:
    return value if type(value) is int else parse(value)  # a float cannot hold every 64-bit pattern


Some = Annotated[tuple[T, ...], BeforeValidator(_listed)]
Raw = Annotated[Number, WrapValidator(_raw)]
Address = Annotated[int, Field(ge=0, le=0xFFFF), BeforeValidator(_no_switch)]
UnitName = Annotated[str, AfterValidator(_known_unit)]
Positive = Annotated[Number, Field(gt=0)]


class Placed(Settings):
    """What is left out here comes from the profile."""

    table: Table | None = None
    word_order: Order | None = None
    byte_order: Order | None = None


class ScaleRegister(Placed):
    """A register that scales a point. With `plus` added it is n; the point is multiplied by 10^n, 10^-n, n or 1/n."""

    address: Address
    type: NumberType = "int16"
    means: Literal["exponent", "negative_exponent", "factor", "divisor"] = "exponent"
    plus: Annotated[int, Field(ge=-10, le=10)] = 0
    valid: tuple[int, int] | None = None
    default: int | None = None  # stands in where the register is absent or not valid

    @property
    def limits(self) -> tuple[int, int]:
        return self.valid or ((-10, 10) if self.means.endswith("exponent") else (1, 32767))


class UnitRegister(Placed):
    address: Address
    type: NumberType = "uint16"
    codes: Annotated[dict[int, UnitName], Field(min_length=1)]

    @model_validator(mode="after")
    def _one_quantity(self) -> Self:
        if len({parse_unit(name).standard for name in self.codes.values()}) > 1:
            raise invalid("these units are not all of one quantity", "codes")
        return self


class OrderRegister(Settings):
    table: Table | None = None
    address: Address
    codes: Annotated[dict[int, Order], Field(min_length=1)]


class Condition(Settings):
    """All that are given must hold."""

    one_of: Some[Raw] = ()
    none_of: Some[Raw] = ()
    any_bit: Some[Annotated[int, Field(ge=0, le=63)]] = ()
    starts_with: Some[str] = ()

    @property
    def is_stated(self) -> bool:
        return bool(self.one_of or self.none_of or self.any_bit or self.starts_with)

    def holds(self, value: float | str) -> bool:
        if isinstance(value, str):
            return value.lower().startswith(tuple(each.lower() for each in self.starts_with) or "")
        if self.any_bit and not any(int(value) >> bit & 1 for bit in self.any_bit):
            return False
        return (not self.one_of or value in self.one_of) and value not in self.none_of


class When(Condition):
    point: str

    @model_validator(mode="after")
    def _has_a_condition(self) -> Self:
        if self.starts_with or not self.is_stated:
            raise invalid("say when this applies, with one_of, none_of or any_bit")
        return self


class Rule(When):
    """What a state or an error word says about other points."""

    drop: Some[str] = ()
    zero: Some[str] = ()
    zero_if_missing: Some[str] = ()


class Probe(Placed, Condition):
    """A number or a text that is read by itself."""

    address: Address
    type: NumberType | Literal["text"] = "uint16"
    length: Annotated[int, Field(ge=1, le=64)] | None = None  # of a text, in registers

    @property
    def size(self) -> int:
        return SIZES.get(self.type) or self.length or 1

    @model_validator(mode="after")
    def _fits_its_type(self) -> Self:
        if (self.type == "text") != (self.length is not None):
            raise invalid("`type: text` and `length` (in registers) go together")
        if self.is_stated and (self.type == "text") != bool(self.starts_with):
            raise invalid("a text is compared with starts_with, a number with one_of, none_of or any_bit")
        if self.address + self.size > 0x10000:
            raise invalid("ends beyond the last register", "address")
        return self


class Check(Probe):
    """A device setting that must meet the condition for the values to be right."""

    otherwise: str
    fatal: bool = False


class PointSpec(Placed):
    """A point is read from `address`, or is the `sum` of others, or is 1 `when` a condition holds and else 0."""

    address: Address | None = None
    type: NumberType | None = None
    mask: Annotated[StrictInt, Field(gt=0)] | None = None
    missing: Some[Raw] | None = None
    valid: tuple[Raw, Raw] | None = None
    scale: Number = 1.0
    offset: Number = 0.0
    absolute: bool = False
    unit: UnitName | None = None
    scale_register: ScaleRegister | None = None
    unit_register: UnitRegister | None = None  # `unit` overrides it
    step: Positive | None = None
    rollover: Positive | None = None
    daily: bool = False
    sum: Some[str] = ()
    partial: bool = False  # a sum of whichever parts are there
    when: When | None = None
    normal: int | None = None  # of a state: what a simulator shows
    enabled: bool = True

    @cached_property
    def terms(self) -> tuple[tuple[str, int], ...]:
        return tuple((text.lstrip("- "), -1 if text.startswith("-") else 1) for text in self.sum)

    @property
    def inputs(self) -> list[str]:
        return [self.when.point] if self.when else [name for name, _ in self.terms]

    @property
    def standard_unit(self) -> str:
        """Of a point that is read from registers."""
        from_register = self.unit_register and next(iter(self.unit_register.codes.values()))
        return parse_unit(self.unit or from_register or "1").standard

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.address is not None) + bool(self.sum) + bool(self.when) != 1:
            raise invalid("a point needs exactly one of address, sum and when")
        if self.address is None:
            for key in sorted(self.model_fields_set - {"sum", "partial", "when", "enabled"}):
                raise invalid("is only for a point that has an address", key)
        for key in ("scale", "offset"):
            if (size := abs(getattr(self, key))) > 1e15 or (key == "scale" and size < 1e-15):
                raise invalid("is out of range", key)
        for key in ("rollover", "step", "daily"):
            if getattr(self, key) and self.standard_unit not in COUNTER_UNITS:
                raise invalid("is for counters of energy or volume only", key)
            if getattr(self, key) and key != "daily" and not self.unit:
                raise invalid("needs a fixed `unit`", key)
        return self
