"""The `influxdb` check: writes the daemon's probe point, and reads it back."""

import json
import time
from pathlib import Path

from influxdb_client.rest import ApiException
from urllib3.exceptions import HTTPError

from gateway.commissioning.findings import Verdict
from gateway.outputs.influx_writer import InfluxWriter, WriteError
from gateway.outputs.lines import Lines
from gateway.site import Site
from gateway.site.outputs import InfluxSettings

_LONGEST_ANSWER = 100_000  # bytes
_AGAIN = 0.25  # s
_SHOWS_WITHIN = 2  # timeouts; VictoriaMetrics takes about 10 s to show a new series


class _UnreadableError(Exception):
    """The server does not let this user read, or is only a relay."""


class _Database(InfluxWriter):
    def __init__(self, settings: InfluxSettings, folder: Path, timeout: float) -> None:
        super().__init__(settings, folder, timeout)
        # InfluxDB 1 calls a bucket DATABASE/POLICY; 2 and 3 take a bucket's name for a database's.
        database, _, policy = (settings.bucket or "").partition("/")
        self._place = {"db": settings.database or database, "rp": settings.retention_policy or policy}

    def holds_probe(self, site_id: str, second: int) -> bool:
        query = f'SELECT probe FROM gateway WHERE "site" = $site AND time = {second}s'
        answer = self._get("/query", q=query, params=json.dumps({"site": site_id}), epoch="ms", **self._place)
        if b'"results"' not in answer or b'"error"' in answer:
            raise _UnreadableError("it does not answer InfluxQL")
        if b'"series"' in answer and b'"probe"' not in answer:  # VictoriaMetrics gives one answer to every query
            series = f"gateway_probe{{site={json.dumps(site_id, ensure_ascii=False)}}}"
            answer = self._get("/api/v1/export", start=str(second), end=str(second + 1), **{"match[]": series})
        return str(1000 * second).encode() in answer

    def _get(self, path: str, **query: str) -> bytes:
        login = {key: value for key, value in self._headers.items() if key == "Authorization"}
        given = [(key, value) for key, value in query.items() if value]
        try:
            with self._client.api_client.call_api(
                path,
                "GET",
                query_params=given,
                header_params=login,
                _preload_content=False,
                _return_http_data_only=True,
            ) as reply:
                return bytes(reply.read(_LONGEST_ANSWER))
        except ApiException as error:
            raise _UnreadableError(f"HTTP {error.status}") from None
        except (HTTPError, OSError):
            raise _UnreadableError("no answer") from None


def round_trip(site: Site, settings: InfluxSettings, timeout: float) -> Verdict:
    database, second, line = _Database(settings, site.folder, timeout), int(time.time()), site.document.line("influxdb")
    target = "`bucket` and `org`" if settings.bucket else "`database`"
    took = f"{settings.url} took a test point for {settings.bucket or settings.database}"
    try:
        database.post([Lines(site.id, {}).probe(second)])
        deadline = time.monotonic() + _SHOWS_WITHIN * timeout
        while not database.holds_probe(site.id, second):
            if time.monotonic() > deadline:
                fix = f"check {target}, its retention, and any relay in between"
                return Verdict("warn", None, f"{took}, but does not give it back", fix, line)
            time.sleep(_AGAIN)
    except WriteError as error:
        fixes = {401: "check the credentials", 403: "give the user the right to write", 404: f"check {target}"}
        fix = fixes.get(error.status, "check `url`, the uplink and the server")
        return Verdict("fail", None, f"{settings.url}: {error}", fix, line)
    except _UnreadableError as error:
        return Verdict("pass", None, f"{took}; reading it back was not possible ({error}), and the daemon only writes")
    finally:
        database.close()
    return Verdict("pass", None, f"{took}, and gave it back")
