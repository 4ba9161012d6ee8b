"""For servers that must bring their values up to date without being asked."""

import asyncio
import logging
from collections.abc import Awaitable, Callable

_log = logging.getLogger(__name__)


class Ticker:
    def __init__(self, step: float, tick: Callable[[], Awaitable[None]]) -> None:
        self._step = step
        self._tick = tick
        self._task: asyncio.Task[None] | None = None

    async def start(self) -> None:
        """The first tick has run when this returns, and its errors are the caller's."""
        await self._tick()
        self._task = asyncio.create_task(self._run())

    async def close(self) -> None:
        if self._task:
            self._task.cancel()
            await asyncio.wait([self._task])

    async def _run(self) -> None:
        while True:
            await asyncio.sleep(self._step)
            try:
                await self._tick()
            except Exception:
                _log.exception("a simulated device failed to update")
