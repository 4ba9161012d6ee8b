"""The arguments that the commissioning commands share."""

import os
from pathlib import Path

from drivers import InputError
from drivers.units import parse_quantity

SERVICE_STATE = Path("/var/lib/sunledger")  # as in the systemd unit


def seconds_of(option: str, text: str, longest: float) -> float:
    try:
        seconds = parse_quantity(text, "s")
    except ValueError as error:
        raise InputError(f"{option}: {error}") from None
    if not 0 < seconds <= longest:
        raise InputError(f"{option}: must be more than 0 and at most {longest:g} s")
    return seconds


def daemon_folders(given: Path | None, usual: Path) -> list[Path]:
    """Where a daemon may be running. An installer's shell does not have the service's $STATE_DIRECTORY."""
    return [usual] if given or os.environ.get("STATE_DIRECTORY") else [usual, SERVICE_STATE]


def check_writable(option: str, path: Path) -> None:
    """Before the long part, so that its result is not lost."""
    if path.is_dir() or not path.parent.is_dir() or not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError(f"{option}: {path} cannot be written")
