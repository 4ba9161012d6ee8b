"""From the ledger's sums to indicators. Pure functions; `declared/` holds the catalogue itself."""

from gateway.indicators.catalogue import Catalogue, Figure, Indicator, Period
from gateway.indicators.weights import weigher

__all__ = ["Catalogue", "Figure", "Indicator", "Period", "weigher"]
