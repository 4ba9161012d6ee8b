"""A loopback port in front of a library's server, where the network's faults are made."""

import asyncio
import contextlib
import os
from collections.abc import Callable

from drivers import SunledgerError
from simulators.servers.loopback import loopback


class Relay:
    """`alter` may change or swallow what the server sends. While `refusing`, a new client is hung up on."""

    def __init__(self, host: str, port: int, alter: Callable[[bytes], bytes]) -> None:
        self.refusing = False
        self._address = loopback(host), port
        self._alter = alter
        self._listener: asyncio.Server | None = None
        self._writers: set[asyncio.StreamWriter] = set()

    async def start(self, target: int) -> None:
        """Pass connections on to this port of 127.0.0.1."""
        self._target = target
        try:
            self._listener = await asyncio.start_server(self._serve, *self._address)
        except OSError as error:
            reason = os.strerror(error.errno or 0).lower()
            raise SunledgerError(f"cannot serve on {self._address[0]}:{self._address[1]}: {reason}") from None

    def hang_up(self) -> None:
        for writer in self._writers:
            writer.transport.abort()

    async def close(self) -> None:
        if self._listener:
            self._listener.close()
        self.refusing = True
        while self._writers:
            self.hang_up()
            await asyncio.sleep(0.01)

    async def _serve(self, requests: asyncio.StreamReader, client: asyncio.StreamWriter) -> None:
        writers = {client}
        self._writers |= writers
        try:
            if not self.refusing:
                replies, server = await asyncio.open_connection("127.0.0.1", self._target)
                writers.add(server)
                self._writers |= writers
                await asyncio.gather(_copy(requests, server, bytes), _copy(replies, client, self._alter))
        except OSError:
            pass
        finally:
            client.close()
            self._writers -= writers


async def _copy(source: asyncio.StreamReader, sink: asyncio.StreamWriter, alter: Callable[[bytes], bytes]) -> None:
    with contextlib.suppress(OSError), contextlib.closing(sink):
        while data := await source.read(65536):
            sink.write(alter(data))
            await sink.drain()
