"""`sunledger power-check`: the ISO 24194 check of a collector field."""

import json
import math
import sys
from typing import Annotated

import typer

from drivers.errors import InputError, SettingError
from gateway.cli.options import AsJson, Files, From, HtmlFile, SitePath, StateDir, To, logger_files, state_folder


def command(
    site_path: SitePath,
    component: Annotated[str, typer.Option("--component", metavar="NAME", help="The collector field.")],
    safety_factor: Annotated[float, typer.Option(metavar="FACTOR", help="Allowance for pipes and sensors.")] = 0.9,
    files: Files = None,
    state_dir: StateDir = None,
    since: From = None,
    until: To = None,
    as_json: AsJson = False,
    html: HtmlFile = None,
) -> None:
    """Check a collector field's power against its data sheet (ISO 24194).

    Reads the field's logger files if it has any and --state-dir is not given, else the ledger.
    """
    from contextlib import ExitStack

    from gateway.cli.progress import file_progress
    from gateway.collectors import power_check_views as views
    from gateway.collectors.field import FieldModel
    from gateway.collectors.power_check import power_check
    from gateway.replay import replay
    from gateway.reports.report import Selection
    from gateway.reports.terminal import printable
    from gateway.site import load_site
    from gateway.site.sources import taps
    from gateway.storage.ledger import reading

    if not 0 < safety_factor <= 1:
        raise InputError("--safety-factor must be above 0 and at most 1")
    if files and state_dir:
        raise InputError("give --file to check logger files or --state-dir to check the ledger, not both")
    site = load_site(site_path, secrets=False, files=logger_files(files))
    selection = Selection.parse(site, since, until)
    model = FieldModel(site, component)
    with site.document.locating("plant", component):
        if not model.field.makes_heat:
            raise SettingError("the power check is for heat, and a `pv` field gives none")
        if lacks := model.missing("heat", "area") + model.heat_lacks():
            raise SettingError(f"the power check needs {', '.join(lacks)}")
    logged = any(site.devices[tap.device].spec.scheme == "file" for tap in taps(site.sources[component]["heat"]))
    with ExitStack() as stack:
        if files or (logged and not state_dir):
            with file_progress("Replaying") as progress:
                replayed = stack.enter_context(replay(site, None, progress))
            ledger = replayed.ledger
            for note in replayed.notes:
                print(printable(note), file=sys.stderr)
        else:
            ledger = stack.enter_context(reading(state_folder(state_dir, site.id), site))
        check = power_check(model, ledger.slots(selection.start or 0, selection.end or math.inf), safety_factor)
    if html:
        html.write_text(views.as_page(check, site, component), encoding="utf-8")
    print(json.dumps(views.as_json(check, site, component), indent=2) if as_json else views.as_text(check, component))
