import signal
from typing import Annotated

import typer

from gateway.cli.options import SitePath, StateDir, state_folder


def command(
    path: SitePath,
    state_dir: StateDir = None,
    verbose: Annotated[bool, typer.Option("--verbose", help="Log more.")] = False,
) -> None:
    """Poll the site's devices, keep its ledger and publish, until stopped. SIGHUP reloads the site file."""
    signal.signal(signal.SIGHUP, signal.SIG_IGN)  # until the daemon listens; it is about to read the file anyway
    from gateway.daemon.process import run
    from gateway.site import load_site

    site = load_site(path)
    run(site, state_folder(state_dir, site.id), verbose)
