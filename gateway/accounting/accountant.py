"""Takes readings and gives slots. The daemon, `replay` and the demo's history all go through here."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from drivers import Reading
from gateway.accounting import checkpoint
from gateway.accounting.balance import Balance
from gateway.accounting.columns import Column, Frame, scaled
from gateway.accounting.components import recipe_for
from gateway.accounting.flows import Flows
from gateway.accounting.gaps import Bridge, fill
from gateway.accounting.integration import by_slot, node_hours, node_times, parts, weighted
from gateway.accounting.slots import Part, Slot, Totals, slot_start
from gateway.site import Site

VOTE_KEYS = ("site.votes", "site.vote_score")
_CORRECTIONS = tuple(f"site.~{what}" for what in ("pv", "demand", "battery", "system"))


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
        self._until = saved.until
        self._drafts = {saved.draft.start: saved.draft} if saved.draft else {}
        self._bridges = saved.bridges
        self._memory = {name: saved.memory.get(name, {}) for name in site.sources}
        self._changes = Changes()
        self._votes: list[float] = []
        self._observe = observe
        self._flows = Flows(site, saved.flows, self._report)
        self._balance = Balance(site)
        self._recipes = {name: recipe_for(site, name) for name in site.sources}
        self.keys = self._all_keys()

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
        self._bridges += self._flows.bridges(math.inf)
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
        sums = self._hour(self._flows.latest(now))
        part = Part(3600, {key: value for key, value in sums.items() if value == value})
        return Totals(now, now + 3600, self._finished(Slot(0, [part])).parts)

    def state(self) -> bytes:
        """Everything needed to carry on, given that the ledger has the changes returned so far."""
        self._flows.read_meters(self._horizon)
        draft = next(iter(self._drafts.values()), None)
        return checkpoint.dump(
            checkpoint.Checkpoint(self._until, draft, self._bridges, self._memory, self._flows.state())
        )

    def shift(self, seconds: float) -> None:
        """Follow a step of the clock without seeing a gap. The open slot closes with the next changes."""
        self._flows.read_meters(self._horizon)
        self._flows.shift(seconds)
        if self._until is not None:
            if slot_start(self._until + seconds) != slot_start(self._until):
                self._changes = self._close(math.inf)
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
            edges = [start, *sorted(edge for edge in known if start < edge < until), until]
            self._integrate(edges)
            self._until = until
        self._bridges += self._flows.bridges(self._until)
        if self._votes:
            votes, self._votes = self._votes, []
            self._draft(slot_start(self._until)).add(
                Part(0, dict(zip(VOTE_KEYS, (len(votes), sum(votes)), strict=True)))
            )
        self._flows.forget(self._until)

    def _integrate(self, edges: Sequence[float]) -> None:
        hours = node_hours(edges)
        frames, singles = self._flows.frames(edges, node_times(edges), hours)
        for name, frame in frames.items():
            frame.memory = self._memory[name]
        columns = self._columns(frames, singles)
        if self._observe:
            for name, frame in frames.items():
                self._observe(name, frame)
        for start, first, stop in by_slot(edges):
            for part in parts(columns, hours, first, stop):
                if not all(key in _CORRECTIONS for key in part.sums):
                    if "site.pv_self_consumed" in part.sums:
                        part.sums = dict.fromkeys(_CORRECTIONS, 0.0) | part.sums
                    else:
                        for key in _CORRECTIONS:
                            part.sums.pop(key, None)
                    self._draft(start).add(part)

    def _columns(self, frames: Mapping[str, Frame], singles: Mapping[str, Column]) -> dict[str, Column]:
        hours = frames["site"].hours
        kilo_hours = scaled(hours, 0.001)
        steps = [self._flows.traces[device].steps() for device in self._balance.devices]
        made = [(name, self._recipes[name](frame)) for name, frame in frames.items()]
        columns = {key: weighted(column, kilo_hours) for key, column in singles.items()}
        for name, sums in (*made, ("site", self._balance.columns(frames, steps))):
            for quantity, column in sums.watts.items():
                columns[f"{name}.{quantity}"] = weighted(column, kilo_hours)
            for quantity, column in sums.plain.items():
                columns[f"{name}.{quantity}"] = weighted(column, hours)
        return columns

    def _hour(self, frames: Mapping[str, Frame]) -> dict[str, float]:
        return {key: sum(column) for key, column in self._columns(frames, {}).items()}

    def _all_keys(self) -> frozenset[str]:
        everything = Part(1, dict.fromkeys(self._hour(self._flows.latest(0.0)), 0.0))
        return frozenset(self._finished(Slot(0, [everything])).parts[0].sums if everything.sums else ()).union(
            VOTE_KEYS
        )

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
            sums = raw.sums
            # A single meter of a list is of use only while the whole flow is unknown.
            kept = {
                key: value
                for key, value in sums.items()
                if "~" not in key and not ("#" in key and key.partition("#")[0] in sums)
            }
            part = Part(raw.seconds, kept, raw.estimated)
            if part.seconds:
                self._balance.finish(part, sums)
            slot.add(part)
        return slot
