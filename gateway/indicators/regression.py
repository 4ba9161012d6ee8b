"""Fits bills to the weather: kWh = base x days + heating x degree days + cooling x cooling degree days."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from math import sqrt

from gateway.site.assessment.baseline import Bill


@dataclass(frozen=True, slots=True)
class Fit:
    per_day: float
    per_heating_degree_day: float
    per_cooling_degree_day: float
    r2: float
    cv_rmse: float  # the scatter about the fit, over the mean
    bills: int


def fit_bills(bills: Sequence[Bill], carrier: str) -> Fit:
    """Least squares on kWh a day, each bill weighted by its length. No coefficient is negative."""
    days = [bill.days for bill in bills]
    daily = [bill.bought[carrier] / bill.days for bill in bills]
    columns = [
        [1.0] * len(bills),
        [bill.degree_days / bill.days for bill in bills],
        [(bill.cooling_degree_days or 0.0) / bill.days for bill in bills],
    ]

    def error(coefficients: Sequence[float]) -> float:
        fitted = [_dot(coefficients, row) for row in zip(*columns, strict=True)]
        return sum(weight * (value - fit) ** 2 for weight, value, fit in zip(days, daily, fitted, strict=True))

    mean = _dot(days, daily) / sum(days)
    best = [mean, 0.0, 0.0]
    spread = error(best)
    # With three terms, trying every subset is the simplest exact way to keep them all non-negative.
    for terms in (terms for size in (1, 2, 3) for terms in combinations(range(3), size)):
        solution = _least_squares([columns[term] for term in terms], daily, days)
        if solution and min(solution) >= 0:
            candidate = [solution[terms.index(term)] if term in terms else 0.0 for term in range(3)]
            if error(candidate) < error(best) - 1e-12 * spread:
                best = candidate
    freedom = len(bills) - sum(map(bool, best))
    scatter = sqrt(error(best) / sum(days) * len(bills) / freedom)
    r2 = 1 - error(best) / spread if spread > 1e-12 * mean**2 else 1.0
    return Fit(best[0], best[1], best[2], r2, scatter / mean if mean else 0.0, len(bills))


def _dot(first: Sequence[float], second: Sequence[float]) -> float:
    return sum(a * b for a, b in zip(first, second, strict=True))


def _least_squares(columns: list[list[float]], values: list[float], weights: Sequence[float]) -> list[float] | None:
    """Solves the normal equations by elimination; None where the columns cannot be told apart."""
    weighted = [[weight * value for weight, value in zip(weights, column, strict=True)] for column in columns]
    rows = [[_dot(left, right) for right in (*columns, values)] for left in weighted]
    sizes = [row[index] for index, row in enumerate(rows)]
    for index, size in enumerate(sizes):
        if rows[index][index] <= 1e-9 * size:
            return None
        pivot = [value / rows[index][index] for value in rows[index]]
        rows = [[value - row[index] * other for value, other in zip(row, pivot, strict=True)] for row in rows]
        rows[index] = pivot
    return [row[-1] for row in rows]
