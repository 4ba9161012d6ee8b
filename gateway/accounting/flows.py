"""From devices' readings to components' flows, aligned in time."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from drivers import Reading
from gateway.accounting.columns import Column, Frame
from gateway.accounting.components import DIRECTIONS, INPUT_ROLES
from gateway.accounting.counter import Counter, CounterState
from gateway.accounting.gaps import Bridge, term_key
from gateway.accounting.heat import FluidProperties
from gateway.accounting.meter import Meter
from gateway.accounting.meter_state import Gap, MeterState
from gateway.accounting.sampler import Measured, Sampler, per_hour
from gateway.accounting.trace import Trace, boundaries
from gateway.site import Site
from gateway.site.components import REVERSE
from gateway.site.sources import FLOW_ROLES, HeatCalculation, Source, Tap, taps


@dataclass(slots=True)
class FlowState:
    """What has to outlast a restart, by device and by meter."""

    rows: dict[str, list[Reading]] = field(default_factory=dict)
    meters: dict[str, MeterState] = field(default_factory=dict)
    counters: dict[str, CounterState] = field(default_factory=dict)


def _meter_key(tap: Tap) -> str:
    return f"{tap.device}.{tap.counter}/{tap.reverse or ''}/{tap.point or ''}"


class Flows:
    def __init__(self, site: Site, state: FlowState, report: Callable[[str, float, str], None]) -> None:
        self._site = site
        self.traces: dict[str, Trace] = {}
        self.points: dict[str, set[str]] = {}  # those that matter, by device
        self._meters: dict[str, Meter] = {}
        self._meters_of: dict[str, list[Meter]] = {}
        self._feeds: dict[str, list[tuple[str, str, int]]] = {}  # by meter: component, role, place in the source
        self._fluids: dict[int, FluidProperties] = {}
        for name, sources in site.sources.items():
            for role, source in sources.items():
                for tap in taps(source):
                    self.traces.setdefault(tap.device, Trace(state.rows.get(tap.device, [])))
                    self.points.setdefault(tap.device, set()).update(
                        filter(None, (tap.point, tap.counter, tap.reverse))
                    )
                    if tap.counter and _meter_key(tap) not in self._meters:
                        self._add_meter(tap, state, report)
                for index, term in enumerate(source):
                    if isinstance(term, HeatCalculation):
                        self._fluids[id(term)] = FluidProperties(term.fluid)
                    elif term.counter and (role in FLOW_ROLES or role == "irradiance"):
                        self._feeds.setdefault(_meter_key(term), []).append((name, role, index))

    def _add_meter(self, tap: Tap, state: FlowState, report: Callable[[str, float, str], None]) -> None:
        key, points = _meter_key(tap), self._site.devices[tap.device].description.points
        counters = []
        for name in filter(None, (tap.counter, tap.reverse)):
            saved = state.counters.get(f"{key}/{name}") or CounterState()
            counters.append((name, Counter(points[name], saved, partial(report, f"{tap.device}.{name}"))))
        meter = self._meters[key] = Meter(tap.point, counters, per_hour(tap), state.meters.get(key) or MeterState())
        self._meters_of.setdefault(tap.device, []).append(meter)

    def add(self, reading: Reading, until: float) -> None:
        if (trace := self.traces.get(reading.device)) is None:
            return
        time, span, rows = reading.time, reading.span, trace.rows
        if span is None and time % 1:
            # Polls of one tick end milliseconds apart. Rounding lets them share their place in the time line.
            grain = min(reading.step / 5, 1.0)
            time = round(time / grain) * grain
            time = until if until - grain <= time < until else time
            reading = Reading(reading.device, time, reading.values, reading.step)
        if (span[1] > until and span[1] > span[0] if span else time >= until) and not (rows and time <= rows[-1].time):
            rows.append(reading)

    def read_meters(self, until: float, final: bool = False) -> None:
        for device, trace in self.traces.items():
            for meter in self._meters_of.get(device, ()):
                for row in trace.rows[trace.metered :]:
                    meter.push(row, until)
                if final:
                    meter.flush(until)
            trace.metered = len(trace.rows)

    def settled(self, now: float) -> float:
        return min([each.settled(now) for each in self._timed()], default=now)

    def edges(self) -> set[float]:
        """Every time at which a known value bends or ends."""
        edges: set[float] = set()
        for trace in self.traces.values():
            edges |= trace.edges()
        for meter in self._meters.values():
            edges |= boundaries(meter.state.stretches)
        return edges

    def frames(
        self, edges: Sequence[float], times: Column, hours: Column
    ) -> tuple[dict[str, Frame], dict[str, Column]]:
        """Each component's frame, and the single meters of the flows that a gap in one of them would hide."""
        for trace in self.traces.values():
            trace.align(edges)
        sampler = self._sampler(lambda tap, power: self._meters[_meter_key(tap)].columns(power, edges))
        return sampler.frames(times, hours), sampler.singles

    def latest(self, now: float) -> dict[str, Frame]:
        """Frames of one hour at the present values."""
        for trace in self.traces.values():
            trace.align_latest(now)
        sampler = self._sampler(lambda tap, power: (rate := self._meters[_meter_key(tap)].latest(power, now), rate))
        return sampler.frames([now, now], [0.5, 0.5])

    def _sampler(self, anchored: Callable[[Tap, Column], Measured]) -> Sampler:
        return Sampler(self._site, self.traces, self._fluids, anchored)

    def bridges(self, until: float) -> list[Bridge]:
        """The gaps found before `until`, in that order, as amounts of the flows that their meters feed."""
        found = []
        for key, meter in self._meters.items():
            if meter.state.gaps:
                found += [(gap, key) for gap in meter.state.gaps if gap.found < until]
                meter.state.gaps = [gap for gap in meter.state.gaps if gap.found >= until]
        return [
            Bridge(gap.start, gap.end, sums)
            for gap, key in sorted(found, key=lambda each: each[0].found)
            for feed in self._feeds.get(key, ())
            if (sums := self._amounts(gap, self._meters[key], *feed))
        ]

    def _amounts(self, gap: Gap, meter: Meter, name: str, role: str, index: int) -> dict[str, float]:
        component, source = self._site.plant[name], self._site.sources[name][role]
        tap = source[index]
        assert isinstance(tap, Tap)
        kwh = abs(tap.factor) * per_hour(tap) / 1000
        forward, reverse = (gap.forward * kwh, gap.reverse * kwh)[:: 1 if tap.factor > 0 else -1]
        key = f"{name}.{'irradiation' if role == 'irradiance' else role}"
        directions = DIRECTIONS.get(component.type)
        if not meter.is_net and (directions or tap.factor < 0):
            # The counter saw one direction only, and the other one matters here.
            return (
                {f"{name}.{directions[tap.factor < 0]}": forward + reverse} if directions and len(source) == 1 else {}
            )
        sums = {key: forward - reverse}
        cooling = self._cooling(name, gap.found)
        if role == "heat" and cooling is not None:
            if reverse and cooling != cooling:
                return {}
            cold = reverse if cooling > 0 else 0.0
            sums[key] += cold
            if getattr(component, "cold", None) == REVERSE:
                sums[f"{name}.cold"] = cold
        elif role in INPUT_ROLES and cooling is not None and cooling == cooling:
            sums[f"{key}_cooling"] = sums[key] * (cooling > 0)
        elif directions:
            sums |= {f"{name}.{directions[0]}": forward, f"{name}.{directions[1]}": reverse}
        return sums if len(source) == 1 else {term_key(key, index, len(source)): sums[key]}

    def _cooling(self, name: str, time: float) -> float | None:
        """The mode at the end of a gap, which stands for all of it. None where the component has no modes."""
        source: Source = self._site.sources[name].get("cooling", ())
        if not source:
            return 1.0 if getattr(self._site.plant[name], "cold", None) == REVERSE else None
        return sum(self.traces[tap.device].value_near(tap.point or "", time) * tap.factor for tap in taps(source))

    def forget(self, until: float) -> None:
        for each in self._timed():
            each.forget(until)

    def shift(self, seconds: float) -> None:
        for each in self._timed():
            each.shift(seconds)

    def _timed(self) -> list[Trace | Meter]:
        return [*self.traces.values(), *self._meters.values()]

    def state(self) -> FlowState:
        state = FlowState()
        for device, trace in self.traces.items():
            state.rows[device] = [
                replace(row, values={name: row.values[name] for name in self.points[device] if name in row.values})
                for row in trace.rows
            ]
        for key, meter in self._meters.items():
            state.meters[key] = meter.state
            state.counters |= {f"{key}/{name}": counter.state for name, counter in meter.counters}
        return state
