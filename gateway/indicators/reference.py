"""Compares a period with one of another site's report."""

from collections.abc import Mapping
from datetime import datetime
from math import isfinite
from typing import Any

from gateway.indicators.catalogue import Figure, Period
from gateway.indicators.declared.comparison import COMPARED

_LENGTHS_ALIKE = 0.9


def compare(period: Period, reference: Mapping[str, Any]) -> Period:
    """The period with the savings against `reference` added. That comes from a file, so anything may be missing."""
    own = period["indicators"].get("site", {})
    remark = _unlike(period, reference)
    added = {
        id: _saving(own[by], _lookup(reference, "indicators", "site", by), by, more_is_better, remark)
        for id, (by, more_is_better) in COMPARED.items()
        if by in own
    }
    return {**period, "indicators": {**period["indicators"], "site": own | added}} if added else period


def _lookup(data: object, *keys: str) -> object:
    for key in keys:
        data = data.get(key) if isinstance(data, Mapping) else None
    return data


def _number(figure: object, key: str) -> float | None:
    value = _lookup(figure, key)
    return value if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300 else None


def _share(figure: object, key: str) -> float:
    return min(max(_number(figure, key) or 0.0, 0.0), 1.0)


def _saving(own: Figure, other: object, by: str, more_is_better: bool, remark: str | None) -> Figure:
    coverage = min(own["coverage"], _share(other, "coverage"))
    estimated = min(max(own["estimated"], _share(other, "estimated")), coverage)
    figure: Figure = {"value": None, "unit": "1", "coverage": coverage, "estimated": estimated}
    ours, theirs = own["value"], _number(other, "value")
    if ours is None or theirs is None:
        figure["reason"] = f"{'this site' if ours is None else 'the reference'} has no {by}"
    elif theirs <= 0 or (more_is_better and ours <= 0):
        figure["reason"] = f"{by} of {'the reference' if theirs <= 0 else 'this site'} is not above zero"
    elif isfinite(value := 1 - (theirs / ours if more_is_better else ours / theirs)):
        figure["value"] = round(value, 6)
        if remarks := "; ".join(filter(None, (own.get("reason"), remark))):
            figure["reason"] = remarks
    else:
        figure["reason"] = f"{by} is out of range"
    return figure


def _unlike(period: Period, reference: Mapping[str, Any]) -> str | None:
    try:
        shorter, longer = sorted(
            (datetime.fromisoformat(each["end"]) - datetime.fromisoformat(each["start"]))
            for each in (period, reference)
        )
    except (KeyError, TypeError, ValueError):
        return "the reference does not say which period it covers"
    return "the reference covers a period of another length" if shorter < _LENGTHS_ALIKE * longer else None
