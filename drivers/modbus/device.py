"""One device: its polls, its settings that need checking, and backing off while it fails."""

import asyncio
import logging
from collections.abc import Callable
from math import inf
from typing import Protocol

from drivers.base import DeviceSpec
from drivers.endpoint import TcpEndpoint
from drivers.errors import DeviceError
from drivers.link import LinkError
from drivers.modbus.bus import NoAnswerError, Unit
from drivers.modbus.decoder import Warn
from drivers.modbus.identity import read_probe
from drivers.modbus.offer import inverted
from drivers.modbus.profile import Profile

_log = logging.getLogger(__name__)

_LONGEST_BACK_OFF = 40.0
_CHECK_EVERY = 3600.0
_MOST_WARNINGS = 50


class Source(Protocol):
    """How a device's values are found."""

    async def read(self) -> dict[str, float]: ...

    async def identify(self) -> dict[str, str]: ...


class ModbusDevice:
    """`warnings` lists what the installer should put right; each is logged once."""

    def __init__(
        self, spec: DeviceSpec, profile: Profile, unit: Unit, source: Callable[[Unit, Profile, Warn], Source]
    ) -> None:
        self.warnings: list[str] = []
        self._name = spec.name
        self._profile = profile
        self._unit = unit
        self._source = source(unit, profile, self._warn)
        self._failures = 0
        self._problem = ""
        self._retry_at = -inf
        self._check_at = -inf if profile.checks else inf
        if profile.min_poll and spec.poll < profile.min_poll:
            self._warn(f"the maker asks for `poll: {profile.min_poll:g}s` or slower")

    async def read(self) -> dict[str, float]:
        clock = asyncio.get_running_loop().time
        if self._failures and clock() < max(self._retry_at, self._unit.resting_until):
            raise DeviceError(self._problem)
        try:
            values = await self._source.read()
            if clock() >= self._check_at:
                await self._check_settings()
                self._check_at = clock() + _CHECK_EVERY
        except LinkError as error:
            self._add_advice(error)
            raise  # the link backs off by itself
        except DeviceError as error:
            self._add_advice(error)
            # Each try costs the others on the bus a timeout, so tries become rare.
            pause = min(2.0 ** min(self._failures - 1, 10), _LONGEST_BACK_OFF) if self._failures else 0.0
            self._failures, self._problem, self._retry_at = self._failures + 1, str(error), clock() + pause
            raise
        self._failures = 0
        return inverted(values) if self._profile.invert else values

    async def identify(self) -> dict[str, str]:
        return await self._source.identify()

    async def _check_settings(self) -> None:
        for check in self._profile.checks:
            try:
                value = await read_probe(self._unit, self._profile, check)
            except DeviceError:
                if check.fatal:
                    raise
                continue  # some devices meet an unknown register with silence
            if value is not None and not check.holds(value):
                if check.fatal:
                    raise DeviceError(check.otherwise)
                self._warn(check.otherwise)

    def _add_advice(self, error: DeviceError) -> None:
        """The URL's defaults are the same for every device, so the profile may know better."""
        profile, bus, advice = self._profile, self._unit.bus, []
        endpoint = bus.link.endpoint
        if isinstance(error, NoAnswerError):
            if profile.serial and endpoint.line_settings not in ("", profile.serial):
                advice.append(f"this model leaves the factory at {profile.serial}")
            if profile.if_silent:
                advice.append(profile.if_silent)
        never_connected = not bus.is_rtu and not bus.link.openings
        if never_connected and isinstance(endpoint, TcpEndpoint) and profile.port not in (None, endpoint.port):
            advice.append(f"this model usually listens on port {profile.port}")
        error.args = ("; ".join([str(error), *advice]),)

    def _warn(self, message: str) -> None:
        if message not in self.warnings and len(self.warnings) < _MOST_WARNINGS:
            self.warnings.append(message)
            _log.warning("%s: %s", self._name, message)
