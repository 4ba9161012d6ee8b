"""Copies a ledger, also while the daemon writes to it."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path

from drivers import InputError, SunledgerError
from gateway.storage.database import FILE_NAME, connect
from gateway.storage.store import check


def backup(state_folder: Path, target: Path, *, folder: bool = False, overwrite: bool = False) -> tuple[Path, int]:
    """`target` is a file, or a folder that can then serve as a state folder. Returns the file and its slots.

    `folder` has it made if it is missing, but not its parent, which may be a stick that is not mounted.
    The copy is of one commit, is checked, and appears under its name only when it is whole.
    """
    source = state_folder / FILE_NAME
    if not source.exists():
        raise SunledgerError(f"there is no ledger in {state_folder}; name the daemon's state folder with --state-dir")
    if folder and target.parent.is_dir():
        try:
            target.mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot be the backup's folder: {error.strerror}", target) from None
    if target.is_dir():
        target /= FILE_NAME
    if not target.parent.is_dir():
        raise InputError("there is no such folder", target.parent)
    if target.exists() and target.samefile(source):
        raise InputError("this is the ledger itself; name another place", target)
    if target.with_name(target.name + "-wal").exists():
        raise InputError("this database is in use, or was not closed; name another place", target)
    if target.exists() and not overwrite:
        raise InputError("exists already; name another file, or add --force to replace it", target)
    unfinished = target.with_name(f".{target.name}.{os.getpid()}")
    try:
        slots = _copy(source, unfinished)
        unfinished.replace(target)
        _sync(target.parent)
    except sqlite3.Error as error:
        raise SunledgerError(f"{source} was not copied to {target}: {error}") from error
    finally:
        unfinished.unlink(missing_ok=True)
    return target, slots


def _copy(source: Path, target: Path) -> int:
    with closing(connect(source, read_only=True)) as connection:
        connection.execute("VACUUM INTO ?", (str(target.absolute()),))
    _sync(target)
    with closing(connect(target, read_only=True)) as copy:
        check(copy)
        return int(copy.execute("SELECT count(*) FROM slots").fetchone()[0])


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
