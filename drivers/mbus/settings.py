"""The site file's keys for an M-Bus meter."""

import re
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from drivers.base import DeviceSpec
from drivers.endpoint import Endpoint, serial_endpoint, tcp_endpoint
from drivers.errors import unknown
from drivers.mbus.quantities import UNITS
from drivers.scaling import Kind
from drivers.settings import Settings, invalid, measured_in, validate

_Index = Annotated[int, Field(ge=0, le=1000)]


class RecordChoice(Settings):
    """A record other than the standard one, such as the tariff register in which a meter counts cooling."""

    quantity: str
    storage: _Index = 0
    tariff: _Index = 0
    subunit: _Index = 0
    extension: str = ""

    @field_validator("quantity")
    @classmethod
    def _known(cls, quantity: str) -> str:
        if quantity not in UNITS:
            raise ValueError(unknown("quantity", quantity, UNITS))
        return quantity

    @field_validator("extension")
    @classmethod
    def _codes(cls, text: str) -> str:
        if not re.fullmatch(r"( *[0-9A-Fa-f]{2}){0,10} *", text):
            raise ValueError('expected the extension codes in hex, such as "FF 02"')
        return bytes(code & 0x7F for code in bytes.fromhex(text)).hex()  # the top bit only says that another follows


class MbusSettings(Settings):
    unit_id: Annotated[int, Field(ge=0, le=254)] = 1
    secondary: str | None = None
    kind: Kind = "heat_meter"
    max_frames: Annotated[int, Field(ge=1, le=64)] = 8
    energy_step: Annotated[float, Field(gt=0), measured_in("kWh", bare=False)] | None = None
    points: Annotated[dict[str, RecordChoice], Field(max_length=100)] = Field(default_factory=dict)

    @classmethod
    def of(cls, spec: DeviceSpec) -> "MbusSettings":
        return validate(cls, dict(spec.options))

    @field_validator("secondary")
    @classmethod
    def _sixteen_digits(cls, text: str) -> str:
        if not re.fullmatch(r"[0-9A-Ea-e]{8}([0-9A-Fa-f]{8})?", text):
            raise ValueError("expected, in quotes, the meter's number of 8 digits or its full address of 16 hex digits")
        return text.upper().ljust(16, "F")

    @model_validator(mode="after")
    def _one_address(self) -> Self:
        if self.secondary and "unit_id" in self.model_fields_set:
            raise invalid("give either `unit_id`, the primary address, or `secondary`", "secondary")
        return self


def endpoint_of(spec: DeviceSpec) -> Endpoint:
    if spec.scheme == "mbus-tcp":
        return tcp_endpoint(spec.url)
    return serial_endpoint(spec.url, spec.folder, baud=2400, parity="E")
