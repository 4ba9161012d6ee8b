import asyncio

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gateway.storage import batches, queue
from gateway.storage.database import connect
from gateway.storage.outbox import Outbox


class Rig:
    """An outbox on a real database, without the daemon's thread."""

    def __init__(self):
        self.connection = connect(None)
        self.state = None
        self.restart()

    def restart(self):
        async def load(name, after):
            return batches.following(self.connection, name, after)

        self.outbox = Outbox(load, batches.ends(self.connection), self.state)
        self.queue = self.outbox.queue("out/readings")
        self.slots = self.outbox.queue("out/slots")

    def commit(self, disk=True, cap=1e9, slots=(), meanwhile=lambda: None):
        deposit, state = self.outbox.deposit(cap, ["out/slots"]), self.outbox.state()
        meanwhile()
        deposit.pack()
        if disk:
            deposit.write(self.connection, slots, readings=True)
            self.state = state
        self.outbox.settle(deposit)

    async def drain(self, which):
        bodies = []
        for _ in range(10_000):
            if which.acknowledged == which.last:
                return bodies
            for number, message in which.take(100):
                bodies.append(int(message[2]))
                which.acknowledge(number)
            await asyncio.sleep(0)
        raise AssertionError("the queue is stuck")


STEPS = ["put", "put", "take", "take", "acknowledge", "disconnect", "commit", "busy commit", "failed commit", "kill"]


@given(st.lists(st.sampled_from(STEPS), max_size=80))
def test_whatever_happens_only_a_kill_loses_messages_and_only_uncommitted_ones(steps):
    async def play():
        rig, arrived, in_flight, owed, unsafe, counter = Rig(), [], [], [], [], iter(range(10**6))

        def put():
            for _ in range(3):
                unsafe.append(body := next(counter))
                rig.queue.put((0.0, "meter", str(body)))

        def acknowledge():
            for number, message in in_flight:
                arrived.append(int(message[2]))
                rig.queue.acknowledge(number)
            in_flight.clear()

        for step in steps:
            if step == "put":
                put()
            elif step == "take":
                in_flight += rig.queue.take(2)
            elif step == "acknowledge":
                acknowledge()
            elif step == "failed commit":
                rig.commit(disk=False)
            elif step.endswith("commit"):
                owed += unsafe
                unsafe.clear()
                rig.commit(meanwhile=(lambda: (acknowledge(), put())) if step == "busy commit" else lambda: None)
            else:
                in_flight.clear()
                rig.queue.rewind()
                if step == "kill":
                    rig.outbox.close()
                    unsafe.clear()
                    rig.restart()
            await asyncio.sleep(0)
        acknowledge()
        arrived += await rig.drain(rig.queue)
        first_arrivals = list(dict.fromkeys(arrived))
        assert set(owed + unsafe) <= set(arrived) and first_arrivals == sorted(first_arrivals)
        rig.commit()
        assert batches.size(rig.connection) == rig.queue.depth == rig.outbox.dropped == 0

    asyncio.run(play())


async def test_at_the_cap_the_oldest_readings_go_and_are_counted():
    rig = Rig()
    for number in range(50):
        rig.queue.put((0.0, "meter", str(number)))
        rig.commit(cap=2000, slots=[(0.0, "", str(number))] * (number < 10))
    assert 1800 < rig.outbox.size <= 2000
    readings = await rig.drain(rig.queue)
    assert 0 < rig.outbox.dropped < 50 and readings == list(range(rig.outbox.dropped, 50))
    assert await rig.drain(rig.slots) == list(range(10))


@pytest.mark.parametrize("commits", [True, False])
async def test_without_a_disk_memory_is_bounded_and_the_newest_stay(monkeypatch, commits):
    monkeypatch.setattr(queue, "MAX_UNPACKED", 100)
    monkeypatch.setattr(queue, "MAX_SPILLED_BYTES", 500)
    rig = Rig()
    for number in range(1000):
        rig.queue.put((0.0, "meter", str(number)))
        if number == 9 or (commits and number % 10 == 9):
            rig.commit(disk=number == 9)
    dropped = rig.outbox.dropped
    assert dropped > 800 and rig.queue.depth == 1000 - dropped
    assert await rig.drain(rig.queue) == [*range(10), *range(10 + dropped, 1000)]


async def test_a_damaged_batch_is_skipped_and_counted():
    rig = Rig()
    for number in range(3):
        rig.queue.put((0.0, "meter", str(number)))
        rig.commit()
    rig.connection.execute("UPDATE outbox SET data = x'00' WHERE last = 2")
    assert await rig.drain(rig.queue) == [0, 2] and rig.outbox.dropped == 1
