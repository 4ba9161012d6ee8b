"""The payload of the `health` topic."""

from typing import Any

from gateway.daemon.books import Books
from gateway.daemon.clock import Clock
from gateway.daemon.commits import Committer
from gateway.daemon.delivery import Delivery
from gateway.daemon.polling import Pollers
from gateway.daemon.tasks import Supervisor
from gateway.daemon.view import View
from gateway.outputs.payloads import timestamp


def health(
    view: View,
    clock: Clock,
    books: Books,
    delivery: Delivery,
    committer: Committer,
    pollers: Pollers,
    supervisor: Supervisor,
) -> dict[str, Any]:
    outbox, alarms = delivery.outbox, view.alarms.active
    outputs = {name: output.health() for name, output in delivery.outputs.items()}
    stalled = pollers.stalled()
    return {
        "ts": timestamp(clock.now()),
        "ok": not stalled and all(alarm.severity != "critical" for alarm in alarms.values()),
        "uptime": round(clock.monotonic() - clock.started),
        "alarms": sorted(alarms),
        "devices": {
            name: {
                "online": bool(status.online) and name not in stalled,
                "polls": status.polls,
                "errors": status.errors,
                "latency": status.latency and round(status.latency, 4),
                "error": status.error,
            }
            for name, status in view.devices.items()
        },
        "outbox": {
            "depth": sum(each["queued_readings"] + each["queued_slots"] for each in outputs.values()),
            "bytes": outbox.size,
            "max_bytes": int(view.site.settings.outbox.max_size),
            "dropped": outbox.dropped,
        },
        "outputs": outputs,
        "disk": {
            "writable": committer.healthy,
            **(committer.outcome.disk if committer.outcome else {}),
            "last_commit": committer.stored_at and timestamp(committer.stored_at),
            "commit_seconds": round(committer.seconds, 3),
            "unstored_slots": len(books.unstored.changes.closed),
        },
        "clock": {**clock.health(), "held_readings": books.held},
        "feedback": {"votes": view.ballots.accepted, "refused": view.ballots.refused},
        "task_restarts": supervisor.restarts,
    }
