"""The meters on one line, each backing off by itself while it fails."""

import asyncio

from drivers.base import DeviceSpec
from drivers.errors import DeviceError
from drivers.mbus.master import GarbledError, Master, SilenceError
from drivers.mbus.points import describe_points, values_of
from drivers.mbus.settings import MbusSettings, endpoint_of
from drivers.mbus.telegram import Header, Telegram

_LONGEST_PAUSE = 120.0


class MbusConnection:
    def __init__(self, spec: DeviceSpec) -> None:
        self._master = Master(endpoint_of(spec))

    def attach(self, spec: DeviceSpec) -> "_Meter":
        return _Meter(self._master, MbusSettings.of(spec), spec.timeout or self._master.default_timeout)

    async def close(self) -> None:
        self._master.close()


class _Meter:
    def __init__(self, master: Master, settings: MbusSettings, timeout: float) -> None:
        self._master = master
        self._settings = settings
        self._points = describe_points(settings)
        self._timeout = timeout
        self._header: Header | None = None
        self._pause = 0.0
        self._retry_at = float("-inf")
        self._error = ""

    async def read(self) -> dict[str, float]:
        sent = values_of(await self._readout(), self._settings.points)
        values = {name: sent[name] for name in self._points if name in sent}
        if values.keys() - {"error"}:
            return values
        if others := ", ".join(name for name in sent if name != "error"):
            raise DeviceError(f"the meter sends only {others}; set `kind: other` to read them")
        raise DeviceError("the meter answers, but with no valid present value")

    async def identify(self) -> dict[str, str]:
        """From the last readout if there was one: a meter on a battery allows only so many."""
        return (self._header or (await self._readout())[0].header).identity()

    async def _readout(self) -> list[Telegram]:
        settings, loop = self._settings, asyncio.get_running_loop()
        if loop.time() < self._retry_at:
            raise DeviceError(self._error)
        address = settings.secondary or settings.unit_id
        try:
            telegrams = await self._master.read(address, self._timeout, settings.max_frames)
        except (SilenceError, GarbledError) as error:
            # Its timeouts hold up the other meters. One failure costs no poll; each further one doubles the pause.
            self._error = f"M-Bus address {str(address).removesuffix('F' * 8)}: {error}"
            self._retry_at = loop.time() + self._pause
            self._pause = min(2 * self._pause or 4 * self._timeout, _LONGEST_PAUSE)
            raise DeviceError(self._error) from None
        self._pause, self._header = 0.0, telegrams[0].header
        return telegrams
