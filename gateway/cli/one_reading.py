"""Reads a device that is described on the command line, and prints its values."""

import asyncio
import contextlib
import json
import logging
import socket
import sys
import time
from collections.abc import Coroutine, Iterator
from dataclasses import replace
from typing import Any, TypeVar

import yaml

from drivers import DeviceError, DeviceSpec, InputError, SettingError
from drivers.background import in_background
from drivers.registry import driver_for
from drivers.units import parse_quantity
from gateway.outputs.payloads import timestamp

T = TypeVar("T")

_POLL = 60.0  # a single reading has no rate; this one troubles no driver
_LONGEST_VALUE = 2000
_WORDS = {"true": True, "false": False, "null": None}


@contextlib.contextmanager
def translating_errors() -> Iterator[None]:
    """Names the option that a SettingError is about, as there is no file and no line."""
    try:
        yield
    except SettingError as error:
        key = ".".join(map(str, error.keys))
        option = {"url": "URL", "unit_id": "--unit-id", "profile": "--profile"}.get(key, f"--set {key}")
        hint = " Give it with --set KEY=VALUE." if "profile needs" in error.message else ""
        raise InputError(f"{option}: {error.message}" if key else error.message + hint) from None


def device_keys(settings: list[str], **named: str | None) -> dict[str, Any]:
    """The keys that the device would have in a site file. Dots in a key nest."""
    keys: dict[str, Any] = {key: _value(text) for key, text in named.items() if text is not None}
    for setting in settings:
        path, equals, text = setting.partition("=")
        *parents, last = (part.strip() for part in path.split("."))
        if not equals or not last or len(setting) > _LONGEST_VALUE:
            raise InputError(f"--set takes KEY=VALUE, of at most {_LONGEST_VALUE} characters")
        place = keys
        for parent in parents:
            if not isinstance(place := place.setdefault(parent, {}), dict):
                raise InputError(f"--set {path}: '{parent}' already has a value")
        place[last] = _value(text.strip())
    return keys


def _value(text: str) -> object:
    if text.startswith(("{", "[")):
        try:
            return yaml.safe_load(text)
        except (yaml.YAMLError, RecursionError):
            raise InputError("--set: a value in brackets must be YAML, such as {address: 52, unit: W}") from None
    with contextlib.suppress(ValueError):
        return int(text, 0)
    return _WORDS.get(text, text)


def spec_of(url: str, keys: dict[str, Any]) -> DeviceSpec:
    if ":" not in url:
        raise SettingError("it starts with the protocol, as in modbus-tcp://HOST or modbus-rtu:///dev/ttyUSB0", "url")
    try:
        timeout = parse_quantity(keys.pop("timeout"), "s") if "timeout" in keys else None
    except ValueError as error:
        raise SettingError(str(error), "timeout") from None
    if timeout is not None and timeout <= 0:
        raise SettingError("should be greater than 0", "timeout")
    spec = DeviceSpec("device", url.strip(), keys, _POLL, timeout)
    if spec.scheme == "file":
        raise SettingError("a logger file is not live; use `sunledger replay`", "url")
    return spec


def print_reading(spec: DeviceSpec, as_json: bool) -> None:
    description = driver_for(spec.scheme).describe(spec)
    if spec.scheme.startswith("modbus") and not description.hybrid and "pv_power" in description.points:
        # Nothing is booked here, so an inverter that turns out to have a battery need hold nothing back.
        spec = replace(spec, options={"hybrid": "detect", **spec.options})
    with _warnings_shown():
        values = run_promptly(_read(spec))
    values = {name: values[name] for name in (*description.points, *values) if name in values}
    if as_json:
        print(json.dumps({"ts": timestamp(time.time()), "values": values}))
        return
    if not values:
        raise DeviceError("the device answers, but has no value for any of its points")
    width = max(map(len, values))
    for name, value in values.items():
        unit = description.points[name].unit if name in description.points else "1"
        print(f"{name:<{width}}  {value:>14.12g} {'' if unit == '1' else unit}".rstrip())


def run_promptly(job: Coroutine[Any, Any, T]) -> T:
    """Like `asyncio.run`, but it does not wait at the end for a name server that never answers."""
    with asyncio.Runner(loop_factory=_ImpatientLoop) as runner:
        return runner.run(job)


class _ImpatientLoop(asyncio.SelectorEventLoop):
    async def getaddrinfo(self, host: Any, port: Any, **hints: Any) -> Any:
        return await asyncio.wrap_future(in_background(lambda: socket.getaddrinfo(host, port, **hints)))


async def _read(spec: DeviceSpec) -> dict[str, float]:
    connection = driver_for(spec.scheme).connect(spec)
    try:
        return await connection.attach(spec).read()
    finally:
        await connection.close()


@contextlib.contextmanager
def _warnings_shown() -> Iterator[None]:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(logging.Formatter("warning: %(message)s"))
    handler.setLevel(logging.WARNING)
    logging.getLogger("drivers").addHandler(handler)
    try:
        yield
    finally:
        logging.getLogger("drivers").removeHandler(handler)
