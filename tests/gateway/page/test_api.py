"""The page's API, asked over HTTP of a running daemon."""

import asyncio
import re
import socket
import subprocess
import sys
import threading

import aiohttp
import pytest

from gateway.page import routes
from tests.support.gateway import NOON, until
from tests.support.live_site import page_running, steady_daemon, write_steady_site


@pytest.fixture
async def site(tmp_path):
    async with page_running(tmp_path) as running, aiohttp.ClientSession(running.url) as running.http:
        yield running


async def get(site, path, status=200):
    async with site.http.get(path) as response:
        assert response.status == status, await response.text()
        return await response.json() if response.content_type == "application/json" else await response.text()


async def eventually(site, path, condition):
    async with asyncio.timeout(60):
        while not condition(answer := await get(site, path)):
            await asyncio.sleep(0.1)
    return answer


async def test_it_answers_with_the_daemons_figures(site):
    now = await eventually(site, "/api/now", lambda now: "pv_exported" in now["values"].get("site", ()))
    assert now["values"]["site"]["pv_exported"] == 2000
    today = (await get(site, "/api/indicators/today"))["indicators"]["site"]
    assert today["self_consumption"]["value"] == pytest.approx(1 / 3, abs=1e-3)
    assert today["pv_production"]["value"] == pytest.approx(12, abs=0.1)
    assert (await get(site, "/api/site"))["components"] == {"roof": "pv", "house": "load"}
    pv = (await get(site, "/api/devices"))[0]
    assert (pv["name"], pv["online"], pv["values"], pv["units"]) == ("pv", True, {"power": 3000}, {"power": "W"})


async def test_the_day_has_mean_powers_and_leaves_gaps_empty(site):
    day = await get(site, "/api/day")
    assert (day["date"], len(day["times"]), day["times"][48]) == ("2026-06-09", 96, NOON)
    assert day["charts"][0]["series"][0]["values"][:48] == [None] * 32 + [3000] * 16
    assert (await get(site, "/api/day?date=2026-06-08"))["charts"][0]["series"][0]["values"] == [None] * 96


async def test_health_and_metrics_follow_the_alarms(site):
    assert await get(site, "/healthz") == {"ok": True}
    site.live.alarms.raise_('odd"\\name', "critical", "Something broke.")
    assert await get(site, "/healthz", 503) == {"ok": False}
    assert (await get(site, "/api/alarms"))[0]["message"] == "Something broke."
    lines = (await get(site, "/metrics?windows=today,1h")).splitlines()
    samples = dict(line.rsplit(" ", 1) for line in lines if not line.startswith("#"))
    assert len(samples) == sum(not line.startswith("#") for line in lines)
    assert all(re.fullmatch(r'\w+\{(\w+="([^"\\]|\\.)*",?)+\}', name) for name in samples)
    assert samples['sunledger_healthy{site="lab"}'] == "0.0"
    assert samples[r'sunledger_alarm_active{site="lab",alarm="odd\"\\name",severity="critical"}'] == "1.0"
    assert samples['sunledger_point{site="lab",device="load",point="power",unit="W"}'] == "1000.0"
    share = samples['sunledger_indicator{site="lab",window="1h",scope="site",id="self_consumption",unit="1"}']
    assert float(share) == pytest.approx(1 / 3, abs=1e-2)
    assert "# TYPE sunledger_device_polls_total counter" in lines


async def test_reports_come_in_three_forms(site):
    span = "from=2026-06-09T09:00&to=2026-06-09T11:00"
    assert (await get(site, f"/api/report?{span}"))["periods"][0]["indicators"]["site"]["demand"]["value"] == 2
    assert ",site,pv_exported,4.0,kWh,1.0," in await get(site, f"/api/report?format=csv&{span}")
    assert "PV → Exported: 4.00 kWh" in await get(site, f"/api/report?format=html&{span}")


async def test_a_slow_report_holds_up_neither_polling_nor_the_page(site, monkeypatch):
    begun, release = threading.Event(), threading.Event()
    monkeypatch.setitem(routes._FORMS, "csv", ("text/csv", lambda _: (begun.set(), release.wait(60), "done")[2]))
    first = asyncio.create_task(get(site, "/api/report?format=csv"))
    await until(begun.is_set)
    polls = site.live.devices["pv"].polls
    await eventually(site, "/api/health", lambda health: health["devices"]["pv"]["polls"] > polls)
    assert "another report" in (await get(site, "/api/report", 429))["error"]
    release.set()
    assert await first == "done"


async def test_wrong_requests_are_told_why(site):
    for path, status, message in (
        ("/api/indicators/24", 404, "did you mean '24h'"),
        ("/api/report?form=csv", 400, "did you mean 'format'"),
        ("/api/report?format=pdf", 400, "unknown format"),
        ("/api/report?from=2020&by=slot", 400, "up to 400 periods"),
        ("/api/report?from=2030", 404, "no data in that time"),
        ("/api/day?date=soon", 400, "is not a time"),
        ("/static/..%2Froutes.py", 404, "not found"),
        ("/api/vote", 405, "method not allowed"),
    ):
        assert message in (await get(site, path, status))["error"]


async def test_only_sound_votes_count_and_only_so_many(site):
    async def vote(**request):
        async with site.http.post("/api/vote", **request) as response:
            return response.status

    as_json = {"Content-Type": "application/json"}
    assert await vote(json={"scores": [4, 5]}) == 200
    assert await vote(json={"scores": [4, 6]}) == 400
    assert await vote(data="[" * 2000, headers=as_json) == 400
    assert await vote(data=" " * 5000, headers=as_json) == 413
    assert await vote(data='{"scores": [1]}') == 415
    assert await vote(json={"scores": [1]}, headers={"Origin": "https://other.example"}) == 403
    assert await vote(json={"scores": [1]}, headers={"Origin": "null"}) == 403
    await until(lambda: site.live.totals("today").over(("site.vote_score",)).sums["site.vote_score"] == 9)
    assert [await vote(json={"scores": [3] * 100}) for _ in range(2)] == [200, 429]


async def test_a_port_that_is_taken_raises_an_alarm_and_polling_goes_on(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as holder:
        site_file = write_steady_site(tmp_path, web={"listen": holder.getsockname()[1]}, poll=0.1)
        async with steady_daemon(site_file, tmp_path, "page") as running:
            alarms = running.live.alarms
            await until(lambda: any("change web.listen" in alarm.message for alarm in alarms.active.values()))
            await until(lambda: running.live.devices["pv"].online)


async def test_the_page_comes_back_after_a_reload(site):
    await get(site, "/healthz")
    assert await site.daemon.reload()
    async with asyncio.timeout(60):
        while True:
            try:
                assert await get(site, "/healthz") == {"ok": True}
                return
            except aiohttp.ClientError:
                await asyncio.sleep(0.05)


def test_a_site_without_a_page_does_not_import_aiohttp():
    program = "import sys, gateway.daemon.process, gateway.outputs.homeassistant; sys.exit('aiohttp' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
