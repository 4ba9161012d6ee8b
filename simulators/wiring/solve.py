"""Finds the values of the tapped points at which every source comes to what the plant does."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gateway.site.components import REVERSE
from gateway.site.load import Site
from gateway.site.source_text import Fluid
from gateway.site.sources import FLOW_ROLES, HEAT_ROLES, HeatCalculation, Source, Tap, taps
from simulators.plant.signals import Loop, Series, Signals, positive
from simulators.wiring.fluid import liquid

Values = dict[str, Series]  # one device's, by point; a counter's is the rate at which it counts
WATER_ERROR = "#water"  # beside a heat meter's points: what it would show if set to water, against the truth

_LOOP_ROLES = ("flow", "t_supply", "t_return")
_WIDEST_SPREAD = 60.0  # K


def solve(site: Site, signals: Signals) -> dict[str, Values]:
    """A point that several sources name serves the first of them: sensors, then single meters, then lists."""
    solver = _Solver(site, signals)
    wanted = [(name, role, source) for name, sources in site.sources.items() for role, source in sources.items()]
    for name, role, source in sorted(wanted, key=lambda w: (w[1] in _LOOP_ROLES, w[1] in FLOW_ROLES, len(w[2]))):
        solver.wire(name, role, source)
    return solver.values


def loop_fluid(site: Site, name: str) -> Fluid | None:
    return getattr(site.plant.get(name), "fluid", None)


class _Solver:
    def __init__(self, site: Site, signals: Signals) -> None:
        self.values: dict[str, Values] = defaultdict(dict)
        self._site, self._signals = site, signals
        self._heats: dict[tuple[tuple[Tap, ...], ...], Series] = {}

    def wire(self, name: str, role: str, source: Source) -> None:
        signals = self._signals
        if role in _LOOP_ROLES:
            if loop := signals.loops.get((name, "heat")):
                unit = taps(source)[0].unit
                shown = _loop_values(loop, signals.values[name, "heat"], unit, loop_fluid(self._site, name))
                self._assign(source, shown[role])
            return
        total = signals.values.get((name, role), signals.values.get(("site", role), signals.constant(0)))
        loop = signals.loops.get((name, role))
        if loop and role == "heat" and getattr(self._site.plant[name], "cold", None) == REVERSE:
            total = total - signals.values[name, "cold"]
            loop = replace(loop, capacity=loop.capacity + signals.loops[name, "cold"].capacity)
        if source and isinstance(source[0], Tap) and source[0].unit == "%" and role in ("cooling", "shaded"):
            total = total * 100
        shares = self._shares(source, total)
        for term, share in shares:
            own = loop and replace(loop, capacity=np.maximum(loop.capacity / len(shares), abs(share) / _WIDEST_SPREAD))
            if isinstance(term, Tap):
                self._set(term, share)
                if own and role in HEAT_ROLES:
                    self._heat_meter(term, share / term.factor, own, loop_fluid(self._site, name))
            elif own:
                self._calculation(term, share, own)

    def _known(self, term: Tap | HeatCalculation) -> Series | None:
        if isinstance(term, HeatCalculation):
            return self._heats.get((term.flow, term.t_supply, term.t_return))
        value = self.values[term.device].get(term.point or term.counter or "")
        return None if value is None else value * term.factor

    def _set(self, tap: Tap, share: Series) -> None:
        self.values[tap.device][tap.point or tap.counter or ""] = share / tap.factor

    def _shares(self, source: Source, total: Series) -> list[tuple[Tap | HeatCalculation, Series]]:
        """What is left for each term that has no value yet. In [a, -b], a takes the surplus and b the shortfall."""
        open_terms = []
        for term in source:
            if (known := self._known(term)) is None:
                open_terms.append(term)
            else:
                total = total - known
        minus = [term for term in open_terms if isinstance(term, Tap) and term.factor < 0]
        plus = [term for term in open_terms if term not in minus]
        if not (plus and minus):
            return [(term, total / len(open_terms)) for term in open_terms]
        return [
            *((term, positive(total) / len(plus)) for term in plus),
            *((term, -positive(-total) / len(minus)) for term in minus),
        ]

    def _assign(self, source: Source, total: Series) -> None:
        for term, share in self._shares(source, total):
            if isinstance(term, Tap):
                self._set(term, share)

    def _sum(self, sensors: Sequence[Tap]) -> Series | None:
        known = [value for tap in sensors if (value := self._known(tap)) is not None]
        return np.sum(known, axis=0) if len(known) == len(sensors) else None

    def _heat_meter(self, tap: Tap, power: Series, loop: Loop, fluid: Fluid | None) -> None:
        if (tap.point or tap.counter or "").removeprefix("heat_") not in ("power", "energy"):
            return
        flow = self._site.devices[tap.device].description.points.get("flow")
        shown = _loop_values(loop, power, flow.unit if flow else "m3/h", fluid)
        as_water, real = (
            liquid(each).capacity_per_flow("m3/h", loop.t_mean, shown["t_return"]) for each in (None, fluid)
        )
        self.values[tap.device] = shown | {WATER_ERROR: as_water / real} | self.values[tap.device]

    def _calculation(self, term: HeatCalculation, power: Series, loop: Loop) -> None:
        """Sensors that another loop has set already stay as they are, and the others follow from them."""
        self._heats[term.flow, term.t_supply, term.t_return] = power
        flow, t_supply, t_return = (self._sum(each) for each in (term.flow, term.t_supply, term.t_return))
        fluid, unit = liquid(term.fluid), term.flow[0].unit
        spread = loop.spread(power)
        for _ in range(1 if flow is None else 3):  # the fluid's properties depend on the temperatures being sought
            if t_supply is None:
                cold = loop.t_mean - spread / 2 if t_return is None else t_return
                hot = cold + spread
            else:
                hot, cold = t_supply, t_supply - spread if t_return is None else t_return
            per_flow = fluid.capacity_per_flow(unit, (hot + cold) / 2, hot if term.flow_at == "supply" else cold)
            if flow is not None:
                spread = replace(loop, capacity=flow * per_flow).spread(power)
        if flow is None:
            fixed = t_supply is not None and t_return is not None
            capacity = (
                positive(power / np.where(abs(hot - cold) > 0.01, hot - cold, np.inf)) if fixed else loop.capacity
            )
            self._assign(term.flow, capacity / per_flow)
        self._assign(term.t_supply, hot)
        self._assign(term.t_return, cold)


def _loop_values(loop: Loop, power: Series, flow_unit: str, fluid: Fluid | None) -> Values:
    half = loop.spread(power) / 2
    per_flow = liquid(fluid).capacity_per_flow(flow_unit, loop.t_mean, loop.t_mean - half)
    return {"flow": loop.capacity / per_flow, "t_supply": loop.t_mean + half, "t_return": loop.t_mean - half}
