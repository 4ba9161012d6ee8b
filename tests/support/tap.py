"""A loopback relay that records what clients send."""

import asyncio
import contextlib


@contextlib.asynccontextmanager
async def tapped(port):
    """Yields the tap's own port, and the bytes sent through it so far."""
    sent, tasks = bytearray(), []

    async def copy(source, sink, record):
        with contextlib.suppress(OSError), contextlib.closing(sink):
            while data := await source.read(65536):
                record += data
                sink.write(data)

    async def serve(requests, client):
        replies, server = await asyncio.open_connection("127.0.0.1", port)
        tasks.append(asyncio.gather(copy(requests, server, sent), copy(replies, client, bytearray())))

    listener = await asyncio.start_server(serve, "127.0.0.1", 0)
    with contextlib.closing(listener):
        yield listener.sockets[0].getsockname()[1], sent
        await asyncio.gather(*tasks)
