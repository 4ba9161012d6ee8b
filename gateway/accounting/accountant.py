"""Takes readings and gives slots. The daemon, `replay` and the demo's history all go through here."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from drivers import Reading
from gateway.accounting import checkpoint
from gateway.accounting.balance import Balance
from gateway.accounting.columns import Column, Frame, interleaved
from gateway.accounting.components import recipe_for
from gateway.accounting.flows import Flows
from gateway.accounting.gaps import Bridge, fill
from gateway.accounting.integration import integrate, node_hours
from gateway.accounting.slots import SLOT, Part, Slot, Totals, slot_start
from gateway.site import Site

VOTE_KEYS = ("site.votes", "site.vote_score")
_KILO = 0.001


@dataclass(frozen=True, slots=True)
class Event:
    """Something that happened to a counter, for the log."""

    time: float
    point: str
    message: str

    def __str__(self) -> str:
        return f"the counter {self.point} {self.message}"


@dataclass(slots=True)
class Changes:
    """For the ledger: slots that closed, and energy for gaps that reach back into slots that closed earlier."""

    closed: list[Slot] = field(default_factory=list)
    bridges: list[Bridge] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.closed or self.bridges or self.events)


class Accountant:
    """Time is accounted for once no later reading can change it, which is about one poll of the slowest device ago."""

    def __init__(
        self, site: Site, state: bytes | None = None, observe: Callable[[str, Frame], None] | None = None
    ) -> None:
        """`state` may come from another version of the site file. `observe` sees each component's frames."""
        saved = checkpoint.load(state) if state else checkpoint.Checkpoint()
        saved.rename({former: name for name, component in site.plant.items() for former in component.formerly})
        self._until = saved.until
        self._reached = saved.reached
        self._drafts = {saved.draft.start: saved.draft} if saved.draft else {}
        self._bridges = saved.bridges
        self._memory = {name: saved.memory.get(name, {}) for name in site.sources}
        self._changes = Changes()
        self._votes: list[float] = []
        self._observe = observe
        self._flows = Flows(site, saved.flows, self._report)
        self._balance = Balance(site)
        self._singles = {key for part in (saved.draft.parts if saved.draft else ()) for key in part.sums if "#" in key}
        self._recipes = {name: recipe_for(site, name) for name in site.sources}
        self.keys = frozenset((*self._finished_sums(dict.fromkeys(self._hour(0), 0.0))[0].sums, *VOTE_KEYS))

    @property
    def until(self) -> float | None:
        """The time up to which everything is in a slot."""
        return self._until

    @property
    def _horizon(self) -> float:
        return -math.inf if self._until is None else self._until

    def add(self, reading: Reading) -> None:
        self._flows.add(reading, self._horizon)

    def vote(self, scores: Iterable[float]) -> None:
        self._votes += scores

    def advance(self, now: float) -> Changes:
        """Account for what is settled. No reading that starts before `now` may follow."""
        self._flows.read_meters(self._horizon)
        self._account(self._flows.settled(now))
        return self._close(slot_start(self._until) if self._until is not None else -math.inf)

    def finish(self) -> Changes:
        """Account for everything and close the last slot, at the end of a recording."""
        self._flows.read_meters(self._horizon, final=True)
        rows = [trace.rows[-1] for trace in self._flows.traces.values() if trace.rows]
        if rows:
            self._account(max(row.span[1] if row.span else row.time for row in rows))
        self._take_bridges(math.inf)
        return self._close(math.inf)

    def open_slot(self) -> Slot | None:
        if self._until is None or not (self._drafts or self._bridges):
            return None
        slot = self._finished(self._drafts.get(slot_start(self._until)) or Slot(slot_start(self._until)))
        for bridge in self._bridges:
            if fill(slot, bridge):
                self._balance.settle(slot)
        return slot

    def present(self, now: float) -> Totals:
        """One hour at the latest values, so that a sum in kWh is the present power in kW."""
        known = {key: value for key, value in self._hour(now).items() if value == value}
        return Totals(now, now + 3600, self._finished_sums(known))

    def state(self) -> bytes:
        """Everything needed to carry on, given that the ledger has the changes returned so far."""
        self._flows.read_meters(self._horizon)
        draft = next(iter(self._drafts.values()), None)
        return checkpoint.dump(
            checkpoint.Checkpoint(self._until, draft, self._bridges, self._memory, self._flows.state(), self._reached)
        )

    def shift(self, seconds: float) -> None:
        """Follow a step of the clock without seeing a gap. The open slot closes with the next changes."""
        self._flows.read_meters(self._horizon)
        self._flows.shift(seconds)
        if self._until is not None:
            if slot_start(self._until + seconds) != slot_start(self._until):
                self._changes = self._close(math.inf)
            if seconds < 0:
                self._reached = max(self._reached, slot_start(self._until) + SLOT)
            self._until += seconds

    def _report(self, point: str, time: float, message: str) -> None:
        self._changes.events.append(Event(time, point, message))

    def _account(self, until: float) -> None:
        known = self._flows.edges()
        if self._until is None:
            # Nothing is given up before the first piece exists, so a device's first reading is never too early.
            firsts = [trace.rows[0].time for trace in self._flows.traces.values() if trace.rows]
            self._until = min([until, *firsts, *known])
        start = self._until
        if until > start:
            edges = sorted({start, until, *known})
            self._integrate(edges[edges.index(start) : edges.index(until) + 1])
            self._until = until
        self._take_bridges(self._until)
        if self._votes:
            votes, self._votes = self._votes, []
            self._draft(slot_start(self._until)).add(
                Part(0, dict(zip(VOTE_KEYS, (len(votes), sum(votes)), strict=True)))
            )
        self._flows.forget(self._until)

    def _take_bridges(self, until: float) -> None:
        self._bridges += [replace(each, again=each.start < self._reached) for each in self._flows.bridges(until)]

    def _integrate(self, edges: Sequence[float]) -> None:
        hours = node_hours(edges)
        frames, singles = self._flows.frames(edges, interleaved(edges[:-1], edges[1:]), hours)
        for name, frame in frames.items():
            frame.memory = self._memory[name]
        columns = self._columns(frames) | {key: (column, _KILO) for key, column in singles.items()}
        self._singles.update(singles)
        if self._observe:
            for name, frame in frames.items():
                self._observe(name, frame)
        for start, part in integrate(columns, edges, hours):
            if part.sums:
                self._draft(start).add(part)

    def _columns(self, frames: Mapping[str, Frame]) -> dict[str, tuple[Column, float]]:
        made = [(name, self._recipes[name](frame)) for name, frame in frames.items()]
        return {
            f"{name}.{quantity}": (column, factor)
            for name, sums in (*made, ("site", self._balance.columns(frames)))
            for columns, factor in ((sums.watts, _KILO), (sums.plain, 1.0))
            for quantity, column in columns.items()
        }

    def _hour(self, now: float) -> dict[str, float]:
        return {key: column[0] * factor for key, (column, factor) in self._columns(self._flows.latest(now)).items()}

    def _finished_sums(self, sums: dict[str, float]) -> list[Part]:
        return self._finished(Slot(0, [Part(3600, sums)])).parts

    def _draft(self, start: int) -> Slot:
        if start not in self._drafts:
            self._drafts[start] = Slot(start)
        return self._drafts[start]

    def _close(self, before: float) -> Changes:
        """Gaps are filled only into finished slots, in the order found, so that batches make no difference."""
        changes, self._changes = self._changes, Changes()
        for start in sorted(self._drafts):
            if start < before:
                changes.closed.append(self._finished(self._drafts.pop(start)))
        changes.bridges += [bridge.within(-math.inf, before) for bridge in self._bridges if bridge.start < before]
        self._bridges = [bridge.within(before, math.inf) for bridge in self._bridges if bridge.end > before]
        return changes

    def _finished(self, draft: Slot) -> Slot:
        slot = Slot(draft.start)
        for raw in draft.parts:
            part = raw.copy()
            # A single meter of a list is of use only while the whole flow is unknown.
            for key in self._singles.intersection(part.sums):
                if key.partition("#")[0] in part.sums:
                    del part.sums[key]
            if part.seconds:
                self._balance.finish(part)
            slot.add(part)
        return slot
