"""What a check concludes, and the list of checks."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

Level = Literal["fail", "warn", "skipped", "pass"]
LEVELS: tuple[Level, ...] = ("fail", "warn", "skipped", "pass")

# In the order of reports: each id, with the reason for skipping it on a site that has nothing for it to judge.
CHECKS = {
    "reachable": "the site file has no devices",
    "bus_load": "no device is polled",
    "clock": "the clock was not looked at",
    "broker": "the site file has no `mqtt`",
    "influxdb": "the site file has no `influxdb`",
    "sign": "the plant has no metered power",
    "word_order": "no Modbus device gave a value that spans several registers",
    "scale": "no device gave a power",
    "swapped_sensors": "the plant has no pair of temperature sensors",
    "stuck": "no device gave a reading",
    "fluid": "no heat meter gave power, flow and both temperatures",
    "irradiance": "no device gave an irradiance",
    "balance": "the plant has no grid meter",
    "efficiency": "no component has both its input and its output metered",
}


@dataclass(frozen=True, slots=True)
class Verdict:
    """`message` is the evidence. `line` is that of the site file, where an edit is the fix."""

    level: Level
    device: str | None
    message: str
    fix: str = ""
    line: int | None = None


@dataclass(frozen=True, slots=True)
class Finding:
    check: str
    verdict: Verdict

    @property
    def text(self) -> str:
        verdict = self.verdict
        place = f" (site file, line {verdict.line})" if verdict.line else ""
        return printable(f"{verdict.message}. Fix: {verdict.fix}{place}." if verdict.fix else verdict.message)

    def as_json(self) -> dict[str, object]:
        verdict = self.verdict
        named = {"check": self.check, "level": verdict.level, "device": verdict.device}
        return named | {"message": self.text, "line": verdict.line}


def tally(findings: Iterable[Finding]) -> dict[Level, int]:
    levels = [finding.verdict.level for finding in findings]
    return {level: levels.count(level) for level in LEVELS}


def printable(text: str) -> str:
    return "".join(filter(str.isprintable, text))


def watts(power: float) -> str:
    if abs(power) >= 1e6:
        return f"{power / 1e6:.3g} MW"
    return f"{power / 1000:.3g} kW" if abs(power) >= 999.5 else f"{power + 0.0:.3g} W"


def times(ratio: float) -> str:
    """A ratio as people say it."""
    size = abs(ratio)
    if 0 < size < 0.2:
        return f"1/{float(f'{1 / size:.2g}'):g} of"
    return f"{float(f'{size:.2g}'):g} times"
