"""Searches an M-Bus line by primary address and by the meters' numbers."""

import asyncio
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from drivers import DeviceError, DeviceSpec
from drivers.endpoint import Endpoint, TcpEndpoint, serial_endpoint
from drivers.link import LinkError
from drivers.mbus import search as mbus
from drivers.mbus.master import Master
from drivers.mbus.settings import endpoint_of
from drivers.scaling import Kind
from gateway.commissioning.scan.result import Found
from gateway.commissioning.scan.search import Pace, Progress, Search, serial_url, stated_settings

_BAUD_RATES, _RARE_BAUD_RATES = (2400, 9600, 300), (4800, 19200, 38400, 1200, 600)
_LIKELY = range(11)
_HOST_WAIT = 0.5
_TOO_MANY_DOUBTS = 10
_KINDS: dict[str, Kind] = {"heat": "heat_meter", "cool": "heat_meter", "elec": "electricity_meter", "room": "sensor"}


async def scan_mbus(url: str, search: Search, progress: Progress) -> None:
    given = endpoint_of(DeviceSpec("scan", url))
    if isinstance(given, TcpEndpoint):
        progress.check_free(given, shared=False)
        await _search(given, f"mbus-tcp://{given.address}", search, progress, first=True)
        return
    rates = _BAUD_RATES + _RARE_BAUD_RATES if search.thorough else _BAUD_RATES
    for number, baud in enumerate([given.baud] if "baud" in stated_settings(url) else rates):
        line = replace(serial_endpoint(url, Path(), parity="E"), baud=baud)
        await _search(line, serial_url("mbus", line), search, progress, first=number == 0)


async def _search(endpoint: Endpoint, url: str, search: Search, progress: Progress, first: bool) -> None:
    # The standard gives a meter 330 bit times and 50 ms; the rest is for the adapter.
    wait = search.timeout or (30 * endpoint.byte_time + 0.15 if endpoint.byte_time else _HOST_WAIT)
    master, where, before = Master(endpoint), endpoint.line_settings or endpoint.address, len(progress.devices)
    pace, clock = Pace(search, progress, where), asyncio.get_running_loop().time

    async def sweep(addresses: Sequence[int], paced: bool = False) -> bool:
        """False if it gave up, since every address gave an answer that is not its own."""
        doubtful: list[mbus.Found] = []
        for done, address in enumerate(addresses):
            progress.trying(where, done, len(addresses))
            began = clock()
            if meter := await mbus.probe(master, address, pace.wait(wait) if paced else wait):
                if meter.problem:
                    doubtful.append(meter)
                else:
                    pace.answered_in(clock() - began)
                    _record(meter, url, where, progress)
            elif paced:
                pace.silent_for(clock() - began, wait)
            if len(doubtful) >= _TOO_MANY_DOUBTS and len(doubtful) >= done:
                progress.note(f"{where}: every primary address gets an unusable answer, so the rest were not tried")
                return False
        for meter in doubtful:
            _record(meter, url, where, progress)
        return True

    try:
        orderly = await sweep([unit for unit in search.units or _LIKELY if unit in mbus.PRIMARY_ADDRESSES])
        try:
            async for meter in mbus.search_secondary(
                master, wait, lambda done: progress.status.show(f"{where}: {done:.0%} of the secondary addresses")
            ):
                _record(meter, url, where, progress)
        except LinkError:
            raise
        except DeviceError as error:
            progress.note(f"{where}: {error}")
        # Old meters have no secondary address.
        if orderly and not search.units and (first or search.thorough or len(progress.devices) > before):
            await sweep(mbus.PRIMARY_ADDRESSES[len(_LIKELY) :], paced=not endpoint.byte_time)
    finally:
        master.close()


def _record(meter: mbus.Found, url: str, where: str, progress: Progress) -> None:
    primary = meter.address if isinstance(meter.address, int) else None
    if meter.problem:
        shared = "several meters share it, so they are listed by their numbers" if meter.collision else meter.problem
        progress.note(f"address {meter.address} at {where}: {shared}")
        return
    for index, known in enumerate(progress.devices):
        if known.secondary == meter.secondary or (not meter.secondary and known.unit_id == primary):
            if known.unit_id is None and known.url == url:
                progress.devices[index] = known.model_copy(update={"unit_id": primary})
            return
    kind = _KINDS.get(meter.identity.get("model", "")[:4], "heat_meter" if "t_supply" in meter.values else "other")
    found = Found(
        url=url,
        unit_id=primary,
        secondary=meter.secondary or None,
        kind=kind,
        confidence="certain",
        reason="an M-Bus meter describes itself",
        identity=meter.identity,
        values=meter.values,
        options={} if kind == "heat_meter" else {"kind": kind},
    )
    progress.found(found, where)
