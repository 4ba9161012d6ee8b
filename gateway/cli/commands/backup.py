from pathlib import Path
from typing import Annotated

import typer

from gateway.cli.options import SitePath, StateDir, state_folder


def command(
    path: SitePath,
    target: Annotated[str, typer.Argument(metavar="TARGET", help="The file to write, or a folder/ to put it in.")],
    state_dir: StateDir = None,
    force: Annotated[bool, typer.Option("--force", help="Replace an earlier copy.")] = False,
) -> None:
    """Copy the ledger, also while the daemon runs."""
    from gateway.site import load_site
    from gateway.storage.backup import backup

    site = load_site(path, secrets=False)
    written, slots = backup(
        state_folder(state_dir, site.id), Path(target), folder=target.endswith("/"), overwrite=force
    )
    print(f"{written}: {slots} slots, {written.stat().st_size / 1e6:.1f} MB")
