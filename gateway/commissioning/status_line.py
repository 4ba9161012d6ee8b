"""Progress on standard error: one line that is written over on a terminal, and a line now and then in a log."""

import shutil
import sys
import time

from gateway.commissioning.findings import printable

_LOG_EVERY = 15.0


class StatusLine:
    def __init__(self) -> None:
        self._logged = time.monotonic()

    def show(self, text: str) -> None:
        if sys.stderr.isatty():
            self._write("\r" + printable(text)[: shutil.get_terminal_size().columns - 1] + "\x1b[K")
        elif time.monotonic() - self._logged >= _LOG_EVERY:
            self.say(text)

    def say(self, text: str) -> None:
        """A line that stays."""
        self.clear()
        self._write(printable(text) + "\n")
        self._logged = time.monotonic()

    def clear(self) -> None:
        if sys.stderr.isatty():
            self._write("\r\x1b[K")

    def _write(self, text: str) -> None:
        print(text, end="", file=sys.stderr, flush=True)
