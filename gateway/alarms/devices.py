"""A device that does not answer, and a sensor that answers but no longer moves."""

from collections.abc import Iterator
from dataclasses import dataclass

from gateway.alarms.daylight import lit_field, sun_height
from gateway.alarms.rule import HOUR, RIGHT, Finding, Moment, MomentRule, Wrong
from gateway.site import Site
from gateway.site.components import SolarField
from gateway.site.sources import FLOW_ROLES, Tap, taps

_LONGEST_NIGHT = 20 * HOUR
_LIT = 20.0  # W/m2


class Offline(MomentRule):
    kind = "offline"
    clear_after = 0.0

    def __init__(self, site: Site, subject: str) -> None:
        super().__init__(site, subject)
        device = site.devices[subject]
        self.raise_after = max(self.settings.offline_after, 3 * device.spec.poll)
        self._sleeps = device.description.kind == "inverter" and not device.description.hybrid
        lit = lit_field(site)
        self._light = taps(site.sources[lit]["irradiance"])[0] if lit else None
        if self._sleeps and not self._light and sun_height(site, 0) is None:
            self._sleeps, self.raise_after = False, max(self.raise_after, _LONGEST_NIGHT)

    def judge(self, moment: Moment) -> Finding:
        status = moment.devices.get(self.subject)
        if status is None or status.online is None:
            return None
        if status.online:
            return RIGHT
        if self._sleeps and not self._daylight(moment):
            return None
        why = f" ({status.error[:200]})" if status.error else ""
        return Wrong(f"{self.subject} does not answer{why}", "Look at its power supply, its cable and its address.")

    def _daylight(self, moment: Moment) -> bool:
        """Many inverters switch off with the light."""
        if self._light and (light := moment.value(self._light.device, self._light.point or "")) is not None:
            return light > 100
        return (sun_height(self.site, moment.time) or 0) > 15


@dataclass(frozen=True, slots=True)
class _Watch:
    limit: float  # seconds for which a healthy sensor may show one value
    least: float = -1.0  # smaller values may stay for ever, as a power of zero does
    gate: Tap | None = None  # a flow without which the value may stay


_WATCHES = {
    "irradiance": _Watch(HOUR),
    "t_ambient": _Watch(6 * HOUR),
    "t_cell": _Watch(6 * HOUR),
    "t_top": _Watch(12 * HOUR),
    "t_bottom": _Watch(12 * HOUR),
    "temperature": _Watch(20 * HOUR),
    "wind": _Watch(20 * HOUR),
    **dict.fromkeys(FLOW_ROLES, _Watch(12 * HOUR, least=100.0)),
}


class Stuck(MomentRule):
    kind = "stuck"
    every = 60.0
    clear_after = 0.0

    def __init__(self, site: Site, device: str, point: str, watch: _Watch) -> None:
        super().__init__(site, f"{device}.{point}")
        self.device, self.point, self._watch = device, point, watch
        self._unit = site.devices[device].description.points[point].unit

    def judge(self, moment: Moment) -> Finding:
        if (value := moment.value(self.device, self.point)) is None:
            return None
        memory, watch = self.state.memory, self._watch
        before, memory["value"] = memory.get("value"), value
        if value * 2 % 1:
            memory["fine"] = 1
        if value != before:
            return None if before is None else RIGHT
        if abs(value) < watch.least or (watch.gate and not moment.value(watch.gate.device, watch.gate.point or "")):
            return None
        # A thermometer that shows only whole or half degrees stays longer on each.
        self.raise_after = watch.limit * (3 if self._unit == "degC" and "fine" not in memory else 1)
        if self._unit == "W/m2" and value < _LIT:
            height = sun_height(self.site, moment.time)
            if height is not None and height < 10:
                return None
            self.raise_after = _LONGEST_NIGHT if height is None else 3 * HOUR
        return Wrong(
            f"{self.subject} shows exactly {value:g} {self._unit}",
            "Look at the sensor and its cable, and restart the device or the gateway in front of it.",
        )


def stuck_rules(site: Site) -> list[Stuck]:
    """For the points that the plant's figures rest on, and the voltage that shows whether their meter is alive."""
    watches: dict[tuple[str, str], _Watch] = {}
    for tap, watch in _watched(site):
        points = site.devices[tap.device].description.points
        if tap.point and not points[tap.point].per_interval:
            watches.setdefault((tap.device, tap.point), watch)
        if "voltage_l1" in points:
            watches[tap.device, "voltage_l1"] = _Watch(6 * HOUR, least=50.0)
    return [Stuck(site, device, point, watch) for (device, point), watch in watches.items()]


def _watched(site: Site) -> Iterator[tuple[Tap, _Watch]]:
    for name, sources in site.sources.items():
        for role, source in sources.items():
            watch = _WATCHES.get(role)
            if role in ("t_supply", "t_return") and "flow" in sources:
                hours = 4 if isinstance(site.plant[name], SolarField) else 12
                watch = _Watch(hours * HOUR, gate=taps(sources["flow"])[0])
            if watch:
                yield from ((term, watch) for term in source if isinstance(term, Tap))
