"""Looks up the devices and points that a component's sources name."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from drivers import Description, Point, SettingError
from drivers.errors import unknown
from gateway.site.components import REVERSE, Component, Grid, SolarField
from gateway.site.source_text import Fluid, HeatText


@dataclass(frozen=True, slots=True)
class Tap:
    """One device's share of a source, to be multiplied by `factor`: a sign, times a heating value for gas.

    `point` is the present value, such as a power, or an amount for each interval. A flow may have counters as
    well, or only those. `unit` is that of the present value.
    """

    device: str
    unit: str
    point: str | None = None
    counter: str | None = None
    reverse: str | None = None
    factor: float = 1.0


@dataclass(frozen=True, slots=True)
class HeatCalculation:
    flow: tuple[Tap, ...]
    t_supply: tuple[Tap, ...]
    t_return: tuple[Tap, ...]
    flow_at: str
    fluid: Fluid


Source = tuple[Tap | HeatCalculation, ...]  # the sum of these

HEAT_ROLES = ("heat", "heat_direct", "heat_injected", "cold", "drive_heat", "source_heat")
FLOW_ROLES = ("electricity", "electricity_dc", "fuel", *HEAT_ROLES)
PHASE_ROLES = ("power_l1", "power_l2", "power_l3")

# For each role: the units it takes, and the points that a bare device or channel stands for.
_ROLES: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    **dict.fromkeys(FLOW_ROLES, (("W",), ())),
    "fuel": (("W", "m3/h"), ()),
    **dict.fromkeys(("irradiance", "irradiance_diffuse", "irradiance_longwave"), (("W/m2",), ("irradiance",))),
    **dict.fromkeys(("t_ambient", "t_cell", "t_top", "t_bottom", "temperature"), (("degC",), ("temperature",))),
    **dict.fromkeys(("t_supply", "t_return"), (("degC",), ("temperature",))),
    "flow": (("m3/h", "kg/s"), ()),
    "wind": (("m/s",), ()),
    "humidity": (("%",), ()),
    "soc": (("%",), ("battery_soc",)),
    "incidence": (("deg",), ()),
    "shaded": (("1", "%"), ()),
    "cooling": (("1", "%"), ()),
}
_RATE_OF = {"kWh": "W", "m3": "m3/h", "kWh/m2": "W/m2"}
_METERED = {"W": ("power", "energy", "energy_reverse"), "m3/h": ("flow", "volume", "volume_reverse")}


def taps(source: Source) -> list[Tap]:
    """Every tap that a source reads."""
    return [
        tap
        for term in source
        for tap in ([term] if isinstance(term, Tap) else [*term.flow, *term.t_supply, *term.t_return])
    ]


class Resolver:
    def __init__(self, devices: Mapping[str, Description]) -> None:
        self._devices = devices

    def component(self, component: Component) -> dict[str, Source]:
        """The component's sources by role, with those that its heat meter or grid meter implies."""
        sources: dict[str, Source] = {}
        for role in _ROLES:
            written = getattr(component, role, None)
            if written and not (role == "cold" and written == REVERSE):
                try:
                    sources[role] = self._source(written, role, component)
                except SettingError as error:
                    raise error.under(role) from None
        if isinstance(component, Grid) and component.phases == "separate":
            sources |= self._phases(sources.get("electricity", ()))
        return self._loop(sources.get("heat", ())) | sources

    def points(self, written: Sequence[str], role: str) -> tuple[Tap, ...]:
        try:
            found = tuple(self._tap(text, role) for text in written)
        except SettingError as error:
            raise error.under(role) from None
        if len({tap.unit for tap in found}) > 1:
            raise SettingError("a flow by volume and a flow by mass cannot be added", role)
        return found

    def _source(self, written: Sequence[str | HeatText], role: str, component: Component) -> Source:
        terms: list[Tap | HeatCalculation] = []
        for index, text in enumerate(written):
            try:
                term = self._heat(text, role) if isinstance(text, HeatText) else self._tap(text, role)
                terms.append(self._fitted(term, role, component) if isinstance(term, Tap) else term)
            except SettingError as error:
                raise (error.under(index) if len(written) > 1 else error) from None
            if terms[-1] in terms[:-1]:
                raise SettingError("the same source is listed twice, so it would count twice", index)
        return tuple(terms)

    def _heat(self, text: HeatText, role: str) -> HeatCalculation:
        if role not in HEAT_ROLES:
            raise SettingError(f"a heat calculation cannot be the source of `{role}`; name a device or a point")
        flow, t_supply, t_return = (self.points(getattr(text, key), key) for key in ("flow", "t_supply", "t_return"))
        if t_supply == t_return:
            raise SettingError("t_supply and t_return are the same sensor", "t_return")
        return HeatCalculation(flow, t_supply, t_return, text.flow_at, text.fluid)

    def _fitted(self, tap: Tap, role: str, component: Component) -> Tap:
        """Refuses the sources that would give a plausible but wrong number."""
        device = self._devices[tap.device]
        main_channel = tap.point in ("power", "energy") or tap.counter == "energy"
        if device.hybrid and main_channel and role == "electricity" and isinstance(component, SolarField):
            raise SettingError(f"a hybrid inverter's output includes its battery; use {tap.device}.pv")
        if device.kind == "heat_pump" and main_channel and role in HEAT_ROLES:
            raise SettingError(f"this is the heat pump's electricity; for its heat use {tap.device}.heat")
        if role == "fuel" and tap.unit == "m3/h":
            if not (heating_value := getattr(component, "heating_value", None)):
                raise SettingError("fuel is metered by volume here; add `heating_value`, such as 10.5 kWh/m3")
            return replace(tap, factor=tap.factor * heating_value * 1000)
        return tap

    def _tap(self, text: str, role: str) -> Tap:
        text = text.strip()
        sign = -1.0 if text.startswith("-") else 1.0
        device, _, name = text.removeprefix("-").strip().partition(".")
        if device not in self._devices:
            raise SettingError(unknown("device", device, self._devices))
        points = self._devices[device].points
        tap = _point(device, name, points[name], role) if name in points else _channel(device, name, points, role)
        return replace(tap, factor=sign)

    def _phases(self, source: Source) -> dict[str, Source]:
        tap = source[0] if len(source) == 1 else None
        if isinstance(tap, Tap) and tap.point:
            names = {role: f"{tap.point}_l{n}" for n, role in enumerate(PHASE_ROLES, 1)}
            if all(name in self._devices[tap.device].points for name in names.values()):
                return {role: (Tap(tap.device, "W", name, factor=tap.factor),) for role, name in names.items()}
        raise SettingError("`separate` needs one meter with power_l1, power_l2 and power_l3", "phases")

    def _loop(self, heat: Source) -> dict[str, Source]:
        """The flow and temperatures behind a heat source, where it is a single loop."""
        if len(heat) != 1:
            return {}
        if isinstance(term := heat[0], HeatCalculation):
            return {"flow": term.flow, "t_supply": term.t_supply, "t_return": term.t_return}
        points = self._devices[term.device].points
        if (term.point or term.counter) not in ("power", "energy", "heat_power", "heat_energy"):
            return {}
        return {
            role: (Tap(term.device, points[role].unit, role),)
            for role in ("flow", "t_supply", "t_return")
            if role in points and points[role].unit in _ROLES[role][0]
        }


