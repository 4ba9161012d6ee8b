"""The alarm board: what is wrong now, whoever noticed it."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal

from gateway.outputs.payloads import timestamp

Severity = Literal["info", "warning", "critical"]

_LEVELS = {"info": logging.INFO, "warning": logging.WARNING, "critical": logging.ERROR}
# A cleared alarm is remembered, so that the broker learns of it even after an outage and a restart.
_KEEP_CLEARED = 50

_log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class Alarm:
    id: str
    time: float  # when it was raised, or cleared
    active: bool
    severity: Severity
    message: str

    def payload(self) -> dict[str, Any]:
        return {"ts": timestamp(self.time), "active": self.active, "severity": self.severity, "message": self.message}


class AlarmBoard:
    """Alarms survive restarts and are published as `alarm/<id>`. Raising or clearing one again costs nothing.

    An id is one topic level, such as `offline-inverter`. Whoever raises an alarm also clears it.
    """

    def __init__(self, now: Callable[[], float], changed: Callable[[Alarm], None] = lambda alarm: None) -> None:
        self._now = now
        self._changed = changed
        self._alarms: dict[str, Alarm] = {}
        self._restored: dict[str, float] = {}  # the times that an earlier run gave

    @property
    def active(self) -> Mapping[str, Alarm]:
        return {name: alarm for name, alarm in self._alarms.items() if alarm.active}

    @property
    def known(self) -> list[Alarm]:
        """The active alarms and the ones cleared last."""
        return list(self._alarms.values())

    def raise_(self, name: str, severity: Severity, message: str) -> None:
        """An alarm that is active already keeps its time and takes the new severity and message."""
        if not name or any(character in name for character in "/+#\0"):
            raise ValueError(f"{name!r} cannot be an alarm's id")
        before = self._alarms.get(name)
        if before and before.active:
            if (before.severity, before.message) != (severity, message):
                self._set(replace(before, severity=severity, message=message))
            return
        _log.log(_LEVELS[severity], "alarm %s: %s", name, message, extra={"always": True})
        self._set(Alarm(name, self._now(), True, severity, message))

    def clear(self, name: str) -> None:
        if (before := self._alarms.get(name)) and before.active:
            _log.info("alarm %s cleared", name, extra={"always": True})
            self._set(replace(before, time=self._now(), active=False))
            for old in [alarm.id for alarm in self._alarms.values() if not alarm.active][:-_KEEP_CLEARED]:
                del self._alarms[old]

    def state(self) -> list[dict[str, Any]]:
        return [asdict(alarm) for alarm in self._alarms.values()]

    def restore(self, state: list[dict[str, Any]]) -> None:
        self._alarms = {saved["id"]: Alarm(**saved) for saved in state} | self._alarms
        self._restored = {saved["id"]: saved["time"] for saved in state}

    def redate(self, seconds: float) -> None:
        """The clock of this run was wrong by so much."""
        for alarm in self.known:
            if alarm.time != self._restored.get(alarm.id):
                self._set(replace(alarm, time=alarm.time + seconds))

    def _set(self, alarm: Alarm) -> None:
        self._alarms.pop(alarm.id, None)  # keeps them in the order of their last change
        self._alarms[alarm.id] = alarm
        self._changed(alarm)
