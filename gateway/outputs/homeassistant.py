"""The daemon's service for `mqtt.home_assistant`: announces the entities, and publishes the lifetime totals."""

import json
from importlib.metadata import version

from gateway.accounting.slots import Totals
from gateway.daemon.live import Live
from gateway.outputs.homeassistant_entities import discovery, meters
from gateway.outputs.homeassistant_totals import Lifetime
from gateway.outputs.payloads import timestamp, to_json
from gateway.site.outputs import MqttSettings
from gateway.storage.ledger import Ledger

# The highest values change with every commit, so they are remembered apart from the rest.
_TOPICS, _OFFSETS, _HIGHEST = "home-assistant-topics", "home-assistant-offsets", "home-assistant-totals"
_MAX_WITHDRAWN = 1000
_REREAD = 900  # seconds after which earlier days are added up again, since a gap may have been filled


async def serve(live: Live) -> None:
    mqtt = live.site.settings.mqtt
    assert mqtt
    _announce(live, mqtt)
    await live.updated.wait()
    totals = _Totals(live)
    committed = None
    while True:
        await totals.advance()
        # Only what is on the card goes out, so that no power cut can take back a value that was sent.
        if (latest := live.health()["disk"]["last_commit"]) != committed:
            committed = latest
            if values := totals.by_scope(await live.query(_stored_highest)):
                live.retain(
                    f"{mqtt.root(live.site.id)}/totals", to_json({"ts": timestamp(live.time()), "values": values})
                )
        await live.updated.wait()


def _announce(live: Live, mqtt: MqttSettings) -> None:
    """Entities that are gone are withdrawn at every start, since the broker may have been away the first time."""
    payloads = discovery(live.catalogue, mqtt, version("sunledger"))
    gone = [topic for topic in live.recall(_TOPICS) or () if topic not in payloads][-_MAX_WITHDRAWN:]
    for topic in gone:
        live.retain(topic, "")
    for topic, payload in payloads.items():
        live.retain(topic, to_json(payload))
    live.remember(_TOPICS, [*gone, *payloads])


def _stored_highest(ledger: Ledger) -> dict[str, float]:
    row = ledger.connection.execute("SELECT value FROM notes WHERE name = ?", (f"service-{_HIGHEST}",)).fetchone()
    return json.loads(row[0]) if row else {}


class _Totals:
    """Today comes from the daemon's window, and the days before it from the ledger."""

    def __init__(self, live: Live) -> None:
        self._live = live
        self._wanted = {meter.name: meter.keys for meter in meters(live.catalogue)}
        saved = live.recall(_OFFSETS) or {"since": live.totals("today").start}
        self._lifetime = Lifetime(saved["since"], saved.get("keys", {}), dict(saved.get("offsets", {})))
        self._lifetime.highest = dict(live.recall(_HIGHEST) or {})
        self._earlier: Totals | None = None
        self._read_at = 0.0

    async def advance(self) -> None:
        live, lifetime = self._live, self._lifetime
        today = live.totals("today")
        if today.start < lifetime.since:  # the clock was ahead when counting began
            lifetime.since, lifetime.keys = today.start, {}
        if not self._earlier or self._earlier.end != today.start or abs(live.time() - self._read_at) > _REREAD:
            self._earlier = await live.query(lambda ledger: ledger.totals(lifetime.since, today.start))
            self._read_at = live.time()
        if lifetime.keys != self._wanted:
            before = await live.query(lambda ledger: ledger.totals(0, lifetime.since))
            lifetime.define(self._wanted, before, self._earlier, today)
            live.remember(_OFFSETS, {"since": lifetime.since, "keys": lifetime.keys, "offsets": dict(lifetime.offsets)})
        lifetime.advance(self._earlier, today)
        live.remember(_HIGHEST, dict(lifetime.highest))

    def by_scope(self, highest: dict[str, float]) -> dict[str, dict[str, float]]:
        values: dict[str, dict[str, float]] = {}
        for name, value in highest.items():
            if name in self._wanted:
                scope, _, id = name.partition(".")
                values.setdefault(scope, {})[id] = value
        return values
