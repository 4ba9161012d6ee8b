"""The daemon's log: one line a message, with the journal's priorities, and repeats counted instead of written."""

import logging
import os
import re
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TextIO

QUIET_SECONDS = 3600.0  # for which a message is not repeated
_MOST_REMEMBERED = 2000

_PRIORITIES = ((logging.CRITICAL, 2), (logging.ERROR, 3), (logging.WARNING, 4), (logging.INFO, 6), (0, 7))
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")


@dataclass(slots=True)
class _Seen:
    since: float
    repeats: int = 0


class JournalHandler(logging.Handler):
    """A record with `extra={"always": True}` is written however often it comes."""

    def __init__(self, stream: TextIO, priorities: bool, clock: Callable[[], float] = time.monotonic) -> None:
        super().__init__()
        self._stream = stream
        self._priorities = priorities
        self._clock = clock
        self._seen: dict[tuple[int, str], _Seen] = {}  # oldest first

    def emit(self, record: logging.LogRecord) -> None:
        try:
            self._summarise(self._clock() - QUIET_SECONDS)
            key = (record.levelno, record.getMessage())
            if seen := self._seen.get(key):
                seen.repeats += 1
                return
            if not getattr(record, "always", False):
                self._seen[key] = _Seen(self._clock())
            self._write(*key)
            if record.exc_info:
                for line in logging.Formatter().formatException(record.exc_info).splitlines():
                    self._write(record.levelno, line)
        except Exception:
            self.handleError(record)

    def flush(self) -> None:
        """Write the counts that are due."""
        with self.lock:  # type: ignore[union-attr]
            self._summarise(self._clock() - QUIET_SECONDS)

    def close(self) -> None:
        self._summarise(float("inf"))
        super().close()

    def _summarise(self, before: float) -> None:
        while self._seen:
            (level, message), seen = next(iter(self._seen.items()))
            if seen.since > before and len(self._seen) < _MOST_REMEMBERED:
                return
            del self._seen[level, message]
            if seen.repeats:
                self._write(level, f"{message} (repeated {seen.repeats} time{'s' * (seen.repeats > 1)})")
                if before < self._clock() and seen.since <= before:  # still going on, so stay quiet about it
                    self._seen[level, message] = _Seen(self._clock())

    def _write(self, level: int, message: str) -> None:
        if self._priorities:
            prefix = f"<{next(priority for least, priority in _PRIORITIES if level >= least)}>"
        else:
            prefix = f"{time.strftime('%Y-%m-%d %H:%M:%S')} {logging.getLevelName(level).lower()}: "
        try:
            self._stream.write(prefix + _CONTROL.sub(lambda found: repr(found[0])[1:-1], message) + "\n")
            self._stream.flush()
        except (OSError, ValueError):
            pass  # a log on a full disk is no reason to stop


def start_logging(verbose: bool) -> None:
    root = logging.getLogger()
    root.addHandler(JournalHandler(sys.stderr, _stderr_is_journal()))
    root.setLevel(logging.WARNING)
    for ours in ("gateway", "drivers"):  # the libraries' own debug output may hold credentials
        logging.getLogger(ours).setLevel(logging.DEBUG if verbose else logging.INFO)


def _stderr_is_journal() -> bool:
    try:
        stream = os.fstat(sys.stderr.fileno())
    except (OSError, ValueError):
        return False
    return os.environ.get("JOURNAL_STREAM") == f"{stream.st_dev}:{stream.st_ino}"
