"""sunledger from Python: the same figures as the commands give, as plain dictionaries.

The names in `__all__` are public; the rest of `gateway` may change. Bad input raises `InputError`, and a job that
fails otherwise `SunledgerError`.
"""

import warnings
from collections.abc import Iterable, Mapping
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any

from drivers import InputError, SettingError, SunledgerError
from gateway import replay as replaying
from gateway import site as site_file
from gateway.indicators import Catalogue, Declaration, Period, assumptions, compare, declarations
from gateway.indicators.lookup import find
from gateway.indicators.stated import mismatches
from gateway.indicators.totals_file import load_totals, stated_totals
from gateway.reports.report import Report, Selection
from gateway.site import Site
from gateway.storage.ledger import reading

__all__ = [
    "InputError",
    "Site",
    "SunledgerError",
    "assess",
    "assumptions",
    "compare",
    "indicators",
    "load_site",
    "replay",
    "report",
    "rows",
]

_Path = str | PathLike[str]
_Time = str | date | None


def load_site(path: _Path, files: Mapping[str, _Path] | None = None) -> Site:
    """Read a site file, without its secrets. `files` replaces the files of `file:` devices, by device name."""
    replaced = {name: Path(file) for name, file in (files or {}).items()}
    return site_file.load_site(Path(path), secrets=False, files=replaced)


def assess(site: Site, totals: _Path | Mapping[str, float | str], start: _Time = None, end: _Time = None) -> Period:
    """One period's indicators from a totals file, or from a mapping of the same sums with `start` and `end`."""
    if isinstance(totals, Mapping) != bool(start and end) or bool(start) != bool(end):
        raise InputError("give either a totals file, or sums with `start` and `end`")
    if isinstance(totals, Mapping):
        try:
            sums = stated_totals(site, str(start), str(end), totals)
        except SettingError as error:
            raise InputError(f"{error.keys[-1]}: {error.message}") from None
    else:
        sums = load_totals(site, Path(totals))
    _warn(mismatches(site, sums))
    return Catalogue.of_stated(site, sums).period(sums)


def replay(site: Site, start: _Time = None, end: _Time = None, by: str | None = None) -> list[Period]:
    """The periods of the site's logger files. `by` is slot, day, week, month or year; without it there is one."""
    selection = _selection(site, start, end, by)
    with replaying.replay(site) as replayed:
        _warn(replayed.notes)
        return list(Report.of_ledger(site, replayed.ledger, selection).periods())


def report(site: Site, state_dir: _Path, start: _Time = None, end: _Time = None, by: str | None = None) -> list[Period]:
    """The periods of the ledger in a state folder, also while the daemon runs."""
    selection = _selection(site, start, end, by)
    with reading(Path(state_dir), site) as ledger:
        return list(Report.of_ledger(site, ledger, selection).periods())


def indicators(name: str | None = None) -> list[Declaration]:
    """All indicators' definitions, or those of an id, a SunHorizon code or an equation such as `D1 22`."""
    return find(name) if name else declarations()


def rows(periods: Period | Iterable[Period]) -> list[dict[str, Any]]:
    """One flat row for each period and indicator, as a data frame takes them."""
    return [
        {"start": period["start"], "end": period["end"], "scope": scope, "id": id, **figure}
        for period in ([periods] if isinstance(periods, dict) else periods)
        for scope, figures in period["indicators"].items()
        for id, figure in figures.items()
    ]


def _selection(site: Site, start: _Time, end: _Time, by: str | None) -> Selection:
    return Selection.parse(site, str(start) if start else None, str(end) if end else None, by)


def _warn(notes: Iterable[str]) -> None:
    for note in notes:
        warnings.warn(note, stacklevel=3)
