"""Running sunledger and Debian's programs from tests."""

import contextlib
import os
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SUNLEDGER = str(Path(sys.executable).with_name("sunledger"))


def need(program, package):
    """The path of a Debian program. Without it the test skips, or fails where no skip is allowed."""
    if path := shutil.which(program, path=os.environ["PATH"] + ":/usr/sbin"):
        return path
    return (pytest.fail if os.environ.get("SUNLEDGER_NO_SKIP") else pytest.skip)(f"needs the Debian package {package}")


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, what, timeout=60):
    """For real processes only; everything else takes a clock."""
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(0.02)
    return result


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextlib.contextmanager
def running(*command, **options):
    process = subprocess.Popen([str(word) for word in command], **options)
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.wait(10)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


@contextlib.contextmanager
def mosquitto(folder, port=None, settings="allow_anonymous true"):
    """A broker on loopback. Yields its port."""
    port = port or free_port()
    config = Path(folder) / f"mosquitto-{port}.conf"
    config.write_text(f"user root\nlistener {port} 127.0.0.1\n{settings}\n")
    with running(need("mosquitto", "mosquitto"), "-c", config, stderr=subprocess.DEVNULL):
        wait_until(lambda: listening(port), "mosquitto")
        yield port


def sunledger(*arguments, **options):
    """Run the installed command to its end."""
    return subprocess.run([SUNLEDGER, *map(str, arguments)], capture_output=True, text=True, timeout=180, **options)
