"""Fills `${VARIABLE}`, `password_file` and `token_file` into a site file's data."""

import os
import re
from pathlib import Path
from typing import Any

from drivers.errors import KeyPath, SettingError

SECRET_KEYS = ("password", "token")
MAX_SECRET_BYTES = 8192

_VARIABLE = re.compile(r"\$(\$?)\{([A-Za-z_]\w*)\}")
_UNREAD = "the-secret-was-not-read"


def fill(data: Any, folder: Path, read_secrets: bool, keys: KeyPath = ()) -> Any:
    """`$${NAME}` stands for the text `${NAME}`. Commands that connect to nothing need not have the secrets."""
    if isinstance(data, list):
        return [fill(item, folder, read_secrets, (*keys, index)) for index, item in enumerate(data)]
    if isinstance(data, dict):
        filled = {key: fill(value, folder, read_secrets, (*keys, key)) for key, value in data.items()}
        for secret in SECRET_KEYS:
            if isinstance(name := filled.get(key := f"{secret}_file"), str):
                if secret in filled:
                    raise SettingError(f"give `{secret}` or `{key}`, not both", *keys, key)
                del filled[key]
                filled[secret] = _read(folder / name, (*keys, key)) if read_secrets else _UNREAD
        return filled
    if not isinstance(data, str):
        return data

    def value(match: re.Match[str]) -> str:
        if match[1]:
            return match[0][1:]
        if not read_secrets and str(keys[-1]).removesuffix("_file") in (*SECRET_KEYS, "username"):
            return _UNREAD
        if match[2] not in os.environ:
            raise SettingError(f"the environment variable {match[2]} is not set", *keys)
        return os.environ[match[2]]

    return _VARIABLE.sub(value, data)


def _read(path: Path, keys: KeyPath) -> str:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_SECRET_BYTES + 1)
    except OSError as error:
        raise SettingError(f"{path} cannot be read: {error.strerror}", *keys) from None
    if not raw.strip() or len(raw) > MAX_SECRET_BYTES:
        raise SettingError(f"{path} must hold one secret of at most {MAX_SECRET_BYTES} bytes", *keys)
    return raw.decode("utf-8-sig", errors="replace").rstrip("\r\n")
