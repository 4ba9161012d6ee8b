"""Least squares with standard errors, and the choice of terms by cross-validation."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]

LEAST_SAMPLES = 16
_FOLDS = 10
_SIGNIFICANT = 2.0  # standard errors from zero
_WORTH_A_TERM = 0.03  # the share of the cross-validated error that one more term must remove
_COLLINEAR = 1e6  # condition number


@dataclass(frozen=True, slots=True)
class Regression:
    """`target` as a sum of `columns`, each times its entry of `values`."""

    columns: Mapping[str, Array]
    target: Array
    values: dict[str, float]
    covariance: Array
    residuals: Array

    def error(self, name: str) -> float:
        index = list(self.values).index(name)
        return float(np.sqrt(self.covariance[index, index]))

    def error_of_ratio(self, above: str, below: str) -> float:
        weights = {above: 1 / self.values[below], below: -self.values[above] / self.values[below] ** 2}
        gradient = np.array([weights.get(name, 0.0) for name in self.values])
        return float(np.sqrt(gradient @ self.covariance @ gradient))

    def significant(self, name: str) -> bool:
        return abs(self.values[name]) > _SIGNIFICANT * self.error(name)

    def residuals_without(self, held_out: Mask) -> Array | None:
        """The residuals of some samples when only the others are fitted; None if those cannot determine the terms."""
        others = regress({name: column[~held_out] for name, column in self.columns.items()}, self.target[~held_out])
        if others is None:
            return None
        predicted = sum(value * self.columns[name][held_out] for name, value in others.values.items())
        return np.asarray(self.target[held_out] - predicted)

    def validation_error(self) -> float:
        """Root mean square over stretches left out in turn. Neighbours are alike, so a stretch is unbroken."""
        count = len(self.target)
        folds = np.arange(count) * _FOLDS // count
        squares = 0.0
        for fold in range(_FOLDS):
            if (residuals := self.residuals_without(folds == fold)) is None:
                return float("inf")
            squares += float(residuals @ residuals)
        return float(np.sqrt(squares / count))


def regress(columns: Mapping[str, Array], target: Array) -> Regression | None:
    """None where the columns cannot be told apart."""
    matrix = np.column_stack(list(columns.values()))
    scales = np.linalg.norm(matrix, axis=0)
    freedom = len(target) - len(columns)
    if freedom < 2 or not scales.all():
        return None
    left, singular, right = np.linalg.svd(matrix / scales, full_matrices=False)
    if singular[0] > _COLLINEAR * singular[-1]:
        return None
    inverse = (right.T / singular) / scales[:, None]
    values = inverse @ (left.T @ target)
    residuals = target - matrix @ values
    squares = float(residuals @ residuals)
    # Errors that last from one sample to the next make the samples count for less.
    lasting = min(max(float(residuals[1:] @ residuals[:-1]) / squares, 0.0), 0.9) if squares else 0.0
    covariance = inverse @ inverse.T * (squares / freedom) * (1 + lasting) / (1 - lasting)
    return Regression(columns, target, dict(zip(columns, values.tolist(), strict=True)), covariance, residuals)


def set_aside_outliers(kept: Mask, fit: Callable[[], Regression | None], measured: Array) -> None:
    """Clears `kept` where something was plainly wrong, such as snow or a tripped inverter. `fit` goes by `kept`.

    The worst outliers bend the fit towards the lesser ones, so it takes several rounds.
    """
    gross = 0.15 * np.quantile(np.abs(measured), 0.95)
    for _ in range(4):
        if (fitted := fit()) is None:
            return
        misses = np.abs(fitted.residuals - np.median(fitted.residuals))
        if (ordinary := misses <= max(8 * np.median(misses), gross)).all():
            return
        kept[kept.copy()] = ordinary


def subsets(names: Sequence[str]) -> Iterator[tuple[str, ...]]:
    for size in range(len(names) + 1):
        yield from combinations(names, size)


def choose(
    optional: Sequence[str],
    fit: Callable[[tuple[str, ...]], Regression | None],
    unphysical: Callable[[Regression], Iterable[str]],
    significant: Callable[[Regression, str], bool] = Regression.significant,
) -> tuple[tuple[str, ...], dict[str, str]] | None:
    """The optional terms that predict best, and why each of the others is left out. None if no choice is sound."""
    scores: dict[tuple[str, ...], float] = {}
    faults: dict[frozenset[str], str] = {}
    for terms in subsets(optional):
        fitted = fit(terms)
        if fitted is None or not all(significant(fitted, name) for name in terms):
            faults[frozenset(terms)] = "the data cannot determine it"
        elif any(unphysical(fitted)):
            faults[frozenset(terms)] = "it comes out unphysical"
        else:
            floor = 1e-4 * float(np.abs(fitted.target).max())  # so that rounding noise earns no term
            scores[terms] = (fitted.validation_error() + floor) * (1 + _WORTH_A_TERM) ** len(terms)
    if not scores:
        return None
    best = min(scores, key=scores.__getitem__)
    left_out = [name for name in optional if name not in best]
    return best, {name: faults.get(frozenset((*best, name)), "it does not improve predictions") for name in left_out}
