"""A simulation that keeps pace with the clock, as the devices that the servers show."""

import logging
import time
from collections.abc import Callable
from functools import partial

from drivers import InputError
from drivers.modbus.setup import setup_of
from simulators.faults import Fault
from simulators.servers import ServedDevice, server_kind
from simulators.simulation import Simulation

_AHEAD = 20  # steps of one second, worked out at a time
_BLOCK = 5
_COARSE = 300  # seconds a step, to make up for a long sleep of the computer
_LONGEST_CATCH_UP = 7 * 86400
_GONE = ("down", "silent", "unplugged")  # what the servers call a device that is offline, best first
_SUNSPEC_SLEEPING = 2

_log = logging.getLogger(__name__)


class LivePlant:
    def __init__(self, simulation: Simulation, clock: Callable[[], float] = time.time) -> None:
        self._simulation, self._clock = simulation, clock
        self._rows: dict[str, list[dict[str, float]]] = {}
        self._active: list[Fault] = []
        self.devices = {
            name: ServedDevice(device.spec, device.description, partial(self._values, name), serial=10_000_001 + number)
            for number, (name, device) in enumerate(simulation.site.devices.items())
        }
        self._sleep_codes = {
            fault.target: self._sleep_code(fault) for fault in simulation.faults.faults if fault.name == "asleep"
        }

    def switch_faults(self) -> None:
        """Hands the faults that are on now to the servers."""
        active = self._simulation.faults.active(self._clock())
        if active == self._active:
            return
        for fault in self._simulation.faults.faults:
            if (fault in active) != (fault in self._active):
                _log.warning("the fault %s is %s", fault, "on" if fault in active else "off")
        self._active = active
        for name, device in self.devices.items():
            device.faults.clear()  # the servers hold this very mapping
            for fault in active:
                if fault.target == name:
                    device.faults.update(_on_bus(fault, device.spec.scheme))

    def _values(self, device: str) -> dict[str, float]:
        simulation, now = self._simulation, self._clock()
        if now >= simulation.time or not self._rows:
            self._move_to(now)
        values = self._rows[device][max(0, int(now - simulation.time + _AHEAD))]
        if not values.get("power") and any(each.name == "asleep" and each.target == device for each in self._active):
            counters = {name: value for name, value in values.items() if "energy" in name}
            return counters | {"state": self._sleep_codes[device]}
        return values

    def _move_to(self, now: float) -> None:
        simulation = self._simulation
        simulation.time = max(simulation.time, int(now) - _LONGEST_CATCH_UP)
        if (count := int(now - simulation.time) // _COARSE) > 0:
            simulation.advance(_COARSE, count, dict.fromkeys(self.devices, count))
        while now >= simulation.time or not self._rows:
            shown = simulation.advance(1.0, _AHEAD, dict.fromkeys(self.devices, 1), _BLOCK)
            self._rows = {name: list(each.rows()) for name, each in shown.items()}

    def _sleep_code(self, fault: Fault) -> float:
        spec = self.devices[fault.target].spec
        if spec.scheme.startswith("modbus"):
            profile = setup_of(spec).profile
            if profile.sunspec:
                return _SUNSPEC_SLEEPING
            for rule in profile.rules:
                if rule.point == "state" and rule.one_of and (rule.zero or rule.zero_if_missing):
                    return rule.one_of[0]
        raise InputError(f"the fault {fault} needs a Modbus inverter whose profile knows its sleeping state")


def _on_bus(fault: Fault, scheme: str) -> dict[str, str]:
    known = server_kind(scheme).FAULTS
    if fault.name == "offline":
        return {next(name for name in _GONE if name in known): ""}
    if fault.name == "skewed" and "late_reply" in known:
        return {"late_reply": str(fault.amount)}
    return {fault.name: fault.argument} if fault.on_bus else {}
