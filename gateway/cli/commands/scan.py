"""`sunledger scan`"""

from pathlib import Path
from typing import Annotated

import typer

from drivers.errors import InputError, SunledgerError
from gateway.cli.options import AsJson


def command(
    url: Annotated[
        str,
        typer.Argument(
            metavar="URL",
            help="One port or host: modbus-rtu:///dev/ttyUSB0, modbus-tcp://HOST, modbus-rtu-tcp://HOST:PORT, "
            "mbus:///dev/ttyUSB1, mbus-tcp://HOST:PORT or opc.tcp://HOST. ?baud=9600&parity=N narrows it.",
        ),
    ],
    units: Annotated[
        str | None, typer.Option("--units", metavar="LIST", help="Try only these addresses, such as 1-10,71.")
    ] = None,
    thorough: Annotated[
        bool, typer.Option("--thorough", help="Try every address at every serial setting, and rarer settings.")
    ] = False,
    timeout: Annotated[
        str | None, typer.Option("--timeout", metavar="TIME", help="How long to wait at each address, such as 1s.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="For OPC UA: username, password_file, cert_file and so on."),
    ] = None,
    save: Annotated[Path | None, typer.Option("--save", metavar="FILE", help="Keep the result for `init`.")] = None,
    as_json: AsJson = False,
) -> None:
    """Find and identify the devices on one serial port or one host. Exits with 1 if there are none."""
    from gateway.cli.one_reading import device_keys, translating_errors
    from gateway.commissioning.arguments import check_writable, seconds_of
    from gateway.commissioning.scan import scan
    from gateway.commissioning.scan.listing import print_scan
    from gateway.commissioning.scan.search import Search, parse_units

    search = Search(
        parse_units(units) if units else None,
        thorough,
        seconds_of("--timeout", timeout, 30) if timeout else None,
        device_keys(settings or []),
    )
    if save:
        check_writable("--save", save)
        if save.suffix.lower() in (".yaml", ".yml"):
            raise InputError("--save: a scan is JSON, and `sunledger init` makes the site file from it")
    with translating_errors():
        result = scan(url, search)
    text = result.model_dump_json(indent=2)
    if as_json:
        print(text)
    else:
        print_scan(result)
    if not result.devices:
        raise SunledgerError(
            "nothing answered; check the supply and the wiring (A and B), or try --thorough and --timeout"
        )
    if save:
        save.write_text(text + "\n", encoding="utf-8")
