"""Searches a serial line or a host for Modbus units, the likely settings and addresses first."""

import asyncio
import contextlib
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from urllib.parse import urlsplit

from drivers import DeviceSpec
from drivers.endpoint import SerialEndpoint, serial_endpoint, tcp_endpoint
from drivers.link import LinkError
from drivers.modbus.bus import Bus, DamagedReplyError, NoAnswerError, RefusedError, Unit
from gateway.commissioning.scan.identify import identify
from gateway.commissioning.scan.result import Found
from gateway.commissioning.scan.search import Pace, Progress, Search, serial_url, stated_settings

_LIKELY_UNITS = (*range(1, 11), 71, 126, 200, 247)  # the first few, and the makers' defaults
_OTHER_UNITS = tuple(unit for unit in range(1, 248) if unit not in _LIKELY_UNITS)
_STRAY_UNITS = (233, 234)  # nobody's default
_USUAL_LINES = (
    *((9600, "N"), (19200, "E"), (9600, "E"), (19200, "N"), (38400, "N")),
    *((2400, "N"), (115200, "N"), (4800, "N"), (38400, "E"), (2400, "E")),
)
_RARE_LINES = tuple(
    (baud, parity) for baud in (9600, 19200, 38400, 57600, 115200, 4800, 2400, 1200) for parity in "NEO"
)
_SWEPT_IN_VAIN = 3  # settings that get every address if the likely ones found nothing
_WAIT, _HOST_WAIT, _IDENTIFY_WAIT = 0.2, 0.6, 0.7  # s
_CALL_AGAIN = 0.05  # s
_PORTS = (502, 1502)


class _Searcher:
    """One link with one set of settings."""

    def __init__(self, url: str, search: Search, progress: Progress) -> None:
        self.url, self.search, self.progress = url, search, progress
        self.bus = Bus(DeviceSpec("scan", url))
        self.where = self.bus.link.endpoint.line_settings or self.bus.link.endpoint.address
        self.pace = Pace(search, progress, self.where)
        self._clock = asyncio.get_running_loop().time
        self.hang_up: LinkError | None = None

    async def answers(self, unit_id: int, wait: float, *, insist: bool = False) -> bool:
        """Any reply will do, a refusal too. `insist` also reaches devices that ignore a register they lack."""
        for table, address in (("holding", 0), ("input", 1), ("holding", 40000))[: 3 if insist else 1]:
            began = self._clock()
            try:
                with contextlib.suppress(RefusedError):
                    await Unit(self.bus, unit_id, self.search.timeout or wait).read(table, address, 2)
                self.pace.answered_in(self._clock() - began)
                return True
            except DamagedReplyError:
                self.progress.note(f"unit {unit_id} at {self.where} is garbled: two devices may share the address")
                return False
            except NoAnswerError:
                self.bus.owed.pop(unit_id, None)  # a late reply would only show that the unit is there
            except LinkError as error:
                if self.bus.is_rtu:
                    raise
                await self._call_again(error)
        return False

    async def _call_again(self, error: LinkError) -> None:
        """Some hosts hang up when they are asked for a unit that they lack. A new link does not back off."""
        delay, self.bus = self.bus.connect_delay, Bus(DeviceSpec("scan", self.url))
        self.hang_up, self.bus.connect_delay = error, delay
        await asyncio.sleep(_CALL_AGAIN)
        await self.bus.link.open()

    async def identify(self, unit_id: int, only: str | None = None) -> Found:
        self.progress.status.show(f"{self.where}: identifying unit {unit_id}")
        wait = max(self.search.timeout or 0, _IDENTIFY_WAIT if self.bus.is_rtu else 2.0)
        return await identify(self.bus, self.url, unit_id, wait, only)

    async def sweep(self, units: Sequence[int], wait: float, *, insist: bool = False, paced: bool = False) -> None:
        for done, unit_id in enumerate(units):
            self.progress.trying(self.where, done, len(units))
            began = self._clock()
            if await self.answers(unit_id, self.pace.wait(wait) if paced else wait, insist=insist):
                self.progress.found(await self.identify(unit_id), self.where)
            elif paced:
                self.pace.silent_for(self._clock() - began, wait)

    async def hears_known_device(self) -> bool:
        """Some devices ignore parity and some adapters the baud rate; their finds would all be repeats."""
        for known in self.progress.devices[:1]:
            if known.url != self.url and known.unit_id and await self.answers(known.unit_id, _WAIT):
                return _are_alike(known, await self.identify(known.unit_id, known.profile))
        return False


