import asyncio
import contextlib
import gzip
import re
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from drivers import SettingError
from drivers.settings import validate
from gateway.accounting.slots import SLOT, Part, Slot, slot_start
from gateway.outputs import influx
from gateway.outputs.influx import REFUSED_FILE, InfluxOutput
from gateway.outputs.influx_writer import InfluxWriter, WriteError
from gateway.outputs.lines import Lines
from gateway.outputs.payloads import slot_payload, to_json
from gateway.site.outputs import InfluxSettings
from gateway.storage.outbox import Outbox
from tests.support.databases import ask, influxdb, victoria_metrics
from tests.support.gateway import FastTime, Meter, daemon_running, serving, until, write_site
from tests.support.programs import ROOT, free_port, wait_until

START = 1_750_000_500  # a slot's
LINES = Lines("lab", {})


@pytest.fixture(scope="module")
def real(tmp_path_factory):
    with influxdb(tmp_path_factory.mktemp("influxdb")) as url:
        yield url


def rows(url, database, query):
    result = ask(f"{url}/query", db=database, q=query, epoch="ms")["results"][0]
    assert "error" not in result, result
    return [dict(zip(each["columns"], row, strict=True)) for each in result.get("series", ()) for row in each["values"]]


@contextlib.asynccontextmanager
async def delivering(folder, **settings):
    output = InfluxOutput(InfluxSettings(**settings), LINES, 0.02, folder, folder, Outbox(None, {}, None))
    task = asyncio.create_task(output.run())
    try:
        yield output
    finally:
        task.cancel()
        with contextlib.suppress(asyncio.CancelledError):
            await task


@contextlib.contextmanager
def scripted(answer):
    """For the answers that the real servers cannot be made to give. Yields the URL and the lines accepted."""
    accepted = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            lines = gzip.decompress(self.rfile.read(int(self.headers["Content-Length"]))).decode().splitlines()
            status, headers = answer(lines)
            accepted.extend(lines if status == 204 else ())
            body = b"" if status == 204 else f"no, {self.headers['Authorization']}".encode()
            self.send_response(status)
            for name, value in {**headers, "Content-Length": len(body)}.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", accepted
        finally:
            server.shutdown()


async def test_a_missing_database_raises_an_alarm_and_gets_everything_once_it_exists(real, tmp_path):
    clock = FastTime(1500)
    meters = {"pv": Meter(clock, 4000), "load": Meter(clock, 2500)}
    ports = {name: free_port() for name in meters}
    site = write_site(tmp_path, ports, poll=60, publish=240, commit=240, influxdb={"url": real, "database": "late"})
    async with serving(site, meters), daemon_running(site, tmp_path / "state", clock) as daemon:
        await until(lambda: "influxdb" in daemon.live.alarms.active and len(meters["pv"].served) > 3)
        assert "404" in daemon.live.alarms.active["influxdb"].message
        meters["pv"].start = clock.true()
        meters["pv"].stop = clock.true() + 1300  # one swing: 4 kW on average
        await until(lambda: daemon.live.health()["outputs"]["influxdb"]["queued_slots"])
        rows(real, "", "CREATE DATABASE late")
        total = "SELECT sum(electricity) FROM slot WHERE site = 'lab' AND type = 'pv'"
        await until(lambda: [row["sum"] for row in rows(real, "late", total)] == [pytest.approx(1.444, abs=0.015)])
        await until(lambda: rows(real, "late", "SELECT electricity FROM indicator WHERE \"window\" = 'today'"))
        await until(lambda: "influxdb" not in daemon.live.alarms.active)
    numbers = [row["number"] for row in rows(real, "late", "SELECT number FROM reading WHERE device = 'pv'")]
    assert numbers == list(range(len(numbers))) and len(numbers) > 5


async def test_only_the_refused_points_are_set_aside_and_rewrites_change_nothing(real, tmp_path):
    rows(real, "", "CREATE DATABASE poison")
    InfluxWriter(InfluxSettings(url=real, database="poison"), tmp_path).post(
        [f'reading,site=x state="text" {START}000']
    )
    async with delivering(tmp_path, url=real, database="poison") as output:
        for number in [*range(20), 0, 1]:
            values = {"state": 1} if number in (7, 13) else {"power": number, "a b,c=d\\": 1e-9, "time": 2}
            output.offer((START + number, "meter", to_json(values)))
        await until(lambda: not output.readings.depth)
    stored = rows(real, "poison", "SELECT * FROM reading WHERE site = 'lab'")
    assert [row["power"] for row in stored] == [number for number in range(20) if number not in (7, 13)]
    assert (stored[0]["a b,c=d_"], stored[0]["time_"], stored[0]["time"]) == (1e-9, 2, START * 1000)
    aside = (tmp_path / REFUSED_FILE).read_text().splitlines()
    assert aside[1::2] == [f"reading,device=meter,site=lab state=1.0 {START + number}000" for number in (7, 13)]
    assert "field type conflict" in aside[0] and output.refused == 2


