"""Keeps the simulators on this computer."""

import contextlib
import ipaddress

from drivers import SettingError


def loopback(host: str) -> str:
    """The address to bind or connect to. Raises SettingError for any host but this one."""
    if host == "localhost":
        return "127.0.0.1"
    with contextlib.suppress(ValueError):
        if ipaddress.ip_address(host).is_loopback:
            return host
    raise SettingError(f"simulators serve on loopback only; use 127.0.0.1 for {host}", "url")
