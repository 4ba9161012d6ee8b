"""A scan's result as text."""

from itertools import groupby

from gateway.cli.columns import print_columns
from gateway.commissioning.findings import printable
from gateway.commissioning.scan.result import Found, Scan

_SHOWN = {"power": "W", "energy": "kWh", "irradiance": "W/m2", "temperature": "degC", "t_supply": "degC"}


def glimpse(device: Found) -> str:
    """Enough to tell the device from its neighbours by its display."""
    serial = [f"serial {device.identity['serial']}"] if "serial" in device.identity else []
    values = [f"{device.values[name]:.8g} {unit}" for name, unit in _SHOWN.items() if name in device.values]
    return printable(", ".join(serial + values))


def print_scan(scan: Scan) -> None:
    for url, group in groupby(scan.devices, lambda device: device.url):
        devices = list(group)
        print(printable(url))
        print_columns([(each.name, each.address, each.title, each.confidence, glimpse(each)) for each in devices], "  ")
        for device in devices:
            values = ("no value" if node.value is None else f"{node.value:g} {node.unit}" for node in device.nodes)
            if rows := [(node.path, value, node.node) for node, value in zip(device.nodes, values, strict=True)]:
                print_columns(rows, "    ")
    for device in scan.devices:
        if device.confidence != "certain":
            print(printable(f"{device.name}: {device.reason}."))
    for note in scan.notes if scan.complete else (*scan.notes, "the scan was cut short"):
        print(printable(f"Note: {note}."))
