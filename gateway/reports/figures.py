"""How a figure reads: its digits, its unit, its target, and the warning that goes beside it."""

import re
from dataclasses import dataclass

from gateway.indicators import Figure

GOOD_COVERAGE = 0.9
NO_VALUE = "–"

_NOTABLY_ESTIMATED = 0.05
_FACTORS = re.compile(r"(^|_)(cop|eer|spf|factor(?!_savings)|gas_utilisation|electric_ratio|per_useful|r2)(_|$)")
_UNITS = {"1": "", "starts": "", "a": "years"}
_SYMBOLS = {"m2": "m²", "m3": "m³", "CO2e": "CO₂e", "degC": "°C"}


@dataclass(frozen=True, slots=True)
class Shown:
    value: str
    unit: str
    coverage: str
    low_coverage: bool
    estimated: str  # such as "12 % estimated"; empty where little is
    target: str  # such as "≥ 80 %"
    met: bool | None
    reason: str

    @property
    def warning(self) -> str:
        """Empty where the figure is well founded."""
        return ", ".join(filter(None, (f"{self.coverage} coverage" if self.low_coverage else "", self.estimated)))

    @property
    def verdict(self) -> str:
        outcome = {True: " met", False: " missed", None: ""}[self.met]
        return f"target {self.target}{outcome}" if self.target else ""


def show(id: str, figure: Figure) -> Shown:
    scale, unit = display_unit(id, figure["unit"])
    value, coverage, estimated = figure["value"], figure["coverage"], figure["estimated"]
    decimals = 0 if figure["unit"] == "starts" else 1 if unit == "%" else None
    target = figure.get("target")
    limits = [("≥", target.get("min")), ("≤", target.get("max"))] if target else []
    wanted = " and ".join(f"{sign} {_plain(limit * scale)}" for sign, limit in limits if limit is not None)
    return Shown(
        value=NO_VALUE if value is None else number(value * scale, decimals),
        unit=unit,
        coverage=share(coverage),
        low_coverage=value is not None and coverage < GOOD_COVERAGE,
        estimated=f"{share(estimated)} estimated" if value is not None and estimated >= _NOTABLY_ESTIMATED else "",
        target=wanted and f"{wanted} {unit}".strip(),
        met=target["met"] if target else None,
        reason=figure.get("reason", ""),
    )


def display_unit(id: str, unit: str) -> tuple[float, str]:
    """The factor and the unit to show. Shares are percentages, but a COP and its like stay numbers."""
    if unit == "1" and not _FACTORS.search(id):
        return 100, "%"
    return 1, _UNITS.get(unit, typeset(unit))


def typeset(text: str) -> str:
    return re.sub(r"\b(m2|m3|CO2e|degC)\b", lambda match: _SYMBOLS[match[0]], text)


def number(value: float, decimals: int | None = None) -> str:
    """About three digits, and every digit before the point. Thousands are set apart by a space."""
    if decimals is None:
        size = abs(value)
        decimals = 0 if size >= 99.95 or not size else 1 if size >= 9.995 else 2 if size >= 0.9995 else 3
    return f"{value:z,.{decimals:d}f}".replace(",", " ")


def share(fraction: float) -> str:
    """In whole per cent, where 100 % means all and 0 % none."""
    if 0 < fraction < 0.01:
        return "<1 %"
    return f"{100 if fraction >= 0.9995 else min(int(fraction * 100 + 1e-6), 99)} %"


def _plain(value: float) -> str:
    written = number(value)
    return written.rstrip("0").rstrip(".") if "." in written else written