def _point(device: str, name: str, point: Point, role: str) -> Tap:
    units = _ROLES[role][0]
    unit = _RATE_OF.get(point.unit, point.unit)
    if unit not in units:
        has = "has no unit" if point.unit == "1" else f"is in {point.unit}"
        needs = "a point with no unit" if units[0] == "1" else f"a point in {' or '.join(units)}"
        raise SettingError(f"{device}.{name} {has}, but `{role}` needs {needs}")
    if point.unit in _RATE_OF and not point.per_interval:
        return Tap(device, unit, counter=name)
    return Tap(device, unit, name)


def _channel(device: str, channel: str, points: Mapping[str, Point], role: str) -> Tap:
    prefix = f"{channel}_" if channel else ""
    units, usual = _ROLES[role]
    for unit in units if role in FLOW_ROLES else ():
        found = [
            _point(device, name, points[name], role) if (name := prefix + suffix) in points else None
            for suffix in _METERED[unit]
        ]
        rate, forward, reverse = found
        if forward and forward.point and not (rate and rate.point):  # amounts for each interval
            if reverse:
                raise SettingError(f"write [{device}.{prefix}{_METERED[unit][1]}, -{device}.{reverse.point}]")
            return forward
        if rate or forward:
            counter = next((tap.counter for tap in (forward, rate) if tap and tap.counter), None)
            return Tap(
                device, unit, rate.point if rate else None, counter, reverse.counter if reverse and counter else None
            )
    for name in (prefix + suffix for suffix in (role, *usual)):
        if name in points:
            return _point(device, name, points[name], role)
    fitting = [name for name, point in points.items() if _RATE_OF.get(point.unit, point.unit) in units]
    if not channel:
        choice = f"name a point: {', '.join(f'{device}.{name}' for name in fitting[:12])}" if fitting else "it has none"
        raise SettingError(f"which point of {device} gives `{role}` is not clear; {choice}")
    channels = {name.rpartition("_")[0] for name in fitting if name.endswith(("_power", "_energy"))}
    raise SettingError(unknown(f"point or channel of {device}", channel, [*channels, *(fitting or points)]))
