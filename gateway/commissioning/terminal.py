"""The findings as text."""

import os
import shutil
import sys
import textwrap
from collections.abc import Sequence

from gateway.commissioning.findings import LEVELS, Finding, tally

_COLOURS = {"fail": "1;31", "warn": "33", "skipped": "2", "pass": "32"}


def summary(findings: Sequence[Finding]) -> str:
    count = tally(findings)
    return f"{count['fail']} failed, {count['warn']} to look at, {count['pass']} passed, {count['skipped']} not judged"


def print_findings(findings: Sequence[Finding]) -> None:
    """The worst come last, where they stay on the screen."""
    on_terminal = sys.stdout.isatty()
    width = max(len(finding.verdict.device or "") for finding in findings)
    for level in reversed(LEVELS):
        for finding in findings:
            if finding.verdict.level == level:
                head = f"{level:<8}{finding.check:<16}{finding.verdict.device or '':<{width}}  "
                columns = max(shutil.get_terminal_size().columns, len(head) + 30) if on_terminal else 100_000
                text = textwrap.fill(finding.text, columns, initial_indent=head, subsequent_indent=" " * len(head))
                if on_terminal and not os.environ.get("NO_COLOR"):
                    text = f"\x1b[{_COLOURS[level]}m{level}\x1b[0m{text.removeprefix(level)}"
                print(text)
    print(f"\n{summary(findings)}.")
