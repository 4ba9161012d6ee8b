"""The site file's keys for 1-Wire sensors."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated
from urllib.parse import unquote

from pydantic import AfterValidator, Field

from drivers.base import DeviceSpec
from drivers.errors import SettingError
from drivers.scaling import check_names
from drivers.settings import Number, Settings, validate

KERNEL_FOLDER = Path("/sys/bus/w1/devices")
_ID = re.compile(r"(10|22|28|3b|42)-[0-9a-f]{12}", re.IGNORECASE)  # the families of the kernel's w1_therm


def _sensor_id(text: str) -> str:
    if not _ID.fullmatch(text):
        raise ValueError(f"expected a thermometer's id as listed in {KERNEL_FOLDER}, such as 28-0316a2795eff")
    return text.lower()


class Sensor(Settings):
    id: Annotated[str, AfterValidator(_sensor_id)]
    offset: Annotated[Number, Field(ge=-10, le=10)] = 0.0  # a calibration, in K


class W1Settings(Settings):
    points: Annotated[dict[str, Sensor], Field(max_length=32)] = Field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Sensors:
    folder: Path
    points: dict[str, Sensor]

    @classmethod
    def of(cls, spec: DeviceSpec) -> "Sensors":
        """The URL is `w1:[FOLDER/][ID]`. An id there gives the point `temperature`."""
        points = dict(validate(W1Settings, dict(spec.options)).points)
        check_names(points)
        target = unquote(spec.url.partition(":")[2].strip()).removeprefix("//")
        if "\0" in target:
            raise SettingError("a folder's name cannot hold a zero byte", "url")
        path = Path(target)
        if _ID.fullmatch(path.name):
            if "temperature" in points:
                raise SettingError("the sensor in the URL already has this name", "points", "temperature")
            points["temperature"] = Sensor(id=path.name)
            path = path.parent
        if not points:
            raise SettingError("name a sensor, as in w1:28-0316a2795eff, or list several under `points`", "url")
        return cls(KERNEL_FOLDER if path == Path() else (spec.folder / path).absolute(), points)
