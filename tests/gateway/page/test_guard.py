"""Who is let in."""

import asyncio
import logging

import aiohttp
import pytest

from drivers import InputError
from gateway.page.guard import Allowance
from gateway.page.routes import Routes
from gateway.page.server import MAX_CONNECTIONS
from gateway.site import load_site
from tests.support.live_site import page_running, write_steady_site

TOKEN = "correct-horse-battery"


async def status(url, method="GET", **options):
    async with aiohttp.request(method, url, allow_redirects=False, **options) as response:
        return response.status


@pytest.mark.parametrize(
    ("web", "message"),
    [
        ({"listen": "0.0.0.0:8080"}, "add `token`"),
        ({"listen": "[::]:8080"}, "add `token`"),
        ({"listen": "127.0.0.1"}, "ADDRESS:PORT"),
        ({"listen": "127.0.0.1:70000"}, "ADDRESS:PORT"),
        ({"listen": "127.0.0.1.example:80"}, "IP address"),
        ({"token": "hunter2"}, "12 to 512"),
        ({"hosts": ["https://plant.example"]}, "host name alone"),
    ],
)
def test_unsafe_or_wrong_settings_are_refused_with_their_line(tmp_path, web, message):
    with pytest.raises(InputError, match=message) as refusal:
        load_site(write_steady_site(tmp_path, web=web))
    assert refusal.value.line
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize(
    ("web", "url"),
    [
        ({}, "http://127.0.0.1:8080/"),
        ({"listen": 81}, "http://127.0.0.1:81/"),
        ({"listen": "[::1]:81"}, "http://[::1]:81/"),
    ],
)
def test_the_page_is_on_loopback_by_default(tmp_path, web, url):
    assert load_site(write_steady_site(tmp_path, web=web)).settings.web.url == url


async def test_without_a_token_only_local_and_listed_host_names_are_served(tmp_path):
    async with page_running(tmp_path, {"hosts": ["Plant.example"]}) as site:
        hosts = {"localhost:1": 200, "[::1]:80": 200, "plant.example": 200}
        hosts |= {"other.example": 403, "127.0.0.1.other.example": 403, "[": 403}
        assert {host: await status(site.url + "api/now", headers={"Host": host}) for host in hosts} == hosts
        proxied = {"Origin": "https://plant.example"}
        assert await status(site.url + "api/vote", "POST", json={"scores": [3]}, headers=proxied) == 200


async def test_every_route_but_healthz_needs_the_token(tmp_path):
    async with page_running(tmp_path, {"token": TOKEN}) as site:
        for route in Routes(site.live).table():
            url = site.url + route.path[1:].replace("{window}", "1h")
            body = {"json": {"scores": [3]}} if route.method == "POST" else {}
            assert await status(url, route.method, **body) == (200 if route.path == "/healthz" else 401), url
            assert await status(url, route.method, headers={"Authorization": f"Bearer {TOKEN}"}, **body) == 200, url
        assert await status(site.url + "nothing") == 401


async def test_guessing_is_cut_short_and_no_token_is_logged(tmp_path, caplog):
    caplog.set_level(logging.DEBUG)
    async with page_running(tmp_path, {"token": TOKEN}) as site:
        async with aiohttp.request("POST", site.url, data={"token": TOKEN}, allow_redirects=False) as response:
            cookie = response.headers["Set-Cookie"]
        assert "HttpOnly" in cookie
        assert TOKEN not in cookie
        assert await status(f"{site.url}api/now?token={TOKEN}") == 401
        reader, writer = await asyncio.open_connection(*site.live.site.settings.web.address)
        writer.write(f"GET / HTTP/1.1\r\nAuthorization: Bearer {TOKEN}\x01\r\n\r\n".encode())
        assert b" 400 " in await reader.readline()
        writer.close()
        guesses = [await status(site.url, headers={"Authorization": f"Bearer é{TOKEN}{n}"}) for n in range(20)]
        assert (guesses[:10], guesses[-1]) == ([401] * 10, 429)
        assert await status(site.url + "healthz") == 200
    assert "signed in" in caplog.text
    assert TOKEN not in caplog.text


async def test_connections_beyond_the_limit_are_closed(tmp_path):
    async with page_running(tmp_path) as site:
        held, served = [], 0
        for _ in range(MAX_CONNECTIONS + 5):
            reader, writer = await asyncio.open_connection(*site.live.site.settings.web.address)
            held.append(writer)
            writer.write(b"GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n")
            answer = await asyncio.gather(reader.readline(), return_exceptions=True)
            served += answer == [b"HTTP/1.1 200 OK\r\n"]
        for writer in held:
            writer.close()
    assert served == MAX_CONNECTIONS


def test_an_allowance_runs_out_and_comes_back_for_each_client_alone():
    now = 100.0
    allowance = Allowance(3, 10, lambda: now)
    for _ in range(3):
        assert allowance.left("a")
        allowance.spend("a")
    assert (allowance.left("a"), allowance.left("b")) == (False, True)
    now += 10
    assert allowance.left("a")
    allowance.spend("a")
    assert not allowance.left("a")


def test_a_bare_web_key_turns_the_page_on(tmp_path):
    (path := tmp_path / "site.yaml").write_text("site: {id: a, timezone: UTC}\n")
    assert load_site(path).settings.web is None
    path.write_text(path.read_text() + "web:\n")
    assert load_site(path).settings.web.url == "http://127.0.0.1:8080/"
