"""The `simulate` and `demo` commands. `sunledger --help` loads this file, so the work is imported only when run."""

from pathlib import Path
from typing import Annotated

import typer

from drivers.errors import InputError, SunledgerError

_Faults = Annotated[
    list[str] | None,
    typer.Option(
        "--fault",
        metavar="TARGET:NAME[=ARG][@START[+DURATION]]",
        help="Plant a fault, such as main:reversed or roof:yield_loss=15%@2m+10m. May be repeated.",
    ),
]
_ListFaults = Annotated[bool, typer.Option("--list-faults", help="List the faults and exit.")]
_Seed = Annotated[int | None, typer.Option("--seed", min=0, max=2**32 - 1, metavar="N", help="For weather and loads.")]
_Duration = Annotated[str | None, typer.Option("--duration", metavar="TIME", help="Stop after this long, such as 90s.")]


def simulate(
    site: Annotated[Path | None, typer.Argument(metavar="SITE", help="The site file.")] = None,
    fault: _Faults = None,
    list_faults: _ListFaults = False,
    seed: _Seed = None,
    duration: _Duration = None,
) -> None:
    """Serve a site's devices from a simulated plant, on loopback and pseudo-terminals."""
    if list_faults:
        return _list_faults()
    if site is None:
        raise InputError("name a site file to simulate")
    seconds = _seconds(duration)
    from simulators.serving import simulate_site

    return simulate_site(site, fault or [], seed, seconds)


def demo(
    site: Annotated[str, typer.Argument(metavar="[SITE]", help="A site file, or an example's name.")] = "pvt-house",
    fault: _Faults = None,
    list_faults: _ListFaults = False,
    seed: _Seed = None,
    duration: _Duration = None,
) -> None:
    """Run simulated devices, a broker and the daemon together, on loopback."""
    if list_faults:
        return _list_faults()
    from importlib.util import find_spec

    from simulators.examples import find_site

    path, seconds = find_site(site), _seconds(duration)
    if not find_spec("amqtt"):
        raise SunledgerError("the demo needs its broker, amqtt; install sunledger with the extra: 'sunledger[demo]'")
    from simulators.demo.run import run_demo

    return run_demo(path, fault or [], seed, seconds)


def _seconds(duration: str | None) -> float | None:
    from drivers.units import parse_quantity

    try:
        seconds = None if duration is None else parse_quantity(duration, "s")
    except ValueError as error:
        raise InputError(f"--duration: {error}") from None
    if seconds is not None and seconds <= 0:
        raise InputError("--duration: must be more than zero")
    return seconds


def _list_faults() -> None:
    from gateway.cli.columns import print_columns
    from simulators.fault_catalogue import fault_tables

    for title, rows in fault_tables().items():
        print(f"{title}:")
        print_columns(rows, indent="  ")
