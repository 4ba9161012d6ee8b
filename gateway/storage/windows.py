"""The rolling and running windows. Their closed slots are added up once a slot, and the open one on top."""

from collections.abc import Iterable
from dataclasses import dataclass

from gateway.accounting.slots import SLOT, Slot, Totals, Weigher, slot_start
from gateway.periods import period
from gateway.storage.ledger import Ledger

ROLLING = {"1h": 3600, "24h": 86400, "7d": 7 * 86400, "30d": 30 * 86400, "365d": 365 * 86400}
RUNNING = {"today": "day", "week": "week", "month": "month", "year": "year"}
WINDOWS = (*ROLLING, *RUNNING)


@dataclass(frozen=True, slots=True)
class Windows:
    """Good while `open_start` is the open slot and no earlier one is revised. Holds no connection."""

    open_start: int
    closed: dict[str, Totals]
    weigher: Weigher | None

    @classmethod
    def read(cls, ledger: Ledger, until: float) -> "Windows":
        """`until` is the accountant's. A rolling window counts the open slot as one of its own."""
        first = slot_start(until)
        starts = {name: first + SLOT - length for name, length in ROLLING.items()}
        starts |= {name: period(first, unit, ledger.zone)[0] for name, unit in RUNNING.items()}
        # Each window is the next shorter one and a stretch before it, so every slot is read once.
        closed, shorter = {}, Totals(first, first)
        for name in sorted(starts, key=starts.__getitem__, reverse=True):
            earlier = ledger.totals(starts[name], shorter.start, with_open=False)
            shorter = closed[name] = Totals(starts[name], first, [*shorter.parts(), *earlier.parts()])
        return cls(first, {name: closed[name] for name in WINDOWS}, ledger.weigher)

    def totals(self, until: float, unstored: Iterable[Slot | None]) -> dict[str, Totals]:
        """Every window up to `until`. `unstored` is the open slot, and any that closed since these were read."""
        recent = Totals(self.open_start, until)
        for slot in unstored:
            if slot:
                recent.add_slot(slot, self.weigher)
        parts = recent.parts()
        return {name: Totals(base.start, until, parts, base) for name, base in self.closed.items()}
