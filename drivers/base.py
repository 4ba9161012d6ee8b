"""What a driver is given, what it returns, and the three small protocols it implements."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol


@dataclass(slots=True)
class Reading:
    """The values of one device at one time, in standard units. A missing value is left out.

    Times are seconds since 1970, UTC. `step` is the usual time between this device's readings; a pause of more
    than three steps is a gap. It is infinite where the source reports every change, so that no pause is a gap.
    With a `span` (start, end) the values hold for all of it, except counters, which are read at `time`.
    """

    device: str
    time: float
    values: dict[str, float]
    step: float
    span: tuple[float, float] | None = None


@dataclass(frozen=True, slots=True)
class Point:
    """One value that a device offers. `unit` is a standard unit, and `rollover` and `step` are in it."""

    unit: str
    per_interval: bool = False  # an amount for each reading's span, where the unit would otherwise mean a counter
    rollover: float | None = None  # the value at which a counter wraps
    step: float | None = None  # a counter's resolution; learnt from its digits when not given
    daily: bool = False  # a counter that restarts from zero once a day


@dataclass(frozen=True, slots=True)
class DeviceSpec:
    """One entry under `devices:` in a site file."""

    name: str
    url: str
    options: Mapping[str, Any] = field(default_factory=dict)  # every other key: unit_id, profile, points, ...
    poll: float = 5.0
    timeout: float | None = None  # for one request; None leaves it to the profile or the driver
    folder: Path = Path()  # relative paths start here
    timezone: str = "UTC"  # the site's

    @property
    def scheme(self) -> str:
        return self.url.partition(":")[0].lower()


@dataclass(frozen=True, slots=True)
class Description:
    """What is known of a device without talking to it."""

    address: str  # devices with one address share one connection; it holds no secret
    points: Mapping[str, Point]  # all that the device may deliver
    kind: str = "other"  # electricity_meter, heat_meter, inverter, irradiance, heat_pump, sensor or other
    hybrid: bool = False  # an inverter whose `power` includes its battery
    line_settings: str = ""  # must be the same for all devices at the address, such as "9600 8N1"


class Device(Protocol):
    async def read(self) -> dict[str, float]:
        """Return finite values in standard units, or raise DeviceError. Must end in bounded time."""

    async def identify(self) -> dict[str, str]:
        """Return whichever of `maker`, `model`, `serial` and `firmware` the device tells."""


class Connection(Protocol):
    """One socket or port. It opens when first used and reopens by itself after a failure."""

    def attach(self, spec: DeviceSpec) -> Device: ...

    async def close(self) -> None: ...


class Driver(Protocol):
    """A protocol, found by the scheme of a device's URL. A module with these two functions will do."""

    def describe(self, spec: DeviceSpec) -> Description:
        """Validate the settings, without touching the device. Raises SettingError."""

    def connect(self, spec: DeviceSpec) -> Connection:
        """Make the connection for this device's address, without opening it."""
