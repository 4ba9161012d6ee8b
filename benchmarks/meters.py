"""Modbus TCP devices with 20 changing float32 values each, as cheap to serve as can be.

    python -m benchmarks.meters COUNT FOLDER

Writes its ports to FOLDER/ports, and when it is ended, the time at which the kernel received each request.
"""

import contextlib
import random
import select
import signal
import socket
import struct
import sys
import time
from array import array
from collections.abc import Iterator
from pathlib import Path

from tests.support.programs import ROOT, running, wait_until

POINTS = 20
_SO_TIMESTAMP = 29


@contextlib.contextmanager
def meters(count: int, folder: Path, arrivals: "array[float] | None" = None) -> Iterator[list[int]]:
    ports = folder / "ports"
    ports.unlink(missing_ok=True)
    with running(sys.executable, "-m", "benchmarks.meters", count, folder, cwd=ROOT):
        wait_until(lambda: ports.exists() and ports.read_text().endswith("\n"), "the meters")
        yield [int(port) for port in ports.read_text().split()]
    if arrivals is not None:
        arrivals.frombytes((folder / "arrivals").read_bytes())


def _serve(listeners: dict[int, socket.socket], arrivals: "array[float]") -> None:
    noise = random.Random(1).random
    images = [struct.pack(f">{POINTS}f", *(4000 * noise() for _ in range(POINTS))) for _ in range(997)]
    clients: dict[int, socket.socket] = {}
    poller = select.epoll()
    for number in listeners:
        poller.register(number, select.EPOLLIN)
    while True:
        for number, _ in poller.poll():
            if number in listeners:
                client = listeners[number].accept()[0]
                client.setsockopt(socket.SOL_SOCKET, _SO_TIMESTAMP, 1)
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                clients[client.fileno()] = client
                poller.register(client, select.EPOLLIN)
                continue
            try:
                request, stamps, *_ = clients[number].recvmsg(12, 64)
                head, unit, function, start, count = struct.unpack(">4s2xBBHH", request)
                data = images[(number + int(time.time()) * 31) % len(images)][2 * start : 2 * (start + count)]
                clients[number].send(struct.pack(">4sHBBB", head, len(data) + 3, unit, function, len(data)) + data)
            except (OSError, struct.error):
                clients.pop(number).close()
                continue
            for *_, stamp in stamps:
                seconds, microseconds = struct.unpack("ll", stamp)
                arrivals.append(seconds + microseconds / 1e6)


def main(count: int, folder: Path) -> None:
    listeners = [socket.create_server(("127.0.0.1", 0)) for _ in range(count)]
    arrivals = array("d")
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    (folder / "ports").write_text("".join(f"{each.getsockname()[1]} " for each in listeners) + "\n")
    try:
        _serve({each.fileno(): each for each in listeners}, arrivals)
    finally:
        (folder / "arrivals").write_bytes(arrivals.tobytes())


if __name__ == "__main__":
    main(int(sys.argv[1]), Path(sys.argv[2]))
