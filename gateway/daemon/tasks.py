"""Keeps the daemon's tasks alive: one that raises is reported and started again."""

import asyncio
import logging
from collections.abc import Awaitable, Callable

from drivers import SunledgerError
from gateway.daemon.alarms import AlarmBoard

ALARM_PREFIX = "task-"
_FIRST_PAUSE, _LONGEST_PAUSE = 1.0, 60.0
_RECOVERED_AFTER = 300.0

_log = logging.getLogger(__name__)


class Supervisor:
    def __init__(self, alarms: AlarmBoard) -> None:
        self.restarts = 0
        self._alarms = alarms
        self._tasks: dict[str, asyncio.Task[None]] = {}

    def start(self, name: str, job: Callable[[], Awaitable[None]]) -> None:
        self._tasks[name] = asyncio.create_task(self._keep(name, job), name=name)

    def names(self, prefix: str = "") -> list[str]:
        return [name for name in self._tasks if name.startswith(prefix)]

    async def stop(self, names: list[str], patience: float = 1.0) -> None:
        tasks = [self._tasks.pop(name) for name in names if name in self._tasks]
        for task in tasks:
            task.cancel()
        if tasks:
            await asyncio.wait(tasks, timeout=patience)

    def clear_orphans(self) -> None:
        """Clears the alarms of tasks that the site no longer has."""
        for name in self._alarms.active:
            if name.startswith(ALARM_PREFIX) and name.removeprefix(ALARM_PREFIX) not in self._tasks:
                self._alarms.clear(name)

    async def _keep(self, name: str, job: Callable[[], Awaitable[None]]) -> None:
        loop, alarm, pause = asyncio.get_running_loop(), ALARM_PREFIX + name, _FIRST_PAUSE
        task = asyncio.current_task()
        while True:
            began = loop.time()
            recovery = loop.call_later(_RECOVERED_AFTER, self._alarms.clear, alarm)
            try:
                await job()
                return self._alarms.clear(alarm)
            except (Exception, asyncio.CancelledError) as error:
                if task and task.cancelling():  # else a library has let a cancellation of its own escape
                    raise
                cause = f"{type(error).__name__}: {error}"[:300]
                _log.error("%s failed: %s", name, cause, exc_info=not isinstance(error, OSError | SunledgerError))
                self._alarms.raise_(alarm, "warning", f"The task {name} failed and is being restarted. {cause}")
                self.restarts += 1
            finally:
                recovery.cancel()
            pause = _FIRST_PAUSE if loop.time() - began > _RECOVERED_AFTER else pause
            await asyncio.sleep(pause)
            pause = min(pause * 2, _LONGEST_PAUSE)
