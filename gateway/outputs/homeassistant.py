"""The daemon's service for `mqtt.home_assistant`: announces the entities, and publishes the lifetime totals."""

from importlib.metadata import version

from gateway.accounting.slots import Part, Totals
from gateway.daemon.live import Live
from gateway.outputs.homeassistant_entities import discovery, meters
from gateway.outputs.homeassistant_topics import keep_only
from gateway.outputs.homeassistant_totals import Lifetime
from gateway.outputs.payloads import timestamp, to_json
from gateway.periods import period

# The highest values change with every commit, so they are remembered apart from the rest.
_OFFSETS, _HIGHEST = "home-assistant-offsets", "home-assistant-totals"
_RECENT = 7 * 86400
_REREAD = 900  # seconds after which the recent days are added up again, since a gap may have been filled


async def serve(live: Live) -> None:
    mqtt = live.site.settings.mqtt
    assert mqtt
    topic = f"{mqtt.root(live.site.id)}/totals"
    keep_only(live, [*_announce(live), topic])
    await live.updated.wait()
    totals, sent = _Totals(live), None
    with live.ledger_changed.listen(totals.changed_from):
        while True:
            await totals.advance()
            # Only what is on the card goes out, so that no power cut can take back a value that was sent.
            if (values := totals.by_scope(live.recall(_HIGHEST, stored=True) or {})) and values != sent:
                sent = values
                live.retain(topic, to_json({"ts": timestamp(live.time()), "values": values}))
            await live.updated.wait()


def _announce(live: Live) -> list[str]:
    assert live.site.settings.mqtt
    payloads = discovery(live.catalogue, live.site.settings.mqtt, version("sunledger"))
    for topic, payload in payloads.items():
        live.retain(topic, to_json(payload))
    return list(payloads)


class _Totals:
    """Today comes from the daemon's window and the last week from the ledger. Older days are read once."""

    def __init__(self, live: Live) -> None:
        self._live = live
        self._wanted = {meter.name: meter.keys for meter in meters(live.catalogue)}
        saved = live.recall(_OFFSETS) or {"since": live.totals("today").start}
        self._lifetime = Lifetime(saved["since"], saved.get("keys", {}), dict(saved.get("offsets", {})))
        self._lifetime.highest = dict(live.recall(_HIGHEST) or {})
        self._old = self._recent = Totals(0, 0)
        self._read_at = 0.0
        self._changed_from = 0.0  # the earliest time that commits have touched since the last reading

    def changed_from(self, start: float) -> None:
        self._changed_from = min(self._changed_from, start)

    async def advance(self) -> None:
        live, lifetime = self._live, self._lifetime
        today = live.totals("today")
        if today.start < lifetime.since:  # the clock was ahead when counting began
            lifetime.since, lifetime.keys = today.start, {}
        due = self._changed_from < today.start or abs(live.time() - self._read_at) > _REREAD
        if due or self._recent.end != today.start:
            await self._read(today.start)
        if lifetime.keys != self._wanted:
            before = await live.query(lambda ledger: ledger.totals(0, lifetime.since))
            lifetime.define(self._wanted, before, self._old, self._recent, today)
            live.remember(_OFFSETS, {"since": lifetime.since, "keys": lifetime.keys, "offsets": dict(lifetime.offsets)})
        lifetime.advance(self._old, self._recent, today)
        live.remember(_HIGHEST, dict(lifetime.highest))

    async def _read(self, today: float) -> None:
        live, since, old = self._live, self._lifetime.since, self._old
        border = max(since, period(today - _RECENT, "day", live.site.zone)[0])
        if old.start != since or min(self._changed_from, border) < old.end:
            old = Totals(since, since)
        self._changed_from, self._read_at = today, live.time()
        aged, self._recent = await live.query(
            lambda ledger: (ledger.totals(old.end, border), ledger.totals(border, today))
        )
        # One part a key, so that the years take no more memory than a day.
        both = Totals(since, border, aged.parts(), old)
        known = (both.over((key,)) for key in {key for keys in self._wanted.values() for key in keys})
        self._old = Totals(since, border, [Part(each.seconds, each.sums) for each in known])

    def by_scope(self, highest: dict[str, float]) -> dict[str, dict[str, float]]:
        values: dict[str, dict[str, float]] = {}
        for name, value in highest.items():
            if name in self._wanted:
                scope, _, id = name.partition(".")
                values.setdefault(scope, {})[id] = value
        return values
