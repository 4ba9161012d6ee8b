"""Finds the files that a `file:` URL names."""

import glob
import os
from pathlib import Path
from urllib.parse import unquote

from drivers.errors import InputError

MAX_FILES = 50_000


def find_files(url: str, folder: Path) -> list[Path]:
    """The file itself, or else the files that match it as a pattern, sorted by name."""
    name = os.path.expanduser(url.partition(":")[2].strip().removeprefix("//"))  # noqa: PTH111 (Path's can raise)
    try:
        for path in (folder / name, folder / unquote(name)):
            if path.is_file():
                return [path]
            if path.is_dir():
                raise InputError(f"is a folder; name the files in it, as in {path.name}/*.csv", path)
            if path.exists():
                raise InputError("is not a regular file; save it to one first", path)
        # Brackets are more often part of a folder's name than of a pattern.
        paths = _matching(name.replace("[", "[[]"), folder) or _matching(name, folder)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', error)}", folder / name) from None
    if not paths:
        raise InputError("no file matches" if "*" in name or "?" in name else "no such file", folder / name)
    return sorted(paths)


def _matching(pattern: str, folder: Path) -> list[Path]:
    paths = []
    for name in glob.iglob(pattern, root_dir=folder, recursive=True):  # noqa: PTH207 (it may be absolute)
        path = folder / name
        if path.is_file() and not path.name.startswith("~$"):  # Excel's lock file
            paths.append(path)
        if len(paths) > MAX_FILES:
            raise InputError(f"matches more than the limit of {MAX_FILES} files", folder / pattern)
    return paths
