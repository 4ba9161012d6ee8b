"""The power check of ISO 24194: measured against estimated power, over steady and sunny hours."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby

from gateway.accounting.expected import EXPECTED_HEAT
from gateway.accounting.slots import Slot, Totals
from gateway.collectors.field import FieldModel

LEAST_HOURS = 20
_WHOLE = 0.98  # of an hour, which leaves room for one missing minute


@dataclass(frozen=True, slots=True)
class Hour:
    start: int
    measured: float  # W/m2
    estimated: float  # W/m2, without the safety factor


@dataclass(frozen=True, slots=True)
class PowerCheck:
    hours: list[Hour]
    rejected: dict[str, int]  # the other hours, by the first condition that they fail
    safety_factor: float

    @property
    def ratio(self) -> float | None:
        estimated = sum(hour.estimated for hour in self.hours)
        return sum(hour.measured for hour in self.hours) / estimated if estimated else None

    @property
    def ratio_with_safety(self) -> float | None:
        return None if self.ratio is None else self.ratio / self.safety_factor

    @property
    def verdict(self) -> str | None:
        if self.ratio_with_safety is None or len(self.hours) < LEAST_HOURS:
            return None
        return "pass" if self.ratio_with_safety >= 1 else "fail"

    @property
    def reason(self) -> str | None:
        """Why there is no verdict."""
        if self.verdict:
            return None
        return f"a verdict needs {LEAST_HOURS} hours that meet the conditions, and these data have {len(self.hours)}"


def power_check(model: FieldModel, slots: Iterable[Slot], safety_factor: float) -> PowerCheck:
    """`slots` are in order of time."""
    name, area = model.name, model.field.area
    assert area
    quantities = ["heat", EXPECTED_HEAT, "running", "irradiation", "t_ambient", "t_mean_rise"]
    optional = {"irradiance_diffuse": "beam_irradiation", "wind": "wind", "shaded": "shaded"}
    quantities += [quantity for role, quantity in optional.items() if role in model.roles]
    keys = tuple(f"{name}.{quantity}" for quantity in quantities)
    hours = []
    rejected: Counter[str] = Counter()
    for start, within in groupby(slots, lambda slot: slot.start // 3600 * 3600):
        known = Totals(start, start + 3600, (part for slot in within for part in slot.parts)).over(keys)
        if known.seconds - known.estimated < _WHOLE * 3600:
            rejected["readings missing"] += 1
            continue
        means = {
            quantity: known.sums[key] * 3600 / known.seconds for quantity, key in zip(quantities, keys, strict=True)
        }
        if fault := _fault(means):
            rejected[fault] += 1
        else:
            hours.append(Hour(start, means["heat"] * 1000 / area, means[EXPECTED_HEAT] * 1000))
    return PowerCheck(hours, dict(rejected.most_common()), safety_factor)


def _fault(means: dict[str, float]) -> str | None:
    if "beam_irradiation" in means:
        light = ("beam irradiance below 600 W/m2", means["beam_irradiation"] < 0.6)
    else:
        light = ("irradiance below 800 W/m2", means["irradiation"] < 0.8)
    faults = (
        light,
        ("pump not running throughout", means["running"] < _WHOLE),
        ("shaded", means.get("shaded", 0) > 0),
        ("ambient below 5 degC", means["t_ambient"] < 5),
        ("wind above 10 m/s", means.get("wind", 0) > 10),
        ("fluid temperature moving more than 5 K", abs(means["t_mean_rise"]) > 5),
        ("no heat expected", means[EXPECTED_HEAT] <= 0),
    )
    return next((text for text, found in faults if found), None)
