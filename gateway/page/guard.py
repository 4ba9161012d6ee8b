"""Who may ask, and how often: the token, the Host and Origin checks, and the rate limits."""

import asyncio
import hmac
import logging
import time
from collections.abc import Callable
from hashlib import sha256
from urllib.parse import parse_qs, urlsplit

from aiohttp import hdrs, web
from aiohttp.typedefs import Handler

from gateway.reports.frame import POLICY, notice, page
from gateway.reports.markup import tag
from gateway.site.web import WebSettings, is_loopback

MAX_BODY = 2048  # bytes
_BODY_TIMEOUT = 10  # seconds
_MAX_CLIENTS = 1024
_COOKIE_AGE = 400 * 86400  # the longest that browsers keep one

_log = logging.getLogger(__name__)


class RefusalError(Exception):
    """Ends a request with this status, and the message as JSON."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


class Allowance:
    """Each client may do something `burst` times at once, and then once every `interval` seconds."""

    def __init__(self, burst: int, interval: float, clock: Callable[[], float]) -> None:
        self._slack = (burst - 1) * interval
        self._interval = interval
        self._clock = clock
        self._paid_until: dict[str | None, float] = {}

    def left(self, client: str | None) -> bool:
        return client not in self._paid_until or self._paid_until[client] - self._clock() <= self._slack

    def spend(self, client: str | None) -> None:
        now = self._clock()
        self._paid_until[client] = max(self._paid_until.pop(client, now), now) + self._interval
        if len(self._paid_until) > _MAX_CLIENTS:
            del self._paid_until[next(iter(self._paid_until))]


class Guard:
    def __init__(self, settings: WebSettings, clock: Callable[[], float] = time.monotonic) -> None:
        self._hosts = settings.hosts
        self._token = settings.token.get_secret_value() if settings.token else None
        # Browsers share cookies between the ports of a host, so the cookie is named for the port and is not the token.
        self._cookie_name = f"sunledger-{settings.address[1]}"
        self._cookie = hmac.new((self._token or "").encode(), b"sunledger page", sha256).hexdigest()
        self._requests = Allowance(200, 0.05, clock)
        self._guesses = Allowance(10, 6, clock)

    @web.middleware
    async def check(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        if not self._requests.left(request.remote):
            raise RefusalError(429, "too many requests; the limit is 20 a second")
        self._requests.spend(request.remote)
        if request.path == "/healthz":
            return await handler(request)
        if request.method not in (hdrs.METH_GET, hdrs.METH_HEAD):
            self._check_origin(request)
        if not self._token:
            self._check_host(request)
        elif request.method == hdrs.METH_POST and request.path == "/":
            return await self._sign_in(request, self._token)
        elif not self._admits(request, self._token):
            return self._ask_for_token(request)
        return await handler(request)

    def _check_host(self, request: web.Request) -> None:
        """A web site can point its own name at 127.0.0.1, and would then be let in by the browser."""
        name = _host_name("//" + request.headers.get(hdrs.HOST, ""))
        if not is_loopback(name) and name not in self._hosts:
            raise RefusalError(403, "unknown host name; use localhost, or add the name to web.hosts")

    def _check_origin(self, request: web.Request) -> None:
        origin = request.headers.get(hdrs.ORIGIN)
        if origin and origin.partition("://")[2] != request.host and _host_name(origin) not in self._hosts:
            raise RefusalError(403, "the request comes from another web site")

    def _admits(self, request: web.Request, token: str) -> bool:
        scheme, _, given = request.headers.get(hdrs.AUTHORIZATION, "").partition(" ")
        if scheme.lower() == "bearer":
            return self._matches(request, given.strip(), token)
        cookie = request.cookies.get(self._cookie_name)
        return bool(cookie and self._matches(request, cookie, self._cookie))

    def _matches(self, request: web.Request, given: str, secret: str) -> bool:
        if not self._guesses.left(request.remote):
            raise RefusalError(429, "too many wrong tokens; wait a minute")
        # Digests have one length, so the time taken tells nothing of the secret's.
        if hmac.compare_digest(sha256(given.encode(errors="replace")).digest(), sha256(secret.encode()).digest()):
            return True
        self._guesses.spend(request.remote)
        return False

    async def _sign_in(self, request: web.Request, token: str) -> web.Response:
        form = parse_qs((await read_body(request)).decode(errors="replace"))
        if not self._matches(request, form.get("token", [""])[0].strip(), token):
            return self._ask_for_token(request, "That is not this site's token.")
        _log.info("a browser at %s signed in", request.remote)
        response = web.Response(status=303, headers={hdrs.LOCATION: "./"})
        secure = request.headers.get(hdrs.ORIGIN, "").startswith("https:")  # behind a proxy with TLS
        response.set_cookie(
            self._cookie_name, self._cookie, max_age=_COOKIE_AGE, httponly=True, samesite="Lax", secure=secure
        )
        return response

    def _ask_for_token(self, request: web.Request, complaint: str = "") -> web.Response:
        if request.path == "/":
            response = web.Response(status=401, text=_sign_in_page(complaint), content_type="text/html")
            response.headers["Content-Security-Policy"] = f"{POLICY}; form-action 'self'; frame-ancestors 'none'"
        else:
            response = web.json_response({"error": "send the token as 'Authorization: Bearer TOKEN'"}, status=401)
        response.headers[hdrs.WWW_AUTHENTICATE] = "Bearer"
        if self._cookie_name in request.cookies:  # of an earlier token; it would use up the guesses
            response.del_cookie(self._cookie_name)
        return response


async def read_body(request: web.Request) -> bytes:
    try:
        async with asyncio.timeout(_BODY_TIMEOUT):
            return await request.read()
    except web.HTTPRequestEntityTooLarge:
        raise RefusalError(413, f"a request's body may have {MAX_BODY} bytes") from None
    except TimeoutError:
        raise RefusalError(408, f"the request's body did not arrive within {_BODY_TIMEOUT} s") from None
    except (web.RequestPayloadError, ConnectionError):
        raise RefusalError(400, "the request's body cannot be read") from None


def _host_name(url: str) -> str:
    try:
        return urlsplit(url).hostname or ""
    except ValueError:
        return ""


def _sign_in_page(complaint: str) -> str:
    field = tag("input", type="password", name="token", aria_label="Token", required="", autofocus="")
    form = tag("form", field, tag("button", "Sign in"), method="post", action="./")
    return page("Sign in", "Enter this site's token.", notice(complaint, tone="bad") if complaint else None, form)
