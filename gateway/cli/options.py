"""Arguments and options that several commands share."""

import os
from pathlib import Path
from typing import Annotated

import typer

from drivers.errors import InputError

SitePath = Annotated[Path, typer.Argument(metavar="SITE", help="The site file.")]
StateDir = Annotated[
    Path | None,
    typer.Option("--state-dir", metavar="DIR", help="State folder [default: $STATE_DIRECTORY, else the user's]."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
HtmlFile = Annotated[Path | None, typer.Option("--html", metavar="FILE", help="Write a self-contained HTML page.")]
From = Annotated[
    str | None, typer.Option("--from", metavar="TIME", help="Start, such as 2026-06-01, in the site's time zone.")
]
To = Annotated[str | None, typer.Option("--to", metavar="TIME", help="End, which is itself left out.")]
Files = Annotated[
    list[str] | None,
    typer.Option("--file", metavar="DEVICE=PATH", help="Read this file in place of the device's own; may be repeated."),
]


def logger_files(given: list[str] | None) -> dict[str, Path]:
    """The `--file` options, as `load_site` takes them."""
    files: dict[str, Path] = {}
    for text in given or ():
        device, _, path = text.partition("=")
        if not device or not path:
            raise InputError(f"--file: write DEVICE=PATH, not {text!r}")
        if device in files:
            raise InputError(f"--file: {device!r} is given twice; to read several files, quote a pattern such as *.csv")
        files[device] = Path(path).expanduser()
    return files


def state_folder(given: Path | None, site_id: str) -> Path:
    if given:
        return given
    if from_systemd := os.environ.get("STATE_DIRECTORY"):
        return Path(from_systemd.split(":")[0])
    return Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state") / "sunledger" / site_id
