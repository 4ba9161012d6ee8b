"""A logger's files as readings in time order."""

import sqlite3
from collections.abc import Iterator
from itertools import chain, repeat
from tempfile import SpooledTemporaryFile

from drivers.base import DeviceSpec, Reading
from drivers.errors import SettingError, SunledgerError
from drivers.file.findings import Findings
from drivers.file.merge import Extent, merge_repeats, widen
from drivers.file.pace import Pace
from drivers.file.paths import find_files
from drivers.file.reader import Reader
from drivers.file.settings import read_settings
from drivers.file.spool import Columns, Spool
from drivers.file.stamps import DAY

_HELD_IN_MEMORY = 1 << 20  # bytes


class Recording:
    """Iterating reads every file before the first reading, since the last row may be the earliest.

    `position` goes from 0 to `size`, the bytes of all files, as readings are taken. `notes` then tells what was
    left out. Raises InputError for a fault in a file, and SettingError for a setting that does not fit it.
    """

    def __init__(self, spec: DeviceSpec) -> None:
        self._spec = spec
        self._settings = read_settings(spec)
        self._paths = find_files(spec.url, spec.folder)
        self._findings = Findings(self._paths)
        self.size = sum(path.stat().st_size for path in self._paths)
        self.position = 0

    @property
    def notes(self) -> list[str]:
        return self._findings.notes()

    def __iter__(self) -> Iterator[Reading]:
        return chain.from_iterable(self._batches())

    def _batches(self) -> Iterator[Iterator[Reading]]:
        self.position, self._findings = 0, Findings(self._paths)
        try:
            with SpooledTemporaryFile(_HELD_IN_MEMORY) as file:
                yield from self._replay(Spool(file))
        except (OSError, sqlite3.Error) as error:
            raise SunledgerError(f"no room to sort {self._paths[0].name} ({error}); set TMPDIR") from None
        self.position = self.size

    def _replay(self, spool: Spool) -> Iterator[Iterator[Reading]]:
        settings, findings = self._settings, self._findings
        reader = Reader(self._paths, settings, self._spec.timezone, findings)
        extent = Extent()
        for columns in filter(None, reader):
            spool.add(columns)
            extent.add(columns[0])
        if not spool.rows:
            return
        has_spans = settings.meaning in ("start", "end")
        if has_spans and spool.rows == 1 and not (settings.interval or reader.has_dates_only):
            raise SettingError("one row does not show how long a row lasts; set `interval`, such as 15min", "stamps")
        runs = self._tracked(spool)
        if settings.by_entity:
            runs = widen(runs, len(settings.points), hold=not has_spans)
        else:
            runs = merge_repeats(extent.without_strays(runs, findings), settings.meaning == "change", findings)
        pace = Pace(settings.meaning, reader.zone, settings.interval, DAY if reader.has_dates_only else self._spec.poll)
        for columns, steps, spans in pace.follow(runs):
            yield map(Reading, repeat(self._spec.name), columns[0], self._values(columns[2:]), steps, spans)

    def _tracked(self, spool: Spool) -> Iterator[Columns]:
        done = 0
        for columns in spool.ordered():
            yield columns
            done += len(columns[0])
            self.position = self.size * done // spool.rows

    def _values(self, columns: Columns) -> list[dict[str, float]]:
        rows: list[dict[str, float]] = [{} for _ in columns[0]]
        for name, column in zip(self._settings.points, columns, strict=True):
            for values, value in zip(rows, column, strict=True):
                if value is not None:
                    values[name] = value
        return rows
