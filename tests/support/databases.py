"""Debian's InfluxDB 1 and VictoriaMetrics, on loopback and with nothing that calls out."""

import contextlib
import json
import subprocess
from pathlib import Path
from urllib.parse import urlencode
from urllib.request import ProxyHandler, build_opener

from tests.support.programs import free_port, listening, need, running, wait_until

_QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


def ask(url, **form):
    with build_opener(ProxyHandler({})).open(url, urlencode(form).encode(), timeout=60) as reply:
        return json.loads(reply.read() or "null")


@contextlib.contextmanager
def influxdb(folder):
    """Yields its URL."""
    port, config = free_port(), Path(folder) / "influxdb.conf"
    config.write_text(
        f'reporting-enabled = false\nbind-address = "127.0.0.1:{free_port()}"\n[meta]\ndir = "{folder}/meta"\n'
        f'[data]\ndir = "{folder}/data"\nwal-dir = "{folder}/wal"\n[monitor]\nstore-enabled = false\n'
        f'[http]\nbind-address = "127.0.0.1:{port}"\n'
    )
    with running(need("influxd", "influxdb"), "-config", config, **_QUIET) as process:
        wait_until(lambda: listening(port), "InfluxDB")
        yield f"http://127.0.0.1:{port}"
        process.kill()


@contextlib.contextmanager
def victoria_metrics(folder):
    """Yields its URL. Fresh points show after a request to /internal/force_flush."""
    port = free_port()
    options = [f"-httpListenAddr=127.0.0.1:{port}", f"-storageDataPath={folder}/victoria", "-retentionPeriod=100y"]
    options += ["-search.disableCache", "-search.latencyOffset=0s"]
    with running(need("victoria-metrics", "victoria-metrics"), *options, **_QUIET) as process:
        wait_until(lambda: listening(port), "VictoriaMetrics")
        yield f"http://127.0.0.1:{port}"
        process.kill()
