"""`sunledger read`."""

from typing import Annotated

import typer

from gateway.cli.options import AsJson


def command(
    url: Annotated[str, typer.Argument(metavar="URL", help="The device, such as modbus-tcp://inverter.local:502.")],
    unit_id: Annotated[str | None, typer.Option("--unit-id", metavar="N", help="Its address on the bus.")] = None,
    profile: Annotated[
        str | None, typer.Option("--profile", metavar="P", help="A name from `sunledger profiles`, or a file.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Any other key of a device, such as points.power.unit=kW."),
    ] = None,
    raw: Annotated[
        str | None,
        typer.Option("--raw", metavar="ADDRESS", help="Show the Modbus registers there in every type and word order."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Take one reading from a device."""
    from gateway.cli.one_reading import device_keys, print_reading, spec_of, translating_errors

    with translating_errors():
        spec = spec_of(url, device_keys(settings or [], unit_id=unit_id, profile=profile))
        if raw is None:
            print_reading(spec, as_json)
        else:
            from gateway.cli.raw_registers import print_registers

            print_registers(spec, raw, as_json)
