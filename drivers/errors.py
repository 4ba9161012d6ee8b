"""The few kinds of error that sunledger raises on purpose."""

from collections.abc import Iterable
from pathlib import Path

KeyPath = tuple[str | int, ...]


class SunledgerError(Exception):
    """A job failed for a reason that the message explains. Commands exit with status 1."""


class DeviceError(SunledgerError):
    """A device gave no usable answer. Reading it again later may work."""


class InputError(SunledgerError):
    """An argument or a file is wrong. Commands exit with status 2."""

    def __init__(self, message: str, file: Path | None = None, line: int | None = None) -> None:
        place = f"{file}, line {line}: " if file and line else f"{file}: " if file else ""
        super().__init__(place + message)
        self.message = message
        self.file = file
        self.line = line


class SettingError(InputError):
    """One setting is wrong. Whoever holds the file turns `keys` into a line number."""

    def __init__(self, message: str, *keys: str | int) -> None:
        super().__init__(message)
        self.keys: KeyPath = keys

    def under(self, *keys: str | int) -> "SettingError":
        return SettingError(self.message, *keys, *self.keys)


def unknown(what: str, name: object, valid: Iterable[str]) -> str:
    """A message for a name that does not exist, with the nearest one that does."""
    from difflib import get_close_matches

    names = {each.lower(): each for each in valid}
    given = str(name)[:80]
    if nearest := get_close_matches(given.lower(), names, n=1):
        return f"unknown {what} '{given}'; did you mean '{names[nearest[0]]}'?"
    if not names:
        return f"unknown {what} '{given}'; there are none"
    listed = sorted(names.values())
    return f"unknown {what} '{given}'; choose from {', '.join(listed[:40])}{' ...' if len(listed) > 40 else ''}"
