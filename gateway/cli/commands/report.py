"""`sunledger report`"""

from gateway.cli.options import AsJson, From, HtmlFile, SitePath, StateDir, To, state_folder
from gateway.cli.report_output import AsCsv, By, Output, Reference, emit


def command(
    site: SitePath,
    state_dir: StateDir = None,
    start: From = None,
    end: To = None,
    by: By = None,
    as_json: AsJson = False,
    as_csv: AsCsv = False,
    html: HtmlFile = None,
    reference: Reference = None,
) -> None:
    """Report from the ledger, also while the daemon runs."""
    from gateway.reports.report import Report, Selection
    from gateway.site import load_site
    from gateway.storage.ledger import reading

    output = Output(as_json, as_csv, html, reference)
    loaded = load_site(site, secrets=False)
    selection = Selection.parse(loaded, start, end, by)
    with reading(state_folder(state_dir, loaded.id), loaded) as ledger:
        emit(Report.of_ledger(loaded, ledger, selection), output)
