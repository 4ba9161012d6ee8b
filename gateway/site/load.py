"""Loads a site file and checks everything that can be checked without touching a device."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar
from zoneinfo import ZoneInfo

from drivers import Description, DeviceSpec, InputError, SettingError
from drivers.document import Document, load_document
from drivers.errors import unknown
from drivers.registry import driver_for
from drivers.settings import validate
from gateway.site.components import AnyComponent, Component, SolarField
from gateway.site.model import SiteFile
from gateway.site.secrets import fill
from gateway.site.sources import Resolver, Source

C = TypeVar("C", bound=Component)


@dataclass(frozen=True, slots=True)
class SiteDevice:
    spec: DeviceSpec
    description: Description


@dataclass(frozen=True, slots=True, eq=False)
class Site:
    document: Document  # for the line of any setting
    settings: SiteFile
    devices: Mapping[str, SiteDevice]
    sources: Mapping[str, Mapping[str, Source]]  # by component (or "site"), then by role

    @property
    def id(self) -> str:
        return self.settings.site.id

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.settings.site.timezone)

    @property
    def folder(self) -> Path:
        return self.document.path.absolute().parent

    @property
    def plant(self) -> Mapping[str, AnyComponent]:
        return self.settings.plant

    def components(self, kind: type[C]) -> dict[str, C]:
        return {name: component for name, component in self.plant.items() if isinstance(component, kind)}


def load_site(path: Path, *, secrets: bool = True, files: Mapping[str, Path] | None = None) -> Site:
    """Raises InputError. `secrets=False` is for commands that connect to nothing; `files` replaces logger files."""
    document = load_document(path)
    folder = path.absolute().parent
    with document.locating():
        settings = validate(SiteFile, fill(document.data, folder, secrets))
        devices = _devices(settings, folder, files or {})
        _check_names(settings)
        site = Site(document, settings, devices, _sources(settings, devices))
        if settings.assessment.model_fields_set or any(getattr(each, "carrier", None) for each in site.plant.values()):
            from gateway.indicators.names import check_names  # not at the top: the indicators are built on this module

            check_names(site)
        return site


def _devices(settings: SiteFile, folder: Path, files: Mapping[str, Path]) -> dict[str, SiteDevice]:
    loggers = [name for name, device in settings.devices.items() if device.url.lower().startswith("file:")]
    for name in files:
        if name not in loggers:
            raise InputError("--file: " + unknown("file device", name, loggers))
    devices: dict[str, SiteDevice] = {}
    first_at: dict[str, SiteDevice] = {}
    for name, written in settings.devices.items():
        spec = DeviceSpec(
            name=name,
            url=f"file:{files[name].absolute()}" if name in files else written.url.strip(),
            options=written.model_extra or {},
            poll=written.poll or settings.poll,
            timeout=written.timeout,
            folder=folder,
            timezone=settings.site.timezone,
        )
        try:
            device = devices[name] = SiteDevice(spec, driver_for(spec.scheme).describe(spec))
            _check_sharing(device, first_at.setdefault(device.description.address, device))
        except SettingError as error:
            raise error.under("devices", name) from None
    return devices


def _check_sharing(device: SiteDevice, first: SiteDevice) -> None:
    if device.spec.scheme != first.spec.scheme:
        raise SettingError(f"{first.spec.name} speaks {first.spec.scheme} at the same address", "url")
    if device.description.line_settings != first.description.line_settings:
        raise SettingError(
            f"this device needs {device.description.line_settings}, but {first.spec.name} on the same line needs "
            f"{first.description.line_settings}; give both the same URL",
            "url",
        )


def _check_names(settings: SiteFile) -> None:
    if "site" in settings.plant:
        raise SettingError("the name 'site' stands for the whole site; choose another", "plant", "site")
    taken = {"site", *settings.plant}
    for name, component in settings.plant.items():
        for earlier in component.formerly:
            if earlier in taken:
                raise SettingError(f"the name '{earlier}' is still in use", "plant", name, "formerly")
            taken.add(earlier)


def _sources(settings: SiteFile, devices: Mapping[str, SiteDevice]) -> dict[str, dict[str, Source]]:
    resolver = Resolver({name: device.description for name, device in devices.items()})
    sources: dict[str, dict[str, Source]] = {"site": {}}
    for name, component in settings.plant.items():
        try:
            sources[name] = resolver.component(component)
        except SettingError as error:
            raise error.under("plant", name) from None
    outdoors = next((each["t_ambient"] for each in sources.values() if "t_ambient" in each), None)
    if settings.site.t_ambient:
        try:
            outdoors = resolver.points(settings.site.t_ambient, "t_ambient")
        except SettingError as error:
            raise error.under("site") from None
        for name, component in settings.plant.items():
            if isinstance(component, SolarField) and component.collector:
                sources[name].setdefault("t_ambient", outdoors)
    if outdoors:
        sources["site"]["t_ambient"] = outdoors
    return sources
