"""Shows the library of Modbus profiles, or one of them."""

import json
import textwrap
from typing import Any

from drivers.modbus.catalog import ProfileFile, built_in_names, built_in_profiles, load_profile
from drivers.modbus.offer import offered_points
from drivers.modbus.profile import Profile
from gateway.cli.columns import print_columns

_LIMITS = ("max_registers", "delay", "connect_delay", "timeout", "min_poll")


def print_profiles(name: str | None, form: str) -> None:
    word = (name or "").lower()
    files = [each for each in built_in_profiles() if word in _searchable(each)]
    if name and (word in built_in_names() or not files):
        files = [load_profile(name)]
        if form == "json":
            print(json.dumps(_details(files[0])))
            return
        if form == "text":
            _print_details(files[0])
            return
    if form == "json":
        print(json.dumps({"profiles": [_details(each) for each in files]}))
    elif form == "markdown":
        print(markdown_table(files))
    else:
        rows = [[each.name, each.profile.kind, _device(each), ", ".join(each.required_settings)] for each in files]
        print_columns([["profile", "kind", "device", "needs"], *rows])


def markdown_table(files: list[ProfileFile]) -> str:
    rows = [["Profile", "Device", "Kind", "Factory settings", "Needs", "Sourcing"], ["---"] * 6]
    for file in sorted(files, key=lambda each: (each.profile.kind, each.name)):
        profile, needs = file.profile, ", ".join(f"`{name}`" for name in file.required_settings)
        kind = profile.kind.replace("_", " ")
        rows.append([f"`{file.name}`", _device(file), kind, _factory(profile), needs, profile.sourcing])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _searchable(file: ProfileFile) -> str:
    return f"{file.name} {_device(file)} {file.profile.kind}".lower()


def _device(file: ProfileFile) -> str:
    return f"{file.profile.maker} {file.profile.model}".strip()


def _factory(profile: Profile) -> str:
    port = f"port {profile.port}" if profile.port else None
    return ", ".join(filter(None, [f"unit {profile.unit_id}", profile.serial, port]))


def _details(file: ProfileFile) -> dict[str, Any]:
    profile = file.profile
    about = ("maker", "model", "kind", "sourcing", "sources", "notes", "unit_id", "port", "serial", *_LIMITS)
    return {
        "name": file.name,
        **{key: getattr(profile, key) for key in about},
        "hybrid": bool(profile.hybrid),
        "settings": {
            name: {"about": setting.about, "choices": list(setting.choices), "default": setting.default}
            for name, setting in profile.settings.items()
        },
        "points": {
            name: {"unit": point.unit, "from": _origin(profile, name)}
            for name, point in offered_points(profile).items()
        },
        "switched_off": [name for name, point in profile.points.items() if not point.enabled],
    }


def _origin(profile: Profile, name: str) -> str:
    if not (point := profile.points.get(name)):
        return "the model chain, if it has it" if profile.sunspec else "worked out"
    if field := profile.fields(point).get("value"):
        order = f" {field.word_order}" if field.end - field.address > 1 else ""
        return f"{field.table} {field.address} {field.type}{order}"
    if point.when:
        return f"1 or 0, by {point.when.point}"
    return " ".join(f"{'+' if sign > 0 else '-'} ({_origin(profile, part)})" for part, sign in point.terms).lstrip("+ ")


def _print_details(file: ProfileFile) -> None:
    profile, details = file.profile, _details(file)
    limits = [f"{key} {value:g}{'' if key == 'max_registers' else ' s'}" for key in _LIMITS if (value := details[key])]
    lines = [
        f"{file.name}: {_device(file)} ({profile.kind})",
        f"Factory settings: {_factory(profile)}",
        f"Limits: {', '.join(limits)}",
        f"Sourcing: {profile.sourcing}. {'; '.join(profile.sources)}",
        *(f"Note: {note}" for note in profile.notes),
    ]
    for name, setting in profile.settings.items():
        need = "required" if setting.default is None else f"default {setting.default}"
        lines.append(f"Setting {name} ({need}): {', '.join(setting.choices)}. {setting.about}")
    if details["switched_off"]:
        lines.append(f"Off until given `enabled: true`: {', '.join(details['switched_off'])}")
    for line in lines:
        print(textwrap.fill("".join(filter(str.isprintable, line)), 110, subsequent_indent="  "))
    print()
    rows = [[name, point["unit"], point["from"]] for name, point in details["points"].items()]
    print_columns([["point", "unit", "from"], *rows])
