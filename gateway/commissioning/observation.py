"""What was seen of a site during a window of time. The checks are functions of this alone."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache
from statistics import median

from drivers import Reading
from gateway.accounting.heat import FluidProperties
from gateway.collectors.sun import Sun, sun_position
from gateway.site import Site
from gateway.site.source_text import Fluid
from gateway.site.sources import HeatCalculation, Source, Tap, taps


@dataclass(frozen=True, slots=True)
class Series:
    times: Sequence[float] = ()
    values: Sequence[float] = ()
    step: float = 0.0

    def __bool__(self) -> bool:
        return bool(self.times)

    @property
    def median(self) -> float:
        return median(self.values)

    @property
    def seconds(self) -> float:
        return self.times[-1] - self.times[0] if self.times else 0.0

    @property
    def resolution(self) -> float:
        """The last decimal place in use, and at most 1."""
        places = (int(Decimal(repr(value)).normalize().as_tuple().exponent) for value in set(self.values))
        return 10.0 ** min(0, *places, 0)

    def at(self, time: float) -> float | None:
        """The nearest value, unless it is more than a step away."""
        after = bisect_left(self.times, time)
        near = [index for index in (after - 1, after) if 0 <= index < len(self.times)]
        best = min(near, key=lambda index: abs(self.times[index] - time), default=None)
        return self.values[best] if best is not None and abs(self.times[best] - time) <= self.step + 1 else None


def combined(function: Callable[..., float | None], *inputs: Series) -> Series:
    """The function of all inputs, at the times of the slowest. None, like a missing input, leaves a time out."""
    if not inputs or not all(inputs):
        return Series()
    slowest = max(inputs, key=lambda each: each.step)
    columns = [each.values if each.times == slowest.times else list(map(each.at, slowest.times)) for each in inputs]
    rows = zip(slowest.times, *columns, strict=True)
    kept = [(time, value) for time, *row in rows if None not in row and (value := function(*row)) is not None]
    return Series([time for time, _ in kept], [value for _, value in kept], slowest.step)


def added(*inputs: Series) -> Series:
    return combined(lambda *values: sum(values), *inputs)


def scaled(series: Series, factor: float) -> Series:
    return Series(series.times, [value * factor for value in series.values], series.step)


def share(values: Sequence[float], holds: Callable[[float], bool]) -> float:
    return sum(map(holds, values)) / len(values) if values else 0.0


def devices_of(*sources: Source) -> list[str]:
    return list(dict.fromkeys(tap.device for source in sources for tap in taps(source)))


@dataclass(slots=True)
class DeviceLog:
    readings: list[Reading] = field(default_factory=list)
    errors: int = 0
    error: str = ""  # the latest
    online: bool | None = None
    latency: float | None = None
    awaits_identity: bool = False  # from the daemon, which asks the device after its first reading
    identity: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


class Observation:
    def __init__(self, site: Site, start: float, readings: Iterable[Reading] = (), keep: int = 20_000) -> None:
        self.site = site
        self.start = self.end = start
        self.daemon: int | None = None  # the process that the readings came from, if not this one
        self.logs = {name: DeviceLog() for name in site.devices}
        self._keep = keep
        self._series: dict[tuple[str, str | None], Series] = {}
        for reading in readings:
            self.add(reading)

    def add(self, reading: Reading, latency: float | None = None) -> None:
        log = self.logs[reading.device]
        self._series.clear()
        log.readings.append(reading)
        del log.readings[: -self._keep]
        log.online, log.latency = True, latency
        self.end = max(self.end, reading.time)

    def add_error(self, device: str, error: str) -> None:
        log = self.logs[device]
        log.errors, log.error, log.online = log.errors + 1, error, False

    def units(self, device: str) -> dict[str, str]:
        """The unit of each point that the device has delivered."""
        seen = {name for reading in self.logs[device].readings for name in reading.values}
        return {
            name: point.unit for name, point in self.site.devices[device].description.points.items() if name in seen
        }

    def series(self, device: str, point: str | None) -> Series:
        if (device, point) not in self._series:
            readings = [each for each in self.logs[device].readings if point in each.values]
            times, values = [each.time for each in readings], [each.values[str(point)] for each in readings]
            self._series[device, point] = Series(times, values, readings[-1].step if readings else 0.0)
        return self._series[device, point]

    def source(self, source: Source) -> Series:
        """The present value of a source, with its signs applied. Empty for one that has only counters."""
        return added(*map(self._term, source))

    def role(self, component: str, role: str) -> Series:
        return self.source(self.site.sources[component].get(role, ()))

    def sun(self, time: float) -> Sun | None:
        place = self.site.settings.site
        if place.latitude is None or place.longitude is None:
            return None
        return sun_position(time, place.latitude, place.longitude)

    def line(self, *keys: str) -> int:
        return self.site.document.line(*keys)

    def _term(self, term: Tap | HeatCalculation) -> Series:
        if isinstance(term, HeatCalculation):
            flow, supply, back = map(self.source, (term.flow, term.t_supply, term.t_return))
            return carried_heat(term.fluid, flow, supply, back, term.flow[0].unit, term.flow_at == "supply")
        if term.point and self.site.devices[term.device].description.points[term.point].per_interval:
            return Series()
        return scaled(self.series(term.device, term.point), term.factor)


@cache
def _properties(fluid: str) -> FluidProperties:
    """Keyed by text, since a fluid's tables cannot be hashed."""
    return FluidProperties(Fluid.model_validate_json(fluid))


def carried_heat(
    fluid: Fluid, flow: Series, supply: Series, back: Series, unit: str, flow_at_supply: bool = False
) -> Series:
    """Flow x dT in W."""
    liquid = _properties(fluid.model_dump_json())

    def heat(amount: float, hot: float, cold: float) -> float:
        mass = amount if unit == "kg/s" else amount * liquid.density(hot if flow_at_supply else cold) / 3600
        return mass * liquid.heat_capacity((hot + cold) / 2) * (hot - cold)

    return combined(heat, flow, supply, back)
