"""A fit as JSON and as text."""

from dataclasses import asdict
from typing import Any

from gateway.collectors.fit.field import FieldFit
from gateway.collectors.fit.outcome import Day, Outcome

_RANGES = {"irradiance": "W/m2", "above_ambient": "K above ambient", "wind": "m/s of wind"}
_MOST_DAYS = 14  # in the text; JSON has them all


def as_json(fit: FieldFit, site_id: str, name: str) -> dict[str, Any]:
    outcomes = {flow: asdict(outcome) for flow, outcome in fit.outcomes.items()}
    head = {"schema": 1, "site": site_id, "component": name, "collector": fit.collector}
    merged: dict[str, dict[str, Any]] = {"standard_errors": {}, "left_out": {}}
    for outcome in outcomes.values():
        del outcome["parameters"]
        for key, both in merged.items():
            both |= outcome.pop(key)
    return {**head, **merged, **outcomes, "not_fitted": fit.not_fitted}


def as_text(fit: FieldFit) -> str:
    """YAML that can be pasted under the component, with the rest as comments."""
    errors = {name: error for outcome in fit.outcomes.values() for name, error in outcome.standard_errors.items()}
    lines = ["collector:"]
    for name, value in fit.collector.items():
        setting = f"  {name}: {_yaml(value)}"
        lines.append(f"{setting:<24}# standard error {errors[name]:g}" if name in errors else setting)
    remarks = [line for flow, outcome in fit.outcomes.items() for line in _remarks(flow, outcome)]
    for flow, why in fit.not_fitted.items():
        remarks += ["", f"{flow.capitalize()} is not fitted: {why}"]
    return "\n".join([*lines, *(f"# {line}".rstrip() for line in remarks)])


def _yaml(value: float | dict[float, float]) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{angle:g}: {factor:g}" for angle, factor in value.items()) + "}"
    return f"{value:g}"


def _remarks(flow: str, outcome: Outcome) -> list[str]:
    outliers = f" ({outcome.outliers} quarter hours set aside as outliers)" if outcome.outliers else ""
    return [
        "",
        f"{flow.capitalize()}: {outcome.hours:g} hours{outliers}",
        *(f"  from {low:g} to {high:g} {_RANGES[name]}" for name, (low, high) in outcome.ranges.items()),
        f"  cross-validated error of a quarter hour: {outcome.rms_error:g} {outcome.unit}",
        *(f"  without {name}: {why}" for name, why in outcome.left_out.items()),
        *(f"  {_day(day)}" for day in outcome.days[-_MOST_DAYS:]),
    ]


def _day(day: Day) -> str:
    predicted = "the other days allow no fit" if day.predicted is None else f"{day.predicted:.2f} from the other days"
    return f"{day.date}: {day.measured:.2f} kWh measured, {predicted}"
