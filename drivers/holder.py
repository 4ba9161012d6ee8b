"""Names the process on this computer that holds a serial port, or a connection to a device."""

import contextlib
import os
import socket
import struct
from pathlib import Path

_ESTABLISHED = "01"


def port_holder(path: Path) -> str | None:
    """Who has locked the port. The kernel's list of locks is open to every user."""
    with contextlib.suppress(OSError):
        status = path.stat()
        wanted = f"{os.major(status.st_dev):02x}:{os.minor(status.st_dev):02x}:{status.st_ino}"
        for line in Path("/proc/locks").read_text().splitlines():
            if wanted in (words := line.split()):
                return _process(words[words.index(wanted) - 1])
    return None


def connection_holder(host: str, port: int) -> str | None:
    """Who is connected to this IPv4 address and port."""
    with contextlib.suppress(OSError):
        wanted = f"{struct.unpack('=I', socket.inet_aton(host))[0]:08X}:{port:04X}"
        for line in Path("/proc/net/tcp").read_text().splitlines():
            words = line.split()
            if words[2:4] == [wanted, _ESTABLISHED]:
                return _socket_owner(words[9]) or f"a process of user {words[7]}"
    return None


def _socket_owner(inode: str) -> str | None:
    for process in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            if any(str(each.readlink()) == f"socket:[{inode}]" for each in (process / "fd").iterdir() if each.exists()):
                return _process(process.name)
    return None


def _process(pid: str) -> str:
    # The name alone, since a command line may hold a password.
    with contextlib.suppress(OSError):
        name = Path("/proc", pid, "comm").read_text(errors="replace")
        return f"{''.join(filter(str.isprintable, name))} (process {pid})"
    return f"process {pid}"
