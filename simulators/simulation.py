"""A site's simulated plant with its devices: readings over any span of time, and the truth behind them."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from drivers import Reading
from gateway.site.load import Site
from simulators.faults import FaultPlan, site_faults
from simulators.plant.plant import Plant
from simulators.plant.signals import Series, Signals
from simulators.plant.truth import true_sums
from simulators.settings import Sky, simulation_settings
from simulators.wiring.complete import Completer
from simulators.wiring.display import Display
from simulators.wiring.miswiring import mismeasure, miswire, refuse_idle
from simulators.wiring.solve import Values, solve

_STEPS_A_POLL = 5
_LONGEST_STEP = 300.0  # s; the tank and its thermostats need this
_SHORTEST_BLOCK = 13.0  # s for the thermal plant; no multiple of a usual poll, so switchings fall between readings
_CHUNK = 4000  # steps at a time
_RUN_IN = 72  # of the longest steps, before the start


@dataclass(frozen=True, slots=True)
class Shown:
    """What one device shows at each of its polls; NaN is "no value"."""

    times: Series
    values: Values

    def rows(self) -> list[dict[str, float]]:
        if not self.values:
            return [{} for _ in self.times]
        names, table = list(self.values), np.array(list(self.values.values())).T
        if np.isnan(table).any():
            return [{n: v for n, v in zip(names, row, strict=True) if v == v} for row in table.tolist()]
        return [dict(zip(names, row, strict=False)) for row in table.tolist()]


class Simulation:
    """The same site, seed, start and calls give the same readings.

    `seed`, `weather` and `mismatch` default to the site file's `simulation:`, and `faults` adds to its faults.
    Their times count from `origin`, by default the start. `spell` sets the days' mean temperature, as (time, degC).
    Raises InputError.
    """

    def __init__(
        self,
        site: Site,
        start: float,
        *,
        seed: int | None = None,
        faults: Iterable[str] = (),
        weather: Sky | None = None,
        mismatch: float | None = None,
        origin: float | None = None,
        spell: Sequence[tuple[float, float]] = (),
    ) -> None:
        given = {"seed": seed, "weather": weather, "mismatch": mismatch}
        settings = simulation_settings(site).model_copy(update={k: v for k, v in given.items() if v is not None})
        self.site, self.time = site, float(start)
        self.truth: dict[str, float] = {}  # since the start, under the ledger's keys
        self.faults = FaultPlan(site_faults(site, settings.faults, faults), start if origin is None else origin)
        for fault in self.faults.faults:
            refuse_idle(site, fault)
        self.plant = Plant(site, settings, self.faults, spell)
        self._completers = {name: Completer(site, name, settings.seed) for name in site.devices}
        self._displays = {name: Display(site, name, settings.seed, self.faults) for name in site.devices}
        self.plant.run(start - _RUN_IN * _LONGEST_STEP, _LONGEST_STEP, _RUN_IN, 1)

    def readings(self, seconds: float, step: float | None = None) -> Iterator[Reading]:
        """Every device's readings in order of time, from `time` up to but not including `time + seconds`.

        Each device is read at its poll, or every `step` if that is longer. Up to a step of a minute the plant takes
        five steps between readings. Read to the end before using `truth` or calling again.
        """
        polls = {name: max(device.spec.poll, step or 0) for name, device in self.site.devices.items()}
        quickest = min(polls.values(), default=step or self.site.settings.poll)
        fine = quickest / (_STEPS_A_POLL if quickest <= 60 else math.ceil(quickest / _LONGEST_STEP))
        strides = {name: max(1, round(poll / fine)) for name, poll in polls.items()}
        block = max(1, round(max(min(quickest, 60), _SHORTEST_BLOCK) / fine))
        remaining = round(seconds / fine)
        while remaining > 0:
            count = min(remaining, _CHUNK // block * block)
            remaining -= count
            batch = [
                reading
                for name, shown in self.advance(fine, count, strides, block).items()
                for reading in self._as_readings(name, shown, strides[name] * fine)
            ]
            yield from sorted(batch, key=attrgetter("time"))

    def advance(self, step: float, count: int, strides: dict[str, int], block: int = 1) -> dict[str, Shown]:
        """Moves on by `count` steps. Each device is polled once in its stride of steps, aligned to the clock."""
        site = self.site
        signals = self.plant.run(self.time, step, count, block)
        self.time += step * count
        self.truth = {key: self.truth.get(key, 0.0) + more for key, more in true_sums(site, signals).items()}
        mismeasure(site, signals, self.faults)
        tapped = solve(site, signals)
        values = {name: each.complete(tapped[name], signals) for name, each in self._completers.items()}
        miswire(site, values, signals, self.faults)
        return {name: self._poll(name, values[name], signals, stride) for name, stride in strides.items()}

    def _poll(self, device: str, values: Values, signals: Signals, stride: int) -> Shown:
        late = np.ceil(self.faults.level(device, "skewed", signals.times) / signals.step)
        first = round(signals.times[0] / signals.step)
        polls = np.flatnonzero((first + np.arange(len(late)) - late) % stride == 0)
        return Shown(signals.times[polls], self._displays[device].show(values, signals, polls, stride * signals.step))

    def _as_readings(self, device: str, shown: Shown, poll: float) -> list[Reading]:
        spans = any(point.per_interval for point in self.site.devices[device].description.points.values())
        offline = self.faults.level(device, "offline", shown.times).tolist()
        return [
            Reading(device, time, row, poll, (time - poll, time) if spans else None)
            for time, row, gone in zip(shown.times.tolist(), shown.rows(), offline, strict=True)
            if not gone
        ]
