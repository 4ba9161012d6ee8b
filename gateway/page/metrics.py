"""The daemon's state in Prometheus's text format."""

import math
from collections.abc import Iterable, Iterator

from gateway.daemon.live import Live

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"

_HELP = {
    "healthy": "1 unless polling stalls or a critical alarm is active.",
    "health": "A number from the health topic.",
    "alarm_active": "1 for each active alarm.",
    "device_up": "1 if the latest poll was answered.",
    "device_polls_total": "Polls since the daemon started.",
    "device_errors_total": "Failed polls since the daemon started.",
    "device_latency_seconds": "Time that the latest reading took.",
    "device_reading_timestamp_seconds": "Time of the latest reading.",
    "point": "The latest value of a point, while its device is online.",
    "now": "The instantaneous form of an indicator.",
    "indicator": "An indicator over a window.",
    "indicator_coverage_ratio": "The share of the window that the indicator rests on.",
}

_Sample = tuple[str, dict[str, str], float | None]


def exposition(live: Live, windows: Iterable[str]) -> str:
    families: dict[str, list[str]] = {}
    for name, labels, value in (*_daemon(live), *_devices(live), *_indicators(live, windows)):
        if value is not None and math.isfinite(value):
            written = ",".join(f'{key}="{_escaped(text)}"' for key, text in {"site": live.site.id, **labels}.items())
            families.setdefault(name, []).append(f"sunledger_{name}{{{written}}} {float(value)!r}\n")
    return "".join(
        f"# HELP sunledger_{name} {_HELP[name]}\n"
        f"# TYPE sunledger_{name} {'counter' if name.endswith('_total') else 'gauge'}\n{''.join(lines)}"
        for name, lines in families.items()
    )


def _escaped(text: str) -> str:
    return text.replace("\\", r"\\").replace('"', r"\"").replace("\n", r"\n")


def _daemon(live: Live) -> Iterator[_Sample]:
    health = live.health()
    yield "healthy", {}, health["ok"]
    for name, value in _numbers(health):
        if name != "ok" and not name.startswith("devices."):
            yield "health", {"name": name}, value
    for alarm in live.alarms.active.values():
        yield "alarm_active", {"alarm": alarm.id, "severity": alarm.severity}, 1


def _numbers(data: dict[str, object], prefix: str = "") -> Iterator[tuple[str, float]]:
    for key, value in data.items():
        if isinstance(value, dict):
            yield from _numbers(value, f"{prefix}{key}.")
        elif isinstance(value, int | float):
            yield prefix + key, value


def _devices(live: Live) -> Iterator[_Sample]:
    for name, status in live.devices.items():
        device = {"device": name}
        yield "device_up", device, status.online
        yield "device_polls_total", device, status.polls
        yield "device_errors_total", device, status.errors
        yield "device_latency_seconds", device, status.latency
        if reading := status.reading:
            yield "device_reading_timestamp_seconds", device, reading.time
            points = live.site.devices[name].description.points
            for point, value in reading.values.items() if status.online else ():
                yield "point", {**device, "point": point, "unit": points[point].unit if point in points else ""}, value


def _indicators(live: Live, windows: Iterable[str]) -> Iterator[_Sample]:
    for scope, values in live.now()["values"].items():
        for id, value in values.items():
            indicator = live.catalogue.get(scope, id)
            yield "now", {"scope": scope, "id": id, "unit": (indicator and indicator.rate_unit) or ""}, value
    for window in windows:
        for scope, figures in live.period(window)["indicators"].items():
            for id, figure in figures.items():
                labels = {"window": window, "scope": scope, "id": id}
                yield "indicator", {**labels, "unit": figure["unit"]}, figure["value"]
                yield "indicator_coverage_ratio", labels, figure["coverage"]
