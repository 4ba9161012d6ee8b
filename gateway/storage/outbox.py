"""The outbox: a queue of readings and one of slots for each output, in one table and under one size cap."""

import sqlite3
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from gateway.storage import batches
from gateway.storage.batches import Batch, Message
from gateway.storage.queue import Loader, Queue

SLOTS = "/slots"  # how the name of a queue of slots ends. Such a queue is fed by commits alone, and never cut.


@dataclass(slots=True)
class Deposit:
    """The outbox's share of one commit: made on the event loop, written in the store's thread, then settled."""

    cap: float
    removable: dict[str, int]
    slot_queues: dict[str, int]  # with the number of each one's last message
    unpacked: dict[str, tuple[int, list[Message]]]  # the number before the first message, and the messages
    packed: dict[str, list[Batch]]
    stored: dict[str, int] = field(default_factory=dict)
    evicted: dict[str, int] = field(default_factory=dict)
    size: int | None = None

    def pack(self) -> None:
        for name, (after, messages) in self.unpacked.items():
            self.packed[name] += batches.pack(name, after, messages)

    def write(self, connection: sqlite3.Connection, slots: Iterable[Message], readings: bool) -> None:
        """May be tried again after a rollback. Without `readings`, those stay in memory."""
        packed = list(batches.pack("", 0, slots)) if self.slot_queues else []
        queues = self.slot_queues.items()
        new = [replace(batch, queue=name, last=after + batch.last) for name, after in queues for batch in packed]
        if readings:
            new += [batch for queued in self.packed.values() for batch in queued]
        batches.remove(connection, self.removable)
        batches.insert(connection, new)
        self.stored = {batch.queue: batch.last for batch in new}
        self.size = batches.size(connection)
        self.evicted = {}
        if self.size > self.cap:
            self.evicted = batches.evict(connection, self.size - self.cap, list(self.packed))
            self.size = batches.size(connection)

    def abandon(self) -> None:
        self.stored, self.evicted, self.size = {}, {}, None


class Outbox:
    def __init__(self, load: Loader, ends: Mapping[str, int], state: Mapping[str, Any] | None) -> None:
        state = state or {}
        self.size = 0  # bytes on disk, as of the latest commit
        self.queues = {name: Queue(name, load, ends.get(name, 0), state.get(name)) for name in {*ends, *state}}
        self._load = load

    @property
    def dropped(self) -> int:
        return sum(queue.dropped for queue in self.queues.values())

    def queue(self, name: str) -> Queue:
        if name not in self.queues:
            self.queues[name] = Queue(name, self._load)
        return self.queues[name]

    def deposit(self, cap: float, in_use: Collection[str]) -> Deposit:
        """Takes what is unacknowledged now. A queue that is not `in_use` keeps what it has, and gets no more."""
        readings = [queue for queue in self.queues.values() if not queue.name.endswith(SLOTS)]
        return Deposit(
            cap,
            removable={name: queue.acknowledged for name, queue in self.queues.items()},
            slot_queues={name: self.queues[name].last for name in in_use if name.endswith(SLOTS)},
            unpacked={queue.name: (queue.last - len(queue.fresh), list(queue.fresh)) for queue in readings},
            packed={queue.name: list(queue.spilled) for queue in readings},
        )

    def settle(self, deposit: Deposit) -> None:
        for name, (after, messages) in deposit.unpacked.items():
            self.queues[name].forget_fresh(after + len(messages))
            self.queues[name].spill([] if name in deposit.stored else deposit.packed[name])
        for name, last in deposit.stored.items():
            queue = self.queues[name]
            queue.stored, queue.last = last, max(last, queue.last)
        for name, last in deposit.evicted.items():
            self.queues[name].evicted(last)
        if deposit.size is not None:
            self.size = deposit.size
        for name in deposit.stored:
            self.queues[name].ready()

    def state(self) -> dict[str, Any]:
        return {name: queue.state() for name, queue in sorted(self.queues.items())}

    def close(self) -> None:
        for queue in self.queues.values():
            queue.close()
