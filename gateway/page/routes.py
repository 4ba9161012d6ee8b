"""The routes of the page and its API. Only the vote changes anything."""

import asyncio
from collections.abc import Callable, Iterable
from hashlib import sha256
from importlib.resources import files
from itertools import chain
from typing import Any
from urllib.parse import quote

from aiohttp import hdrs, web
from aiohttp.typedefs import Handler

from drivers.errors import InputError, unknown
from gateway.daemon.live import Live
from gateway.daemon.votes import parse_feedback
from gateway.outputs.payloads import to_json
from gateway.page import flows, metrics, views
from gateway.page.guard import RefusalError, read_body
from gateway.periods import parse_time
from gateway.reports.data import as_csv, as_json
from gateway.reports.document import as_html
from gateway.reports.frame import POLICY
from gateway.reports.report import Report, Selection
from gateway.storage.ledger import Ledger
from gateway.storage.windows import WINDOWS

MAX_PERIODS = 400  # a download is held in the daemon's memory

_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}
_STATIC = "page.css page.js dom.js flows.js chart.js icon.svg uplot/uPlot.iife.min.js uplot/uPlot.min.css"
_FORMS: dict[str, tuple[str, Callable[[Report], Iterable[str]]]] = {
    "html": ("text/html", lambda report: [as_html(report)]),
    "csv": ("text/csv", lambda report: chain("\ufeff", as_csv(report))),  # the mark tells Excel that it is UTF-8
    "json": ("application/json", as_json),
}


class Routes:
    def __init__(self, live: Live) -> None:
        self._live = live
        self._reporting = False
        self._charting = asyncio.Lock()

    def table(self) -> list[web.RouteDef]:
        live = self._live
        return [
            web.get("/", _static("index.html")),
            *(web.get(f"/static/{name}", _static(name)) for name in _STATIC.split()),
            web.get("/healthz", self._healthz),
            web.get("/metrics", self._metrics),
            web.get("/api/site", _data(lambda _: views.site(live))),
            web.get("/api/now", _data(lambda _: live.now())),
            web.get("/api/indicators/{window}", _data(lambda request: live.period(_window(request)))),
            web.get("/api/devices", _data(lambda _: views.devices(live))),
            web.get("/api/alarms", _data(lambda _: views.alarms(live))),
            web.get("/api/health", _data(lambda _: live.health())),
            web.get("/api/day", self._day),
            web.get("/api/report", self._report),
            web.post("/api/vote", self._vote),
            web.get("/view/{window}", _data(self._view)),
        ]

    def _view(self, request: web.Request) -> dict[str, Any]:
        """All that the page refreshes, in one answer."""
        live = self._live
        now = live.now()
        return {
            "site": {"id": live.site.id, "timezone": live.site.zone.key, "publish": live.site.settings.publish},
            "ts": now["ts"],
            "flows": flows.pictures(live.catalogue, now["values"]),
            "figures": views.figures(live, _window(request)),
            "devices": views.devices(live),
            "alarms": views.alarms(live),
        }

    async def _healthz(self, request: web.Request) -> web.Response:
        healthy = self._live.health()["ok"]
        return web.json_response({"ok": healthy}, status=200 if healthy else 503)

    async def _metrics(self, request: web.Request) -> web.Response:
        windows = dict.fromkeys(map(_known, _query(request, "windows").get("windows", "today").split(",")))
        return web.Response(
            text=metrics.exposition(self._live, windows), headers={hdrs.CONTENT_TYPE: metrics.CONTENT_TYPE}
        )

    async def _day(self, request: web.Request) -> web.Response:
        live = self._live
        date = _query(request, "date").get("date")
        moment = parse_time(date, live.site.zone) if date else live.time()
        async with self._charting:
            return _json(await live.query(lambda ledger: views.day(live.catalogue, ledger, moment)))

    async def _report(self, request: web.Request) -> web.Response:
        site, query = self._live.site, _query(request, "format", "from", "to", "by")
        if (form := query.get("format", "json")) not in _FORMS:
            raise InputError(unknown("format", form, _FORMS))
        selection = Selection.parse(site, query.get("from"), query.get("to"), query.get("by"))
        content_type, write = _FORMS[form]

        def build(ledger: Ledger) -> bytearray:
            report = Report.of_ledger(site, ledger, selection)
            report.limit(MAX_PERIODS, "a download")
            body = bytearray()
            for piece in write(report):
                body += piece.encode()
            return body

        if self._reporting:
            raise RefusalError(429, "another report is being made; try again in a moment")
        self._reporting = True
        try:
            body = await self._live.query(build)
        finally:
            self._reporting = False
        headers = {
            "Content-Disposition": f"attachment; filename*=UTF-8''{quote(site.id)}-report.{form}",
            "Content-Security-Policy": POLICY,
        }
        return web.Response(body=body, content_type=content_type, charset="utf-8", headers=headers)

    async def _vote(self, request: web.Request) -> web.Response:
        # No other site's form can send this type, and its script would need a permission that is never given.
        if request.content_type != "application/json":
            raise RefusalError(415, "send the vote as application/json")
        scores = parse_feedback(await read_body(request))
        self._live.vote(scores)
        return _json({"counted": len(scores)})


def _json(data: object) -> web.Response:
    return web.Response(text=to_json(data), content_type="application/json")


def _data(make: Callable[[web.Request], object]) -> Handler:
    async def handle(request: web.Request) -> web.Response:
        return _json(make(request))

    return handle


def _static(name: str) -> Handler:
    body = files(__package__).joinpath("static", name).read_bytes()
    headers = {"ETag": f'"{sha256(body).hexdigest()[:16]}"', "Cache-Control": "private, no-cache"}

    async def handle(request: web.Request) -> web.Response:
        if request.headers.get(hdrs.IF_NONE_MATCH) == headers["ETag"]:
            return web.Response(status=304, headers=headers)
        return web.Response(body=body, content_type=_TYPES[name.rpartition(".")[2]], charset="utf-8", headers=headers)

    return handle


def _window(request: web.Request) -> str:
    return _known(request.match_info["window"])


def _known(window: str) -> str:
    if window not in WINDOWS:
        raise RefusalError(404, unknown("window", window, WINDOWS))
    return window


def _query(request: web.Request, *names: str) -> dict[str, str]:
    for name in request.query:
        if name not in names:
            raise InputError(unknown("parameter", name, names))
    return dict(request.query)
