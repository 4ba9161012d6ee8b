"""Judges an observation. Each check is a pure function that yields verdicts.

The checks that look at one device alone come first. A device that fails one is a suspect, and later checks do not
use it as evidence against another.
"""

from collections.abc import Iterable, Mapping

from gateway.commissioning.checks.balance import balance, balance_scale, balance_signs
from gateway.commissioning.checks.efficiency import efficiency
from gateway.commissioning.checks.fluid import fluid
from gateway.commissioning.checks.irradiance import irradiance
from gateway.commissioning.checks.links import bus_load, reachable
from gateway.commissioning.checks.scale import scale
from gateway.commissioning.checks.sign import sign
from gateway.commissioning.checks.stuck import stuck
from gateway.commissioning.checks.swapped_sensors import swapped_sensors
from gateway.commissioning.checks.word_order import word_order
from gateway.commissioning.findings import CHECKS, LEVELS, Finding, Verdict
from gateway.commissioning.observation import Observation


def judge(seen: Observation, others: Mapping[str, Iterable[Verdict]] | None = None) -> list[Finding]:
    """At least one finding for every check. `others` holds the verdicts of the checks that need no readings."""
    found: dict[str, list[Verdict]] = {check: list((others or {}).get(check, ())) for check in CHECKS}
    suspects: set[str] = set()
    garbled: set[str] = set()

    def record(check: str, verdicts: Iterable[Verdict]) -> None:
        for verdict in list(verdicts):
            if verdict.device in garbled:
                verdict = Verdict("skipped", verdict.device, "not judged until its word order is right")
            if verdict not in found[check]:
                found[check].append(verdict)
            if verdict.level == "fail" and verdict.device:
                suspects.add(verdict.device)

    found["reachable"] += reachable(seen)
    found["bus_load"] += bus_load(seen)
    record("word_order", word_order(seen))
    garbled |= suspects
    record("stuck", stuck(seen))
    record("scale", scale(seen))
    record("irradiance", irradiance(seen))
    record("swapped_sensors", swapped_sensors(seen, suspects))
    record("sign", sign(seen, suspects))
    record("fluid", fluid(seen))
    record("scale", balance_scale(seen, suspects))
    record("sign", balance_signs(seen, suspects))
    record("balance", balance(seen, suspects))
    record("efficiency", efficiency(seen, suspects))
    return [
        Finding(check, verdict)
        for check, verdicts in found.items()
        for verdict in sorted(verdicts, key=lambda each: LEVELS.index(each.level))
        or [Verdict("skipped", None, CHECKS[check])]
    ]
