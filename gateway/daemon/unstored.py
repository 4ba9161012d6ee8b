"""What the accountant has finished and the disk has not taken yet."""

from dataclasses import dataclass, replace

from gateway.accounting.accountant import Accountant, Changes
from gateway.accounting.slots import Slot

MAX_SUMS = 100_000  # about 6 MB; ten days of a site with a hundred sums a slot


@dataclass(frozen=True, slots=True)
class Accounts:
    """The ledger's share of a commit."""

    changes: Changes
    open_slot: Slot | None
    until: float | None
    state: bytes
    final: bool = False  # nothing that this accountant does later can be stored


class Unstored:
    """Beyond `MAX_SUMS` the accounts are set by as they stand, and later slots are kept only for the windows.

    Dropping slots would lose their energy for good. A daemon that starts over from the accounts that were set by
    takes the rest for a gap, which the counters bridge.
    """

    def __init__(self) -> None:
        self.changes = Changes()
        self.overtaken = False  # the final accounts are stored, so it is time to start over
        self._final: Accounts | None = None
        self._unannounced: list[Slot] = []

    def add(self, new: Changes, accountant: Accountant) -> None:
        closed, bridges = self.changes.closed, self.changes.bridges
        closed += new.closed
        bridges += new.bridges
        self._unannounced += new.closed
        excess = sum(map(_size, closed)) + sum(len(bridge.sums) for bridge in bridges) - MAX_SUMS
        if excess > 0 and not self._final:
            self._final = replace(self.accounts(accountant), final=True)
        if self._final:
            bridges.clear()
        while excess > 0 and len(closed) > 1:
            excess -= _size(closed.pop(0))

    def accounts(self, accountant: Accountant) -> Accounts:
        if self._final:
            return self._final
        changes = Changes(list(self.changes.closed), list(self.changes.bridges))
        return Accounts(changes, accountant.open_slot(), accountant.until, accountant.state())

    def stored(self, accounts: Accounts) -> None:
        done = {id(each) for each in (*accounts.changes.closed, *accounts.changes.bridges)}

        def rest(changes: Changes) -> Changes:
            closed = [slot for slot in changes.closed if id(slot) not in done]
            return Changes(closed, [bridge for bridge in changes.bridges if id(bridge) not in done])

        self.changes = rest(self.changes)
        self._unannounced = [slot for slot in self._unannounced if id(slot) not in done]
        self._final = self._final and replace(self._final, changes=rest(self._final.changes))
        self.overtaken |= accounts.final

    def unannounced(self) -> list[Slot]:
        """The slots that have closed since the last call, and are not stored."""
        slots, self._unannounced = self._unannounced, []
        return slots


def _size(slot: Slot) -> int:
    return sum(len(part.sums) for part in slot.parts)
