"""The site's electricity balance: which meters make up PV and demand, and the site's sums in a slot."""

from collections.abc import Mapping, Sequence
from operator import itemgetter

from gateway.accounting.columns import (
    HALF_A_DAY,
    Column,
    Frame,
    Sums,
    above,
    difference,
    longest,
    scaled,
    total,
    unless_longer,
)
from gateway.accounting.components import DIRECTIONS, crossing
from gateway.accounting.rescale import PARTS, rescale, rescale_shares
from gateway.accounting.slots import SLOT, Part, Slot
from gateway.accounting.split import SUPPLIES, TO_DEMAND, split, system_shares
from gateway.site import Site
from gateway.site.components import Battery, Generator, Grid, Load, SolarField
from gateway.site.sources import taps

Terms = dict[str, float]  # a sum of components' electricity, by name, with signs

_NOISE = 1e-12  # kWh of rounding, which a correction must not scale up into a flow
_CORRECTED = ("pv", "demand", "battery", "system")
_CORRECTIONS = [f"site.~{what}" for what in _CORRECTED]
_CONSUMERS = [(f"site.{supply}_to_system", f"site.{supply}_to_household") for supply in SUPPLIES]
_supplied = itemgetter(*(f"site.{key}" for key in TO_DEMAND))


def _added(*sums: Terms | None, less: Terms | None = None) -> Terms | None:
    terms: Terms = {}
    for each in sums:
        if each is None:
            return None
        terms |= each
    return terms | {name: -sign for name, sign in (less or {}).items()}


