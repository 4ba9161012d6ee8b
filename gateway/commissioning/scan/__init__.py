"""Finds the devices on one serial port or one host. It contacts nothing but what the URL names."""

import asyncio
import contextlib
import logging

from drivers import InputError, SettingError
from drivers.errors import unknown
from drivers.link import LinkError
from gateway.commissioning.scan.result import Scan
from gateway.commissioning.scan.search import Progress, Search

_SCHEMES = ("modbus-rtu", "modbus-tcp", "modbus-rtu-tcp", "mbus", "mbus-tcp", "opc.tcp")


def scan(url: str, search: Search) -> Scan:
    """Ctrl-C ends it early, with what was found until then. Raises SettingError, or DeviceError if it cannot start."""
    logging.getLogger("drivers").addHandler(logging.NullHandler())  # wrong profiles are tried, and warn
    progress = Progress()
    try:
        with contextlib.suppress(KeyboardInterrupt):
            asyncio.run(search_url(url.strip(), search, progress))
            return progress.result(complete=True)
    except LinkError as error:
        if not progress.devices:
            raise
        progress.note(str(error))
    finally:
        progress.status.clear()
    return progress.result(complete=False)


async def search_url(url: str, search: Search, progress: Progress) -> None:
    scheme, colon, _ = url.lower().partition(":")
    if not colon:
        raise SettingError("it starts with the protocol, as in modbus-rtu:///dev/ttyUSB0 or modbus-tcp://HOST", "url")
    if scheme not in _SCHEMES:
        raise SettingError(unknown("kind of URL to scan", scheme, _SCHEMES), "url")
    if search.settings and scheme != "opc.tcp":
        raise InputError("--set is for an OPC UA server only")
    if scheme == "opc.tcp":
        from gateway.commissioning.scan.opcua import scan_opcua

        await scan_opcua(url, search, progress)
    elif scheme.startswith("mbus"):
        from gateway.commissioning.scan.mbus import scan_mbus

        await scan_mbus(url, search, progress)
    else:
        from gateway.commissioning.scan.modbus import scan_host, scan_line

        await (scan_line if scheme == "modbus-rtu" else scan_host)(url, search, progress)
