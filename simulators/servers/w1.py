"""DS18B20 thermometers, as the files that the kernel would show for them."""

import contextlib
from collections.abc import Mapping, Sequence
from pathlib import Path

from drivers import SettingError, SunledgerError
from drivers.w1.settings import Sensors
from simulators.servers import ServedDevice, Server
from simulators.servers.ticker import Ticker

FAULTS = {
    "power_on": "the sensor lost its supply and reads 85 degC (argument: one point, default all)",
    "crc_error": "a bit of the reading is flipped on the line (argument: one point, default all)",
    "shorted": "the data line is low: nine zeros, which pass the checksum (argument: one point, default all)",
    "unplugged": "the sensor's file is gone (argument: one point, default all)",
}


def server(devices: Sequence[ServedDevice]) -> Server:
    return _Files(devices)


class _Files:
    def __init__(self, devices: Sequence[ServedDevice]) -> None:
        self._devices = [(device, Sensors.of(device.spec)) for device in devices]
        if any(sensors.folder.resolve().is_relative_to("/sys") for _, sensors in self._devices):
            raise SettingError("that is the kernel's folder; simulate in another, as in w1:run/28-0316a2795eff", "url")
        self._written: dict[Path, str | None] = {}
        self._ticker = Ticker(min(1.0, *(device.spec.poll / 2 for device in devices)), self._update)

    async def start(self) -> None:
        try:
            await self._ticker.start()
        except OSError as error:
            raise SunledgerError(f"cannot serve at {error.filename}: {error.strerror}") from None

    async def close(self) -> None:
        await self._ticker.close()
        for path in self._written:
            with contextlib.suppress(OSError):
                path.unlink(missing_ok=True)
                path.parent.rmdir()

    async def _update(self) -> None:
        for device, sensors in self._devices:
            values = device.values()
            for name, sensor in sensors.points.items():
                faults = {fault: point for fault, point in device.faults.items() if point in ("", name)}
                text = _file_text(values[name] - sensor.offset if name in values else 85.0, faults)
                self._write(sensors.folder / sensor.id / "w1_slave", text)

    def _write(self, path: Path, text: str | None) -> None:
        if text is None:
            path.unlink(missing_ok=True)
        elif text != self._written.get(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            draft = path.with_suffix(".new")
            draft.write_text(text)
            draft.replace(path)
        self._written[path] = text


def _file_text(temperature: float, faults: Mapping[str, str]) -> str | None:
    if "unplugged" in faults:
        return None
    sixteenths = 85 * 16 if "power_on" in faults else round(min(max(temperature, -128.0), 127.9375) * 16)
    pad = sixteenths.to_bytes(2, "little", signed=True) + b"\x4b\x46\x7f\xff\x0c\x10"
    pad = bytes(9) if "shorted" in faults else pad + bytes([_crc(pad)])
    if "crc_error" in faults:
        pad = bytes([pad[0] ^ 0x40]) + pad[1:]
    crc, thousandths = _crc(pad[:8]), int(int.from_bytes(pad[:2], "little", signed=True) * 62.5)
    return f"{pad.hex(' ')} : crc={crc:02x} {'YES' if crc == pad[8] else 'NO'}\n{pad.hex(' ')} t={thousandths}\n"


def _crc(data: bytes) -> int:
    crc = 0
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0x8C if crc & 1 else 0)
    return crc
