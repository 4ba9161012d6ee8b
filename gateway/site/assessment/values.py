"""The kinds of number that an assessment is given."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from drivers.settings import Number, measured_in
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
