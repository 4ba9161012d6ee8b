"""The values that a site's indicators should reach."""

from typing import Literal, Self

from pydantic import model_validator

from drivers.settings import Settings, invalid
from gateway.site.assessment.values import Fraction, NamedSet


class Target(Settings):
    min: Fraction | None = None
    max: Fraction | None = None
    per: Literal["day", "week", "year"] | None = None  # for a total: the time that the limits are meant for

    @model_validator(mode="after")
    def _has_room(self) -> Self:
        if self.min is None and self.max is None:
            raise invalid("give `min` or `max`")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise invalid("`min` is above `max`", "min")
        return self


class Targets(NamedSet):
    """A set's name, or `set` and targets by `id` or `component.id`."""

    __pydantic_extra__: dict[str, Target]

    set: Literal["sunhorizon", "sunhorizon_tertiary"] | None = None

    @property
    def own(self) -> dict[str, Target]:
        return self.__pydantic_extra__
