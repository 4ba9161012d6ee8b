"""Checks comfort votes, and limits how fast they count."""

import json
from collections.abc import Callable, Sequence

from drivers import InputError
from gateway.daemon.live import TooManyVotesError

MAX_PAYLOAD_BYTES = 2048
MAX_SCORES = 100  # at once
VOTES_AN_HOUR = 200


def parse_feedback(payload: bytes) -> list[object]:
    """The scores in a `feedback` message, not yet checked. Raises InputError."""
    if len(payload) > MAX_PAYLOAD_BYTES:
        raise InputError(f"a feedback message may hold {MAX_PAYLOAD_BYTES} bytes")
    try:
        data = json.loads(payload)
    except (ValueError, RecursionError):
        data = None
    if not isinstance(data, dict) or not isinstance(scores := data.get("scores"), list):
        raise InputError('expected JSON such as {"scores": [4, 5]}')
    return scores


class BallotBox:
    def __init__(self, monotonic: Callable[[], float]) -> None:
        self.accepted = 0  # votes
        self.refused = 0  # messages
        self._monotonic = monotonic
        self._allowance = float(VOTES_AN_HOUR)
        self._since = monotonic()

    def admit(self, scores: Sequence[object]) -> list[int]:
        """All of the scores count, or none."""
        valid = [int(each) for each in scores if isinstance(each, int | float) and _is_score(each)]
        if not 0 < len(valid) == len(scores) <= MAX_SCORES:
            raise InputError(f"give 1 to {MAX_SCORES} scores, each a whole number from 1 to 5")
        now = self._monotonic()
        self._allowance = min(self._allowance + (now - self._since) * VOTES_AN_HOUR / 3600, VOTES_AN_HOUR)
        self._since = now
        if len(valid) > self._allowance:
            raise TooManyVotesError(f"more than {VOTES_AN_HOUR} votes an hour; try again later")
        self._allowance -= len(valid)
        self.accepted += len(valid)
        return valid


def _is_score(number: float) -> bool:
    return not isinstance(number, bool) and number in (1, 2, 3, 4, 5)
