"""A site's simulated plant with its devices: readings over any span of time, and the truth behind them."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import repeat

import numpy as np
from numpy.typing import NDArray

from drivers import Reading
from gateway.site.load import Site
from simulators.faults import FaultPlan, site_faults
from simulators.plant.plant import Plant
from simulators.plant.signals import Series, Signals
from simulators.plant.truth import true_sums
from simulators.plant.weather import Staging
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

    def rows(self) -> Iterator[dict[str, float]]:
        # Made one at a time: a list of them would keep the garbage collector busy.
        names, columns = list(self.values), [column.tolist() for column in self.values.values()]
        table = zip(*columns, strict=True) if columns else repeat((), len(self.times))
        rows = map(dict, map(zip, repeat(names), table))
        if any(np.isnan(column).any() for column in self.values.values()):
            return ({name: value for name, value in row.items() if value == value} for row in rows)
        return rows

    def only(self, keep: NDArray[np.bool_]) -> "Shown":
        return Shown(self.times[keep], {name: column[keep] for name, column in self.values.items()})


class Simulation:
    """The same site, seed, start and calls give the same readings.

    `seed`, `weather` and `mismatch` default to the site file's `simulation:`, and `faults` adds to its faults.
    Their times count from `origin`, by default the start. Raises InputError.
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
        staging: Staging | None = None,
    ) -> None:
        given = {"seed": seed, "weather": weather, "mismatch": mismatch}
        settings = simulation_settings(site).model_copy(update={k: v for k, v in given.items() if v is not None})
        self.site, self.time = site, float(start)
        self.truth: dict[str, float] = {}  # since the start, under the ledger's keys
        self.faults = FaultPlan(site_faults(site, settings.faults, faults), start if origin is None else origin)
        for fault in self.faults.faults:
            refuse_idle(site, fault)
        self._plant = Plant(site, settings, self.faults, staging or Staging())
        self._completers = {name: Completer(site, name, settings.seed) for name in site.devices}
        self._displays = {name: Display(site, name, settings.seed, self.faults) for name in site.devices}
        self._plant.run(start - _RUN_IN * _LONGEST_STEP, _LONGEST_STEP, _RUN_IN, 1)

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
            yield from self._merged(self.advance(fine, count, strides, block), fine, strides)

    def advance(self, step: float, count: int, strides: dict[str, int], block: int = 1) -> dict[str, Shown]:
        """Moves on by `count` steps. Each device is polled once in its stride of steps, aligned to the clock."""
        site = self.site
        signals = self._plant.run(self.time, step, count, block)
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
        poll = max(stride * signals.step, self.site.devices[device].spec.poll)
        return Shown(signals.times[polls], self._displays[device].show(values, signals, polls, poll))

    def _merged(self, shown: dict[str, Shown], step: float, strides: dict[str, int]) -> Iterator[Reading]:
        streams, times = [], [np.empty(0)]
        for device, each in shown.items():
            if self.faults.of(device, "offline"):
                each = each.only(self.faults.level(device, "offline", each.times) == 0)
            moments, poll = each.times.tolist(), strides[device] * step
            by_interval = any(point.per_interval for point in self.site.devices[device].description.points.values())
            spans = [(time - poll, time) if by_interval else None for time in moments]
            streams.append(map(Reading, repeat(device), moments, each.rows(), repeat(poll), spans))
            times.append(each.times)
        owners = np.repeat(np.arange(len(streams)), [len(each) for each in times[1:]] or 0)
        order = owners[np.argsort(np.concatenate(times), kind="stable")]
        return (next(streams[owner]) for owner in order.tolist())
