"""The base of every settings model, the value types they share, and errors that people can act on."""

from functools import partial
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, WithJsonSchema, model_validator
from pydantic_core import ErrorDetails

from drivers.errors import SettingError, unknown
from drivers.units import parse_number, parse_quantity

_NUMBER_OR_TEXT = WithJsonSchema({"type": ["number", "string"]})


def measured_in(standard: str, *, bare: bool = True) -> BeforeValidator:
    """Annotates a float that may be written with a unit; `bare` allows the number alone."""
    return BeforeValidator(partial(parse_quantity, standard=standard, bare=bare), json_schema_input_type=float | str)


Number = Annotated[float, BeforeValidator(parse_number), _NUMBER_OR_TEXT]
Duration = Annotated[float, Field(gt=0), measured_in("s")]
Power = Annotated[float, Field(ge=0), measured_in("W")]
Temperature = Annotated[float, measured_in("degC")]


class Settings(BaseModel):
    """Refuses unknown keys by name, and takes a key with no value as left out."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, defer_build=True, coerce_numbers_to_str=True, hide_input_in_errors=True
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        valid = [field.alias or name for name, field in cls.model_fields.items()]
        for key in data:
            if key not in valid and cls.model_config["extra"] == "forbid":
                raise invalid(unknown("key", key, valid), key)
        return {key: value for key, value in data.items() if value is not None}


class _InvalidError(ValueError):
    def __init__(self, message: str, keys: tuple[str | int, ...]) -> None:
        super().__init__(message)
        self.keys = keys


def invalid(message: str, *keys: str | int) -> ValueError:
    """The error for a validator to raise when the fault lies at `keys` below the value that it checks."""
    return _InvalidError(message, keys)


S = TypeVar("S", bound=BaseModel)


def validate(model: type[S], data: object, *keys: str | int) -> S:
    """Validate `data`, which stands at `keys`. Raises SettingError for the first fault."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise _explain(error.errors(include_url=False)[0], data).under(*keys) from None


def _explain(fault: ErrorDetails, data: Any) -> SettingError:
    keys: list[str | int] = []
    for key in fault["loc"]:  # skips the names that pydantic inserts for the branches of a union
        if key in (data if isinstance(data, dict) else range(len(data)) if isinstance(data, list) else ()):
            keys.append(key)
            data = data[key]
    context = fault.get("ctx", {})
    if isinstance(cause := context.get("error"), ValueError):
        return SettingError(str(cause), *keys, *getattr(cause, "keys", ()))
    match fault["type"]:
        case "missing":
            return SettingError(f"'{fault['loc'][-1]}' is missing; add it here", *keys)
        case "union_tag_not_found":
            return SettingError(f"{context['discriminator']} is missing; add it here", *keys)
        case "union_tag_invalid":
            tag = context["discriminator"].strip("'")
            return SettingError(unknown(tag, context["tag"], context["expected_tags"].split("'")[1::2]), *keys, tag)
        case "literal_error" if "'" in context["expected"]:
            return SettingError(unknown("value", fault["input"], context["expected"].split("'")[1::2]), *keys)
        case "model_type" | "dict_type" | "model_attributes_type":
            return SettingError("expected keys and values here, such as {key: value}", *keys)
    return SettingError(fault["msg"].replace("Input should", "should").replace("a valid ", "a "), *keys)
