"""What a scan is asked to cover, and how it tells of its progress."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import parse_qsl, quote

from drivers import InputError
from drivers.endpoint import SerialEndpoint, TcpEndpoint
from drivers.holder import connection_holder
from drivers.link import LinkError
from gateway.commissioning.scan.result import Found, Scan
from gateway.commissioning.status_line import StatusLine

_NAMES = {"electricity_meter": "meter", "heat_meter": "heat", "irradiance": "sky", "other": "device"}
_LEAST_WAIT = 0.05  # s
_PATIENCE = 5  # times the slowest answer so far


@dataclass(frozen=True, slots=True)
class Search:
    units: Sequence[int] | None = None
    thorough: bool = False
    timeout: float | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)


class Pace:
    """How long to wait at an unusual address behind a host. Hundreds are empty, so a quick host gets less time."""

    def __init__(self, search: Search, progress: "Progress", where: str) -> None:
        self._search, self._progress, self._where = search, progress, where
        self._slowest: float | None = None

    def answered_in(self, seconds: float) -> None:
        self._slowest = max(seconds, self._slowest or 0.0)

    def wait(self, usual: float) -> float:
        if self._search.timeout or self._search.thorough or self._slowest is None:
            return self._search.timeout or usual
        return min(usual, max(_LEAST_WAIT, _PATIENCE * self._slowest))

    def silent_for(self, seconds: float, usual: float) -> None:
        """A gateway that says at once that a unit is absent leaves no doubt."""
        if 0.9 * self.wait(usual) <= seconds and self.wait(usual) < (self._search.timeout or usual):
            self._progress.note(f"{self._where} answers quickly; a slow device at an unusual address needs --thorough")


def parse_units(text: str) -> list[int]:
    units: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r" *([0-9]{1,3}) *(?:- *([0-9]{1,3}) *)?", part)
        if not match or not int(match[1]) <= int(match[2] or match[1]) <= 255:
            raise InputError("--units: write addresses from 0 to 255, as in 1-10,71")
        units += range(int(match[1]), int(match[2] or match[1]) + 1)
    return list(dict.fromkeys(units))


def unique(name: str, taken: Sequence[str]) -> str:
    return next(each for each in (name, *(f"{name}_{n}" for n in range(2, len(taken) + 3))) if each not in taken)


def stated_settings(url: str) -> set[str]:
    return {key.lower() for key, _ in parse_qsl(url.partition("?")[2])}


def serial_url(scheme: str, line: SerialEndpoint) -> str:
    stop_bits = "&stopbits=2" if line.stop_bits == 2 else ""
    return f"{scheme}://{quote(line.address, safe='/:')}?baud={line.baud}&parity={line.parity}{stop_bits}"


class Progress:
    def __init__(self) -> None:
        self.devices: list[Found] = []
        self.notes: list[str] = []
        self.status = StatusLine()

    def trying(self, where: str, done: int, total: int) -> None:
        self.status.show(f"{where}: {done} of {total} addresses; {len(self.devices)} found. Ctrl-C ends the scan.")

    def found(self, device: Found, where: str) -> None:
        self.devices.append(device)
        self.status.say(f"Found {device.address} at {where}: {device.title} ({device.confidence})")

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def check_free(self, host: TcpEndpoint, *, shared: bool) -> None:
        """A transparent converter cannot keep two masters apart."""
        if holder := connection_holder("127.0.0.1" if host.host == "localhost" else host.host, host.port):
            if not shared:
                raise LinkError(f"{host.address} is held by {holder}; stop it for the scan")
            self.status.say(f"{holder} is connected to {host.address} too")

    def result(self, *, complete: bool) -> Scan:
        named: list[Found] = []
        for device in sorted(self.devices, key=lambda each: (each.url, each.unit_id is None, each.unit_id or 0)):
            number = device.unit_id if device.unit_id is not None else (device.secondary or "")[:8]
            stem = "plc" if device.url.startswith("opc") else _NAMES.get(device.kind, device.kind)
            name = unique(f"{stem}{number}", [each.name for each in named])
            named.append(device.model_copy(update={"name": name}))
        return Scan(devices=named, notes=self.notes, complete=complete)