class Balance:
    """Each quantity is a sum of meters: empty where the site has no such thing, None where it is not metered."""

    def __init__(self, site: Site) -> None:
        def metered(names: list[str]) -> Terms | None:
            terms = {name: 1.0 for name in names if "electricity" in site.sources[name]}
            return terms if terms or not names else None

        def loads(part: str) -> Terms:
            return metered([name for name, load in site.components(Load).items() if load.part == part]) or {}

        self.pv = metered([name for name, field in site.components(SolarField).items() if field.makes_electricity])
        self.battery = metered(list(site.components(Battery)))
        self.grid = metered(list(site.components(Grid))) or None
        units = site.components(Generator)
        self.system = _added(metered(list(units)) or {}, loads("system"))
        if not loads("system") and any(_is_electric(unit) and not unit.electricity for unit in units.values()):
            self.system = None
        whole = loads("site") or (_added(self.pv, self.grid, self.battery) if self.grid else None)
        if self.battery is None and self.grid and self.pv is not None and loads("site"):
            self.battery = _added(loads("site"), less=self.pv | self.grid)
        self._only_system = site.settings.site.boundary == "system"
        if self._only_system:
            self.demand = self.system or (None if loads("household") else loads("site") or None)
            self.system = self.demand
        else:
            # Behind a grid meter there is more than the system, so its parts alone are not the demand.
            parts = _added(self.system, loads("household")) if loads("household") or not self.grid else None
            self.demand = whole or parts or None
        self.splits = not (self.pv is None or self.battery is None or self.demand is None)
        self._priority = site.settings.site.priority
        self._divides = bool(self.system) and self.system != self.demand
        self._phased = [name for name, grid in site.components(Grid).items() if grid.phases == "separate"]
        self._directed = [
            (f"{name}.{DIRECTIONS[each.type][0]}", f"{name}.{DIRECTIONS[each.type][1]}")
            for name, each in site.plant.items()
            if each.type in DIRECTIONS
        ]
        self._keys = {
            what: [(f"{name}.electricity", sign) for name, sign in (terms or {}).items()]
            for what, terms in (("pv", self.pv), ("demand", self.demand), ("system", self.system))
        }
        self._split_from = (_added(self.pv, self.demand, self.battery) if self.pv or self.battery else None) or {}
        self._anchored = [
            (what, terms)
            for what, terms in zip(_CORRECTED, (self.pv, self.demand, self.battery, self.system), strict=True)
            if terms and any(tap.counter for name in terms for tap in taps(site.sources[name]["electricity"]))
        ]

    def columns(self, frames: Mapping[str, Frame]) -> Sums:
        """The split of the powers as measured, and under `~` what the counters add to each of its inputs."""
        sums = Sums()
        if not self.splits:
            return sums
        nothing = [0.0] * len(frames["site"].times)

        def shape(terms: Terms | None) -> Column:
            columns = [scaled(frames[name].shapes["electricity"], sign) for name, sign in (terms or {}).items()]
            return total(columns) if columns else nothing

        pv = shape(self.pv)
        steps = [frames[name].steps["electricity"] for name in self._split_from if "electricity" in frames[name].steps]
        if steps:
            pv = unless_longer(pv, longest(steps), HALF_A_DAY)
        crossed = [crossing(frames[name]) for name in self._phased if not self._only_system]
        battery = shape(self.battery) if self.battery else None
        sums.watts = split(pv, shape(self.demand), battery, total(crossed) if crossed else None)
        if self._divides:
            sums.watts |= system_shares(sums.watts, shape(self.system), self._priority)
        # Zero wherever the split is known, so that these keys never divide a slot into further parts.
        zero = scaled(sums.watts["pv_self_consumed"], 0.0)
        sums.plain["split_coarse"] = total([zero, above(longest(steps), SLOT + 1)]) if steps else zero
        for what, terms in self._anchored:
            changes = [
                scaled([0.0 if change != change else change for change in difference(value, form)], sign)
                for name, sign in terms.items()
                if (value := frames[name].values["electricity"]) is not (form := frames[name].shapes["electricity"])
            ]
            sums.watts[f"~{what}"] = total([zero, *changes])
        return sums

    def finish(self, part: Part) -> None:
        """Turn a part as it was integrated into a part as it is stored."""
        sums = part.sums
        for forward, reverse in self._directed:
            if forward in sums and reverse in sums and (least := min(sums[forward], sums[reverse])) < 0:
                sums[forward] -= least
                sums[reverse] -= least
        if "site.pv_self_consumed" in sums:
            self._finish_split(sums)
        self._settle(part)

    def _finish_split(self, sums: dict[str, float]) -> None:
        for key in PARTS:
            if sums.get(key, 0.0) < _NOISE:
                sums[key] = 0.0
        measured = supplied = _supplied(sums)
        pv, demand, battery, system = [sums.pop(key, 0.0) for key in _CORRECTIONS]
        pv_unsplit = demand_unsplit = 0.0
        if pv or demand or battery:
            pv_unsplit, demand_unsplit = rescale(sums, pv, demand, battery)
            supplied = _supplied(sums)
        sums["site.pv_unsplit"], sums["site.demand_unsplit"] = pv_unsplit, demand_unsplit
        sums["site.pv_production"] = supplied[0] + sums["site.pv_to_battery"] + sums["site.pv_exported"] + pv_unsplit
        sums["site.demand"] = whole = sum(supplied) + demand_unsplit
        sums["site.grid_import"] = supplied[2] + sums["site.grid_to_battery"]
        shares: Sequence[float]
        if "site.pv_to_system" in sums:
            shares = [max(0.0, sums.get(key, 0.0)) for key, _ in _CONSUMERS]
            if system or supplied is not measured:
                shares = rescale_shares(shares, measured, supplied, system)
        elif self.system is not None and not self._divides:
            shares = supplied if self.system else (0.0, 0.0, 0.0)
        else:
            return
        for (to_system, to_household), share, supply in zip(_CONSUMERS, shares, supplied, strict=True):
            sums[to_system], sums[to_household] = (share, supply - share) if share < supply else (supply, 0.0)
        sums["site.demand_system"] = own = whole if self.system and not self._divides else min(whole, sum(shares))
        sums["site.demand_household"] = whole - own

    def settle(self, slot: Slot) -> None:
        """Bring the site's totals up to date after a gap was filled."""
        parts, slot.parts = slot.parts, []
        for part in parts:
            if part.seconds:
                self._settle(part)
            slot.add(part)

    def _settle(self, part: Part) -> None:
        """Work out the site's totals from its components' sums, wherever the split does not give them."""
        sums = part.sums
        if "site.pv_to_system" in sums or not (self.pv or self.demand or self.system or self.grid):
            return
        estimated = set(part.estimated)

        def put(terms: list[tuple[str, float]], *names: str) -> None:
            value = sum(sums[key] * sign for key, sign in terms)
            guessed = any(key in estimated for key, _ in terms)
            for name in names:
                # One meter spread evenly over a gap and another measured can give a negative slot; clipping it
                # would add energy to the total.
                sums[name] = value if guessed and len(terms) > 1 else max(0.0, value)
                if guessed:
                    estimated.add(name)

        def put_if_known(terms: list[tuple[str, float]], *names: str) -> None:
            if all(key in sums for key, _ in terms):
                put(terms, *names)

        if "site.pv_self_consumed" not in sums:
            if fields := [term for term in self._keys["pv"] if term[0] in sums]:
                put(fields, "site.pv_production", "site.pv_unsplit")
            if self.demand:
                put_if_known(self._keys["demand"], "site.demand", "site.demand_unsplit")
            if self.grid and not self._only_system:
                put_if_known([(f"{name}.imported", 1.0) for name in self.grid], "site.grid_import")
        if self.system or (self.system is not None and "site.demand" in sums):
            put_if_known(self._keys["system"], "site.demand_system")
        put_if_known([("site.demand", 1.0), ("site.demand_system", -1.0)], "site.demand_household")
        part.estimated = frozenset(estimated)


def _is_electric(unit: Generator) -> bool:
    return unit.type == "heat_pump" and not (unit.fuel or unit.drive_heat or unit.carrier not in (None, "electricity"))
