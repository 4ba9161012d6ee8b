"""Opens the SQLite file and brings it to the present format."""

import os
import shutil
import sqlite3
from pathlib import Path

from drivers import SunledgerError

FILE_NAME = "ledger.sqlite3"
_LOG_INDEX_BYTES = 32768

# One script for each format version. A released script never changes: add another.
_MIGRATIONS = (
    """
    CREATE TABLE slots (start INTEGER PRIMARY KEY, revision INTEGER NOT NULL, parts BLOB NOT NULL);
    CREATE TABLE layouts (id INTEGER PRIMARY KEY, keys BLOB NOT NULL);
    CREATE TABLE days (start INTEGER PRIMARY KEY, stop INTEGER NOT NULL, fingerprint TEXT NOT NULL, parts BLOB);
    CREATE TABLE live (id INTEGER PRIMARY KEY CHECK (id = 1), until REAL, start INTEGER, parts BLOB, state BLOB);
    CREATE TABLE notes (name TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID;
    CREATE TABLE outbox (
        id INTEGER PRIMARY KEY, queue TEXT NOT NULL, last INTEGER NOT NULL, count INTEGER NOT NULL,
        size INTEGER NOT NULL, data BLOB NOT NULL
    );
    CREATE INDEX outbox_order ON outbox (queue, last, size);
    """,
)
VERSION = len(_MIGRATIONS)


def connect(path: Path | None, *, read_only: bool = False) -> sqlite3.Connection:
    """Transactions are the caller's: `with connection:`. No path gives a temporary file that SQLite removes."""
    target = f"{path.absolute().as_uri()}?mode={'ro' if read_only else 'rwc'}" if path else ""
    if path and read_only and _at_rest(path):
        target += "&immutable=1"
    connection = sqlite3.connect(target, uri=True, timeout=30)
    try:
        version = connection.execute("PRAGMA user_version").fetchone()[0]
        if version > VERSION:
            raise SunledgerError(f"{path} has format {version}, from a newer sunledger; this one knows {VERSION}")
        if read_only and not version:
            raise sqlite3.OperationalError("nothing has been written to it yet")
        if not read_only:
            if path:
                connection.execute("PRAGMA journal_mode = WAL")
            connection.execute(f"PRAGMA synchronous = {'FULL' if path else 'OFF'}")
            # Each of these spares the card: no zeroing of sent messages, and no log left large by an outage.
            connection.execute("PRAGMA secure_delete = OFF")
            connection.execute("PRAGMA journal_size_limit = 4500000")
            connection.execute(f"PRAGMA cache_size = {-400 if path else -2000}")  # kB; the system caches it too
            for number, script in enumerate(_MIGRATIONS[version:], version + 1):
                connection.executescript(f"BEGIN; {script} PRAGMA user_version = {number}; COMMIT;")
    except BaseException:
        connection.close()
        raise
    return connection


def is_damage(error: BaseException) -> bool:
    """Whether the file's content is at fault, rather than a disk that is full, read-only or busy."""
    return type(error) is sqlite3.DatabaseError or getattr(error, "sqlite_errorcode", 0) == sqlite3.SQLITE_ERROR


def _at_rest(path: Path) -> bool:
    """Whether nobody has the file open, in a folder where SQLite could not make the files that even a reader needs."""
    log = path.with_name(path.name + "-wal")
    if not path.exists() or (log.exists() and log.stat().st_size):
        return False
    return not os.access(path.parent, os.W_OK) or shutil.disk_usage(path.parent).free < _LOG_INDEX_BYTES