def _are_alike(one: Found, other: Found) -> bool:
    energies = [each.values.get("energy", 0.0) for each in (one, other)]
    return (one.profile, one.identity) == (other.profile, other.identity) and abs(energies[0] - energies[1]) < 2


def _lines(url: str, search: Search) -> list[SerialEndpoint]:
    given, stated = serial_endpoint(url, Path()), stated_settings(url)
    pairs = dict.fromkeys(
        (given.baud if "baud" in stated else baud, given.parity if "parity" in stated else parity)
        for baud, parity in (_USUAL_LINES + _RARE_LINES if search.thorough else _USUAL_LINES)
    )
    return [replace(given, baud=baud, parity=parity) for baud, parity in pairs]


async def scan_line(url: str, search: Search, progress: Progress) -> None:
    """Every address is tried at the settings where a likely one answered."""
    lines = [_Searcher(serial_url("modbus-rtu", line), search, progress) for line in _lines(url, search)]
    likely = [unit for unit in search.units or _LIKELY_UNITS if unit]
    rest = () if search.units else _OTHER_UNITS
    swept = []
    for line in lines:
        try:
            if await line.hears_known_device():
                continue
            before = len(progress.devices)
            await line.sweep(likely, _WAIT, insist=line is lines[0] or search.thorough)
            if len(progress.devices) > before or search.thorough:
                await line.sweep(rest, _WAIT)
                swept.append(line.where)
        finally:
            line.bus.link.close()
    for line in lines[:_SWEPT_IN_VAIN] if not search.thorough else ():
        if not progress.devices:
            try:
                await line.sweep(rest, _WAIT)
                swept.append(line.where)
            finally:
                line.bus.link.close()
    if rest and not search.thorough and len(lines) > 1:
        progress.note(f"every address was tried at {', '.join(swept)}, and the usual ones at other settings")
    if len({device.url for device in progress.devices}) > 1:
        progress.note("these devices differ in baud rate or parity; set them alike, and scan again")


async def scan_host(url: str, search: Search, progress: Progress) -> None:
    scheme = url.partition(":")[0].lower()
    given = tcp_endpoint(url, _PORTS[0] if scheme == "modbus-tcp" else None)
    refusals = []
    ports = [given.port] if urlsplit(url).port else _PORTS
    for port in ports:
        host = replace(given, port=port)
        progress.check_free(host, shared=scheme == "modbus-tcp")
        searcher = _Searcher(f"{scheme}://{host.address}", search, progress)
        try:
            await searcher.bus.link.open()
        except LinkError as error:
            refusals.append(error)
            continue
        try:
            await _search_host(searcher)
        finally:
            searcher.bus.link.close()
    if len(refusals) == len(ports):
        raise refusals[0]


async def _search_host(host: _Searcher) -> None:
    search, progress = host.search, host.progress
    likely = [unit for unit in search.units or (*_LIKELY_UNITS, 255, 0) if unit or not host.bus.is_rtu]
    if all([await host.answers(unit, _HOST_WAIT) for unit in _STRAY_UNITS]):
        await _search_indifferent_host(host, likely)
        return
    before = len(progress.devices)
    await host.sweep(likely, _HOST_WAIT, insist=search.thorough)
    if len(progress.devices) == before:
        host.bus.connect_delay = 1.0  # some inverters ignore what comes straight after connecting
        await host.sweep(likely[:3], 2.0, insist=True)
        host.bus.connect_delay = 0.0
    if host.hang_up and len(progress.devices) == before:
        raise host.hang_up  # as from a host that takes one client, and has it
    await host.sweep(() if search.units else _OTHER_UNITS, _HOST_WAIT if search.thorough else _WAIT, paced=True)


async def _search_indifferent_host(host: _Searcher, likely: Sequence[int]) -> None:
    """A device that ignores the unit id, or a gateway that refuses in the name of units that are not there."""
    stray = await host.identify(_STRAY_UNITS[0])
    units = likely if stray.profile or host.search.units else (*likely, *_OTHER_UNITS)
    kept = False
    for done, unit_id in enumerate(units):
        host.progress.trying(host.where, done, len(units))
        if await host.answers(unit_id, _HOST_WAIT):
            found = await host.identify(unit_id)
            if not _are_alike(found, stray):
                host.progress.found(found, host.where)
            elif stray.profile and not kept:
                kept = True
                host.progress.found(found, host.where)
                host.progress.note(f"{host.where} answers alike to any unit id, so it is listed once")
    if not host.progress.devices:
        host.progress.found(stray.model_copy(update={"unit_id": likely[0]}), host.where)
