"""`sunledger init`"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from drivers.errors import InputError


def command(
    scans: Annotated[
        list[str], typer.Argument(metavar="SCAN...", help="Files from `scan --save`, or URLs to scan now.")
    ],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The site file.")] = Path("site.yaml"),
    site_id: Annotated[str | None, typer.Option("--id", metavar="NAME", help="The site's name.")] = None,
    timezone: Annotated[str | None, typer.Option("--timezone", metavar="ZONE", help="Such as Europe/Riga.")] = None,
    place: Annotated[str | None, typer.Option("--place", metavar="LAT,LON", help="Such as 56.96,24.01.")] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="DEVICE.KEY=VALUE",
            help="An answer for a device as `scan` names it: role, name, component, profile, rated_power, area, "
            "fluid, or a setting of its profile. May be repeated.",
        ),
    ] = None,
    no_questions: Annotated[
        bool, typer.Option("--no-questions", help="Take the flags alone, as when the input is no terminal.")
    ] = False,
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Turn scans into a commented site file, by questions or by flags."""
    from gateway.cli.one_reading import device_keys, translating_errors
    from gateway.commissioning.arguments import check_writable
    from gateway.commissioning.findings import printable
    from gateway.commissioning.init import found_devices, write_site
    from gateway.commissioning.init.interview import interview
    from gateway.commissioning.init.questions import Asker

    if output.exists() and not force:
        raise InputError(f"{output} exists; choose another with --output, or replace it with --force")
    check_writable("--output", output)
    given = device_keys(settings or [])
    with translating_errors():
        devices = found_devices(scans)
    asker = Asker(sys.stdin.isatty() and not no_questions)
    draft = interview(asker, devices, {"id": site_id, "timezone": timezone, "place": place}, given)
    write_site(draft, output)
    for entry in draft.entries:
        if entry.left_out:
            print(f"{entry.name} is left out: {printable(entry.left_out)}.", file=sys.stderr)
        elif entry.role == "none":
            print(f"{entry.name} has no role, so it counts in no indicator and few checks.", file=sys.stderr)
    print(f"Wrote {output}. Next: `sunledger check {output}`, then `sunledger commission {output}`.", file=sys.stderr)
