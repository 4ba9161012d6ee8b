"""From the ledger's sums to indicators. Pure functions; `declared/` holds the catalogue itself."""

from gateway.indicators.assumptions import assumptions
from gateway.indicators.catalogue import Catalogue, Figure, Indicator, Period
from gateway.indicators.declaration import Declaration
from gateway.indicators.declared import declarations
from gateway.indicators.reference import compare
from gateway.indicators.weights import weigher

__all__ = [
    "Catalogue",
    "Declaration",
    "Figure",
    "Indicator",
    "Period",
    "assumptions",
    "compare",
    "declarations",
    "weigher",
]
