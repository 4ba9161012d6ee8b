"""Sources as they are written in a site file, before their names are looked up."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from drivers.settings import Number, Settings, invalid


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


PointText = Annotated[list[str], Field(min_length=1), BeforeValidator(_as_list, json_schema_input_type=str | list[str])]


class Fluid(Settings):
    """Water, unless a glycol with its mass fraction, or tables by degC, say otherwise."""

    glycol: Literal["propylene", "ethylene"] | None = None
    fraction: Annotated[Number, Field(ge=0, le=0.6)] | None = None
    density: dict[Number, Annotated[Number, Field(ge=500, le=2000)]] | None = None  # kg/m3
    heat_capacity: dict[Number, Annotated[Number, Field(ge=1000, le=5000)]] | None = None  # J/(kg K)

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.glycol is None) != (self.fraction is None):
            raise invalid("`glycol` and `fraction` go together, as in {glycol: propylene, fraction: 0.4}")
        if (self.density is not None or self.heat_capacity is not None) and not (self.density and self.heat_capacity):
            raise invalid("give both tables, `density` in kg/m3 and `heat_capacity` in J/(kg K)")
        if self.glycol and self.density:
            raise invalid("give a glycol or tables, not both")
        return self


def _fluid(value: Any) -> Any:
    if isinstance(value, str) and value != "water":
        raise ValueError("write `water`, {glycol: propylene, fraction: 0.4}, or tables of density and heat_capacity")
    return {} if value == "water" else value


FluidText = Annotated[Fluid, BeforeValidator(_fluid, json_schema_input_type=Fluid | Literal["water"])]


class HeatText(Settings):
    flow: PointText
    t_supply: PointText
    t_return: PointText
    flow_at: Literal["return", "supply"] = "return"
    fluid: FluidText = Field(default_factory=Fluid)


_Term = Annotated[
    Annotated[str, Tag("<name>")] | Annotated[HeatText, Tag("<heat>")],
    Discriminator(lambda value: "<heat>" if isinstance(value, dict | HeatText) else "<name>"),
]
FlowText = Annotated[
    list[_Term], Field(min_length=1), BeforeValidator(_as_list, json_schema_input_type=_Term | list[_Term])
]
