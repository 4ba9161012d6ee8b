"""The kinds of value that an assessment is given."""

from typing import Annotated, Any

from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from drivers.settings import Number, Settings, measured_in
from drivers.units import parse_number


def _fraction(value: object) -> float:
    if isinstance(value, str) and value.strip().endswith("%"):
        return parse_number(value.strip()[:-1]) / 100
    return parse_number(value)


Fraction = Annotated[float, BeforeValidator(_fraction, json_schema_input_type=float | str)]  # 0.8 or 80 %
Share = Annotated[Fraction, Field(ge=0, le=1)]
Amount = Annotated[Number, Field(ge=0, le=1e12)]
Energy = Annotated[float, Field(ge=0, le=1e12), measured_in("kWh")]
Years = Annotated[int, Field(ge=1, le=100)]


class NamedSet(Settings):
    """A published `set` with a site's own entries beside it, or the set's name alone."""

    model_config = ConfigDict(extra="allow")

    @model_validator(mode="before")
    @classmethod
    def _name_alone(cls, data: Any) -> Any:
        return {"set": data} if isinstance(data, str) else data
