"""Reads a YAML file into plain data, and remembers the line of every key."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from drivers.errors import InputError, KeyPath, SettingError
from drivers.text import LEGACY_BYTES, detect_encoding

MAX_BYTES = 1_000_000
MAX_DEPTH = 20
MAX_VALUES = 200_000  # after aliases are expanded

_TOO_DEEP = f"nested deeper than the limit of {MAX_DEPTH} levels"
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_INTEGER = re.compile(r"[-+]?(?:0|[1-9][0-9]{0,30})|[-+]?0[xX][0-9a-fA-F]{1,16}")
_FLOAT = re.compile(r"[-+]?(?:[0-9]+\.[0-9]*|\.[0-9]+|[0-9]+(?=[eE]))(?:[eE][-+]?[0-9]+)?")


@dataclass(frozen=True, slots=True)
class Document:
    path: Path
    data: dict[str, Any]
    lines: dict[KeyPath, int]

    def line(self, *keys: str | int) -> int:
        """The line of a key, or of its nearest parent that the file has."""
        while keys and keys not in self.lines:
            keys = keys[:-1]
        return self.lines.get(keys, 1)

    @contextmanager
    def locating(self, *keys: str | int) -> Iterator[None]:
        """Give a SettingError raised inside, about something under `keys`, its file and line."""
        try:
            yield
        except SettingError as error:
            full = (*keys, *error.keys)
            where = ".".join(map(str, full))
            raise InputError(
                f"{where}: {error.message}" if where else error.message, self.path, self.line(*full)
            ) from None


def load_document(path: Path) -> Document:
    """Keys are always text. Scalars follow YAML 1.2, so `no`, `06:00`, `007` and dates stay text too."""
    builder = _Builder(path)
    text = _read(path)
    try:
        data = builder.document(yaml.parse(text, _LOADER))
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text, path) from None
    if not isinstance(data, dict):
        raise InputError("the file is empty" if data is None else "expected lines of `key: value`", path, 1)
    return Document(path, data, builder.lines)


def _read(path: Path) -> str:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from None
    if len(raw) > MAX_BYTES:
        raise InputError(f"larger than the limit of {MAX_BYTES // 1_000_000} MB", path)
    text = raw.decode(detect_encoding(raw), errors=LEGACY_BYTES)
    text = re.sub(r"\r+\n?", "\n", text.rstrip("\x1a\0")).replace("\u00a0", " ").replace("\ufeff", "")
    text = re.sub(r"(?m)^```\w* *$", "", text)  # copied from a page with its code fence
    if bad := re.search("[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ufffe\uffff]", text):
        line = text.count("\n", 0, bad.start()) + 1
        raise InputError(f"holds the control character {ord(bad[0]):#04x}; is this a text file?", path, line)
    return text


def _syntax_error(error: yaml.MarkedYAMLError, text: str, path: Path) -> InputError:
    # The line itself is not quoted, since it may hold a password.
    mark = error.problem_mark
    line = mark.line + 1 if mark else 1
    fix = "check the indentation, and put quotes around text that holds ':', '#', ',' or brackets"
    if "nesting" in (error.problem or ""):  # libyaml looks ahead, and may meet its own limit first
        return InputError(_TOO_DEEP, path, line)
    if re.match(r" *\t", [*text.split("\n"), ""][line - 1]):
        fix = "indent with spaces, not tabs"
    elif error.context_mark and re.search("flow|quoted|simple key", error.context or ""):
        line = error.context_mark.line + 1
        fix = "look for a missing colon, comma, closing bracket or quote, and put quotes around ${...}"
    return InputError(f"not valid YAML ({error.problem}); {fix}", path, line)


def _scalar(event: yaml.ScalarEvent) -> object:
    text = event.value
    if event.style or event.tag:
        return text
    if _INTEGER.fullmatch(text):
        return int(text, 0)
    if _FLOAT.fullmatch(text):
        return float(text)
    return _WORDS.get(text.lower(), text)


class _Builder:
    """Builds from the parser's events, so that the limits hold before anything large exists."""

    def __init__(self, path: Path) -> None:
        self.lines: dict[KeyPath, int] = {}
        self._path = path
        self._anchors: dict[str, tuple[object, int]] = {}
        self._count = 0

    def document(self, events: Iterator[Any]) -> object:
        self._events = events
        data = None
        for event in events:
            if isinstance(event, yaml.DocumentStartEvent):
                if data is not None:
                    raise self._error("a second document starts here; remove the `---`", event)
                data = self._value(next(events), ())
        return data

    def _error(self, message: str, event: Any) -> InputError:
        return InputError(message, self._path, event.start_mark.line + 1)

    def _value(self, event: Any, keys: KeyPath) -> object:
        before = self._count
        if len(keys) > MAX_DEPTH:
            raise self._error(_TOO_DEEP, event)
        value: object
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._error("a `*` refers to an anchor that is not defined above; if it is text, quote it", event)
            value, size = self._anchors[event.anchor]
            self._count += size
        else:
            self._count += 1
            if isinstance(event, yaml.ScalarEvent):
                value = _scalar(event)
            elif isinstance(event, yaml.SequenceStartEvent):
                value = self._sequence(keys)
            else:
                value = self._mapping(keys)
            if event.anchor:
                self._anchors[event.anchor] = (value, self._count - before)
        if self._count > MAX_VALUES:
            raise self._error(f"more values than the limit of {MAX_VALUES}", event)
        return value

    def _sequence(self, keys: KeyPath) -> list[object]:
        items: list[object] = []
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            self.lines[(*keys, len(items))] = event.start_mark.line + 1
            items.append(self._value(event, (*keys, len(items))))
        return items

    def _mapping(self, keys: KeyPath) -> dict[str, object]:
        items: dict[str, object] = {}
        merged: dict[str, object] = {}
        last_key, last_text, last_end = "", "", -2
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise self._error("expected a plain name as the key; put quotes around ${...}", event)
            start: Any = event.start_mark
            key, first = event.value, next(self._events)
            value = self._value(first, (*keys, key))
            if value is None and key[:1].isdigit() and start.index == last_end + 1:
                items[last_key] = f"{last_text},{key}"  # {area: 26,6}: YAML ends the value at the decimal comma
            elif key == "<<":
                for base in value if isinstance(value, list) else [value]:
                    if not isinstance(base, dict):
                        raise self._error("`<<` needs an alias of a mapping", event)
                    merged = base | merged
            elif key in items:
                raise self._error(f"'{key}' is given twice (first on line {self.lines[(*keys, key)]})", event)
            else:
                items[key] = value
                self.lines[(*keys, key)] = start.line + 1
                last_key, last_text = key, getattr(first, "value", "")
                last_end = first.end_mark.index if last_text[-1:].isdigit() else -2
        return merged | items
