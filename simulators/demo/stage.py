"""Makes the demo's copy of a site: on free loopback ports, in a folder of its own, and where the sun is up."""

import contextlib
import json
import socket
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from math import cos, pi
from pathlib import Path
from typing import Any

from gateway.site.components import Generator, HeatUse
from gateway.site.load import Site, SiteDevice, load_site
from simulators.plant.plant import location
from simulators.plant.weather import DAY, Staging

_HOUR = 11  # by the sun, when the demo starts
_LOWEST_NOON_SUN = 40.0  # degrees
_PUBLISH = 2.0
_LOGIN_KEYS = (
    *("username", "password", "password_file", "ca_file", "cert_file", "key_file"),
    *("server_cert_file", "security_policy", "security_mode"),
)


def staged_site(original: Site, folder: Path, now: float) -> Site:
    """Nothing in the copy points at a host, a port or a database that the original names."""
    data = {key: value for key, value in original.document.data.items() if key not in ("influxdb", "outbox")}
    with contextlib.ExitStack() as held:
        ports = _free_ports(held)
        broker = f"mqtt://127.0.0.1:{next(ports)}"
        urls: dict[str, str] = {}
        devices = {}
        for name, device in original.devices.items():
            if (address := device.description.address) not in urls:
                urls[address] = _bus_url(device, len(urls), ports, broker)
            devices[name] = _device(data["devices"][name], device, urls[address])
        data |= {
            "site": data["site"] | _sunny_place(original, now),
            "publish": min(original.settings.publish, _PUBLISH),
            "devices": devices,
            "mqtt": {"url": broker},
            "web": {"listen": f"127.0.0.1:{next(ports)}"},
        }
    path = folder / "site.yaml"
    path.write_text(json.dumps(data, indent=2, ensure_ascii=False), encoding="utf-8")  # JSON is YAML too
    return load_site(path, secrets=False)


def staged_weather(site: Site, now: float) -> Staging:
    """A cool week, so that there is heating. A site that can cool gets a heat wave in the second half."""
    cools = any(isinstance(each, Generator | HeatUse) and each.cold for each in site.plant.values())
    days = ((-7, 4), (-5, 6), (-4, 28), (0, 28)) if cools else ((-7, 3), (-4, 10), (-2, 4), (0, 5))
    return Staging([(now + day * DAY, mean) for day, mean in days], sunny_at=now)


def _free_ports(held: contextlib.ExitStack) -> Iterator[int]:
    """Each stays taken until `held` closes, so that none comes twice."""
    while True:
        probe = held.enter_context(socket.socket())
        probe.bind(("127.0.0.1", 0))
        yield probe.getsockname()[1]


def _bus_url(device: SiteDevice, number: int, ports: Iterator[int], broker: str) -> str:
    match scheme := device.spec.scheme:
        case "mqtt" | "mqtts":
            return broker
        case "w1":
            return f"w1:bus{number}/"
        case "modbus-rtu" | "mbus":  # a pseudo-terminal has no parity
            return f"{scheme}:bus{number}?baud={device.description.line_settings.split()[0]}&parity=N"
    return f"{scheme}://127.0.0.1:{next(ports)}"


def _device(written: Mapping[str, Any], device: SiteDevice, url: str) -> dict[str, Any]:
    moved = {key: value for key, value in written.items() if key not in _LOGIN_KEYS} | {"url": url}
    spec = device.spec
    if spec.scheme == "w1" and "temperature" not in (spec.options.get("points") or {}):
        moved["url"] += spec.url.rstrip("/")[-15:] if "temperature" in device.description.points else ""  # its id
    if (profile := spec.options.get("profile")) and (spec.folder / str(profile)).is_file():
        moved["profile"] = str(spec.folder / str(profile))
    return moved


def _sunny_place(site: Site, now: float) -> dict[str, Any]:
    """The longitude and time zone where it is late morning; in winter, nearer the equator."""
    ahead = (_HOUR - now % DAY / 3600 + 12) % 24 - 12  # hours from UTC
    declination = -23.4 * cos(2 * pi * (datetime.fromtimestamp(now, UTC).timetuple().tm_yday + 10) / 365)
    reach = 90 - _LOWEST_NOON_SUN
    latitude = min(max(location(site)[0], declination - reach), declination + reach)
    return {"timezone": f"Etc/GMT{-round(ahead):+d}", "latitude": round(latitude, 2), "longitude": round(ahead * 15, 2)}
