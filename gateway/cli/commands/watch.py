"""`sunledger watch`"""

from typing import Annotated

import typer

from drivers.errors import InputError, unknown
from gateway.cli.options import SitePath, StateDir, state_folder

_Devices = Annotated[list[str] | None, typer.Argument(metavar="[DEVICE]...", help="Show only these.")]
_Duration = Annotated[str | None, typer.Option("--duration", metavar="TIME", help="Stop after this long.")]


def command(site: SitePath, devices: _Devices = None, duration: _Duration = None, state_dir: StateDir = None) -> None:
    """Show a live table of every device's values, their age and its errors."""
    from gateway.commissioning.arguments import daemon_folders, seconds_of
    from gateway.commissioning.watch import watch
    from gateway.site import load_site

    seconds, loaded = seconds_of("--duration", duration, 86400) if duration else None, load_site(site)
    for name in devices or ():
        if name not in loaded.devices:
            raise InputError(unknown("device", name, loaded.devices))
    watch(loaded, devices or [], seconds, daemon_folders(state_dir, state_folder(state_dir, loaded.id)))
