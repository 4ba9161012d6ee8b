"""Turns scans into a site file."""

import json
import tempfile
from collections.abc import Sequence
from pathlib import Path

from drivers import InputError, SettingError, SunledgerError
from drivers.document import MAX_BYTES
from drivers.settings import validate
from gateway.commissioning.init.interview import Draft
from gateway.commissioning.init.text import site_text
from gateway.commissioning.scan import scan
from gateway.commissioning.scan.result import Found, Scan
from gateway.commissioning.scan.search import Search, unique
from gateway.site import load_site

_LARGEST_SCAN = 10 * MAX_BYTES


def found_devices(scans: Sequence[str]) -> list[Found]:
    """From saved scans and from URLs. A name that an earlier scan has used gets `_2`."""
    devices: list[Found] = []
    for name in scans:
        is_url = ":" in name and not Path(name).exists()
        for device in (scan(name, Search()) if is_url else _load(Path(name))).devices:
            if not any((each.url, each.address) == (device.url, device.address) for each in devices):
                devices.append(device.model_copy(update={"name": unique(device.name, [each.name for each in devices])}))
    if not devices:
        raise SunledgerError("the scan found no device")
    return devices


def _load(path: Path) -> Scan:
    try:
        with path.open("rb") as file:
            raw = file.read(_LARGEST_SCAN + 1)
        if len(raw) > _LARGEST_SCAN:
            raise InputError(f"larger than the limit of {_LARGEST_SCAN // 1_000_000} MB", path)
        return validate(Scan, json.loads(raw))
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from None
    except (ValueError, RecursionError, SettingError) as error:
        problem = f"not the result of `sunledger scan --save` ({getattr(error, 'msg', error)})"
        raise InputError(problem, path, getattr(error, "lineno", None)) from None


def write_site(draft: Draft, path: Path) -> None:
    """Only a file that loads is put in place."""
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        trial = Path(folder) / path.name
        trial.write_text(site_text(draft), encoding="utf-8")
        try:
            load_site(trial, secrets=False)
        except InputError as error:
            raise InputError(f"these answers give no valid site file: {error.message}") from None
        trial.replace(path)
