"""Another site's JSON report, as the reference that `--reference` compares with."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from drivers.errors import InputError
from drivers.text import detect_encoding
from gateway.indicators import Period

MAX_BYTES = 20_000_000
NOTHING_TO_COMPARE = "This site yields none of the figures that are compared; they need its useful heat or cold."


@dataclass(frozen=True, slots=True)
class ReferenceReport:
    path: Path
    site: str
    periods: dict[tuple[str, str], Period]  # by local start and end, so that sites in two time zones match

    @classmethod
    def load(cls, path: Path) -> Self:
        match data := _read(path):
            case {"schema": 1, "site": str(site), "periods": [_, *_] as periods} if all(map(_is_period, periods)):
                return cls(path, site[:64], {_local_span(period): period for period in periods})
        newer = isinstance(data, dict) and data.get("schema", 1) != 1
        raise InputError("has a schema other than 1" if newer else "is not a report; make one with --json", path)

    def matching(self, period: Period) -> Period | None:
        """The reference's only period, or the one of the same dates."""
        if len(self.periods) == 1:
            return next(iter(self.periods.values()))
        return self.periods.get(_local_span(period))


def _read(path: Path) -> object:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
        if len(raw) > MAX_BYTES:
            raise InputError(f"a reference may have {MAX_BYTES // 10**6} MB; make it with longer periods", path)
        return json.loads(raw.decode(detect_encoding(raw), errors="replace"))
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from None
    except json.JSONDecodeError as error:
        raise InputError(f"is not JSON ({error.msg}); make the reference with --json", path, error.lineno) from None
    except (ValueError, RecursionError):
        raise InputError("is not a report; make one with --json", path) from None


def _is_period(data: object) -> bool:
    match data:
        case {"start": str(), "end": str(), "indicators": dict()}:
            return True
    return False


def _local_span(period: Period) -> tuple[str, str]:
    return period["start"][:16], period["end"][:16]
