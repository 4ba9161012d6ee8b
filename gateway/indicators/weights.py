"""Sums that depend on when a slot lies, or on a threshold: energy times that slot's price, and degree days.

Their keys are `<key>#<what it is weighed by>`. They are made when slots are added up, and never stored in a slot.
"""

from collections.abc import Mapping
from datetime import datetime
from zlib import crc32

from gateway.accounting.slots import Part, Weigher
from gateway.indicators.tariffs import PriceTable
from gateway.site.assessment.factors import ELECTRICITY
from gateway.site.assessment.prices import FEED_IN, flat_price
from gateway.site.components import Generator, Grid, HeatUse
from gateway.site.load import Site

OUTDOORS = "site.t_ambient"
DAYS, HEATING_DEGREE_DAYS, COOLING_DEGREE_DAYS = WEATHER = tuple(
    f"{OUTDOORS}#{name}" for name in ("days", "heating_degree_days", "cooling_degree_days")
)
_BOUGHT = ("grid_import", "grid_to_system", "demand", "demand_system", "demand_household")


def priced_key(key: str, tariff: str) -> str:
    return f"{key}#price:{tariff}"


def unpriced(key: str) -> tuple[str, str]:
    """The key that was priced, and the tariff; that is empty for a key without one."""
    amount, _, tariff = key.partition("#price:")
    return amount, tariff


def describe_key(key: str) -> str:
    """A key as people should read it."""
    amount, tariff = unpriced(key)
    name = amount.replace(f"{OUTDOORS}#", "site.")
    return f"{name} at the {tariff} price of its time" if tariff else name


def varying_tariffs(site: Site) -> dict[str, tuple[PriceTable, list[str]]]:
    """Each tariff that is not flat, with the keys that it prices."""
    tariffs = site.settings.assessment.prices.tariffs
    return {
        name: (PriceTable(rates), _keys_priced_by(site, name))
        for name, rates in tariffs.items()
        if flat_price(rates) is None
    }


def _keys_priced_by(site: Site, tariff: str) -> list[str]:
    if tariff == FEED_IN:
        return ["site.pv_exported", "site.battery_to_grid", *(f"{name}.exported" for name in site.components(Grid))]
    keys = [f"{name}.fuel" for name, unit in site.components(Generator).items() if unit.carrier == tariff]
    if tariff == ELECTRICITY:
        keys += [f"site.{quantity}" for quantity in _BOUGHT]
    baseline = site.settings.assessment.baseline
    if baseline and tariff in baseline.carriers:
        useful = [f"{name}.{flow}" for name in site.components(HeatUse) for flow in ("heat", "cold")]
        keys += WEATHER if baseline.bills else useful
    return keys


class _SiteWeigher:
    def __init__(self, site: Site) -> None:
        assessment = site.settings.assessment
        baseline = assessment.baseline
        self._zone = site.zone
        self._bases = (baseline.heating_base, baseline.cooling_base) if baseline and baseline.bills else None
        varying = varying_tariffs(site)
        self._tariffs = [
            (table, [(key, priced_key(key, name)) for key in keys]) for name, (table, keys) in varying.items()
        ]
        rates = [(name, keys, assessment.prices.tariffs[name]) for name, (_, keys) in varying.items()]
        self.fingerprint = f"{crc32(repr((self._zone.key, self._bases, rates)).encode()):08x}"

    def __call__(self, start: int, part: Part) -> Mapping[str, float]:
        sums = part.sums
        extra: dict[str, float] = {}
        if self._bases and part.seconds and OUTDOORS in sums:
            days = part.seconds / 86400
            outdoors = sums[OUTDOORS] * 3600 / part.seconds
            extra[DAYS] = days
            extra[HEATING_DEGREE_DAYS] = max(self._bases[0] - outdoors, 0.0) * days
            extra[COOLING_DEGREE_DAYS] = max(outdoors - self._bases[1], 0.0) * days
        if self._tariffs:
            local = datetime.fromtimestamp(start, self._zone)
            for table, keys in self._tariffs:
                if (price := table.of_slot(local)) is not None:
                    for key, priced in keys:
                        if (amount := sums.get(key, extra.get(key))) is not None:
                            extra[priced] = amount * price
        return extra


def weigher(site: Site) -> Weigher | None:
    """What the ledger applies when it adds slots up; None if the site has flat prices and no baseline from bills."""
    baseline = site.settings.assessment.baseline
    return _SiteWeigher(site) if varying_tariffs(site) or (baseline and baseline.bills) else None
