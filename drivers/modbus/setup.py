"""Joins a device's keys in the site file with its profile."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from drivers.base import DeviceSpec
from drivers.errors import SettingError, unknown
from drivers.modbus.catalog import ProfileFile, load_profile, overlay
from drivers.modbus.profile import Profile
from drivers.settings import validate

_MOST_CACHED = 512
_cache: dict[str, tuple[ProfileFile | None, Profile]] = {}


@dataclass(frozen=True, slots=True)
class Setup:
    unit_id: int
    profile: Profile  # one object for all devices that are set up alike


def setup_of(spec: DeviceSpec) -> Setup:
    """Raises SettingError, or InputError for a fault in a profile file."""
    options = {key: value for key, value in spec.options.items() if value is not None}
    unit_id, name = options.pop("unit_id", None), options.pop("profile", None)
    file = None if name is None else load_profile(str(name), spec.folder)
    key = repr((name, options))
    if key not in _cache or _cache[key][0] is not file:
        if len(_cache) >= _MOST_CACHED:
            _cache.clear()
        _cache[key] = file, _profile(file, options)
    profile = _cache[key][1]
    return Setup(checked_unit_id(profile.unit_id if unit_id is None else unit_id, spec.scheme), profile)


def checked_unit_id(unit_id: object, scheme: str) -> int:
    # On a serial line, 0 addresses everybody and nobody answers.
    lowest = 0 if scheme == "modbus-tcp" else 1
    text = str(unit_id)
    if not (text.isascii() and text.isdigit() and len(text) < 9 and lowest <= int(text) <= 255):
        raise SettingError(f"should be a whole number from {lowest} to 255", "unit_id")
    return int(text)


def _profile(file: ProfileFile | None, options: dict[str, Any]) -> Profile:
    data: Mapping[str, Any] = file.data if file else {}
    settings = file.profile.settings if file else {}
    for key in options:
        if key == "settings" or (key not in Profile.model_fields and key not in settings):
            valid = {"profile", "poll", *Profile.model_fields, *settings} - {"settings"}
            raise SettingError(unknown("key", key, valid), key)
    for name, setting in settings.items():
        if (answer := options.pop(name, setting.default)) is None:
            raise SettingError(f"this profile needs `{name}`, one of {', '.join(setting.choices)}. {setting.about}")
        text = str(answer).replace(" ", "").lower()
        chosen = next((each for each in setting.choices if each.lower() == text), None)
        if chosen is None:
            raise SettingError(unknown("choice", answer, setting.choices), name)
        data = overlay(data, setting.choices[chosen])
    profile = validate(Profile, overlay(data, options))
    if not (profile.active_points or profile.sunspec):
        raise SettingError("a Modbus device needs a `profile` (see `sunledger profiles`) or `points`")
    return profile
