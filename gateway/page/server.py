"""The daemon's service for `web:`: listens, and turns errors into answers."""

import asyncio
import logging
import os
import time
from collections.abc import Callable

from aiohttp import web
from aiohttp.typedefs import Handler

from drivers import InputError, SunledgerError
from gateway.daemon.live import Live, TooManyVotesError
from gateway.page.guard import MAX_BODY, Guard, RefusalError
from gateway.page.routes import Routes
from gateway.reports.report import NoDataError

MAX_CONNECTIONS = 64  # so that the page cannot take the file descriptors that polling needs

_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_STATUSES = {InputError: 400, NoDataError: 404, TooManyVotesError: 429, SunledgerError: 503}

_log = logging.getLogger(__name__)


async def serve(live: Live, clock: Callable[[], float] = time.monotonic) -> None:
    settings = live.site.settings.web
    assert settings
    app = web.Application(middlewares=[_answer_errors, Guard(settings, clock).check], client_max_size=MAX_BODY)
    app.add_routes(Routes(live).table())
    app.on_response_prepare.append(_add_headers)
    # aiohttp would log the text of a malformed request, and with it any token.
    silent = logging.Logger("aiohttp", logging.CRITICAL + 1)
    runner = web.AppRunner(
        app, access_log=None, logger=silent, keepalive_timeout=20, shutdown_timeout=0.5, auto_decompress=False
    )
    await runner.setup()
    try:
        listener = await _listen(runner, *settings.address)
        _log.info("the page is at %s", settings.url)
        try:
            await asyncio.Event().wait()
        finally:
            listener.close()
    finally:
        await runner.cleanup()


class _TurnAway(asyncio.Protocol):
    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        transport.close()


async def _listen(runner: web.AppRunner, host: str, port: int) -> asyncio.Server:
    server = runner.server
    assert server

    def accept() -> asyncio.Protocol:
        return server() if len(server.connections) < MAX_CONNECTIONS else _TurnAway()

    try:
        return await asyncio.get_running_loop().create_server(accept, host, port, backlog=32)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else error
        raise SunledgerError(f"cannot listen on {host} port {port}: {cause}; change web.listen") from None


@web.middleware
async def _answer_errors(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except RefusalError as error:
        status, message = error.status, str(error)
    except web.HTTPException as error:
        status, message = error.status, error.reason.lower()
    except SunledgerError as error:
        status, message = next(code for kind, code in _STATUSES.items() if isinstance(error, kind)), str(error)
    except Exception:
        _log.exception("the page failed to answer")
        status, message = 500, "the request failed; the daemon's log says why"
    return web.json_response({"error": message}, status=status)


async def _add_headers(request: web.Request, response: web.StreamResponse) -> None:
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)
