"""`sunledger run` as systemd runs it, and the files that tell systemd how."""

import asyncio
import os
import re
import resource
import shutil
import signal
import socket
import subprocess

from benchmarks.fault_run import fault_run
from tests.support.gateway import FastTime, Link, Meter, Subscriber, serving, until, write_site
from tests.support.programs import ROOT, SUNLEDGER, free_port, mosquitto, need, running, sunledger


async def test_short_fault_run(tmp_path):
    result = await fault_run(tmp_path, kills=3, seed=1, speed=240)
    assert result.failures == []
    assert result.slots >= 2 and all(counted > 0.3 for _, counted in result.energies.values())


async def test_notify_reload_failing_writes_and_a_stop_on_a_dead_link(tmp_path):
    meters = {name: Meter(FastTime(), 1000) for name in ("pv", "load")}
    with mosquitto(tmp_path) as port, socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(address := f"\0sunledger-test-{port}")
        systemd.setblocking(False)

        async def told(word):
            async with asyncio.timeout(60):
                while word not in (await asyncio.get_running_loop().sock_recv(systemd, 4096)).decode():
                    pass

        async with Link(port) as link, Subscriber(port) as seen:
            mqtt = {"url": f"mqtt://127.0.0.1:{link.port}", "username": "lab", "password": "${LAB_PASSWORD}"}
            site = write_site(tmp_path, {name: free_port() for name in meters}, poll=0.1, commit=0.3, mqtt=mqtt)
            environment = os.environ | {"NOTIFY_SOCKET": "@" + address[1:], "WATCHDOG_USEC": "4000000"}
            environment |= {"STATE_DIRECTORY": str(tmp_path / "state"), "LAB_PASSWORD": "hush-hush"}
            command = (SUNLEDGER, "run", site, "--verbose")
            async with serving(site, meters):
                with running(*command, env=environment, stderr=subprocess.PIPE, text=True) as daemon:
                    await told("READY=1")
                    await told("WATCHDOG=1")
                    second = await asyncio.to_thread(sunledger, "run", site, env=environment)
                    assert second.returncode == 1 and f"process {daemon.pid}" in second.stderr

                    site.write_text(site.read_text() + "pubish: 1s\n")
                    daemon.send_signal(signal.SIGHUP)
                    await until(lambda: seen.latest("alarm/site-file"))

                    limits = resource.prlimit(daemon.pid, resource.RLIMIT_FSIZE)
                    resource.prlimit(daemon.pid, resource.RLIMIT_FSIZE, (0, limits[1]))
                    await until(lambda: seen.latest("alarm/storage"))
                    goal = len(seen.on("device/pv")) + 3
                    await until(lambda: len(seen.on("device/pv")) > goal)
                    resource.prlimit(daemon.pid, resource.RLIMIT_FSIZE, limits)
                    await until(lambda: not seen.latest("alarm/storage")["active"])

                    link.silent = True
                    daemon.terminate()
                    await told("STOPPING=1")
                    _, log = await asyncio.to_thread(daemon.communicate, timeout=60)
    assert daemon.returncode == 0
    assert "did you mean 'publish'" in log and "Traceback" not in log and "hush" not in log


def test_the_unit_verifies_and_is_hardened(tmp_path):
    analyze, unit = need("systemd-analyze", "systemd"), tmp_path / "sunledger.service"
    unit.write_text((ROOT / "systemd" / unit.name).read_text().replace("/opt/sunledger/bin/sunledger", SUNLEDGER))
    verdict = subprocess.run([analyze, "verify", unit], capture_output=True, text=True)
    assert (verdict.returncode, verdict.stdout + verdict.stderr) == (0, "")
    security = subprocess.run([analyze, "security", "--offline=true", unit], capture_output=True, text=True)
    assert float(re.search(r"exposure level for \S+ ([\d.]+)", security.stdout)[1]) <= 2.5


def test_the_installer_lays_out_the_system_and_replaces_a_site_file_only_with_a_good_one(tmp_path):
    need("systemd-sysusers", "systemd")
    (root := tmp_path / "root").mkdir()
    as_root = [] if os.getuid() == 0 else [need("fakeroot", "fakeroot")]
    settings = root / "etc/sunledger"

    def install(text):
        (site := tmp_path / "my site.yaml").write_text(text)
        command = [*as_root, shutil.which("sh"), ROOT / "systemd/install.sh", site]
        return subprocess.run(command, env=os.environ | {"DESTDIR": str(root)}, capture_output=True, text=True)

    assert install("first").returncode == 0
    (program := root / "opt/sunledger/bin").mkdir(parents=True)
    (program / "sunledger").symlink_to(SUNLEDGER)
    (settings / "secrets.env").write_text('# the zone\nWORD=a $(b) c\nZONE="UTC"')
    second = 'site: {id: a, timezone: "${ZONE}"}'
    done, refused = install(second), install("sight: {}")
    assert (done.returncode, done.stderr) == (0, "")
    assert refused.returncode == 2 and "did you mean 'site'" in refused.stderr
    assert [file.read_text() for file in sorted(settings.glob("site.*"))] == [second, "first"]
    assert (settings / "secrets.env").stat().st_mode & 0o777 == 0o600
    assert re.search(r"^dialout:.*:sunledger$", (root / "etc/group").read_text(), re.MULTILINE)
    assert (root / "etc/systemd/system/sunledger.service").exists()
