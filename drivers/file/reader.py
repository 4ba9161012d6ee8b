"""Reads the rows of a recording's files, in the files' own order, into times in UTC and values in standard units."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import UTC, tzinfo
from functools import partial
from itertools import compress
from operator import itemgetter
from pathlib import Path
from zoneinfo import ZoneInfo

from drivers.errors import InputError, SettingError, unknown
from drivers.file import titles
from drivers.file.conventions import Conventions
from drivers.file.findings import LINES_PER_FILE, Finding, Findings, quoted
from drivers.file.layout import Layout, NoRowsError, find_layout
from drivers.file.localtime import LocalClock
from drivers.file.numbers import NumberReader
from drivers.file.sentinels import Sentinels
from drivers.file.settings import FileSettings
from drivers.file.spool import Columns
from drivers.file.stamps import StampReader
from drivers.file.tables import Row, clean
from drivers.units import parse_unit

_SAYS_UTC = re.compile(r"(?<![a-z])(?:utc|gmt)(?![a-z]|\s*[-+])", re.I)
_MAX_ENTITIES = 2000  # remembered to suggest the nearest name


class Reader:
    """Gives columns of times, origins and then each point's values; by entity, the point's index and its value."""

    def __init__(self, paths: Sequence[Path], settings: FileSettings, site_zone: str, findings: Findings) -> None:
        self.zone: tzinfo = ZoneInfo(settings.timezone or site_zone)
        self.has_dates_only = False
        self._paths = paths
        self._settings = settings
        self._findings = findings
        self._conventions = Conventions(settings, lambda: (layout for _, layout in self._layouts()))
        self._sentinels = {name: Sentinels(point) for name, point in settings.points.items()}
        self._entities: set[str] = set()
        self._examples: dict[str, str] = {}
        self._clocks: dict[str, dict[str, float]] = defaultdict(dict)
        self._rows = 0

    def __iter__(self) -> Iterator[Columns]:
        for index, layout in self._layouts():
            yield from self._read_file(layout, index * LINES_PER_FILE)
        self._check()

    def _layouts(self) -> Iterator[tuple[int, Layout]]:
        for index, path in enumerate(self._paths):
            try:
                yield index, find_layout(path, self._settings)
            except NoRowsError:
                if len(self._paths) == 1:
                    raise
                self._findings.remark(f"{path.name} has no rows")

    def _read_file(self, layout: Layout, base: int) -> Iterator[Columns]:
        settings = self._settings
        self.has_dates_only = layout.kind == "date"
        day_first = partial(self._conventions.day_first, layout)
        stamps = StampReader(layout.kind, settings.time.format, day_first, self._clocks[layout.kind])
        zone = UTC if stamps.is_utc else self._zone_of(layout)
        clock = LocalClock(zone, settings.meaning == "end", self._findings.add)
        numbers = self._number_readers(layout)
        for lines, rows in layout.batches():
            origins, rows = self._fitting(layout, [base + line for line in lines], rows)
            times = stamps.read(layout.stamps(rows))
            if None in times:
                stamped = [time is not None for time in times]
                for origin, row, is_stamped in zip(origins, rows, stamped, strict=True):
                    if not is_stamped:
                        self._skip(layout, origin, row)
                times, origins, rows = (list(compress(each, stamped)) for each in (times, origins, rows))  # type: ignore[assignment]
            self._rows += len(rows)
            if settings.by_entity:
                columns = self._by_entity(layout, numbers, times, origins, rows)
            else:
                columns = [times, origins]
                for (name, reader), column in zip(numbers.items(), layout.columns, strict=True):
                    columns.append(self._values(name, reader, list(map(itemgetter(column), rows)), origins))
            if columns and columns[0]:
                yield clock.convert(columns)
        yield clock.finish()

    def _zone_of(self, layout: Layout) -> tzinfo:
        title = " ".join(each for column in layout.time for each in titles.above(column, layout.titles[-3:]))
        if self._settings.timezone is None and _SAYS_UTC.search(title) and len(title) < 40:
            if str(self.zone) != "UTC":
                self._findings.remark(f"times are read as UTC, since their column is called {quoted(title)}")
            return UTC
        return self.zone

    def _number_readers(self, layout: Layout) -> dict[str, NumberReader]:
        settings = self._settings
        mark = {"point": ".", "comma": ",", None: None}[settings.decimal]
        readers = {}
        for index, (name, point) in enumerate(settings.points.items()):
            column = layout.columns[1 if settings.by_entity else index]
            unit = parse_unit(point.unit)
            readers[name] = NumberReader(unit, mark, partial(self._conventions.decimal_mark, layout, column))
            stated = titles.stated_unit(column, layout.titles)
            if stated and stated[1] != unit and stated[1].standard == unit.standard and point.scale == 1:
                self._findings.remark(f"{name}: read in {point.unit} as set, but the file says {quoted(stated[0])}")
        return readers

    def _fitting(self, layout: Layout, origins: list[int], rows: list[Row]) -> tuple[list[int], list[Row]]:
        filled, lengths = layout.filled, set(map(len, rows))
        is_even = lengths <= layout.widths and min(lengths) >= filled
        if is_even and (max(lengths) == filled or not any(any(row[filled:]) for row in rows)):
            return origins, rows
        kept_origins, kept = [], []
        for origin, row in zip(origins, rows, strict=True):
            if layout.fits(row):
                kept_origins.append(origin)
                kept.append(row + [""] * (filled - len(row)))
            else:
                self._skip(layout, origin, row)
        return kept_origins, kept

    def _skip(self, layout: Layout, origin: int, row: Row) -> None:
        """Count a row as garbled, unless it is blank, a comment, or a title again where files were joined."""
        text = clean("".join(row))
        if not text or text.startswith(("#", "```")):
            return
        if not text[0].isdigit():
            places = [{column for _, column in titles.find(name, [row])} for name in layout.names]
            if all(places) and any(column not in each for column, each in zip(layout.columns, places, strict=True)):
                message = "the columns change their order here; split the file, and name the parts with a `*`"
                raise InputError(message, *self._findings.place(origin))
            if any(text == clean("".join(title)) for title in layout.titles):
                return
        self._examples.setdefault("", (layout.table.separator or ",").join(row))
        self._findings.add(Finding.GARBLED, origin)

    def _values(self, name: str, reader: NumberReader, cells: list[str], origins: list[int]) -> list[float | None]:
        values, unreadable = reader.read(cells)
        values, sentinels = self._sentinels[name].convert(values)
        for finding, indexes in ((Finding.UNREADABLE, unreadable), (Finding.SENTINEL, sentinels)):
            for index in indexes:
                self._findings.add(finding, origins[index], name)
        if unreadable:
            self._examples.setdefault(name, cells[unreadable[0]])
        return values

    def _by_entity(
        self,
        layout: Layout,
        readers: dict[str, NumberReader],
        times: list[float | None],
        origins: list[int],
        rows: list[Row],
    ) -> Columns:
        entity_column, state_column = layout.columns
        indexes: dict[str, list[int]] = defaultdict(list)
        for index, row in enumerate(rows):
            indexes[row[entity_column].strip().lower()].append(index)
        if len(self._entities) < _MAX_ENTITIES:
            self._entities.update(indexes)
        columns: Columns = [[], [], [], []]
        for number, (name, point) in enumerate(self._settings.points.items()):
            if not (own := indexes.get(entity := str(point.entity).lower())):
                continue
            self._entities.add(entity)
            own_origins = [origins[index] for index in own]
            columns[0] += [times[index] for index in own]
            columns[1] += own_origins
            columns[2] += [number] * len(own)
            columns[3] += self._values(name, readers[name], [rows[index][state_column] for index in own], own_origins)
        order = sorted(range(len(columns[1])), key=columns[1].__getitem__)
        return [[column[index] for index in order] for column in columns]

    def _check(self) -> None:
        """Refuse a recording that was mostly not understood, rather than report on the rest of it."""
        findings = self._findings
        if findings.count(Finding.GARBLED) > max(self._rows, 5):
            raise InputError(
                f"most rows cannot be read, such as {quoted(self._examples[''])}; "
                "if it is their time, set `time: {column, format}`",
                *findings.first(Finding.GARBLED),
            )
        if not self._rows:
            raise InputError("no file has rows of data", self._paths[0])
        for name, point in self._settings.points.items():
            if point.entity and point.entity.lower() not in self._entities:
                names = filter(str.isprintable, self._entities)
                raise SettingError(unknown("entity", point.entity, names), "points", name, "entity")
            if self._sentinels[name].has_measured:
                continue
            if findings.count(Finding.UNREADABLE, name):
                path, line = findings.first(Finding.UNREADABLE, name)
                message = f"holds no numbers: line {line} of {path.name} has {quoted(self._examples[name])}"
                raise SettingError(message, "points", name, "entity" if point.entity else "column")
            findings.remark(f"{name}: no value in any row; check its column and unit")
