"""Fits the electrical model by Gauss-Newton steps on the very functions that the accounting evaluates."""

from collections.abc import Callable, Iterator, Mapping
from functools import cache, lru_cache
from math import e, log
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from gateway.collectors.electrical import electrical_power
from gateway.collectors.field import FieldModel
from gateway.collectors.fit.outcome import NoFitError, Outcome, days_left_out, require_enough, rounded
from gateway.collectors.fit.regression import Array, Mask, Regression, choose, regress, set_aside_outliers
from gateway.collectors.fit.samples import Node, Sampler, Samples
from gateway.site.collector import Collector


class _Term(NamedTuple):
    start: float
    low: float
    high: float


# `u_pvt` is fitted as its inverse, in which the cell temperature is linear. `b` sets the low-light curve.
_TERMS = {
    "derate": _Term(1.0, 0.3, 1.5),
    "b0_el": _Term(0.05, 0.0, 0.4),
    "beta": _Term(0.004, 0.001, 0.007),
    "u_pvt": _Term(1 / 40, 1 / 1000, 1 / 8),
    "b": _Term(-0.1, -0.25, 0.1),
}
_LEAST_LIGHT = 20.0  # W/m2
_STEPS = 6


def fit_electricity(
    model_for: Callable[[Collector], FieldModel], sheet: Collector, sampler: Sampler, rating: float, zone: ZoneInfo
) -> Outcome:
    """`sheet` holds the thermal parameters, which give the heat that leaves the cells. `rating` is in W."""
    model = model_for(sheet)
    role = "electricity" if "electricity" in model.roles else "electricity_dc"
    samples = sampler.usable(lambda node: _needs(node, role, model), _allowed)
    require_enough(samples, "of daylight with no shade and every sensor read, and the pump running if there is one")
    measured = samples.means(samples.column(role)) / rating
    impossible = _impossible(model)
    design = _Design(model_for, sheet, samples, measured)
    set_aside_outliers(design.kept, lambda: design.fit(()), measured)
    fit = cache(design.fit)
    optional = [name for name in _TERMS if name != "derate" and name not in impossible]
    choice = choose(optional, fit, _unphysical, _determined)
    fitted = choice and fit(choice[0])
    if not choice or not fitted:
        raise NoFitError("no physical model fits the electricity; check `rated_power`, the meter and the irradiance")
    errors = {name: fitted.error(name) for name in fitted.values}
    if "u_pvt" in errors:
        errors["u_pvt"] /= fitted.values["u_pvt"] ** 2
    return Outcome(
        rounded({"beta": sheet.beta, **_parameters(fitted.values)}),
        rounded(errors, 2),
        {"a, b, c" if name == "b" else name: why for name, why in (impossible | choice[1]).items()},
        round(float(samples.seconds[design.kept].sum()) / 3600, 2),
        int((~design.kept).sum()),
        round(1000 * fitted.validation_error(), 2),
        "W/kWp",
        days_left_out(fitted, samples, design.kept, measured, rating / 1000, zone),
        {"irradiance": samples.range(each.light.total for each in samples.arounds)},
    )


def _needs(node: Node, role: str, model: FieldModel) -> float:
    around, values = node.around, node.values
    if "t_cell" in values:
        return around.light.total + values[role] + values["t_cell"]
    cooling = values["t_mean"] + values["running"] + around.longwave if model.field.makes_heat else 0.0
    return around.light.total + values[role] + around.t_ambient + around.wind + cooling


def _allowed(node: Node) -> bool:
    cooled = "t_cell" in node.values or node.values.get("running", 1) == 1
    return cooled and node.around.light.total >= _LEAST_LIGHT and not node.values.get("shaded", 0) > 0


def _impossible(model: FieldModel) -> dict[str, str]:
    reasons = {} if model.knows_incidence else {"b0_el": "the incidence is not known"}
    if "t_cell" in model.roles:
        reasons["u_pvt"] = "the cell temperature is measured"
    elif not model.thermal:
        reasons["u_pvt"] = "there is no thermal model"
    return reasons


class _Design:
    def __init__(
        self, model_for: Callable[[Collector], FieldModel], sheet: Collector, samples: Samples, measured: Array
    ) -> None:
        self._model_for = model_for
        self._sheet = sheet
        self._samples = samples
        self._measured = measured
        self._values = {role: samples.column(role) for role in samples.nodes[0].values}
        self._cells = lru_cache(4)(self._cell_temperatures)
        self.kept: Mask = np.ones(len(measured), dtype=bool)

    def fit(self, optional: tuple[str, ...]) -> Regression | None:
        """The regression on the model's slopes at its best fit, whose values are the terms themselves."""
        terms = {name: _TERMS[name].start for name in ("derate", *optional)}
        fitted = None
        for _ in range(_STEPS):
            predicted = self._predict(terms)
            slopes = {name: self._slope(terms, name, predicted)[self.kept] for name in terms}
            target = (self._measured - predicted)[self.kept] + sum(slopes[name] * terms[name] for name in terms)
            if (fitted := regress(slopes, target)) is None:
                return None
            before, terms = terms, {name: _within(name, value) for name, value in fitted.values.items()}
            if all(abs(terms[name] - before[name]) < 1e-3 * (_TERMS[name].high - _TERMS[name].low) for name in terms):
                break
        return fitted

    def _slope(self, terms: dict[str, float], name: str, predicted: Array) -> Array:
        step = 1e-4 * (_TERMS[name].high - _TERMS[name].low)
        return (self._predict({**terms, name: terms[name] + step}) - predicted) / step

    def _predict(self, terms: Mapping[str, float]) -> Array:
        sheet = self._sheet.model_copy(update=_parameters(terms))
        pairs = zip(self._samples.arounds, self._cells(sheet.u_pvt), strict=True)
        return self._samples.means(electrical_power(sheet, around.light, t_cell) for around, t_cell in pairs)

    def _cell_temperatures(self, u_pvt: float | None) -> list[float]:
        model = self._model_for(self._sheet.model_copy(update={"u_pvt": u_pvt}))
        return list(model.cell_temperatures(self._samples.arounds, self._values))


def _within(name: str, value: float) -> float:
    return min(max(value, _TERMS[name].low), _TERMS[name].high)


def _parameters(terms: Mapping[str, float]) -> dict[str, float]:
    found = {"b0_el": 0.0, **terms}
    if "u_pvt" in found:
        found["u_pvt"] = 1 / found["u_pvt"]
    if "b" in found:  # c makes the factor 1 at 1000 W/m2, which leaves the level to `derate`
        b = found.pop("b")
        found |= {"a": 0.0, "b": b, "c": (1 - b * log(1001)) / (log(1000 + e) ** 2 / 1001 - 1)}
    return found


def _determined(fitted: Regression, name: str) -> bool:
    """Zero is no special value of `b`, so it is judged against its range."""
    return fitted.error(name) < (_TERMS[name].high - _TERMS[name].low) / 4 if name == "b" else fitted.significant(name)


def _unphysical(fitted: Regression) -> Iterator[str]:
    return (name for name, value in fitted.values.items() if _within(name, value) != value)
