"""The daemon's time: the monotonic clock plus an offset, which changes only when `check` says so."""

import asyncio
import contextlib
import ctypes
import logging
import math
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

State = Literal["synchronised", "unverified", "waiting", "free_running"]

EARLIEST = 1_735_689_600  # 2025-01-01. A clock that shows less was never set.
SHORT_WAIT = 600.0  # for a time source, where the site has not had one
_LONGEST_WAIT = 30 * 86400.0
_TIME_SERVICE_RETRY = 3600.0  # one that has failed for long may take this to try again
_SMALLEST_STEP = 1.0
_UNSYNCHRONISED_ERROR = 16_000_000  # microseconds; the kernel's figure when nothing disciplines it

_log = logging.getLogger(__name__)


class SystemTime:
    """What the machine knows of the time. Tests and the demo put their own in its place."""

    speed = 1.0  # of these clocks, against the event loop's

    def wall(self) -> float:
        return time.time()

    def monotonic(self) -> float:
        return time.clock_gettime(time.CLOCK_BOOTTIME)

    def boot(self) -> str:
        """Changes when the monotonic clock starts again."""
        with contextlib.suppress(OSError):
            return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
        return ""

    def synchronised(self) -> bool:
        timex = _Timex()  # all zero, which asks and changes nothing
        return bool(_LIBC.adjtimex(timex) >= 0 and timex[3] < _UNSYNCHRONISED_ERROR)

    def battery_clock_agrees(self) -> bool:
        with contextlib.suppress(OSError, ValueError):
            return abs(int(Path("/sys/class/rtc/rtc0/since_epoch").read_text()) - self.wall()) < 60
        return False


_LIBC = ctypes.CDLL(None)
_Timex = ctypes.c_long * 64  # `maxerror` is the fourth long


@dataclass(frozen=True, slots=True)
class Correction:
    """The daemon's time has moved by `seconds`, which may be none, and its state is no longer `before`."""

    seconds: float
    before: State

    @property
    def error(self) -> float:
        """What the dates given so far lack. Nothing, where a time source vouched for them."""
        return 0.0 if self.before == "synchronised" else self.seconds


class Clock:
    """`unverified` follows a system clock for which nothing vouches and against which nothing speaks.

    `waiting` has reason to doubt it, and counts on from the last time known until the clock is set. If that does not
    happen in time, it carries on in the same way as `free_running`.
    """

    def __init__(self, system: SystemTime, saved: dict[str, Any] | None, patience: float) -> None:
        """`patience` is how long to wait for a time source that the site has had before."""
        saved = saved or {}
        self.patience = patience
        self.monotonic = system.monotonic
        self.speed = system.speed
        self.started = system.monotonic()
        self._system = system
        self._boot = system.boot()
        self.same_boot = bool(self._boot) and saved.get("boot") == self._boot
        self._had_source: bool = saved.get("had_source", False)
        self._offset = self._system_offset = system.wall() - system.monotonic()
        self._waiting_since: float = saved.get("waiting_since", 0.0)
        self._not_before = -math.inf
        self.state: State = "unverified"
        if self.same_boot and saved["state"] in ("waiting", "free_running"):
            self.state, self._offset, self._system_offset = saved["state"], saved["offset"], saved["system_offset"]
        elif saved.get("state") == "waiting" or self._doubtful(saved.get("time", 0.0)):
            self._wait(saved.get("time", 0.0), saved)
        elif system.synchronised():
            self.state, self._had_source = "synchronised", True

    def now(self) -> float:
        return self.monotonic() + self._offset

    def check(self) -> Correction | None:
        """Follow the system clock, if it was set or has found its source."""
        system, before = self._system, self.state
        synchronised = system.synchronised()  # first, since a time service steps the clock before it says so
        began, wall, ended = system.monotonic(), system.wall(), system.monotonic()
        if ended - began > _SMALLEST_STEP / 10:  # interrupted between the two clocks
            return None
        stepped = abs(wall - ended - self._system_offset) >= _SMALLEST_STEP
        if stepped:
            self._system_offset = wall - ended
        if wall >= EARLIEST and (stepped or (synchronised and before != "synchronised")):
            self._had_source |= synchronised
            self.state = "synchronised" if synchronised else "unverified"
            return self._follow(wall - ended, before)
        if before == "waiting":
            return self._end_wait(wall, ended)
        if stepped:
            self.state = "free_running"
        elif before == "synchronised" and not synchronised:
            self.state = "unverified"
        return Correction(0.0, before) if self.state != before else None

    def postpone(self) -> None:
        """Call while no output is reachable. Waiting then deprives nobody, and the time source is cut off too."""
        if self._had_source and self.now() - self._waiting_since < _LONGEST_WAIT:
            self._not_before = self.now() + min(self.patience, _TIME_SERVICE_RETRY)

    def next_tick(self, interval: float, phase: float = 0.0) -> float:
        """The event loop's seconds until the clock next shows `phase` past a multiple of `interval`."""
        now = self.now() - phase
        due = (math.floor((now + 0.002) / interval) + 1) * interval  # a timer may fire a hair early
        return (due - now) / self.speed

    async def tick(self, interval: float, phase: float = 0.0) -> None:
        await asyncio.sleep(self.next_tick(interval, phase))

    def saved(self) -> dict[str, Any]:
        return {
            "boot": self._boot,
            "state": self.state,
            "time": self.now(),
            "offset": self._offset,
            "system_offset": self._system_offset,
            "had_source": self._had_source,
            "waiting_since": self._waiting_since,
        }

    def health(self) -> dict[str, Any]:
        return {
            "state": self.state,
            "synchronised": self.state == "synchronised",
            "ahead_of_system": round(self._offset - self._system_offset, 1),
        }

    def _vouched_for(self) -> bool:
        return self._system.wall() >= EARLIEST and (self._system.synchronised() or self._system.battery_clock_agrees())

    def _doubtful(self, floor: float) -> bool:
        if self._vouched_for():
            return False
        # Without a battery, a machine boots with the time at which it last ran: plausible, and wrong by the downtime.
        return self.now() < max(floor - _SMALLEST_STEP, EARLIEST) or (self._had_source and not self.same_boot)

    def _wait(self, floor: float, saved: dict[str, Any]) -> None:
        self.state = "waiting"
        self._offset = max(self._offset, floor - self.monotonic(), saved["offset"] if self.same_boot else -math.inf)
        if saved.get("state") != "waiting":
            self._waiting_since = self.now()

    def _end_wait(self, wall: float, monotonic: float) -> Correction | None:
        if self._vouched_for():
            self.state = "unverified"
            return self._follow(wall - monotonic, "waiting")
        patience = self.patience if self._had_source else min(self.patience, SHORT_WAIT)
        if self.now() < max(self._waiting_since + patience, self._not_before):
            return None
        self.state, self._had_source = "free_running", False
        return Correction(0.0, "waiting")

    def _follow(self, offset: float, before: State) -> Correction:
        seconds = offset - self._offset
        if abs(seconds) < _SMALLEST_STEP:
            return Correction(0.0, before)
        _log.warning("the clock was set %s by %.1f s", "forward" if seconds > 0 else "back", abs(seconds))
        self._offset = self._system_offset = offset
        return Correction(seconds, before)
