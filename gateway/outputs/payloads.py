"""The JSON that leaves the site."""

import json
import time
from functools import lru_cache
from typing import Any

from gateway.accounting.slots import SLOT, Slot

_encode = json.JSONEncoder(separators=(",", ":"), allow_nan=False, check_circular=False).encode


def to_json(data: Any) -> str:
    """Compact and ASCII. A number that is not finite is left out."""
    try:
        return _encode(data)
    except ValueError:
        return _encode(_finite(data))


def _finite(data: Any) -> Any:
    if isinstance(data, dict):
        return {key: _finite(value) for key, value in data.items() if not _undefined(value)}
    if isinstance(data, list | tuple):
        return [_finite(value) for value in data if not _undefined(value)]
    return data


def _undefined(value: object) -> bool:
    return isinstance(value, float) and value - value != 0


@lru_cache(maxsize=4)
def _second(seconds: int) -> str:
    return time.strftime("%Y-%m-%dT%H:%M:%S", time.gmtime(seconds))


def timestamp(seconds: float) -> str:
    """ISO 8601 in UTC, to the millisecond."""
    whole, milliseconds = divmod(round(seconds * 1000), 1000)
    return f"{_second(whole)}.{milliseconds:03}Z"


def reading_payload(seconds: float, values: str) -> str:
    """`values` is JSON already, so that a reading is encoded once however many outputs it goes to."""
    return f'{{"ts":"{timestamp(seconds)}","values":{values}}}'


def slot_payload(slot: Slot) -> str:
    tables: dict[str, dict[str, dict[str, float]]] = {"sums": {}, "coverage": {}, "estimated": {}}
    for key, known in slot.summary().items():
        scope, _, quantity = key.partition(".")
        tables["sums"].setdefault(scope, {})[quantity] = known.sums[key]
        for table, seconds in (("coverage", known.seconds), ("estimated", known.estimated)):
            if seconds:
                tables[table].setdefault(scope, {})[quantity] = round(min(seconds / SLOT, 1.0), 4)
    times = {"start": _second(slot.start) + "Z", "end": _second(slot.end) + "Z"}
    return to_json({**times, "revision": slot.revision, **tables})
