"""One line of messages in the outbox, with one consumer. It lives on the event loop."""

import asyncio
import logging
import sqlite3
from collections import deque
from collections.abc import Awaitable, Callable
from itertools import islice
from typing import Any

from gateway.storage.batches import Batch, Message

# What is kept in memory while the disk takes nothing: messages that no commit has packed, and packed bytes.
MAX_UNPACKED = 40_000
MAX_SPILLED_BYTES = 6_000_000

_RETRY_SECONDS = 5.0

Loader = Callable[[str, int], Awaitable[Batch | None]]

_log = logging.getLogger(__name__)


class Queue:
    """Messages are numbered from 1, and stay until they are acknowledged.

    The oldest are on disk, up to `stored`. Then come those that were packed but that the disk refused (`spilled`),
    and last those put since the latest commit (`fresh`).
    """

    def __init__(self, name: str, load: Loader, stored: int = 0, state: dict[str, Any] | None = None) -> None:
        state = state or {}
        self.name = name
        self.acknowledged: int = state.get("acknowledged", 0)
        self.dropped: int = state.get("dropped", 0)
        self.stored = stored
        self.last = max(stored, self.acknowledged)
        self.spilled: deque[Batch] = deque()
        self.fresh: deque[Message] = deque()
        self.rate = float("inf")  # of messages read back from disk, a second
        self.ready: Callable[[], object] = lambda: None  # called when there is something new to take
        self._load = load
        self._taken = self.acknowledged
        self._loaded: deque[tuple[int, Message]] = deque()
        self._loading: asyncio.Task[None] | None = None
        self._next_load = 0.0
        self._holes: list[tuple[int, int]] = []  # the last number and the length of each stretch that was dropped
        self._dated: int = min(state.get("dated", 0), self.last)  # up to here, no correction of the clock applies
        self._corrections: list[tuple[int, int, float]] = [tuple(each) for each in state.get("corrections", ())]

    @property
    def depth(self) -> int:
        return self.last - self.acknowledged - sum(length for end, length in self._holes if end > self.acknowledged)

    @property
    def backlog(self) -> bool:
        """Whether anything from before the latest commit is still unacknowledged."""
        return self.acknowledged < self.last - len(self.fresh)

    def put(self, message: Message) -> None:
        self.fresh.append(message)
        self.last += 1
        if len(self.fresh) > MAX_UNPACKED:
            count = MAX_UNPACKED // 10
            end = self.last - len(self.fresh) + count
            self.forget_fresh(end)
            self._lose(end, count)
        self.ready()

    def take(self, limit: int) -> list[tuple[int, Message]]:
        """The next messages with their numbers. Those on disk are fetched first, and `ready` then called."""
        skip = self._taken - (self.last - len(self.fresh))
        if skip >= 0:
            taken = list(enumerate(islice(self.fresh, skip, skip + limit), self._taken + 1))
        else:
            while self._loaded and self._loaded[0][0] <= self._taken:
                self._loaded.popleft()
            if not self._loaded and not self._loading:
                self._loading = asyncio.create_task(self._fetch())
            taken = [self._loaded.popleft() for _ in range(min(limit, len(self._loaded)))]
        if taken:
            self._taken = taken[-1][0]
        return taken

    def acknowledge(self, number: int) -> None:
        """Everything up to this number has arrived."""
        if number > self.acknowledged:
            self.acknowledged = number
            self._taken = max(self._taken, number)
            self.forget_fresh(number)
            while self.spilled and self.spilled[0].last <= number:
                self.spilled.popleft()

    def rewind(self) -> None:
        """What was taken but not acknowledged is to be taken again."""
        self._taken = self.acknowledged
        self._loaded.clear()

    def forget_fresh(self, up_to: int) -> None:
        for _ in range(up_to - (self.last - len(self.fresh))):
            self.fresh.popleft()

    def spill(self, batches: list[Batch]) -> None:
        self.spilled = deque(batch for batch in batches if batch.last > self.acknowledged)
        excess = sum(len(batch.data) for batch in self.spilled) - MAX_SPILLED_BYTES
        while excess > 0:
            oldest = self.spilled.popleft()
            excess -= len(oldest.data)
            self._lose(oldest.last, min(oldest.count, oldest.last - self.acknowledged))

    def evicted(self, up_to: int) -> None:
        self.dropped += max(0, up_to - self.acknowledged)
        self.acknowledge(up_to)

    def redate(self, seconds: float) -> None:
        """Move the messages put since the last call by `seconds`, wherever they are by now."""
        if seconds and self.last > max(self._dated, self.acknowledged):
            self._corrections.append((self._dated, self.last, seconds))
        self._dated = self.last

    def date_of(self, number: int, message: Message) -> float:
        time = message[0]
        for after, last, seconds in self._corrections:
            if after < number <= last:
                return time + seconds
        return time

    def state(self) -> dict[str, Any]:
        self._corrections = [each for each in self._corrections if each[1] > self.acknowledged]
        self._holes = [hole for hole in self._holes if hole[0] > self.acknowledged]
        return {
            "acknowledged": self.acknowledged,
            "dropped": self.dropped,
            "dated": self._dated,
            "corrections": list(self._corrections),
        }

    def close(self) -> None:
        if self._loading:
            self._loading.cancel()

    def _lose(self, end: int, count: int) -> None:
        self.dropped += count
        if self._holes and self._holes[-1][0] == end - count:
            count += self._holes.pop()[1]
        self._holes.append((end, count))

    async def _fetch(self) -> None:
        loop = asyncio.get_running_loop()
        try:
            await asyncio.sleep(self._next_load - loop.time())
            after, began = self._taken, loop.time()
            batch, end = await self._batch_after(after)
            if self._taken >= after:  # else it was rewound meanwhile
                self._open(batch, end)
                self._next_load = began + len(self._loaded) / self.rate
        except (sqlite3.Error, OSError) as error:
            _log.warning("the outbox cannot be read: %s", error)
            self._next_load = loop.time() + _RETRY_SECONDS
        finally:
            self._loading = None
        self.ready()

    async def _batch_after(self, after: int) -> tuple[Batch | None, int]:
        """The next batch, and the number to go on from if there is none."""
        if after < (stored := self.stored):
            return await self._load(self.name, after), stored
        return next((batch for batch in self.spilled if batch.last > after), None), self.last - len(self.fresh)

    def _open(self, batch: Batch | None, end: int) -> None:
        if batch:
            try:
                self._loaded = deque(enumerate(batch.messages(), batch.last - batch.count + 1))
                return
            except ValueError as error:
                _log.error("%d queued messages are damaged and skipped: %s", batch.count, error)
                self.dropped += batch.count
                end = batch.last
        if self.acknowledged == self._taken:
            self.acknowledge(end)
        self._taken = max(self._taken, end)
