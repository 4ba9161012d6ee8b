"""Fits the quasi-dynamic model of ISO 9806:2017.

The model is linear in its terms, and each term's column is the model itself with that term alone, so what is fitted
is what the accounting evaluates.
"""

from collections.abc import Iterator
from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np

from gateway.collectors.field import FieldModel
from gateway.collectors.fit.outcome import NoFitError, Outcome, days_left_out, require_enough, rounded
from gateway.collectors.fit.regression import Array, Mask, Regression, choose, regress, set_aside_outliers
from gateway.collectors.fit.samples import Node, Sampler, Samples
from gateway.collectors.modifiers import b0_modifier
from gateway.collectors.thermal import ThermalModel, thermal_power

# What real collectors span, from vacuum tubes to bare absorbers with fins.
_PHYSICAL = {
    "eta0_b": (0.05, 1.0),
    "a1": (0.1, 100.0),
    "b0": (0.0, 0.6),
    "kd": (0.5, 1.2),
    "a2": (0.0, 0.1),
    "a3": (0.0, 20.0),
    "a4": (0.0, 1.0),
    "a5": (500.0, 200_000.0),
    "a6": (0.0, 0.1),
    "a7": (0.0, 0.2),
}
_OPTIONAL = ("b0", "kd", "a2", "a3", "a4", "a5", "a6", "a7")
_SPAN_FOR_A2 = 30.0  # K; a curve fitted to less goes far astray beyond it
_SPAN_OF_WIND = 1.0  # m/s
_NOTHING = ThermalModel(eta0=0.0)


def fit_heat(model: FieldModel, sampler: Sampler, area: float, zone: ZoneInfo) -> Outcome:
    samples = sampler.usable(_needs, _allowed)
    require_enough(samples, "with the pump running, no shade and every sensor read")
    measured = samples.means(samples.column("heat")) / area
    impossible = _impossible(model, samples)
    optional = [name for name in _OPTIONAL if name not in impossible]
    design = _Design(samples, measured, ThermalModel.of(model.sheet.model_copy(update={"eta0_b": 1.0})))
    usual = tuple(name for name in ("b0", "a3", "a4", "a5") if name in optional)
    set_aside_outliers(design.kept, lambda: design.fit(usual), measured)
    if first := design.fit(usual):
        design.settle(first)
    choice = choose(optional, design.fit, _unphysical)
    fitted = choice and design.fit(choice[0])
    if not choice or not fitted:
        raise NoFitError(
            "no physical eta0_b and a1 fit these data; check `area` and the sensors, and add days with other "
            "fluid temperatures"
        )
    for _ in range(3):
        design.settle(fitted)
        fitted = design.fit(choice[0]) or fitted
    errors = {name: fitted.error(name) for name in fitted.values}
    errors |= {name: fitted.error_of_ratio(name, "eta0_b") for name in ("b0", "kd") if name in errors}
    return Outcome(
        rounded(_parameters(fitted)),
        rounded(errors, 2),
        impossible | choice[1],
        round(float(samples.seconds[design.kept].sum()) / 3600, 2),
        int((~design.kept).sum()),
        round(fitted.validation_error(), 2),
        "W/m2",
        days_left_out(fitted, samples, design.kept, measured, area / 1000, zone),
        _ranges(samples),
    )


def _needs(node: Node) -> float:
    around, values = node.around, node.values
    weather = around.light.total + around.t_ambient + around.wind + around.longwave
    return weather + values["heat"] + values["t_mean"] + values["running"]


def _allowed(node: Node) -> bool:
    wet = node.around.t_dew is not None and node.values["t_mean"] < node.around.t_dew
    return node.values["running"] == 1 and not node.values.get("shaded", 0) > 0 and not wet


