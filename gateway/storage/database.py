"""Opens the SQLite file and brings it to the present format."""

import sqlite3
from pathlib import Path

from drivers import SunledgerError

FILE_NAME = "ledger.sqlite3"

# One script for each format version. A released script never changes: add another.
_MIGRATIONS = (
    """
    CREATE TABLE slots (start INTEGER PRIMARY KEY, revision INTEGER NOT NULL, parts BLOB NOT NULL);
    CREATE TABLE layouts (id INTEGER PRIMARY KEY, keys BLOB NOT NULL);
    CREATE TABLE days (start INTEGER PRIMARY KEY, stop INTEGER NOT NULL, fingerprint TEXT NOT NULL, parts BLOB);
    CREATE TABLE live (id INTEGER PRIMARY KEY CHECK (id = 1), until REAL, start INTEGER, parts BLOB, state BLOB);
    """,
)
VERSION = len(_MIGRATIONS)


def connect(path: Path | None, *, read_only: bool = False) -> sqlite3.Connection:
    """Transactions are the caller's: `with connection:`. No path gives a temporary file that SQLite removes."""
    target = f"{path.absolute().as_uri()}?mode={'ro' if read_only else 'rwc'}" if path else ""
    connection = sqlite3.connect(target, uri=True, timeout=30)
    try:
        version = connection.execute("PRAGMA user_version").fetchone()[0]
        if version > VERSION:
            raise SunledgerError(f"{path} has format {version}, from a newer sunledger; this one knows {VERSION}")
        if not read_only:
            if path:
                connection.execute("PRAGMA journal_mode = WAL")
            connection.execute(f"PRAGMA synchronous = {'FULL' if path else 'OFF'}")
            for number, script in enumerate(_MIGRATIONS[version:], version + 1):
                connection.executescript(f"BEGIN; {script} PRAGMA user_version = {number}; COMMIT;")
    except BaseException:
        connection.close()
        raise
    return connection
