"""Reads a Linux thermal zone, such as the processor's: `url: thermal:/sys/class/thermal/thermal_zone0`."""

from pathlib import Path

from drivers import Description, DeviceError, DeviceSpec, Point, SettingError


def describe(spec: DeviceSpec) -> Description:
    if spec.options:
        raise SettingError("a thermal zone has no settings", next(iter(spec.options)))
    return Description(address=str(_folder(spec)), points={"temperature": Point("degC")}, kind="sensor")


def connect(spec: DeviceSpec) -> "Connection":
    return Connection()


class Connection:
    """A driver with a socket or a port would keep it here, for all devices at the address."""

    def attach(self, spec: DeviceSpec) -> "Zone":
        return Zone(_folder(spec))

    async def close(self) -> None:
        """Nothing stays open."""


class Zone:
    def __init__(self, folder: Path) -> None:
        self._file = folder / "temp"

    async def read(self) -> dict[str, float]:
        try:
            return {"temperature": int(self._file.read_text()) / 1000}
        except (OSError, ValueError) as error:
            raise DeviceError(f"{self._file} gives no temperature") from error

    async def identify(self) -> dict[str, str]:
        return {"model": "thermal zone"}


def _folder(spec: DeviceSpec) -> Path:
    if not (name := spec.url.partition(":")[2]):
        raise SettingError("name the zone's folder after thermal:", "url")
    return spec.folder / name
