"""All the rules of one site. It is shown slots and moments, and says which alarms are active."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any
from zlib import crc32

from drivers import SettingError
from drivers.errors import unknown
from gateway.accounting.accountant import Accountant
from gateway.accounting.expected import EXPECTED_ELECTRICITY, EXPECTED_HEAT
from gateway.accounting.slots import SLOT, Slot, Totals
from gateway.alarms.devices import Offline, Stuck, stuck_rules
from gateway.alarms.fields import InverterSilent, NightLoss, NoFlow, Stagnation
from gateway.alarms.heating import FallingCop, ShortCycling, Stratification
from gateway.alarms.limits import MissedTarget, OwnThreshold
from gateway.alarms.rule import Moment, MomentRule, Rule, SlotRule, State
from gateway.alarms.yields import ElectricityYield, HeatYield
from gateway.daemon.alarms import Severity
from gateway.indicators import Catalogue
from gateway.site import Site
from gateway.site.sources import taps

_SLOT_RULES = (
    HeatYield, ElectricityYield, NoFlow, Stagnation, NightLoss, InverterSilent, FallingCop, ShortCycling, Stratification
)  # fmt: skip
KINDS = tuple(rule.kind for rule in (*_SLOT_RULES, Stuck, Offline, MissedTarget, OwnThreshold))


class Monitor:
    def __init__(self, catalogue: Catalogue, saved: Any = None) -> None:
        """`saved` is an earlier `state()`, perhaps of another site file. Raises InputError for a bad `alarms:`."""
        self._site = site = catalogue.site
        with site.document.locating("alarms"):
            self.rules = _enabled(list(_rules(catalogue)), site.settings.alarms.disabled)
        self._slot_rules = [rule for rule in self.rules if isinstance(rule, SlotRule)]
        self._paces: dict[float, list[MomentRule]] = {}
        for rule in self.rules:
            if isinstance(rule, MomentRule):
                self._paces.setdefault(rule.every, []).append(rule)
        self._looked: dict[float, float] = {}
        self._sensors = {name: self._sensors_of(name) for name in {rule.subject for rule in self._slot_rules}}
        self.judged_until: float | None = saved["judged_until"] if saved else None
        for rule in self.rules:
            if saved and rule.id in saved["rules"]:
                rule.state = State(**saved["rules"][rule.id])
        for rule in self._slot_rules:
            basis = crc32(site.plant[rule.subject].model_dump_json(exclude_defaults=True).encode())
            if rule.state.basis != basis:
                rule.state.memory, rule.state.basis = {}, basis

    @property
    def active(self) -> dict[str, tuple[Severity, str]]:
        return {rule.id: (rule.state.severity, rule.state.message) for rule in self.rules if rule.state.message}

    def state(self) -> dict[str, Any]:
        return {"judged_until": self.judged_until, "rules": {rule.id: asdict(rule.state) for rule in self.rules}}

    def see_slot(self, slot: Slot) -> None:
        """Closed slots come in order of time. One that was seen before, as when it is revised, is passed over."""
        if self.judged_until is not None and slot.start < self.judged_until:
            return
        self.judged_until = slot.end
        totals = Totals(slot.start, slot.end, slot.parts)
        for rule in self._slot_rules:
            if not any(sensor.state.message for sensor in self._sensors[rule.subject]):
                rule.weigh(rule.judge(totals), slot.end, SLOT)

    def see_moment(self, moment: Moment, interval: float) -> None:
        """Is called about every `interval` seconds. A longer pause, or a step of the clock, is no evidence."""
        for every, rules in self._paces.items():
            passed = moment.time - self._looked.get(every, moment.time)
            if 0 < passed < every - 1:
                continue
            self._looked[every] = moment.time
            seconds = min(max(passed, 0.0), every + 2 * interval)
            for rule in rules:
                rule.weigh(rule.judge(moment), moment.time, seconds)

    def _sensors_of(self, name: str) -> list[Stuck]:
        """While one of these is stuck, the component's performance cannot be judged."""
        sources = (source for role, source in self._site.sources[name].items() if role != "wind")
        points = {(tap.device, tap.point) for source in sources for tap in taps(source)}
        return [rule for rule in self.rules if isinstance(rule, Stuck) and (rule.device, rule.point) in points]


def check_alarms(site: Site) -> None:
    """Raises InputError if `alarms:` names a point, an indicator or an alarm that the site does not have."""
    if site.settings.alarms.thresholds or site.settings.alarms.disabled:
        Monitor(Catalogue(site, Accountant(site).keys))


def _rules(catalogue: Catalogue) -> Iterator[Rule]:
    site = catalogue.site
    for name in site.plant:
        yield from (rule(site, name) for rule in _slot_rules(catalogue, name))
    yield from stuck_rules(site)
    yield from (Offline(site, name) for name, device in site.devices.items() if device.spec.scheme != "file")
    yield from (MissedTarget(catalogue, each) for each in catalogue if each.target and each.formula.keys)
    for name in site.settings.alarms.thresholds:
        try:
            yield OwnThreshold(catalogue, name)
        except SettingError as error:
            raise error.under("thresholds", name) from None


def _slot_rules(catalogue: Catalogue, name: str) -> list[type[SlotRule]]:
    """The rules for which this component has the sums."""

    def has(*quantities: str) -> bool:
        return all(f"{name}.{quantity}" in catalogue.plant.keys for quantity in quantities)

    kind = catalogue.site.plant[name].type
    collects = kind in ("pvt", "solar_thermal")
    pumped = collects and has("irradiation") and (has("running") or has("heat"))
    fitting = {
        HeatYield: has(EXPECTED_HEAT) and catalogue.get(name, "heat_yield_ratio"),
        ElectricityYield: has(EXPECTED_ELECTRICITY) and catalogue.get(name, "electricity_yield_ratio"),
        NoFlow: pumped,
        Stagnation: pumped,
        NightLoss: collects and has("heat"),
        InverterSilent: kind in ("pv", "pvt") and (has("electricity") or has("electricity_dc")),
        FallingCop: not has("drive_heat") and (has("heat_running") or has("heat", "fuel")),
        ShortCycling: has("starts"),
        Stratification: has("t_top", "t_bottom"),
    }
    return [rule for rule in _SLOT_RULES if fitting[rule]]


def _enabled(rules: list[Rule], disabled: list[str]) -> list[Rule]:
    names = {*KINDS, *(rule.id for rule in rules)}
    for index, name in enumerate(disabled):
        if name not in names:
            raise SettingError(unknown("alarm", name, names), "disabled", index)
    return [rule for rule in rules if rule.kind not in disabled and rule.id not in disabled]