def test_a_revised_slot_replaces_the_first_in_the_manuals_query(real, tmp_path):
    rows(real, "", "CREATE DATABASE revised")
    writer = InfluxWriter(InfluxSettings(url=real, database="revised"), tmp_path)
    for revision, used in ((0, 1), (1, 5), (1, 5)):
        sums = {"site.pv_self_consumed": used, "site.pv_to_battery": 1, "site.pv_exported": 4}
        slot = Slot(slot_start(time.time()) - SLOT, [Part(SLOT, sums)], revision)
        writer.post(list(LINES.slot(slot.start, slot_payload(slot))))
    query = re.search(r"```sql\n(.*?)```", (ROOT / "docs/fleet.md").read_text(), re.DOTALL)[1]
    assert [list(row.values())[1] for row in rows(real, "revised", query)] == [0.6]


def test_the_manuals_fleet_queries_are_ratios_of_summed_slots(tmp_path):
    def slot(site, number, heat, electricity, revision=0, seconds=SLOT):
        parts = [Part(seconds, {"hp.heat": heat, "hp.electricity": electricity}), Part(SLOT - seconds, {"hp.heat": 0})]
        parts[0].sums |= {"site.pv_self_consumed": electricity, "site.pv_to_battery": 1, "site.pv_exported": heat}
        made = Slot(START + number * SLOT, parts, revision)
        return list(Lines(site, {"hp": "heat_pump"}).slot(made.start, slot_payload(made)))

    with victoria_metrics(tmp_path) as url:
        writer = InfluxWriter(InfluxSettings(url=url, org="acme", bucket="sites", token="t"), tmp_path)
        writer.post(slot("a", 0, 3, 1) + slot("a", 1, 4, 1) + slot("b", 0, 20, 10) + slot("b", 3, 9, 1, seconds=450))
        writer.post(slot("a", 0, 3, 1) + slot("a", 1, 5, 2, revision=1))  # one duplicate, one revision
        queries = re.findall(r"```promql\n(.*?)```", (ROOT / "docs/fleet.md").read_text(), re.DOTALL)

        def answers():
            ask(f"{url}/internal/force_flush")
            found = [ask(f"{url}/api/v1/query", query=each, time=START + 86400)["data"]["result"] for each in queries]
            return all(found) and [float(each[0]["value"][1]) for each in found]

        # Self-consumption over all four slots; COP without the one in which electricity has a gap.
        expected = pytest.approx([(14 + 4) / (14 + 4 + 37), 28 / 13])
        wait_until(lambda: answers() == expected, "the right answers", 30)


@pytest.mark.parametrize(("status", "lasting"), [(429, False), (503, False), (401, True), (403, True), (400, True)])
async def test_a_server_that_refuses_everything_loses_nothing(tmp_path, monkeypatch, status, lasting):
    monkeypatch.setattr(influx, "_LONGEST_PAUSE", 0.01)
    monkeypatch.setattr(influx, "_FIRST_PAUSE", 0.01)
    answer = [status]
    with scripted(lambda lines: (answer[0], {})) as (url, accepted):
        async with delivering(tmp_path, url=url, bucket="b", token="hush-hush") as output:
            output.offer((START, "meter", '{"power":1}'))
            fault = await until(lambda: output.fault)
            assert (fault.lasting, output.readings.depth) == (lasting, 1)
            assert str(status) in fault.message and "hush" not in fault.message
            answer[0] = 204
            await until(lambda: not output.readings.depth)
    assert f"reading,device=meter,site=lab power=1.0 {START}000" in accepted and not output.fault


async def test_retry_after_is_honoured(tmp_path):
    requests = []
    with scripted(lambda lines: requests.append(lines) or (429, {"Retry-After": "120"})) as (url, _):
        with pytest.raises(WriteError) as refusal:
            InfluxWriter(InfluxSettings(url=url, bucket="b"), tmp_path).post(["x y=1"])
        assert refusal.value.retry_after == 120
        async with delivering(tmp_path, url=url, bucket="b") as output:
            output.offer((START, "meter", '{"power":1}'))
            await until(lambda: output.fault)
            output.hurry()
            await asyncio.sleep(0.6)  # longer than the usual first pause
    assert len(requests) == 2


def test_a_request_that_is_too_large_is_split_and_422_sets_one_line_aside(tmp_path):
    lines = [f"x y={number}" for number in range(100)]
    with scripted(lambda got: (413 if len(got) > 9 else 422 if "x y=42" in got else 204, {})) as (url, accepted):
        refused = InfluxWriter(InfluxSettings(url=url, bucket="b"), tmp_path).deliver(lines, "probe")
    assert [line for line, _ in refused] == ["x y=42"]
    assert [line for line in accepted if line != "probe"] == lines[:42] + lines[43:]


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"url": "https://me:hush@localhost", "bucket": "b"}, "credentials out of the URL"),
        ({"url": "localhost:8086", "bucket": "b"}, "expected http"),
        ({"url": "http://localhost"}, "either `bucket`"),
        ({"url": "http://localhost", "bucket": "b", "token": "hush\nHost: x"}, "one line"),
        ({"url": "http://localhost", "bucket": "b", "readings": "some"}, "`all`, `off`"),
    ],
)
def test_bad_settings_are_explained_without_the_secret(settings, cause):
    with pytest.raises(SettingError, match=cause) as refusal:
        validate(InfluxSettings, settings)
    assert "hush" not in str(refusal.value)
