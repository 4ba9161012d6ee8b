"""What all rules share: evidence must add up before an alarm is raised, and again before it is cleared."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from math import exp

from gateway.accounting.slots import SLOT, Totals
from gateway.daemon.alarms import Severity
from gateway.daemon.live import DeviceStatus
from gateway.site import Site

HOUR = 3600.0
LEAST_COVERAGE = 0.9


@dataclass(frozen=True, slots=True)
class Wrong:
    seen: str
    advice: str
    severity: Severity = "warning"


class Right:
    """The opposite of `Wrong` by a clear margin."""


RIGHT = Right()
Finding = Wrong | Right | None  # None: no telling, so nothing moves


@dataclass(slots=True)
class State:
    """All that a rule keeps over a restart."""

    evidence: float = 0.0  # seconds that speak for a change
    since: float = 0.0  # when things began to look wrong
    message: str = ""  # while the alarm is active
    severity: Severity = "warning"
    memory: dict[str, float] = field(default_factory=dict)
    basis: int = 0  # the settings under which `memory` was learnt


@dataclass(frozen=True, slots=True)
class Moment:
    """The present, as the daemon has it."""

    time: float
    devices: Mapping[str, DeviceStatus]
    totals: Callable[[str], Totals]  # of a window
    now: Callable[[], Mapping[str, Mapping[str, float]]]  # the indicators' instantaneous forms, by scope

    def value(self, device: str, point: str) -> float | None:
        """The latest value, unless it is stale."""
        status = self.devices.get(device)
        if not (status and status.online and (reading := status.reading)):
            return None
        return reading.values.get(point) if self.time - reading.time <= 3 * reading.step + 1 else None


class Rule:
    kind: str
    raise_after: float  # seconds of evidence
    clear_after: float

    def __init__(self, site: Site, subject: str) -> None:
        self.site = site
        self.settings = site.settings.alarms
        self.subject = subject
        self.id = f"{self.kind}-{subject}".translate(dict.fromkeys(map(ord, "./+#\0"), "-"))
        self.state = State()

    def weigh(self, finding: Finding, time: float, seconds: float) -> None:
        """`finding` holds for the `seconds` up to `time`."""
        if finding is None:
            return
        state = self.state
        if isinstance(finding, Right):
            state.evidence = state.evidence + seconds if state.message else 0.0
            if state.message and state.evidence >= self.clear_after:
                state.message, state.evidence = "", 0.0
        elif state.message:
            state.evidence = 0.0
            self._word(finding)
        else:
            if not state.evidence:
                state.since = time - seconds
            state.evidence += seconds
            if state.evidence >= self.raise_after:
                state.evidence = 0.0
                self._word(finding)

    def _word(self, wrong: Wrong) -> None:
        since = datetime.fromtimestamp(self.state.since, self.site.zone)
        self.state.message = f"{wrong.seen}, since {since:%A} {since.day} {since:%B %H:%M}. {wrong.advice}".rstrip()
        self.state.severity = wrong.severity


class SlotRule(Rule):
    """Judges a component's performance in each closed slot."""

    def judge(self, slot: Totals) -> Finding:
        raise NotImplementedError

    def means(self, slot: Totals, *quantities: str, of: str | None = None) -> list[float] | None:
        """The sums per hour, so kW for an energy; None unless nearly all of the slot was measured."""
        keys = tuple(f"{of or self.subject}.{quantity}" for quantity in quantities)
        known = slot.over(keys)
        if known.seconds - known.estimated < LEAST_COVERAGE * SLOT:
            return None
        return [known.sums[key] * HOUR / known.seconds for key in keys]

    def mean(self, slot: Totals, quantity: str, of: str | None = None) -> float | None:
        found = self.means(slot, quantity, of=of)
        return found[0] if found else None

    def recent(self, name: str, value: float, age: float) -> float:
        """Adds to a remembered sum, after shrinking what it held by `age` time constants."""
        total = self.state.memory[name] = self.state.memory.get(name, 0.0) * exp(-age) + value
        return total


class MomentRule(Rule):
    """Judges the present, at most once in `every` seconds."""

    every = 0.0

    def judge(self, moment: Moment) -> Finding:
        raise NotImplementedError
