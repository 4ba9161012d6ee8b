"""Writes lines to InfluxDB, and sorts out what the server refuses. Everything here blocks."""

import gzip
import logging
import re
import time
from base64 import b64encode
from collections.abc import Callable, Sequence
from email.utils import parsedate_to_datetime
from pathlib import Path

from influxdb_client import InfluxDBClient
from influxdb_client.rest import ApiException
from urllib3.exceptions import HTTPError

from drivers import SunledgerError
from gateway.site.outputs import InfluxSettings

MAX_REFUSED_BYTES = 1_000_000  # of the file of refused points; one older file is kept too

_TIMEOUT = 30.0
_LONGEST_RETRY_AFTER = 3600.0
_BAD_POINTS = (400, 422)
_TOO_LARGE = 413

_log = logging.getLogger(__name__)


class WriteError(SunledgerError):
    """`status` is 0 where the server gave no answer."""

    def __init__(self, message: str, status: int = 0, retry_after: float = 0.0) -> None:
        super().__init__(message)
        self.status = status
        self.retry_after = retry_after

    @property
    def lasting(self) -> bool:
        return 0 < self.status < 500 and self.status not in (408, 429)


class InfluxWriter:
    def __init__(self, settings: InfluxSettings, folder: Path, timeout: float = _TIMEOUT) -> None:
        self._secrets = [secret.get_secret_value() for secret in (settings.token, settings.password) if secret]
        self._headers = {"Content-Type": "text/plain; charset=utf-8", "Content-Encoding": "gzip"}
        if settings.token:
            self._headers["Authorization"] = f"Token {settings.token.get_secret_value()}"
        elif settings.username:
            password = settings.password.get_secret_value() if settings.password else ""
            self._secrets.append(b64encode(f"{settings.username}:{password}".encode()).decode())
            self._headers["Authorization"] = f"Basic {self._secrets[-1]}"
        if settings.bucket:
            self._path, query = "/api/v2/write", {"org": settings.org, "bucket": settings.bucket}
        else:
            self._path, query = "/write", {"db": settings.database, "rp": settings.retention_policy}
        self._query = [(key, value) for key, value in {**query, "precision": "ms"}.items() if value]
        ca_file = str(folder / settings.ca_file) if settings.ca_file else None
        self._client = InfluxDBClient(settings.url, timeout=int(timeout * 1000), ssl_ca_cert=ca_file)
        self._most_lines = 5000

    def post(self, lines: Sequence[str]) -> None:
        """One request. Raises WriteError."""
        body = gzip.compress("\n".join(lines).encode(), 6)
        try:
            self._client.api_client.call_api(
                self._path, "POST", query_params=self._query, header_params=dict(self._headers), body=body
            )
        except ApiException as error:
            said = error.message if error.status else error.reason
            text = self._safe(said.decode(errors="replace") if isinstance(said, bytes) else str(said))
            message = f"HTTP {error.status}: {text}" if error.status else text
            raise WriteError(message, error.status or 0, _delay(error.retry_after)) from None
        except (HTTPError, OSError) as error:
            cause = error.__cause__ or error
            raise WriteError(self._safe(getattr(cause, "strerror", None) or str(cause))) from None

    def deliver(self, lines: Sequence[str], probe: str) -> list[tuple[str, str]]:
        """Write all that the server will take. Returns the other lines, each with the reason. Raises WriteError."""
        refused: list[tuple[str, str]] = []
        probed = False

        def check_server() -> None:
            # A proxy or a wrong setting can refuse everything with 400. Then the points are not at fault, and stay.
            nonlocal probed
            if not probed:
                self.post([probe])
                probed = True

        self._write(lines, refused, check_server)
        return refused

    def close(self) -> None:
        self._client.close()

    def _write(self, lines: Sequence[str], refused: list[tuple[str, str]], check_server: Callable[[], None]) -> None:
        if len(lines) <= self._most_lines:
            try:
                return self.post(lines)
            except WriteError as error:
                if error.status not in (*_BAD_POINTS, _TOO_LARGE):
                    raise
                if error.status == _TOO_LARGE and len(lines) > 1:
                    self._most_lines = max(len(lines) // 2, min(self._most_lines, 16))
                elif len(lines) == 1 or re.search(rf"dropped={len(lines)}\b", str(error)):
                    check_server()
                    return refused.extend((line, str(error)) for line in lines)
        half = len(lines) // 2
        self._write(lines[:half], refused, check_server)
        return self._write(lines[half:], refused, check_server)

    def _safe(self, text: str) -> str:
        for secret in filter(None, self._secrets):
            text = text.replace(secret, "***")
        text = " ".join(text.split())
        return text if len(text) <= 300 else f"{text[:240]} ... {text[-50:]}"


def set_aside(path: Path, refused: Sequence[tuple[str, str]]) -> None:
    """Append to a file that can be posted again as it is, once the cause is mended."""
    try:
        if path.exists() and path.stat().st_size > MAX_REFUSED_BYTES:
            path.replace(path.with_name(path.name + ".1"))
        with path.open("a", encoding="utf-8") as file:
            file.writelines(f"# {reason}\n{line}\n" for line, reason in refused)
    except OSError as error:
        _log.warning("%s cannot be written: %s", path, error.strerror)


def _delay(retry_after: str | None) -> float:
    """Retry-After holds seconds or a date."""
    text = (retry_after or "0").strip()
    try:
        seconds = float(text) if text.isdecimal() else parsedate_to_datetime(text).timestamp() - time.time()
    except ValueError:
        return 0.0
    return min(max(seconds, 0.0), _LONGEST_RETRY_AFTER)
