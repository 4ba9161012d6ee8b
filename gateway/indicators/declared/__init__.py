"""Every indicator, declared once. Reports list them in the order of `GROUPS`."""

from typing import Any

from gateway.indicators.declaration import Declaration, Group
from gateway.indicators.declared import (
    balance,
    comfort,
    comparison,
    costs,
    environment,
    expected,
    fields,
    flows,
    fractions,
    generators,
    lifetime,
    performance,
    savings,
)

GROUPS: tuple[Group[Any], ...] = (
    balance.BALANCE,
    fractions.FRACTIONS,
    fractions.BY_CONSUMER,
    fields.ALL_FIELDS,
    performance.PERFORMANCE,
    environment.PRIMARY,
    environment.LIFE_CYCLE,
    savings.SAVINGS,
    costs.COSTS,
    lifetime.LIFETIME,
    comparison.COMPARISON,
    comfort.VOTES,
    flows.FLOWS,
    fields.FIELDS,
    expected.EXPECTED,
    generators.GENERATORS,
    flows.GROUNDS,
    flows.TANKS,
    flows.GRIDS,
    flows.BATTERIES,
    comfort.ROOMS,
)


def declarations() -> list[Declaration]:
    return [declaration for group in GROUPS for declaration in group.declarations]
