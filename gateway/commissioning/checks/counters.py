"""Sets a power against the advance of its counter, allowing for coarse steps, slow updates and slow polls."""

from dataclasses import dataclass
from itertools import pairwise

from gateway.commissioning.observation import Observation, Series, combined

_LATEST_UPDATE = 300.0  # s; some devices bring their counters up to date this seldom
_BEYOND_DOUBT = 200_000.0  # W; at this power a counter that stands still is evidence at once
_KWH = 3.6e6


@dataclass(frozen=True, slots=True)
class Comparison:
    """In kWh. The true ratio of power to counter lies between `least` and `most`."""

    counter: str
    integrated: float
    counted: float
    least: float
    most: float


def compare(seen: Observation, device: str, prefix: str) -> Comparison | None:
    """For the direction in which most energy went. None if there is nothing to compare."""
    power = seen.series(device, f"{prefix}power")
    direction = -1 if sum(power.values) < 0 else 1
    name = f"{prefix}energy{'_reverse' * (direction < 0)}"
    counter = seen.series(device, name)
    if max(counter.values, default=0) > 1:  # a device that is waking shows 0
        counter = combined(lambda total: total or None, counter)
    steps = [b - a for a, b in pairwise(counter.values)]
    if not power or not steps or min(steps) < 0:
        return None
    point = seen.site.devices[device].description.points[name]
    if point.per_interval:
        return None
    moves = [index for index, step in enumerate(steps, 1) if step]
    # From one change of the counter to another, a slow update cancels out.
    first, last = (moves[0], moves[-1]) if len(moves) > 2 else (0, len(steps))
    start, end = counter.times[first], counter.times[last]
    # A meter may net its phases before it counts, or count each by itself.
    phases = [each for number in (1, 2, 3) if (each := seen.series(device, f"{prefix}power_l{number}"))]
    net = combined(lambda value: max(direction * value, 0.0), power)
    gross = combined(lambda *values: max(max(0, direction * values[0]), _along(direction, values[1:])), power, *phases)
    low, middle, _ = _integral(net, start, end)
    high = _integral(gross, start, end)[2]
    counted = counter.values[last] - counter.values[first]
    step = max(point.step or counter.resolution, counter.values[-1] * 1.2e-7)  # no finer than a float32
    if moves:
        step = max(step, min(each for each in steps if each)) if len(moves) < len(steps) else step
    if len(moves) < 2 and middle * _KWH < _BEYOND_DOUBT * (end - start):
        low *= max(0.0, 1 - _LATEST_UPDATE / (end - start or 1))
    # Between slow polls, a short draw can come and go unseen.
    unseen = len(moves) < 2 or (min(net.values) == 0 and (power.step > 15 or len(moves) < len(steps) / 2))
    most = high / (counted - step) if counted > 1.001 * step and not unseen else float("inf")
    return Comparison(name, middle, counted, low / (counted + step), most)


def _along(direction: int, values: tuple[float, ...]) -> float:
    return sum(max(direction * value, 0.0) for value in values)


def _integral(power: Series, start: float, end: float) -> tuple[float, float, float]:
    """The least, the likely and the most energy in kWh, as each change may have come early or late between polls."""
    low = high = 0.0
    for (t0, a), (t1, b) in pairwise(zip(power.times, power.values, strict=True)):
        if start <= t0 and t1 <= end:
            gap = t1 - t0 > 3 * power.step
            low += 0 if gap else min(a, b) * (t1 - t0) / _KWH
            high += (max(power.values) if gap else max(a, b)) * (t1 - t0) / _KWH
    return low, (low + high) / 2, high
