"""Faults as people write them, TARGET:NAME[=ARG][@START[+DURATION]], and when each is on."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from drivers import InputError, SettingError
from drivers.errors import unknown
from drivers.units import parse_number, parse_quantity
from gateway.site.load import Site
from simulators.fault_catalogue import DEVICE, FAULTS, FaultKind
from simulators.plant.signals import Series
from simulators.servers import server_kind

_FORM = re.compile(r"([^:.]+)(?:\.([^:]+))?:([^=@]+)(?:=([^@]*))?(?:@([^+]*)(?:\+(.+))?)?")
_MAY_BE_ZERO = ("daily_counter", "replaced_meter")


@dataclass(frozen=True, slots=True)
class Fault:
    """`start` and `end` are seconds from the simulation's origin."""

    target: str
    name: str
    point: str | None = None
    argument: str = ""
    amount: float = 1.0
    start: float = 0.0
    end: float = math.inf

    @property
    def on_bus(self) -> bool:
        return self.name not in FAULTS

    def __str__(self) -> str:
        return f"{self.target}{f'.{self.point}' if self.point else ''}:{self.name}"


class FaultPlan:
    def __init__(self, faults: Iterable[Fault], origin: float) -> None:
        self.faults = list(faults)
        self.origin = origin

    def of(self, target: str, *names: str) -> list[Fault]:
        return [fault for fault in self.faults if fault.target == target and fault.name in names]

    def mask(self, fault: Fault, times: Series) -> NDArray[np.bool_]:
        return (times >= self.origin + fault.start) & (times < self.origin + fault.end)

    def level(self, target: str, name: str, times: Series) -> Series:
        """The fault's amount while it is on, else 0."""
        level = np.zeros(len(times))
        for fault in self.of(target, name):
            level[self.mask(fault, times)] = fault.amount
        return level

    def active(self, time: float) -> list[Fault]:
        return [fault for fault in self.faults if fault.start <= time - self.origin < fault.end]


def site_faults(site: Site, in_file: Iterable[str], given: Iterable[str]) -> list[Fault]:
    """The faults of the site file, and those given beside it. Raises InputError."""
    faults = []
    for index, text in enumerate(in_file):
        with site.document.locating("simulation", "faults", index):
            faults.append(_parse(site, text))
    for text in given:
        try:
            faults.append(_parse(site, text))
        except SettingError as error:
            raise InputError(f"--fault {text[:80]!r}: {error.message}") from None
    return faults


def _parse(site: Site, text: str) -> Fault:
    match = _FORM.fullmatch(text.strip()) if text.isprintable() else None
    if not match:
        raise SettingError("write a fault as TARGET:NAME[=ARG][@START[+DURATION]], such as roof:yield_loss=15%@2m+10m")
    target, point, name, argument, after, lasting = ((part or "").strip() for part in match.groups())
    try:
        start = parse_quantity(after or 0, "s")
        end = start + parse_quantity(lasting, "s") if lasting else math.inf
        if start < 0 or end <= start:
            raise ValueError("the start cannot be negative, and the duration must be more than zero")
        kind = _kind(site, target, name)
        amount = _amount(name, kind, argument) if kind else 1.0
    except ValueError as error:
        raise SettingError(str(error)) from None
    if point and not (kind and kind.takes_point):
        raise SettingError(f"{name} acts on all of {target}; leave out '.{point}'")
    if point and point not in (points := site.devices[target].description.points):
        raise SettingError(unknown(f"point of {target}", point, points))
    return Fault(target, name, point or None, argument, amount, start, end)


def _kind(site: Site, target: str, name: str) -> FaultKind | None:
    """None for a fault of the bus."""
    if target not in site.devices and target not in site.plant:
        raise SettingError(unknown("device or component", target, [*site.devices, *site.plant]))
    kind = FAULTS.get(name)
    if kind is None:
        if name in (on_bus := _bus_faults(site, target)):
            return None
        raise SettingError(unknown(f"fault of {target}", name, [*FAULTS, *on_bus]))
    able = list(site.devices) if kind.on == DEVICE else [n for n, each in site.plant.items() if each.type in kind.on]
    if target not in able:
        raise SettingError(f"{name} needs a {' or '.join(kind.on)}; this site has {', '.join(able[:20]) or 'none'}")
    return kind


def _bus_faults(site: Site, target: str) -> Mapping[str, str]:
    return server_kind(site.devices[target].spec.scheme).FAULTS if target in site.devices else {}


def _amount(name: str, kind: FaultKind, argument: str) -> float:
    if not argument:
        return kind.default
    if kind.unit is None:
        raise ValueError(f"{name} takes no argument")
    if kind.unit == "share":
        share = parse_number(argument.removesuffix("%")) / (100 if argument.endswith("%") else 1)
        if not 0 < share <= 1:
            raise ValueError("give a share such as 0.15 or 15%")
        return share
    amount = parse_quantity(argument, kind.unit)
    if name == "phase_reversed" and amount not in (1, 2, 3):
        raise ValueError("the phase is 1, 2 or 3")
    if not 0 <= amount <= 1e12 or (amount == 0 and name not in _MAY_BE_ZERO):
        raise ValueError("the argument must be more than zero, and at most 1e12")
    return amount
