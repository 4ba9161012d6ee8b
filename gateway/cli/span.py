"""The time that `--from` and `--to` enclose."""

from math import inf
from zoneinfo import ZoneInfo

from drivers.errors import InputError
from gateway.periods import parse_time


def parse_span(since: str | None, until: str | None, zone: ZoneInfo) -> tuple[float, float]:
    """An end that is not given is infinitely far."""
    start, end = parse_time(since, zone) if since else -inf, parse_time(until, zone) if until else inf
    if start >= end:
        raise InputError("--from must be before --to")
    return start, end
