"""Takes readings from a running daemon, for the commands that must not open its buses a second time.

if feed := await open_feed(state_folder):
    async with feed:
        async for event in feed:        # a Reading, StatusChange or About; ends when the daemon stops or reloads
            ...
"""

import asyncio
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from drivers import Reading, SunledgerError

SOCKET_NAME = "live.sock"

_LONGEST_ADDRESS = 100  # bytes; the kernel takes 107
_GREETING_SECONDS = 10.0


@dataclass(frozen=True, slots=True)
class StatusChange:
    device: str
    since: float
    online: bool
    error: str | None


@dataclass(frozen=True, slots=True)
class About:
    device: str
    identity: dict[str, str]
    warnings: list[str]


class Feed:
    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, hello: dict[str, Any]) -> None:
        self.site: str = hello["site"]
        self.pid: int = hello["pid"]
        self.devices: list[str] = hello["devices"]  # those that the daemon polls
        self.latency: dict[str, float] = {}  # seconds that each device's latest reading took
        self._reader = reader
        self._writer = writer

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        self._writer.close()

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> Reading | StatusChange | About:
        while message := await _next_message(self._reader):
            if message["type"] == "status":
                return StatusChange(message["device"], message["since"], message["online"], message["error"])
            if message["type"] == "about":
                return About(message["device"], message["identity"], message["warnings"])
            if message["type"] == "reading":
                self.latency[message["device"]] = message["latency"]
                return Reading(message["device"], message["time"], message["values"], message["step"])
        raise StopAsyncIteration


async def open_feed(state_folder: Path) -> Feed | None:
    """None if no daemon runs on this folder. Raises SunledgerError if one does, but cannot be listened to."""
    try:
        with socket_address(state_folder) as address:
            reader, writer = await asyncio.open_unix_connection(address, limit=2**22)
    except PermissionError:
        raise SunledgerError(
            f"no permission to listen to the daemon in {state_folder}; use sudo, or join the group of that folder"
        ) from None
    except OSError:
        return None
    try:
        hello = await asyncio.wait_for(_next_message(reader), _GREETING_SECONDS)
    except TimeoutError:
        hello = None
    if not hello:
        writer.close()
        raise SunledgerError(f"the daemon in {state_folder} does not answer, or has too many listeners")
    return Feed(reader, writer, hello)


@contextmanager
def socket_address(folder: Path) -> Iterator[str]:
    """An address for the folder's socket, however long the folder's path is."""
    if len(os.fsencode(folder / SOCKET_NAME)) <= _LONGEST_ADDRESS:
        yield str(folder / SOCKET_NAME)
        return
    descriptor = os.open(folder, os.O_PATH)
    try:
        yield f"/proc/self/fd/{descriptor}/{SOCKET_NAME}"
    finally:
        os.close(descriptor)


async def _next_message(reader: asyncio.StreamReader) -> dict[str, Any] | None:
    try:
        line = await reader.readline()
    except OSError:
        return None
    return json.loads(line) if line.endswith(b"\n") else None
