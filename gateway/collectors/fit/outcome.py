"""What a fit found, and how well it predicts the days that it was not shown."""

from dataclasses import dataclass
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np

from drivers import SunledgerError
from gateway.collectors.fit.regression import LEAST_SAMPLES, Array, Mask, Regression
from gateway.collectors.fit.samples import Samples


class NoFitError(SunledgerError):
    """The data do not allow a fit; the message says what they lack."""


@dataclass(frozen=True, slots=True)
class Day:
    """kWh over the day's samples. `predicted` is by a fit of the other days, where they allow one."""

    date: str
    measured: float
    predicted: float | None


@dataclass(frozen=True, slots=True)
class Outcome:
    parameters: dict[str, float]
    standard_errors: dict[str, float]
    left_out: dict[str, str]  # with the reason
    hours: float
    outliers: int  # samples set aside
    rms_error: float  # cross-validated, of quarter-hour means, in `unit`
    unit: str
    days: list[Day]
    ranges: dict[str, tuple[float, float]]  # of the conditions that the fit has seen


def require_enough(samples: Samples, condition: str) -> None:
    if (count := len(samples.starts)) < LEAST_SAMPLES:
        raise NoFitError(f"a fit needs {LEAST_SAMPLES} quarter hours {condition}, and there are {count}")


def rounded(values: dict[str, float], digits: int = 4) -> dict[str, float]:
    return {name: float(f"{value:.{digits}g}") for name, value in values.items()}


def days_left_out(
    fitted: Regression, samples: Samples, kept: Mask, measured: Array, kilowatts: float, zone: ZoneInfo
) -> list[Day]:
    """`kilowatts` is what one unit of `measured` stands for."""
    dates = np.array([datetime.fromtimestamp(start, zone).date().isoformat() for start in samples.starts])[kept]
    energy = samples.seconds[kept] / 3600 * kilowatts
    days = []
    for date in sorted(set(dates.tolist())):
        own = dates == date
        total = float(measured[kept][own] @ energy[own])
        residuals = fitted.residuals_without(own)
        predicted = None if residuals is None else round(total - float(residuals @ energy[own]), 4)
        days.append(Day(date, round(total, 4), predicted))
    return days
