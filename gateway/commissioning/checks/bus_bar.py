"""The site's electricity as one table: what each meter says flows in or out, at common times."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import median

from gateway.commissioning.observation import Observation, Series, combined, devices_of
from gateway.site.components import Battery, Generator, Grid, Load, SolarField
from gateway.site.sources import Source, Tap

NOISE = 20.0  # W by which a sum of meters flickers


def swing(series: Series) -> float:
    """How far it moves, but for the moments at which a load switched between two meters' readings."""
    ordered = sorted(series.values) or [0.0]
    return ordered[-1 - len(ordered) // 12] - ordered[len(ordered) // 12]


@dataclass(frozen=True, slots=True)
class Meter:
    component: str
    kind: str  # pv, grid and battery supply the site; load is all that it uses, part is some of that
    source: Source
    power: Series

    @property
    def devices(self) -> list[str]:
        return devices_of(self.source)

    @property
    def tap(self) -> Tap | None:
        return self.source[0] if len(self.source) == 1 and isinstance(self.source[0], Tap) else None


@dataclass(frozen=True, slots=True)
class BusBar:
    meters: Sequence[Meter]

    @classmethod
    def of(cls, seen: Observation) -> "BusBar":
        meters = []
        for name, settings in seen.site.plant.items():
            source = seen.site.sources[name].get("electricity", ())
            match settings:
                case SolarField() if settings.makes_electricity:
                    kind = "pv"
                case Grid() | Battery():
                    kind = settings.type
                case Load() | Generator() if source:
                    kind = "load" if getattr(settings, "part", "") == "site" else "part"
                case _:
                    continue
            meters.append(Meter(name, kind, source, seen.source(source)))
        closed = any(meter.kind == "load" and meter.power for meter in meters)
        wanted = ("pv", "grid", "battery", "load" if closed else "part")
        return cls([each for each in meters if each.kind in wanted and (each.power or each.kind != "part")])

    def of_kind(self, *kinds: str) -> list[Meter]:
        return [meter for meter in self.meters if meter.kind in kinds]

    @property
    def is_closed(self) -> bool:
        """With a meter on the whole load the flows must add up; without, the rest must not be negative."""
        return bool(self.of_kind("load"))

    @property
    def supply_only(self) -> "BusBar":
        return BusBar(self.of_kind("pv", "grid", "battery"))

    def changed(self, meter: Meter, power: Series) -> "BusBar":
        new = Meter(meter.component, meter.kind, meter.source, power)
        return BusBar([new if each is meter else each for each in self.meters])

    def rest(self) -> Series:
        """Supply less the metered use."""
        return self._rows(sum)

    def holds(self, slack: float = 1.0) -> bool:
        """Meters are read at different instants and differ by some percent, so this asks for most times, roughly."""

        def excess(flows: list[float]) -> float:
            miss = abs(sum(flows)) if self.is_closed else -sum(flows)
            return miss - slack * (60 + 0.06 * max(map(abs, flows)))

        return median(self._rows(excess).values or [0]) <= 0

    def is_cured_by(self, meter: Meter, power: Series) -> bool:
        """Of many cures that are tried, one may fit roughly by chance. The right one fits closely, and throughout."""
        cured = self.changed(meter, power)
        if not self.is_closed:
            return cured.holds()
        return cured.holds(slack=0.5) and swing(cured.rest()) <= 2 * swing(self.rest()) + NOISE

    def _rows(self, function: Callable[[list[float]], float]) -> Series:
        signs = [-1 if meter.kind in ("load", "part") else 1 for meter in self.meters]
        return combined(
            lambda *values: function([sign * value for sign, value in zip(signs, values, strict=True)]),
            *(meter.power for meter in self.meters),
        )
