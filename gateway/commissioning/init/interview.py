"""The questions of `init`, about the site and about each device."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from drivers import InputError, SettingError
from drivers.errors import unknown
from drivers.modbus.catalog import built_in_names, load_profile
from drivers.settings import validate
from drivers.units import parse_number, parse_quantity
from gateway.commissioning.init.questions import Asker, Parser
from gateway.commissioning.init.roles import ROLES, Entry
from gateway.commissioning.scan.listing import glimpse
from gateway.commissioning.scan.result import Found
from gateway.site.model import SiteSettings

_NONE = {"none": "something else: read and publish it only"}
_FIELD_ROLES = ("pv", "pvt", "solar")


@dataclass(frozen=True, slots=True)
class Draft:
    site: dict[str, Any]
    entries: list[Entry]


def interview(
    asker: Asker, devices: Sequence[Found], flags: Mapping[str, str | None], given: Mapping[str, Any]
) -> Draft:
    for name, answers in given.items():
        if name not in (names := [device.name for device in devices]):
            raise InputError(f"--set: {unknown('device', name, names)}")
        if not isinstance(answers, dict):
            raise InputError(f"--set: write {name}.KEY=VALUE")
    site, entries = _site(asker, flags), list[Entry]()
    for device in devices:
        taken = {each.name for each in entries} | {each.name for each in devices[len(entries) + 1 :]}
        questions = _Questions(asker, device, given.get(device.name, {}), taken)
        entries.append(questions.entry(_clash(device, devices), entries))
    asker.finish()
    return Draft(site, entries)


def _site(asker: Asker, flags: Mapping[str, str | None]) -> dict[str, Any]:
    site: dict[str, Any] = {
        "id": asker.ask("The site's name", "--id", flags["id"], _site_key("id")),
        "timezone": asker.ask("Time zone", "--timezone", flags["timezone"], _site_key("timezone"), _own_zone(asker)),
    }
    if place := asker.ask("Latitude,longitude (Enter to skip)", "--place", flags["place"], _place, ""):
        site["latitude"], site["longitude"] = map(float, place.split(","))
    return site


def _own_zone(asker: Asker) -> str | None:
    """Offered only to somebody who can say no: a new computer is seldom set to the right one."""
    zone = str(Path("/etc/localtime").resolve()).partition("zoneinfo/")[2]
    return zone if asker.interactive and "/" in zone and not zone.startswith("Etc") else None


def _site_key(key: str) -> Parser:
    def parse(text: str) -> str:
        try:
            validate(SiteSettings, {"id": "site", "timezone": "UTC", key: text})
        except SettingError as error:
            raise ValueError(error.message) from None
        return text

    return parse


def _place(text: str) -> str:
    parts = re.split(r"[,; ]+", text.strip())
    if len(parts) != 2 or abs(parse_number(parts[0])) > 90 or abs(parse_number(parts[1])) > 180:
        raise ValueError("write degrees north and east, as in 56.96,24.01")
    return ",".join(str(parse_number(part)) for part in parts)


def _clash(device: Found, devices: Sequence[Found]) -> str:
    """A line has one speed, so only the devices that have the commonest can be read."""
    port = device.url.partition("?")[0]
    usual = Counter(each.url for each in devices if each.url.partition("?")[0] == port).most_common(1)[0][0]
    return "" if usual == device.url else f"set it to {usual.partition('?')[2]}, like the others on its line"


def _quantity(unit: str, *, bare: bool) -> Parser:
    def parse(text: str) -> str:
        if parse_quantity(text, unit, bare=bare) <= 0:
            raise ValueError("must be more than zero")
        return text

    return parse


def _glycol(text: str) -> str:
    match = re.fullmatch(r"water|(propylene|ethylene)[ :]*([1-5]?[0-9]|60) *%?", text.strip().lower())
    if not match:
        raise ValueError("write water, or the glycol and its percentage up to 60, as in propylene:40")
    return f"{match[1]}:{match[2]}" if match[1] else "water"


class _Questions:
    def __init__(self, asker: Asker, found: Found, given: Mapping[str, Any], taken: set[str]) -> None:
        self._asker, self._found, self._given, self._taken = asker, found, given, taken
        self._asked: list[str] = []

    def entry(self, clash: str, earlier: Sequence[Entry]) -> Entry:
        found = self._found
        self._asker.say()
        self._asker.say(f"{found.name}, {found.address}: {found.title} ({found.confidence}). {glimpse(found)}")
        entry = Entry(found, found.name, dict(found.options), points=list(found.values), left_out=clash)
        if found.url.startswith("modbus"):
            self._profile(entry)
        if not entry.left_out:
            self._role(entry)
            self._component(entry, earlier)
            entry.name = self._ask("name", "Its name in the site file", self._name, found.name)
            for key in self._given.keys() - set(self._asked):
                raise InputError(f"--set {found.name}: {unknown('key', key, self._asked)}")
        return entry

    def _ask(self, key: str, question: str, parse: Parser, default: str | None) -> str:
        self._asked.append(key)
        return self._asker.ask(f"  {question}", f"--set {self._found.name}.{key}", self._given.get(key), parse, default)

    def _choose(self, key: str, question: str, choices: Mapping[str, str], default: str | None) -> str:
        self._asked.append(key)
        flag = f"--set {self._found.name}.{key}"
        return self._asker.choose(f"  {question}", flag, self._given.get(key), choices, default)

    def _name(self, text: str) -> str:
        if text in self._taken:
            raise ValueError(f"another device is called {text}")
        return _site_key("id")(text)

    def _profile(self, entry: Entry) -> None:
        found, name = self._found, self._found.profile or ""
        if found.confidence in ("possible", "ambiguous", "unknown") or "profile" in self._given:
            default = None if found.confidence == "ambiguous" else name or "skip"
            hint = found.title if name else "see `sunledger profiles`"
            name = self._ask("profile", f"Its profile ({hint}), or skip", _profile_name, default)
        if name in ("", "skip"):
            entry.left_out = "it has no profile yet"
            return
        file = load_profile(name)
        profile = file.profile
        entry.found = found.model_copy(update={"kind": profile.kind})
        entry.keys = {"profile": name, **(entry.keys if profile.sunspec else {})}
        entry.hybrid, entry.points = bool(profile.hybrid or entry.keys.get("hybrid")), list(profile.active_points)
        for key, setting in profile.settings.items():
            if setting.default is None or key in self._given:
                entry.keys[key] = self._choose(key, setting.about, dict.fromkeys(setting.choices, ""), None)
        if profile.min_poll:
            entry.keys["poll"] = f"{profile.min_poll:g}s"

    def _role(self, entry: Entry) -> None:
        if not (roles := ROLES.get(entry.found.kind)):
            return
        meanings = {role: meaning for role, (meaning, *_) in roles.items()}
        # What a meter is wired to cannot be guessed.
        default = next(iter(roles)) if len(roles) == 1 else None if self._asker.interactive else "none"
        entry.role = self._choose("role", "What it measures", meanings | _NONE, default)
        settings = entry.component
        if entry.role == "pv":
            settings["rated_power"] = self._ask("rated_power", "Peak power, such as 4.5 kW (Enter to skip)", _POWER, "")
        if entry.role in ("solar", "pvt"):
            area = self._ask("area", "Gross area in m2 (Enter to skip)", _quantity("m2", bare=True), "")
            settings["area"] = area and parse_quantity(area, "m2")
        if entry.role in ("solar", "pvt", "ground"):
            answer = self._ask("fluid", "Fluid: water, or such as propylene:40 (Enter to skip)", _glycol, "")
            glycol, _, percent = answer.partition(":")
            settings["fluid"] = {"glycol": glycol, "fraction": int(percent) / 100} if percent else answer
        if entry.role == "pv" and "grid_power" in entry.found.values:
            choices = {"yes": "", "no": ""}
            entry.meters_grid = self._choose("grid", "Is its own meter at the grid connection", choices, "no") == "yes"
        entry.component = {key: value for key, value in settings.items() if value}

    def _component(self, entry: Entry, earlier: Sequence[Entry]) -> None:
        """Asked only where the site may have several. Devices that serve one component are added up."""
        usual = entry.usual_component
        if entry.role == "irradiance":
            question, default = "The field that it serves (Enter for all that have no sensor)", ""
            several = any(each.role == entry.role or (each.serves and each.role in _FIELD_ROLES) for each in earlier)
        elif usual and entry.role in (*_FIELD_ROLES, "heat_pump", "boiler"):
            alike = [each for each in earlier if each.usual_component == usual]
            names = ", ".join(dict.fromkeys(each.serves or usual for each in alike))
            question, default = f"What it belongs to: {names}, or a new name for another one", usual
            several = any(each.serves or each.found.kind == entry.found.kind for each in alike)
        else:
            return
        if several or "component" in self._given:
            answer = self._ask("component", question, _site_key("id"), default)
            entry.serves = "" if answer == default else answer


_POWER = _quantity("W", bare=False)


def _profile_name(text: str) -> str:
    if text.lower() not in (*built_in_names(), "skip"):
        raise ValueError(unknown("profile", text, built_in_names()))
    return text.lower()
