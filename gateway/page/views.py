"""What the page shows, as JSON data. The browser only lays it out; wording and rounding are the reports'."""

from dataclasses import asdict
from datetime import datetime
from itertools import cycle
from typing import Any

from gateway.accounting.slots import SLOT, Totals
from gateway.daemon.live import Live
from gateway.indicators import Catalogue, Indicator
from gateway.outputs.payloads import timestamp
from gateway.periods import period
from gateway.reports.bars import charts
from gateway.reports.figures import show
from gateway.reports.headline import headline, label
from gateway.reports.svg import BLUE, GREEN, GREY, HEAT, PURPLE, SOLAR
from gateway.storage.ledger import Ledger
from gateway.storage.windows import WINDOWS


def site(live: Live) -> dict[str, Any]:
    return {
        "id": live.site.id,
        "timezone": live.site.zone.key,
        "publish": live.site.settings.publish,
        "windows": WINDOWS,
        "components": {name: component.type for name, component in live.site.plant.items()},
        "indicators": [
            {"scope": each.scope, "id": each.id, "title": each.title, "unit": each.unit, "unit_now": each.rate_unit}
            for each in live.catalogue
        ],
    }


def devices(live: Live) -> list[dict[str, Any]]:
    listed = []
    for name, status in live.devices.items():
        description, reading = live.site.devices[name].description, status.reading
        values = reading.values if reading else {}
        listed.append(
            {
                "name": name,
                "kind": description.kind,
                "online": status.online,
                "since": timestamp(status.since),
                "error": status.error,
                "ts": timestamp(reading.time) if reading else None,
                "age": round(max(0.0, live.time() - reading.time), 1) if reading else None,
                "values": values,
                "units": {point: each.unit for point, each in description.points.items() if point in values},
            }
        )
    return listed


def alarms(live: Live) -> list[dict[str, Any]]:
    """The active ones first, and the newest first."""
    ordered = sorted(live.alarms.known, key=lambda alarm: (alarm.active, alarm.time), reverse=True)
    return [{"id": alarm.id, **alarm.payload()} for alarm in ordered]


def figures(live: Live, window: str) -> dict[str, Any]:
    """A window's indicators, worded for people."""
    current = live.period(window)

    def worded(indicator: Indicator, title: str) -> dict[str, Any]:
        shown = show(indicator.id, current["indicators"][indicator.scope][indicator.id])
        return {"title": title, **asdict(shown), "warning": shown.warning, "verdict": shown.verdict}

    groups: dict[str, list[dict[str, Any]]] = {}
    for each in live.catalogue:
        if each.id in current["indicators"].get(each.scope, ()):
            groups.setdefault(each.group if each.scope == "site" else each.scope, []).append(worded(each, each.title))
    return {
        "headline": [worded(each, label(each)) for each in headline(live.catalogue, current)],
        "groups": [{"title": title, "rows": rows} for title, rows in groups.items()],
    }


def day(catalogue: Catalogue, ledger: Ledger, moment: float) -> dict[str, Any]:
    """Mean powers in W, and temperatures, for each slot of the day that holds this moment."""
    start, end = period(moment, "day", catalogue.site.zone)
    starts = range(start, end, SLOT)
    slots = {slot.start: Totals(slot.start, slot.end, slot.parts) for slot in ledger.slots(start, end)}

    def mean(scope: str, id: str, totals: Totals | None) -> float | None:
        figure = totals and catalogue.figure(scope, id, totals)
        if not figure or figure["value"] is None or not figure["coverage"]:
            return None
        return round(figure["value"] * (1000 * 3600 / SLOT / figure["coverage"] if figure["unit"] == "kWh" else 1), 2)

    def drawn(label: str, colour: str, scope: str, id: str) -> dict[str, Any]:
        values = [mean(scope, id, slots.get(each)) for each in starts]
        return {"label": label, "colour": colour, "scope": scope, "id": id, "values": values}

    return {
        "date": f"{datetime.fromtimestamp(start, catalogue.site.zone):%Y-%m-%d}",
        "times": list(starts),
        "charts": [
            {"title": title, "unit": unit, "series": [drawn(*each) for each in series]}
            for title, unit, series in _day_charts(catalogue)
        ],
    }


def _day_charts(catalogue: Catalogue) -> list[tuple[str, str, list[tuple[str, str, str, str]]]]:
    electricity = [("PV", SOLAR, "site", "pv_production"), ("Demand", GREY, "site", "demand")]
    electricity += [("Grid import", BLUE, "site", "grid_import")]
    if not catalogue.get("site", "demand"):
        electricity.append(("Heating system", GREY, "site", "demand_system"))
    heat = [(each.label, each.colour, each.scope, each.id) for each in charts(catalogue).get("Heat", ())]
    rooms = [each for each in catalogue if each.id == "temperature"]
    warmth = [
        (each.scope, colour, each.scope, each.id) for each, colour in zip(rooms, cycle((HEAT, BLUE, GREEN, PURPLE)))
    ]
    wanted = (("Electricity", "W", electricity), ("Heat", "W", heat), ("Rooms", "degC", warmth))
    return [(title, unit, kept) for title, unit, each in wanted if (kept := [s for s in each if catalogue.get(*s[2:])])]
