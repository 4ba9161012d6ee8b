"""Keeps a second daemon out of a state folder."""

import fcntl
import os
from pathlib import Path

from drivers import SunledgerError
from drivers.holder import port_holder


def lock_folder(folder: Path) -> int:
    """Returns a descriptor that holds the lock until it is closed, or the process ends in any way.

    The folder itself is locked, which needs no room on the disk and leaves no file to go stale.
    """
    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        os.close(descriptor)
        holder = port_holder(folder) or "another process"
        raise SunledgerError(
            f"a daemon is already running on {folder}: it is in use by {holder}; stop it, or give another --state-dir"
        ) from None
    return descriptor
