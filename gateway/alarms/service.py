"""Runs the rules in the daemon, and keeps its alarm board in step with them."""

import asyncio
import contextlib

from drivers import SunledgerError
from gateway.accounting.slots import SLOT, Slot, slot_start
from gateway.alarms.monitor import Monitor
from gateway.alarms.rule import Moment
from gateway.daemon.live import Live
from gateway.storage.ledger import Ledger

_NAME = "alarm rules"
_BACKLOG = 14 * 86400  # of the ledger that is judged at a start, so that the rules know what is usual
_ASK_AGAIN = 60.0


async def serve(live: Live) -> None:
    saved = live.recall(_NAME)
    monitor = Monitor(live.catalogue, saved)
    posted = None
    ours = {*(saved["rules"] if saved else ()), *(rule.id for rule in monitor.rules)}
    asked = 0.0
    try:
        while True:
            time = await live.updated.wait()
            monitor.see_moment(
                Moment(time, live.devices, live.totals, lambda: live.now()["values"]), live.site.settings.publish
            )
            judged = monitor.judged_until
            if abs(time - asked) >= _ASK_AGAIN and (judged is None or not judged <= time < judged + SLOT):
                asked = time
                with contextlib.suppress(SunledgerError):  # the storage alarm says why; the live rules go on
                    await _catch_up(live, monitor, time)
            active = monitor.active
            if active != posted:
                for name in ours - active.keys():
                    live.alarms.clear(name)
                for name, (severity, message) in active.items():
                    live.alarms.raise_(name, severity, message)
            if active != posted or judged != monitor.judged_until:
                live.remember(_NAME, monitor.state())
            posted = active
    finally:
        live.remember(_NAME, monitor.state())


async def _catch_up(live: Live, monitor: Monitor, time: float) -> None:
    """Shows the monitor the slots that have been committed since it last saw one."""
    end = slot_start(time)
    start = monitor.judged_until = min(max(monitor.judged_until or 0, end - _BACKLOG), end)  # the clock may step back

    def closed(ledger: Ledger) -> list[Slot]:
        return list(ledger.slots(start, min(start + 86400, end), with_open=False))

    while start < end:
        for slot in await live.query(closed):
            monitor.see_slot(slot)
            await asyncio.sleep(0)  # a backlog must not hold up a poll
        start += 86400
