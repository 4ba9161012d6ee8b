"""The daemon's alarms about itself: storage, outbox, outputs and clock."""

import time

from gateway.daemon.alarms import AlarmBoard
from gateway.daemon.clock import Clock
from gateway.daemon.commits import Committer
from gateway.daemon.delivery import Delivery
from gateway.outputs.influx import REFUSED_FILE

OUTAGE_ALARM_AFTER = 300.0
UNSYNCHRONISED_ALARM_AFTER = 3600.0
_DAMAGE_SHOWN_FOR = 7 * 86400.0
_REFUSAL_SHOWN_FOR = 86400.0

_CLOCK = {
    "waiting": "The clock is not set yet. Readings are kept, and will be dated and sent once it is.",
    "free_running": "The clock was never set. Time runs on from the last time known, so dates may be too early.",
    "unverified": "The clock has no time source. Dates are as good as the clock was when it was last set.",
}


class SelfCheck:
    def __init__(self, alarms: AlarmBoard, clock: Clock, committer: Committer, delivery: Delivery) -> None:
        self._alarms = alarms
        self._clock = clock
        self._committer = committer
        self._delivery = delivery
        self._synchronised_at = clock.monotonic()
        self._dropped = delivery.outbox.dropped
        self._refused = 0

    def __call__(self) -> None:
        self._storage()
        self._outbox()
        self._outputs()
        self._time()

    def _storage(self) -> None:
        committer, alarms = self._committer, self._alarms
        outcome = committer.outcome
        if committer.stuck:
            alarms.raise_("storage", "critical", "The disk does not answer. Slots and readings are kept in memory.")
        elif outcome and outcome.problem:
            what = "Queued readings" if outcome.stored else "The ledger"
            message = f"{what} cannot be written: {outcome.problem}. Measuring goes on, in memory until that is mended."
            alarms.raise_("storage", "warning" if outcome.stored else "critical", message)
        elif outcome:
            alarms.clear("storage")
        if salvage := committer.salvage:
            committer.salvage = None
            alarms.clear("storage-damaged")  # so that its time starts again
            alarms.raise_(
                "storage-damaged",
                "warning",
                f"The store was damaged and has been moved to {salvage.folder}. {salvage.slots} slots were salvaged. "
                "Check the card, and the coverage of past periods.",
            )
        self._expire("storage-damaged", _DAMAGE_SHOWN_FOR)

    def _outbox(self) -> None:
        outbox = self._delivery.outbox
        if outbox.dropped > self._dropped:
            self._dropped = outbox.dropped
            message = (
                f"The outbox is full, so the oldest readings are dropped: {outbox.dropped} so far. Slots are kept."
            )
            self._alarms.raise_("outbox", "warning", message)
        elif not any(output.readings.backlog for output in self._delivery.outputs.values()):
            self._expire("outbox", 60.0)

    def _outputs(self) -> None:
        for name in ("mqtt", "influxdb"):
            output = self._delivery.outputs.get(name)
            if not output or output.connected:
                self._alarms.clear(name)
            elif (fault := output.fault) and (fault.lasting or time.monotonic() - fault.since > OUTAGE_ALARM_AFTER):
                self._alarms.raise_(name, "warning", f"Nothing is delivered, and data is queued. {fault.message}")
        refused = sum(output.refused for output in self._delivery.outputs.values())
        if refused > self._refused:
            message = (
                f"InfluxDB refuses some points. They are kept with the reason in the state folder's {REFUSED_FILE}."
            )
            self._alarms.raise_("influxdb-refused", "warning", message)
        else:
            self._expire("influxdb-refused", _REFUSAL_SHOWN_FOR)
        self._refused = refused

    def _time(self) -> None:
        state = self._clock.state
        if state == "synchronised":
            self._synchronised_at = self._clock.monotonic()
            self._alarms.clear("clock")
        elif state != "unverified":
            self._alarms.raise_("clock", "warning", _CLOCK[state])
        elif self._clock.monotonic() - self._synchronised_at > UNSYNCHRONISED_ALARM_AFTER:
            self._alarms.raise_("clock", "info", _CLOCK[state])
        elif (alarm := self._alarms.active.get("clock")) and alarm.message != _CLOCK[state]:
            self._alarms.clear("clock")

    def _expire(self, name: str, seconds: float) -> None:
        if (alarm := self._alarms.active.get(name)) and abs(self._clock.now() - alarm.time) > seconds:
            self._alarms.clear(name)
