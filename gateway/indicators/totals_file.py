"""Reads a totals file: one period's sums from bills or a simulation, in place of a ledger."""

from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from drivers import InputError, SettingError
from drivers.document import load_document
from drivers.errors import unknown
from drivers.settings import Settings, validate
from drivers.units import parse_number, parse_quantity
from gateway.accounting.slots import Part, Totals
from gateway.indicators.electricity import BY_CONSUMER, ELSEWHERE
from gateway.indicators.formulas import DAY
from gateway.indicators.stated import complete
from gateway.indicators.weights import DAYS, OUTDOORS, priced_key, varying_tariffs
from gateway.periods import parse_time
from gateway.site import Site

_LARGEST = 1e12
_INPUTS = ("electricity", "fuel", "drive_heat")
_GENERATOR = (*_INPUTS, "source_heat", "heat", "cold", *(f"{flow}_cooling" for flow in _INPUTS))
_WEATHER = ("heating_degree_days", "cooling_degree_days")
_COMFORT = ("heating_discomfort", "cooling_discomfort", "occupied", "too_cold", "too_warm")
_VOTES = ("votes", "vote_score")
QUANTITIES = {
    "pv": ("irradiation", "electricity", "electricity_dc"),
    "pvt": ("irradiation", "electricity", "electricity_dc", "heat", "heat_direct"),
    "solar_thermal": ("irradiation", "heat", "heat_direct"),
    "heat_pump": (*_GENERATOR, "electricity_running", "heat_running"),
    "boiler": ("electricity", "fuel", "heat"),
    "ground": ("heat", "heat_injected"),
    "tank": (),
    "heat_use": ("heat", "cold"),
    "grid": ("imported", "exported"),
    "battery": ("charged", "discharged"),
    "load": ("electricity",),
    "room": _COMFORT,
    "site": (*BY_CONSUMER, *ELSEWHERE, *_WEATHER, *_VOTES),
}


class _TotalsFile(Settings):
    start: str
    end: str
    totals: dict[str, Any]


def load_totals(site: Site, path: Path) -> Totals:
    """Raises InputError."""
    document = load_document(path)
    with document.locating():
        file = validate(_TotalsFile, document.data)
        return stated_totals(site, file.start, file.end, file.totals)


def stated_totals(site: Site, start: str, end: str, amounts: Mapping[str, object]) -> Totals:
    """The totals of these amounts, with the sums that follow from them. Raises SettingError."""
    first, last = _time(start, site.zone, "start"), _time(end, site.zone, "end")
    if last <= first:
        raise SettingError("`end` must come after `start`; it is the first moment that is left out", "end")
    sums = {}
    for key, written in amounts.items():
        try:
            sums[key] = _amount(site, key, written)
        except ValueError as error:
            raise SettingError(str(error), "totals", key) from None
    if not sums:
        raise SettingError("add at least one sum, such as `roof.electricity: 5000`", "totals")
    complete(site, sums)
    _weigh(site, sums, first, last)
    return Totals(first, last, [Part(last - first, sums)])


def _time(text: str, zone: ZoneInfo, key: str) -> float:
    try:
        return parse_time(text, zone)
    except InputError as error:
        raise SettingError(error.message, key) from None


def _amount(site: Site, key: str, written: object) -> float:
    name, _, quantity = key.partition(".")
    if name != "site" and name not in site.plant:
        raise ValueError(unknown("component", name, ["site", *site.plant]))
    component = site.plant.get(name)
    valid = QUANTITIES[component.type if component else "site"]
    if quantity not in valid:
        raise ValueError(unknown(f"sum of {name}", quantity, valid))
    if written is None:
        raise ValueError("give a number, or remove the line if it is not known")
    if quantity in (*_WEATHER, *_COMFORT, *_VOTES):
        amount = parse_number(written)
    elif quantity.startswith("fuel") and (volume := _volume(written)) is not None:
        if not (heating_value := getattr(component, "heating_value", None)):
            raise ValueError(f"fuel by volume needs plant.{name}.heating_value in the site file")
        amount = volume * heating_value
    else:
        amount = parse_quantity(written, "kWh/m2" if quantity == "irradiation" else "kWh")
    if abs(amount) > _LARGEST or (amount < 0 and quantity != "heat"):
        raise ValueError(f"must lie between 0 and {_LARGEST:g}")
    if amount and quantity.endswith("_to_household") and site.settings.site.boundary == "system":
        raise ValueError("the site file has `boundary: system`, which leaves the household out")
    return amount


def _volume(written: object) -> float | None:
    try:
        return parse_quantity(written, "m3", bare=False)
    except ValueError:
        return None


def _weigh(site: Site, sums: dict[str, float], start: float, end: float) -> None:
    """Totals do not say when energy was used, so they have a price only where one held throughout."""
    sums[DAYS] = (end - start) / DAY
    for name in _WEATHER:
        if f"site.{name}" in sums:
            sums[f"{OUTDOORS}#{name}"] = sums.pop(f"site.{name}")
    first, last = (datetime.fromtimestamp(time, site.zone).date() for time in (start, end - 1))
    for tariff, (table, keys) in varying_tariffs(site).items():
        if (price := table.throughout(first, last)) is not None:
            sums |= {priced_key(key, tariff): sums[key] * price for key in keys if key in sums}