def _impossible(model: FieldModel, samples: Samples) -> dict[str, str]:
    """The terms that these data say nothing about, whatever a regression would make of them."""
    reasons: dict[str, str] = {}
    if model.sheet.iam or model.sheet.iam_transversal:
        reasons |= dict.fromkeys(("b0", "kd"), "the data sheet's incidence modifiers are kept")
    elif not model.knows_incidence:
        reasons["b0"] = "the incidence is not known"
        if "irradiance_diffuse" not in model.roles:
            reasons["kd"] = "diffuse light cannot be told from beam"
    spans = {name: high - low for name, (low, high) in _ranges(samples).items()}
    if spans["wind"] < _SPAN_OF_WIND:
        why = "the wind hardly varies" if "wind" in model.roles else "no wind is measured"
        reasons |= dict.fromkeys(("a3", "a6", "a7"), why)
    if (excess := spans["above_ambient"]) < _SPAN_FOR_A2:
        reasons["a2"] = f"fluid less ambient temperature spans {excess:.0f} K, and it needs {_SPAN_FOR_A2:.0f} K"
    return reasons


def _ranges(samples: Samples) -> dict[str, tuple[float, float]]:
    return {
        "irradiance": samples.range(each.light.total for each in samples.arounds),
        "above_ambient": samples.range(node.values["t_mean"] - node.around.t_ambient for node in samples.nodes),
        "wind": samples.range(each.wind for each in samples.arounds),
    }


class _Design:
    """The column of every term. That of `b0` stands for eta0_b b0, and that of `kd` for what kd adds to 1 - b0."""

    def __init__(self, samples: Samples, measured: Array, optics: ThermalModel) -> None:
        self._samples = samples
        self._measured = measured
        self.kept: Mask = np.ones(len(measured), dtype=bool)
        self._columns = {"eta0_b": self._column(optics)}
        self._columns["kd"] = self._column(ThermalModel(eta0=1.0, modifier=lambda *_: 0.0))
        for name in ("a1", "a2", "a3", "a4", "a5", "a6", "a7"):
            self._columns[name] = self._column(replace(_NOTHING, **{name: 1.0}))  # type: ignore[arg-type]
        self._take_b0(0.1)

    def fit(self, optional: tuple[str, ...]) -> Regression | None:
        columns = {name: self._columns[name][self.kept] for name in ("eta0_b", "a1", *optional)}
        return regress(columns, self._measured[self.kept])

    def settle(self, fitted: Regression) -> None:
        """The modifier stops at zero, so its column is exact only for the b0 that it was made with."""
        if 0 < (b0 := _parameters(fitted).get("b0", 0)) < 1:
            self._take_b0(b0)

    def _take_b0(self, b0: float) -> None:
        modified = ThermalModel(eta0=1.0, kd=1 - b0, modifier=lambda incidence, _: b0_modifier(b0, incidence))
        self._columns["b0"] = (self._column(modified) - self._columns["eta0_b"]) / b0

    def _column(self, model: ThermalModel) -> Array:
        return self._samples.means(
            thermal_power(model, node.around, node.values["t_mean"], node.values["warming"])
            for node in self._samples.nodes
        )


def _parameters(fitted: Regression) -> dict[str, float]:
    found = dict(fitted.values)
    eta0 = found["eta0_b"] or 1.0
    if "b0" in found:
        found["b0"] /= eta0
    if "kd" in found:
        found["kd"] = 1 - found.get("b0", 0.0) + found["kd"] / eta0
    return found


def _unphysical(fitted: Regression) -> Iterator[str]:
    found = _parameters(fitted)
    yield from (name for name, value in found.items() if not _PHYSICAL[name][0] <= value <= _PHYSICAL[name][1])
    if not fitted.significant("a1"):
        yield "a1"
    # Within 3 m/s of the reference wind, a loss must stay a loss.
    for wind_term, base in (("a3", "a1"), ("a7", "a4")):
        if wind_term in found and 3 * found[wind_term] > found.get(base, 0.0):
            yield wind_term
