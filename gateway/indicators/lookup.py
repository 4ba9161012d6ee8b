"""Finds declarations by id, or by their number or code in the reports that define them."""

import re

from drivers import InputError
from drivers.errors import unknown
from gateway.indicators.declaration import MONEY, Declaration
from gateway.indicators.declared import declarations

REPORTS = {
    "D1": "IEA SHC Task 60, report D1: Key Performance Indicators for PVT Systems",
    "SH": "SunHorizon, deliverable D2.4",
    "B1": "IEA SHC Task 60, report B1: Status Quo of PVT Characterization",
    "T35": "IEA SHC Task 35, report on characterising and monitoring PV/thermal systems",
}


def _plain(text: str) -> str:
    return re.sub(r"[\s:_-]|eq\.?(?=\s*\d)", "", text.lower())


def find(name: str) -> list[Declaration]:
    """By an id such as `cop`, a code such as `AUX05`, or an equation such as `D1 22`. Raises InputError."""
    wanted = _plain(name)
    found = [each for each in declarations() if _plain(each.id) == wanted]
    found = found or [each for each in declarations() if {wanted, f"sh{wanted}"} & set(map(_plain, each.sources))]
    if not found or wanted.isdigit():
        raise InputError(unknown("indicator", name, [each.id for each in declarations()]))
    return found


def unit_of(declaration: Declaration) -> str:
    """The unit where no site says what its currency is."""
    return declaration.unit.replace(MONEY, "currency")
