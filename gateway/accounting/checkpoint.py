"""The accountant's state as bytes. It is part of the store's format: fields may be added, but not renamed."""

import json
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from drivers import Reading
from gateway.accounting.counter import CounterState, Mark
from gateway.accounting.flows import FlowState
from gateway.accounting.gaps import Bridge
from gateway.accounting.meter_state import Gap, MeterState
from gateway.accounting.slots import Part, Slot


@dataclass(slots=True)
class Checkpoint:
    until: float | None = None
    draft: Slot | None = None  # the open slot as integrated, before the counters' corrections are applied
    bridges: list[Bridge] = field(default_factory=list)  # of gaps in the open slot
    memory: dict[str, dict[str, float]] = field(default_factory=dict)  # of each component's recipe
    flows: FlowState = field(default_factory=FlowState)
    reached: float = 0.0  # the latest time from which the clock was set back

    def rename(self, names: Mapping[str, str]) -> None:
        """Carry on under components' present names, which `names` gives for their former ones."""

        def present(key: str) -> str:
            name, dot, quantity = key.partition(".")
            return names.get(name, name) + dot + quantity

        def renamed(sums: dict[str, float]) -> dict[str, float]:
            return {key if present(key) in sums else present(key): value for key, value in sums.items()}

        for part in self.draft.parts if self.draft else ():
            part.sums = renamed(part.sums)
        self.bridges = [replace(bridge, sums=renamed(bridge.sums)) for bridge in self.bridges]
        self.memory = {present(name): memory for name, memory in self.memory.items()}


def _plain(value: Any) -> Any:
    return sorted(value) if isinstance(value, frozenset) else {name: getattr(value, name) for name in value.__slots__}


def dump(checkpoint: Checkpoint) -> bytes:
    return zlib.compress(json.dumps(checkpoint, default=_plain, separators=(",", ":")).encode(), 3)


def load(data: bytes) -> Checkpoint:
    saved = json.loads(zlib.decompress(data))
    flows, draft = saved["flows"], saved["draft"]
    if draft:
        parts = [Part(part["seconds"], part["sums"], frozenset(part["estimated"])) for part in draft["parts"]]
        draft = Slot(draft["start"], parts)
    state = FlowState(
        {device: [Reading(**row) for row in rows] for device, rows in flows["rows"].items()},
        {key: _meter(meter) for key, meter in flows["meters"].items()},
        {key: CounterState(**counter) for key, counter in flows["counters"].items()},
    )
    bridges = [Bridge(**bridge) for bridge in saved["bridges"]]
    return Checkpoint(saved["until"], draft, bridges, saved["memory"], state, saved["reached"])


def _meter(saved: dict[str, Any]) -> MeterState:
    state = MeterState(**saved)
    state.anchor = state.anchor and (Mark(*state.anchor[0]), Mark(*state.anchor[1]))
    state.waiting = ([Mark(*mark) for mark in state.waiting[0]], [Mark(*mark) for mark in state.waiting[1]])
    state.gaps = [Gap(*gap) for gap in state.gaps]
    return state
