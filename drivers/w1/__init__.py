"""1-Wire thermometers, read from the files of the kernel's w1_therm module."""

import asyncio

from drivers.base import Connection, Description, DeviceSpec, Point
from drivers.errors import DeviceError
from drivers.w1.settings import Sensors
from drivers.w1.thermometer import Thermometer


def describe(spec: DeviceSpec) -> Description:
    sensors = Sensors.of(spec)
    return Description(f"w1:{sensors.folder}", dict.fromkeys(sensors.points, Point("degC")), "sensor")


def connect(spec: DeviceSpec) -> Connection:
    return _Bus()


class _Bus:
    def __init__(self) -> None:
        self.sensors: set[str] = set()

    def attach(self, spec: DeviceSpec) -> "_Device":
        sensors = Sensors.of(spec)
        self.sensors.update(sensor.id for sensor in sensors.points.values())
        return _Device(self, sensors, spec.timeout)

    async def close(self) -> None:
        """Nothing stays open between readings."""


class _Device:
    def __init__(self, bus: _Bus, sensors: Sensors, timeout: float | None) -> None:
        self._bus = bus
        self._points = sensors.points
        self._timeout = timeout
        self._thermometers = {name: Thermometer(sensors.folder / each.id) for name, each in sensors.points.items()}

    async def read(self) -> dict[str, float]:
        results = dict(zip(self._points, await asyncio.gather(*map(self._read, self._points)), strict=True))
        values = {name: result for name, result in results.items() if isinstance(result, float)}
        if not values:
            raise DeviceError("; ".join(map(str, list(results.values())[:3])))
        return values

    async def identify(self) -> dict[str, str]:
        return {"serial": ", ".join(sensor.id for sensor in self._points.values())}

    async def _read(self, name: str) -> float | str:
        """The temperature, or why there is none."""
        sensor = self._points[name]
        timeout = self._timeout or 2.0 + len(self._bus.sensors)  # on parasite power they convert one after another
        try:
            return round(await self._thermometers[name].read(timeout) + sensor.offset, 4)
        except DeviceError as error:
            return f"{sensor.id} {error}"
