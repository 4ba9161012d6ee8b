"""Finds numbers and times in a message, whatever it holds."""

import json
from datetime import datetime, tzinfo

from drivers.text import LEGACY_BYTES, detect_encoding
from drivers.units import parse_number

MAX_BYTES = 65_536
ABSENT = object()  # the message is about something else, as opposed to saying "no value"

_SWITCH = {"true": 1.0, "on": 1.0, "false": 0.0, "off": 0.0}


def parse(payload: bytes) -> object:
    """JSON, or else the plain text. None if it is too large or too deeply nested."""
    if len(payload) > MAX_BYTES:
        return None
    text = payload.decode(detect_encoding(payload), errors=LEGACY_BYTES).rstrip("\0")
    try:
        return json.loads(text)
    except ValueError:
        return text
    except RecursionError:
        return None


def follow(document: object, path: tuple[str, ...]) -> object:
    for step in path:
        if isinstance(document, dict):
            if step not in document:
                return ABSENT
            document = document[step]
        elif isinstance(document, list) and step.isdecimal() and len(step) < 6 and int(step) < len(document):
            document = document[int(step)]
        else:
            return None
    return document


def number(value: object, *, switch: bool) -> float | None:
    """A finite number, also if it is sent as text. A `switch` may also be true, false, ON or OFF."""
    if switch and isinstance(value, bool | str) and (word := str(value).strip().lower()) in _SWITCH:
        return _SWITCH[word]
    try:
        return parse_number(value)
    except ValueError:
        return None


def timestamp(value: object, zone: tzinfo, now: float) -> float | None:
    """Seconds since 1970, from seconds, milliseconds or ISO 8601. A time with no offset is in `zone`."""
    if (count := number(value, switch=False)) is not None:
        return count / 1000 if count > 1e11 else count
    try:
        moment = datetime.fromisoformat(str(value))
        if moment.tzinfo:
            return moment.timestamp()
        # In the hour that the autumn clock change repeats, the nearer of the two is meant.
        return min((moment.replace(tzinfo=zone, fold=f).timestamp() for f in (0, 1)), key=lambda t: abs(t - now))
    except (ValueError, OverflowError):
        return None
