"""Names of sites, devices and components, which appear in topics, keys and file names."""

import re
from typing import Annotated

from pydantic import AfterValidator


def _check(name: str) -> str:
    if not re.fullmatch(r"\w[\w-]{0,63}", name):
        raise ValueError(f"'{name[:70]}' cannot be a name; use up to 64 letters, digits, '_' and '-'")
    return name


Name = Annotated[str, AfterValidator(_check)]
