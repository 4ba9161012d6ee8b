"""Finds an indicator's target, and judges a value against it."""

from typing import NotRequired, TypedDict

from gateway.indicators.formulas import DAY, YEAR
from gateway.site.assessment import Assessment
from gateway.site.assessment.targets import Target

_SPANS = {"day": DAY, "week": 7 * DAY, "year": YEAR}


class Verdict(TypedDict):
    """The limits for this period, and whether the value is within them; None when there is no value."""

    min: NotRequired[float]
    max: NotRequired[float]
    met: bool | None


def named_set(assessment: Assessment) -> dict[str, Target]:
    """SunHorizon's thresholds for a whole site. Of a range, the end that is easier to reach."""
    if not (name := assessment.targets.set):
        return {}
    discomfort = Target(max=15 if name == "sunhorizon_tertiary" else 7, per="week")
    in_euro = assessment.prices.currency in ("EUR", "€")
    return {
        "primary_savings_fraction": Target(min=0.5),
        "renewable_energy_ratio": Target(min=0.4),
        "self_consumption": Target(min=0.8),
        "ghg_savings_fraction": Target(min=0.4),
        "bill_savings_fraction": Target(min=0.1),
        **({"lcoh": Target(max=0.04)} if in_euro else {}),
        "payback": Target(max=10),
        "capex_reduction": Target(min=0.05),
        "opex_reduction": Target(min=0.1),
        "heating_discomfort": discomfort,
        "cooling_discomfort": discomfort,
    }


def judge(target: Target, value: float | None, seconds: float) -> Verdict:
    """A limit `per` a span of time is scaled to the `seconds` that the value rests on."""
    scale = seconds / _SPANS[target.per] if target.per else 1.0
    verdict: Verdict = {"met": None if value is None else True}
    if target.min is not None:
        verdict["min"] = low = round(target.min * scale, 6)
        if value is not None and value < low:
            verdict["met"] = False
    if target.max is not None:
        verdict["max"] = high = round(target.max * scale, 6)
        if value is not None and value > high:
            verdict["met"] = False
    return verdict
