"""Lifetime totals that never fall, since Home Assistant takes a fall for a new meter and counts it all again."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from gateway.accounting.slots import Totals

Definitions = Mapping[str, list[str]]  # the ledger's keys that each total adds up


@dataclass(slots=True)
class Lifetime:
    """Each total is its offset plus the ledger's sums from `since` on, or its highest value so far.

    What lies before `since` is part of the offset, so that old logger files which are added later do not show as one
    hour's energy. After a correction downwards a total stands still until the sums have caught up.
    """

    since: float
    keys: dict[str, list[str]] = field(default_factory=dict)
    offsets: dict[str, float] = field(default_factory=dict)
    highest: dict[str, float] = field(default_factory=dict)

    def define(self, wanted: Definitions, before: Totals, *after: Totals) -> None:
        """A new total starts with all of its history, and one whose keys changed carries on from where it was."""
        for name, keys in wanted.items():
            if self.keys.get(name) != keys:
                carried = self.highest.get(name)
                self.offsets[name] = _sum(keys, before) if carried is None else carried - _sum(keys, *after)
        # A total that is not wanted now keeps its highest value, in case it comes back.
        self.keys = dict(wanted)

    def advance(self, *after: Totals) -> None:
        for name, keys in self.keys.items():
            known = any(each.over((key,)).seconds for key in keys for each in after)
            if known or self.offsets[name]:
                value = round(self.offsets[name] + _sum(keys, *after), 3)
                self.highest[name] = max(value, self.highest.get(name, 0.0))


def _sum(keys: list[str], *spans: Totals) -> float:
    return sum(each.over((key,)).sums[key] for key in keys for each in spans)
