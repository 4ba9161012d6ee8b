"""Finds and loads profile files."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from drivers.document import load_document
from drivers.errors import InputError, SettingError, unknown
from drivers.modbus.profile import Profile
from drivers.settings import validate

_FOLDER = Path(__file__).parents[1] / "profiles"
_MOST_EXTENDS = 5


@dataclass(frozen=True, slots=True)
class ProfileFile:
    """`data` is as written, with what it extends. `profile` has each setting at its default, or its first choice."""

    name: str
    data: Mapping[str, Any]
    profile: Profile

    @property
    def required_settings(self) -> list[str]:
        return [name for name, setting in self.profile.settings.items() if setting.default is None]


def built_in_names() -> list[str]:
    return sorted(file.stem for file in _FOLDER.glob("*.yaml"))


def built_in_profiles() -> list[ProfileFile]:
    return [load_profile(name) for name in built_in_names()]


def load_profile(name: str, folder: Path = Path(), depth: int = 0) -> ProfileFile:
    """A built-in profile, or the file at a path from `folder`. Raises InputError."""
    name = name.strip()
    is_path = "/" in name or name.lower().endswith((".yaml", ".yml"))
    path = folder.absolute() / name if is_path else _FOLDER / f"{name.lower()}.yaml"
    try:
        status = path.stat()
    except (OSError, ValueError):
        problem = f"there is no file {path}" if is_path else unknown("profile", name, built_in_names())
        raise SettingError(problem, "profile") from None
    if not path.is_file():
        raise SettingError(f"{path} is not a file", "profile")
    return _load(path, status.st_mtime_ns, status.st_size, depth)


def overlay(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A point with `address`, `sum` or `when` replaces its namesake; other keys amend it; null switches it off."""
    merged = {**base, **changes}
    if isinstance(old := base.get("points"), dict) and isinstance(new := changes.get("points"), dict):
        points = merged["points"] = dict(old)
        for name, point in new.items():
            point = {"enabled": False} if point is None else point
            amends = isinstance(point, dict) and not point.keys() & {"address", "sum", "when"}
            if amends and name not in old:
                raise SettingError(f"'address' is missing, or this is an {unknown('point', name, old)}", "points", name)
            points[name] = {**old[name], **point} if amends and isinstance(old[name], dict) else point
    return merged


@lru_cache(maxsize=256)
def _load(path: Path, _changed: int, _size: int, depth: int) -> ProfileFile:
    document = load_document(path)
    data = dict(document.data)
    with document.locating():
        if (parent := data.pop("extends", None)) is not None:
            if depth >= _MOST_EXTENDS:
                raise SettingError(f"profiles extend each other in a circle, or over {_MOST_EXTENDS} levels", "extends")
            try:
                base = load_profile(str(parent), path.parent, depth + 1)
            except SettingError as error:
                raise SettingError(error.message, "extends") from None
            data = overlay(base.data, data)
        profile = _validated(data)
    if not (profile.points or profile.sunspec):
        raise InputError("a profile needs `points`", path, 1)
    return ProfileFile(path.stem, data, profile)


def _validated(data: dict[str, Any]) -> Profile:
    """Tries every choice of every setting, so that a slip shows in the file that has it."""
    settings = validate(Profile, {"settings": data.get("settings")}).settings
    for name, setting in settings.items():
        if setting.default is not None and setting.default not in setting.choices:
            raise SettingError(unknown("choice", setting.default, setting.choices), "settings", name, "default")
        try:
            data = overlay(data, setting.choices[setting.default or next(iter(setting.choices))])
        except SettingError as error:
            raise SettingError(error.message, "settings", name) from None
    profile = validate(Profile, data)
    for name, setting in settings.items():
        for choice, changes in setting.choices.items():
            try:
                validate(Profile, overlay(data, changes))
            except SettingError as error:
                raise error.under("settings", name, "choices", choice) from None
    return profile
