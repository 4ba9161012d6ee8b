"""Collects the commands, and turns errors into messages and exit statuses."""

import gc
import os
import sys
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from drivers.errors import InputError, SunledgerError

ENTRY_POINT_GROUP = "sunledger.commands"


def _commands(wanted: str) -> dict[str, Callable[..., None]]:
    """The wanted command alone if it is built in, since loading the others costs start-up time; else all."""
    modules = {file.stem.replace("_", "-"): file.stem for file in Path(__file__).parent.glob("commands/[a-z]*.py")}
    names = [wanted] if wanted in modules else modules
    found = {name: import_module(f"gateway.cli.commands.{modules[name]}").command for name in names}
    if wanted not in modules:
        from importlib.metadata import entry_points

        found |= {entry.name: entry.load() for entry in entry_points(group=ENTRY_POINT_GROUP)}
    return found


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print("sunledger", version("sunledger"))
        raise typer.Exit


def _root(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Reads a solar and heat-pump site's meters, keeps a ledger of every kWh, and publishes its indicators."""


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    app = typer.Typer(
        callback=_root,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
    )
    for name, command in sorted(_commands(arguments[0] if arguments else "").items()):
        summary = (command.__doc__ or "").partition("\n\n")[0].partition(". ")[0].removesuffix(".")
        app.command(name, short_help=summary)(command)  # left to itself, the list of commands cuts it short
    gc.set_threshold(20_000)  # readings and columns hold no cycles, and the default looks for them far too often
    try:
        app(arguments, prog_name="sunledger")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except (SunledgerError, OSError) as error:
        # A message quotes the file that was refused, whose escape codes must not reach the terminal.
        message = "".join(each for each in str(error) if each.isprintable() or each == "\n")
        print(f"sunledger: {message}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
