"""The clock, and the round trips to a real broker and real databases."""

import subprocess

import pytest

from gateway.commissioning import services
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


def test_nothing_listens(tmp_path):
    assert outcome(services.broker, tmp_path, f'mqtt: {{url: "mqtt://127.0.0.1:{free_port()}"}}')[0] == "fail"
    section = f'influxdb: {{url: "http://127.0.0.1:{free_port()}", database: d}}'
    assert outcome(services.influxdb, tmp_path, section)[0] == "fail"


def test_influxdb_must_have_the_database_and_gets_no_point(tmp_path):
    with influxdb(tmp_path) as url:
        section = f'influxdb: {{url: "{url}", database: sites}}'
        level, message = outcome(services.influxdb, tmp_path, section)
        assert level == "fail" and "database not found" in message
        ask(f"{url}/query", q="CREATE DATABASE sites")
        assert outcome(services.influxdb, tmp_path, section)[0] == "pass"
        assert "series" not in ask(f"{url}/query", db="sites", q="SHOW MEASUREMENTS")["results"][0]


def test_the_v2_api(tmp_path):
    with victoria_metrics(tmp_path) as url:
        assert outcome(services.influxdb, tmp_path, f'influxdb: {{url: "{url}", org: o, bucket: b}}')[0] == "pass"
