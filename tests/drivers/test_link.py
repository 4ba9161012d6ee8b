import asyncio
import contextlib
import os
from dataclasses import replace
from pathlib import Path

import pytest

from drivers import SettingError, SunledgerError
from drivers.endpoint import SerialEndpoint, TcpEndpoint, serial_endpoint, tcp_endpoint
from drivers.link import Link, LinkError
from simulators.servers.wire import Reply, Wire
from tests.support.programs import free_port
from tests.support.virtual_time import virtual_time


def shout(buffer):
    """A protocol of lines: the reply is the request in capitals."""
    line, end, _ = buffer.partition(b"\n")
    del buffer[: len(line) + 1 if end else 0]
    return Reply(bytes(line.upper() + end)) if end else None


@pytest.fixture(params=["tcp", "serial"])
def endpoint(request, tmp_path):
    return TcpEndpoint("127.0.0.1", free_port()) if request.param == "tcp" else SerialEndpoint(tmp_path / "run/port")


@contextlib.asynccontextmanager
async def line(endpoint, faults=None):
    wire, link = Wire(endpoint, shout, [{} if faults is None else faults]), Link(endpoint)
    await wire.start()
    try:
        yield link
    finally:
        link.close()
        await wire.close()


async def ask(link, request=b"0 hello\n"):
    await link.open()
    link.send(request)
    deadline = asyncio.get_running_loop().time() + 5
    while not link.buffer.endswith(b"\n"):
        if not await link.receive(deadline):
            return None
    return bytes(link.buffer)


@pytest.mark.parametrize(
    ("url", "path", "settings"),
    [
        ("modbus-rtu:///dev/ttyUSB0", "/dev/ttyUSB0", "9600 8N1"),
        ("modbus-rtu:/dev/ttyUSB0?baud=19200&parity=even", "/dev/ttyUSB0", "19200 8E1"),
        ("modbus-rtu:run/../my%20bus?baud=2400&stopbits=2", "/site/my bus", "2400 8N2"),
    ],
)
def test_serial_urls(url, path, settings):
    found = serial_endpoint(url, Path("/site"))
    assert (found.address, found.line_settings) == (path, settings)


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("x://dev/ttyUSB0", "three slashes"),
        ("x:", "three slashes"),
        ("x:p?baudrate=9600", "did you mean 'baud'"),
        ("x:p?baud=9601", "baud should be one of"),
        ("x:p?parity=Q", "N, E or O"),
        ("x:p?stopbits=3", "1 or 2"),
    ],
)
def test_bad_serial_urls(url, cause):
    with pytest.raises(SettingError, match=cause):
        serial_endpoint(url, Path())


def test_tcp_urls():
    assert tcp_endpoint("x://Meter.local/", 502).address == "meter.local:502"
    assert tcp_endpoint("x://[::1]:1502", 502).address == "[::1]:1502"


@pytest.mark.parametrize(
    "url", ["x://", "x://h", "x://h:0", "x://h:70000", "x://a..b:1", "x://u:secret@h:1", "x://[:1"]
)
def test_bad_tcp_urls(url):
    with pytest.raises(SettingError, match="HOST:PORT") as caught:
        tcp_endpoint(url)
    assert "secret" not in str(caught.value)


@pytest.mark.parametrize("faults", [{}, {"local_echo": ""}])
@virtual_time
async def test_reply_arrives_without_the_echo(endpoint, faults):
    async with line(endpoint, faults) as link:
        for _ in range(2):
            assert await ask(link, b"0123456789 0123456789 hello\n") == b"0123456789 0123456789 HELLO\n"


@virtual_time
async def test_link_reopens_after_a_replug(endpoint):
    faults = {}
    async with line(endpoint, faults) as link:
        assert await ask(link)
        descriptors = len(list(Path("/proc/self/fd").iterdir()))
        faults["unplugged"] = ""
        await asyncio.sleep(1)
        with pytest.raises(LinkError, match="cannot"):
            await ask(link)
        faults.clear()
        await asyncio.sleep(2)
        assert await ask(link) == b"0 HELLO\n"
        assert len(list(Path("/proc/self/fd").iterdir())) == descriptors


@virtual_time
async def test_silent_descriptor_is_dropped_when_the_path_leads_elsewhere(tmp_path):
    ours, theirs = os.openpty()
    link = Link(SerialEndpoint(tmp_path / "by-id"))
    (tmp_path / "by-id").symlink_to(os.ttyname(theirs))
    await link.open()
    async with line(SerialEndpoint(tmp_path / "new")):
        (tmp_path / "by-id").unlink()
        (tmp_path / "by-id").symlink_to("new")
        assert [await ask(link), await ask(link)] == [None, b"0 HELLO\n"]
        link.close()
    os.close(ours)
    os.close(theirs)


@virtual_time
async def test_reconnecting_backs_off(endpoint):
    link = Link(endpoint)
    for _ in range(600):
        with pytest.raises(LinkError):
            await link.open()
        await asyncio.sleep(0.1)
    async with line(endpoint):
        with pytest.raises(LinkError):
            await link.open()
        await asyncio.sleep(30)
        assert await ask(link)
        link.close()


@virtual_time
async def test_second_client_is_told_who_holds_the_bus(endpoint):
    async with line(endpoint, {"one_client": ""}) as link:
        assert await ask(link)
        with pytest.raises(LinkError, match=f"process {os.getpid()}"):
            await ask(Link(endpoint))
        assert await ask(link)


@virtual_time
async def test_terminal_runs_at_its_baud_rate_and_no_other(tmp_path):
    endpoint, clock = SerialEndpoint(tmp_path / "port", 2400, "E"), asyncio.get_running_loop().time
    async with line(endpoint) as link:
        wrong = Link(replace(endpoint, baud=9600))
        assert await ask(wrong) is None
        wrong.close()
        start = clock()
        assert await ask(link, b"x" * 99 + b"\n")
        assert clock() - start == pytest.approx(204 * 11 / 2400)


def test_simulator_refuses_other_hosts():
    with pytest.raises(SettingError, match="loopback only"):
        Wire(TcpEndpoint("meter.invalid", 502), shout)


@virtual_time
async def test_simulator_replaces_only_its_own_stale_link(tmp_path):
    (tmp_path / "file").write_text("keep")
    (tmp_path / "link").symlink_to("file")
    for name in ("file", "link"):
        with pytest.raises(SettingError, match="not a simulator's link"):
            await Wire(SerialEndpoint(tmp_path / name), shout).start()
        assert (tmp_path / name).read_text() == "keep"
    endpoint = SerialEndpoint(tmp_path / "stale")
    endpoint.path.symlink_to("/dev/pts/999999")
    async with line(endpoint) as link:
        with pytest.raises(SunledgerError, match="another simulator"):
            await Wire(endpoint, shout).start()
        assert await ask(link)
    assert not endpoint.path.is_symlink()
