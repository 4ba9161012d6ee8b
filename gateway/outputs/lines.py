"""Readings, slots and indicators as InfluxDB line protocol: every field a float, every time in milliseconds."""

import json
import math
from collections.abc import Iterator, Mapping
from typing import Any

_ESCAPES = str.maketrans({",": r"\,", "=": r"\=", " ": r"\ ", "\\": "_", "\n": "_", "\r": "_", "\t": "_", '"': "_"})
_RESERVED = {"time": "time_", "_field": "field_", "_measurement": "measurement_"}


class Lines:
    """`types` gives each component's type, so that a fleet can be asked for all of its heat pumps."""

    def __init__(self, site_id: str, types: Mapping[str, str]) -> None:
        self._site = site_id
        self._types = {**types, "site": "site"}

    def reading(self, seconds: float, device: str, values: str) -> Iterator[str]:
        return self._line("reading", {"device": device}, json.loads(values), seconds)

    def slot(self, start: float, payload: str) -> Iterator[str]:
        slot = json.loads(payload)
        revision = slot["revision"]
        for scope, sums in slot["sums"].items():
            tags = self._scope(scope)
            shares = {name: slot[name].get(scope, {}) for name in ("coverage", "estimated")}
            for measurement, fields in {"slot": {**sums, "revision": revision}, **shares}.items():
                yield from self._line(measurement, tags, fields, start)
                if revision:  # VictoriaMetrics replaces no point, and cannot tell which of two at one time is newer
                    yield from self._line(f"revised_{measurement}", tags, fields, start + revision / 1000)

    def indicators(self, seconds: float, window: str, period: Mapping[str, Any]) -> Iterator[str]:
        for scope, indicators in period["indicators"].items():
            tags = {**self._scope(scope), "window": window}
            defined = {name: each for name, each in indicators.items() if each["value"] is not None}
            for measurement, key in (("indicator", "value"), ("indicator_coverage", "coverage")):
                yield from self._line(measurement, tags, {name: each[key] for name, each in defined.items()}, seconds)

    def probe(self, seconds: float) -> str:
        """A point that any server set up rightly accepts."""
        return next(self._line("gateway", {}, {"probe": 1}, seconds))

    def _scope(self, scope: str) -> dict[str, str]:
        return {"scope": scope, "type": self._types.get(scope, "unknown")}

    def _line(self, measurement: str, tags: dict[str, str], values: Mapping[str, Any], time: float) -> Iterator[str]:
        fields = ",".join(
            f"{_RESERVED.get(name) or name.translate(_ESCAPES)}={float(value)!r}"
            for name, value in values.items()
            if name and isinstance(value, int | float) and math.isfinite(value)
        )
        if fields:
            tags = {**tags, "site": self._site}
            series = ",".join(f"{key}={value.translate(_ESCAPES)}" for key, value in sorted(tags.items()))
            yield f"{measurement},{series} {fields} {round(time * 1000)}"
