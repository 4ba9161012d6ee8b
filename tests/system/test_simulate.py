"""`simulate` and `demo` as processes, read by other people's clients."""

import json
import os
import pty
import re
import shlex
import signal
import subprocess
import urllib.request

from tests.support.programs import SUNLEDGER, free_port, need, running, sunledger, wait_until
from tests.support.simulated import device, write_site


def test_mbpoll_reads_simulate_over_tcp_and_a_pseudo_terminal(tmp_path):
    mbpoll, port = need("mbpoll", "mbpoll"), free_port()
    serial = '  sub: {url: "modbus-rtu:run/rs485?baud=9600&parity=N", unit_id: 3, profile: eastron-sdm120}\n'
    path = write_site(
        tmp_path, device("main", "eastron-sdm630", port) + serial, "  mains: {type: grid, electricity: main}"
    )

    def read(address, *line):
        command = [mbpoll, "-1", "-0", "-B", "-t", "3:float", "-o", "10", "-r", address, *line]
        text = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=True).stdout
        return float(re.search(rf"\[{address}\]:\s+(\S+)", text)[1])

    with running(SUNLEDGER, "simulate", path, "--fault", "sub:reversed", stdout=subprocess.PIPE, text=True) as process:
        assert any(line.startswith("Serving 2 devices") for line in process.stdout)
        tcp, rtu = ("-p", port, "127.0.0.1"), ("-m", "rtu", "-a", 3, "-b", 9600, "-P", "none", tmp_path / "run/rs485")
        assert 220 < read(0, *tcp) < 240
        assert 50 < read(52, *tcp) < 15_000
        assert -500 < read(12, *rtu) < -100
        second = sunledger("simulate", path)
        assert second.returncode == 1 and "already in use" in second.stderr
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 0
    assert not (tmp_path / "run/rs485").is_symlink()


def test_the_demo_on_a_terminal(tmp_path):
    need("mosquitto_sub", "mosquitto-clients")
    ours, theirs = pty.openpty()
    screen = bytearray()

    def shows(pattern):
        screen.extend(os.read(ours, 65536))
        return re.search(pattern, screen.decode(errors="replace"))

    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100", "TMPDIR": str(tmp_path)}
    with running(SUNLEDGER, "demo", stdout=theirs, stderr=theirs, env=environment, cwd=tmp_path) as process:
        os.close(theirs)
        wait_until(lambda: shows(r"PV  +[1-9] \d{3} W[\s\S]*Self-consumption +[\d.]+ % +[\d.]+ %"), "the tables")
        line = re.search(r"mosquitto_sub [^\r]*", screen.decode())[0].replace("/#", "/now")
        heard = subprocess.run([*shlex.split(line), "-C", "1"], capture_output=True, text=True, timeout=60).stdout
        assert json.loads(heard.partition(" ")[2])["values"]["site"]["pv_production"] > 1000
        page = re.search(r"http://127\S+", screen.decode())[0]
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        wait_until(lambda: _answers(direct, page), "the page")
        process.send_signal(signal.SIGINT)
        while _drained(ours, screen):
            pass
        assert process.wait(30) == 0
    os.close(ours)
    assert b"Traceback" not in screen and b"\x1b[?25h" in screen  # the cursor is back
    assert not list(tmp_path.iterdir())


def _answers(opener, url):
    try:
        return opener.open(url, timeout=30).status == 200
    except OSError:
        return False


def _drained(terminal, screen):
    try:
        screen.extend(data := os.read(terminal, 65536))
    except OSError:
        return False
    return bool(data)


def test_the_demo_in_a_pipe_prints_lines_and_ends_by_itself():
    done = sunledger("demo", "pv-house", "--duration", "4s")
    assert done.returncode == 0, done.stderr
    assert "\x1b" not in done.stdout
    assert "mosquitto_sub -h 127.0.0.1" in done.stdout
