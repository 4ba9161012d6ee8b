"""Parts as bytes.

A blob is the zlib stream of its parts, each a layout id (int64) and then its seconds and its sums (float64), all
little-endian. A layout lists a part's keys once for the whole ledger. Its id is a hash of that list, so that ids
never clash, whether a transaction is rolled back or two ledgers are merged.
"""

import json
import sqlite3
import struct
import zlib
from collections.abc import Iterable, Mapping
from hashlib import blake2b
from typing import NamedTuple

from gateway.accounting.slots import Part

_ID = struct.Struct("<q")
_CACHED_LAYOUTS = 500


class _Layout(NamedTuple):
    keys: tuple[str, ...]
    estimated: frozenset[str]
    numbers: struct.Struct


class Packer:
    def __init__(self, connection: sqlite3.Connection, renamed: Mapping[str, str]) -> None:
        """`renamed` maps components' former names to their present ones."""
        self._connection = connection
        self._renamed = renamed
        self._by_id: dict[int, _Layout] = {}
        self._by_keys: dict[tuple[tuple[str, ...], frozenset[str]], tuple[int, bytes, struct.Struct]] = {}

    def pack(self, parts: Iterable[Part], stored: set[int] | None = None) -> bytes:
        """`stored` collects the layouts that this transaction has written already."""
        stored = set() if stored is None else stored
        chunks = []
        for part in parts:
            pattern = (tuple(part.sums), part.estimated)
            if pattern not in self._by_keys:
                if len(self._by_keys) > _CACHED_LAYOUTS:
                    self._by_keys.clear()
                text = json.dumps([pattern[0], sorted(part.estimated)]).encode()
                number = _ID.unpack(blake2b(text, digest_size=8).digest())[0]
                self._by_keys[pattern] = number, zlib.compress(text), struct.Struct(f"<q{len(part.sums) + 1}d")
            number, keys, form = self._by_keys[pattern]
            if number not in stored:
                self._connection.execute("INSERT OR IGNORE INTO layouts VALUES (?, ?)", (number, keys))
                stored.add(number)
            chunks.append(form.pack(number, part.seconds, *part.sums.values()))
        deflate = zlib.compressobj(1, wbits=10, memLevel=3)  # small tables: setting up large ones takes longest
        return deflate.compress(b"".join(chunks)) + deflate.flush()

    def unpack(self, blob: bytes) -> list[Part]:
        parts, at = [], 0
        try:
            data = zlib.decompress(blob)
            while at < len(data):
                number = _ID.unpack_from(data, at)[0]
                keys, estimated, numbers = self._by_id.get(number) or self._load(number)
                seconds, *values = numbers.unpack_from(data, at + _ID.size)
                parts.append(Part(seconds, dict(zip(keys, values, strict=True)), estimated))
                at += _ID.size + numbers.size
        except (zlib.error, struct.error, TypeError, ValueError) as error:
            raise sqlite3.DatabaseError(f"a slot of the ledger is malformed: {error}") from error
        return parts

    def _load(self, number: int) -> _Layout:
        row = self._connection.execute("SELECT keys FROM layouts WHERE id = ?", (number,)).fetchone()
        if row is None:
            raise ValueError("its layout is missing")
        keys, estimated = json.loads(zlib.decompress(row[0]))
        if len(self._by_id) > _CACHED_LAYOUTS:
            self._by_id.clear()
        present = {key: new if (new := self._present(key)) not in keys else key for key in keys}
        layout = _Layout(
            tuple(present.values()), frozenset(present[key] for key in estimated), struct.Struct(f"<{len(keys) + 1}d")
        )
        self._by_id[number] = layout
        return layout

    def _present(self, key: str) -> str:
        name, _, quantity = key.partition(".")
        return f"{self._renamed.get(name, name)}.{quantity}"
