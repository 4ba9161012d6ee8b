"""Runs simulated readings through the accounting and the alarm rules, as the daemon does but without waiting."""

from gateway.accounting.accountant import Accountant
from gateway.accounting.slots import Totals
from gateway.alarms.monitor import Monitor
from gateway.alarms.rule import Moment
from gateway.daemon.live import DeviceStatus
from gateway.indicators import Catalogue

DAY = 86400


def watch(site, readings, step):
    """Each alarm as it is raised or cleared: (time, id, message), with no message for a clearing."""
    accountant = Accountant(site)
    monitor = Monitor(Catalogue(site, accountant.keys))
    devices = {name: DeviceStatus(name, 0.0) for name in site.devices}
    active, looked, advanced = {}, 0.0, 0.0
    for reading in readings:
        time = reading.time
        if time - looked >= step:
            if time - advanced >= 3600:
                advanced = time
                for slot in accountant.advance(time).closed:
                    monitor.see_slot(slot)
            for status in devices.values():
                status.online = status.reading and looked - status.reading.time < 3 * status.reading.step
            monitor.see_moment(Moment(time, devices, lambda _: Totals(0, 1), dict), step)
            before, active, looked = active, monitor.active, time
            yield from ((time, name, active[name][1]) for name in active if name not in before)
            yield from ((time, name, None) for name in before if name not in active)
        accountant.add(reading)
        devices[reading.device].reading = reading
