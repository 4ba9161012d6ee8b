"""The clock, and the round trips to a real broker and real databases."""

import socket
import subprocess
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest

from gateway.commissioning import influx_trip, services
from gateway.daemon.clock import SystemTime
from tests.support.databases import ask, influxdb, victoria_metrics
from tests.support.programs import free_port, mosquitto, need
from tests.support.simulated import make_site, utc


def outcome(check, folder, section, **options):
    (verdict,) = check(make_site(folder, "", "", section), **options)
    return verdict.level, verdict.message


@pytest.mark.parametrize(
    ("now", "synchronised", "level"), [(utc(6, 1), True, "pass"), (utc(6, 1), False, "warn"), (86400, True, "fail")]
)
def test_clock(tmp_path, now, synchronised, level):
    system = SystemTime()
    system.wall, system.synchronised = lambda: now, lambda: synchronised
    assert outcome(services.clock, tmp_path, "", system=system)[0] == level


def test_the_broker_returns_a_message_and_keeps_nothing(tmp_path):
    log = tmp_path / "broker.log"
    with mosquitto(tmp_path, settings=f"allow_anonymous true\nlog_dest file {log}\nlog_type all") as port:
        section = f'mqtt: {{url: "mqtt://127.0.0.1:{port}", client_id: the-daemon}}'
        assert outcome(services.broker, tmp_path, section)[0] == "pass"
    said = log.read_text()
    assert "the-daemon" not in said and "No will message" in said and "q1, r0" in said and "r1" not in said


def test_a_broker_that_refuses_the_user_or_drops_the_message(tmp_path):
    users, rights = tmp_path / "users", tmp_path / "rights"
    subprocess.run([need("mosquitto_passwd", "mosquitto"), "-b", "-c", users, "site", "s3cret"], check=True)
    rights.write_text("user site\ntopic read #\n")
    with mosquitto(tmp_path, settings=f"password_file {users}\nacl_file {rights}") as port:
        section = f'mqtt: {{url: "mqtt://127.0.0.1:{port}", username: site, password: %s}}'
        level, message = outcome(services.broker, tmp_path, section % "wr0ng")
        assert level == "fail" and "refused" in message and "wr0ng" not in message
        assert outcome(services.broker, tmp_path, section % "s3cret", timeout=1)[0] == "fail"


def test_a_port_that_is_no_broker_is_not_put_down_to_the_password(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as mute:
        site = make_site(tmp_path, "", "", f'mqtt: {{url: "mqtt://127.0.0.1:{mute.getsockname()[1]}"}}')
        (verdict,) = services.broker(site, timeout=0.2)
    assert verdict.level == "fail" and "port" in verdict.fix and "password" not in verdict.fix


def test_nothing_listens(tmp_path):
    assert outcome(services.broker, tmp_path, f'mqtt: {{url: "mqtt://127.0.0.1:{free_port()}"}}')[0] == "fail"
    section = f'influxdb: {{url: "http://127.0.0.1:{free_port()}", database: d}}'
    assert outcome(services.influxdb, tmp_path, section)[0] == "fail"


def test_influxdb_must_have_the_database_and_gives_the_point_back(tmp_path):
    with influxdb(tmp_path) as url:
        section = f'influxdb: {{url: "{url}", database: sites}}'
        level, message = outcome(services.influxdb, tmp_path, section)
        assert level == "fail" and "database not found" in message
        ask(f"{url}/query", q="CREATE DATABASE sites")
        level, message = outcome(services.influxdb, tmp_path, section)
        assert level == "pass" and "gave it back" in message
        (stored,) = ask(f"{url}/query", db="sites", q="SHOW MEASUREMENTS")["results"][0]["series"]
        assert stored["values"] == [["gateway"]]


def test_victoria_metrics_gives_the_point_back(tmp_path, monkeypatch):
    with victoria_metrics(tmp_path) as url:
        clock = SimpleNamespace(time=time.time, monotonic=time.monotonic)
        clock.sleep = lambda _: ask(f"{url}/internal/force_flush")  # instead of waiting for it
        monkeypatch.setattr(influx_trip, "time", clock)
        level, message = outcome(services.influxdb, tmp_path, f'influxdb: {{url: "{url}", org: o, bucket: b}}')
    assert level == "pass" and "gave it back" in message


@pytest.mark.parametrize(
    ("write", "read", "level", "words"),
    [
        (400, 200, "fail", "HTTP 400"),
        (401, 401, "fail", "HTTP 401"),
        (204, 403, "pass", "reading it back was not possible (HTTP 403)"),
        (204, 200, "warn", "does not give it back"),
    ],
)
def test_a_database_that_refuses_or_forgets(tmp_path, monkeypatch, write, read, level, words):
    class Database(BaseHTTPRequestHandler):
        def do_POST(self):
            self.rfile.read(int(self.headers["Content-Length"]))
            self.send_response_only(write)
            self.end_headers()

        def do_GET(self):
            self.send_response_only(read)
            self.end_headers()
            self.wfile.write(b'{"results":[{"statement_id":0}]}')

    monkeypatch.setattr(influx_trip, "_SHOWS_WITHIN", 0)
    with HTTPServer(("127.0.0.1", 0), Database) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        section = f'influxdb: {{url: "http://127.0.0.1:{server.server_port}", bucket: b, token: s3cret}}'
        found = outcome(services.influxdb, tmp_path, section)
        server.shutdown()
    assert found[0] == level and words in found[1]
