"""Evaluates components' sources at the nodes that the devices' traces are aligned to."""

from collections.abc import Callable, Mapping

from gateway.accounting.columns import NAN, Column, Frame, longest, scaled, total
from gateway.accounting.gaps import term_key
from gateway.accounting.heat import FluidProperties
from gateway.accounting.trace import Trace
from gateway.site import Site
from gateway.site.sources import FLOW_ROLES, HeatCalculation, Tap, taps

Measured = tuple[Column, Column]  # the shape as measured, and the value as booked; often the same list

_HELD_ROLES = ("cooling", "shaded")
_M3H_PER_KGS = 3.6  # only to tell whether a pump runs


def per_hour(tap: Tap) -> float:
    """The rate that counts one unit in an hour."""
    return 1.0 if tap.unit == "m3/h" else 1000.0


class Sampler:
    def __init__(
        self,
        site: Site,
        traces: Mapping[str, Trace],
        fluids: Mapping[int, FluidProperties],
        anchored: Callable[[Tap, Column], Measured],
    ) -> None:
        """`fluids` go by the id of their calculation. `anchored` holds a tap's power to its counters."""
        self.singles: dict[str, Column] = {}  # the meters of each list, which a gap in one of them would hide
        self._site = site
        self._traces = traces
        self._fluids = fluids
        self._anchored = anchored
        self._sampled: dict[tuple[str, str | None, bool], Column] = {}
        self._long_steps = {device: steps for device, trace in traces.items() if (steps := trace.long_steps())}

    def frames(self, times: Column, hours: Column) -> dict[str, Frame]:
        return {name: self._frame(name, times, hours) for name in self._site.sources}

    def _frame(self, name: str, times: Column, hours: Column) -> Frame:
        values, shapes, lists, steps = {}, {}, {}, {}
        for role, source in self._site.sources[name].items():
            terms = [self._term(each, len(times), role in _HELD_ROLES) for each in source]
            values[role] = shapes[role] = total([shape for shape, _ in terms])
            if any(shape is not value for shape, value in terms):
                values[role] = total([value for _, value in terms])
            if role == "flow" and taps(source)[0].unit == "kg/s":
                values[role] = scaled(values[role], _M3H_PER_KGS)
            if len(terms) > 1:
                lists[role] = [value for _, value in terms]
                if role in FLOW_ROLES and any(tap.counter for tap in taps(source)):
                    for index, column in enumerate(lists[role]):
                        self.singles[term_key(f"{name}.{role}", index, len(terms))] = column
            if self._long_steps and (
                own := [each for tap in taps(source) if (each := self._long_steps.get(tap.device))]
            ):
                steps[role] = longest(own)
        return Frame(times, values, shapes, hours, lists, steps)

    def _term(self, term: Tap | HeatCalculation, nodes: int, hold: bool = False) -> Measured:
        if isinstance(term, HeatCalculation):
            inputs = (term.flow, term.t_supply, term.t_return)
            flow, hot, cold = (total([self._term(tap, nodes)[0] for tap in each]) for each in inputs)
            fluid = self._fluids[id(term)]
            if term.flow[0].unit == "m3/h":
                flow = fluid.mass_flow(flow, hot if term.flow_at == "supply" else cold)
            return (heat := fluid.heat(flow, hot, cold)), heat
        shape = value = self._point(term, term.point, hold) if term.point else [NAN] * nodes
        if term.counter:
            shape, value = self._anchored(term, shape)
        signed = scaled(shape, term.factor)
        return signed, signed if value is shape else scaled(value, term.factor)

    def _point(self, tap: Tap, point: str, hold: bool) -> Column:
        if (key := (tap.device, point, hold)) not in self._sampled:
            amounts = self._site.devices[tap.device].description.points[point].per_interval
            self._sampled[key] = self._traces[tap.device].column(point, hold=hold, per_hour=amounts * per_hour(tap))
        return self._sampled[key]
