"""`sunledger commission`"""

import json
from typing import Annotated

import typer

from drivers.errors import InputError
from gateway.cli.options import AsJson, HtmlFile, SitePath, StateDir, state_folder

_Duration = Annotated[str, typer.Option("--duration", metavar="TIME", help="How long to watch, such as 30s or 1h.")]
_LONGEST = 6 * 3600


def command(
    site: SitePath,
    duration: _Duration = "10m",
    state_dir: StateDir = None,
    as_json: AsJson = False,
    html: HtmlFile = None,
) -> None:
    """Watch the plant, and judge its meters, sensors and links. Exits with 1 if a check fails."""
    from gateway.commissioning.arguments import check_writable, daemon_folders, seconds_of
    from gateway.commissioning.protocol import protocol
    from gateway.commissioning.session import commission
    from gateway.commissioning.terminal import print_findings
    from gateway.site import load_site

    seconds, loaded = seconds_of("--duration", duration, _LONGEST), load_site(site)
    if html:
        check_writable("--html", html)
        if html.exists() and html.samefile(site):
            raise InputError("--html: that is the site file")
    seen, findings = commission(loaded, seconds, daemon_folders(state_dir, state_folder(state_dir, loaded.id)))
    if as_json:
        print(json.dumps({"findings": [finding.as_json() for finding in findings]}, indent=2))
    else:
        print_findings(findings)
    if html:
        html.write_text(protocol(seen, findings), encoding="utf-8")
    if any(finding.verdict.level == "fail" for finding in findings):
        raise typer.Exit(1)
