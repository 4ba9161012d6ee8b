"""`sunledger profiles`."""

from typing import Annotated

import typer

from gateway.cli.options import AsJson


def command(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="A profile or a profile file to show, or a word to look for.")
    ] = None,
    as_json: AsJson = False,
    markdown: Annotated[bool, typer.Option("--markdown", help="Print the list as a Markdown table.")] = False,
) -> None:
    """List the Modbus device profiles, or show one in detail."""
    from gateway.cli.profile_list import print_profiles

    print_profiles(name, "json" if as_json else "markdown" if markdown else "text")
