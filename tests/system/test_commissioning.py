"""From unknown wires to a running site, with no register and no profile typed."""

import json
import subprocess

from tests.support.programs import SUNLEDGER, running, sunledger, wait_until

PLANT = """\
site: {id: plant, timezone: Europe/Vienna, latitude: 47, longitude: 15}
devices:
  inverter: {url: &bus "modbus-rtu:rs485?baud=19200", unit_id: 1, profile: sunspec}
  main:     {url: *bus, unit_id: 2, profile: eastron-sdm630}
  pumps:    {url: *bus, unit_id: 3, profile: eastron-sdm120}
  hp_power: {url: *bus, unit_id: 4, profile: carlo-gavazzi-em340}
  hp_heat:  {url: *bus, unit_id: 5, profile: kamstrup-multical}
  sky:      {url: *bus, unit_id: 6, profile: hukseflux-sr05}
plant:
  roof:  {type: pv, rated_power: 5 kW, electricity: inverter, irradiance: sky}
  hp:    {type: heat_pump, source: ground, electricity: hp_power, heat: hp_heat}
  pumps: {type: load, part: system, electricity: pumps}
  mains: {type: grid, electricity: main}
"""
PROFILES = ["sunspec", "eastron-sdm630", "eastron-sdm120", "carlo-gavazzi-em340", "kamstrup-multical", "hukseflux-sr05"]
ROLES = {"meter2": "grid", "meter3": "pumps", "meter4": "heat_pump", "heat5": "heat_pump"}


def test_scan_init_check_commission_run(tmp_path):
    def run(*arguments, status=0):
        done = sunledger(*arguments, cwd=tmp_path, stdin=subprocess.DEVNULL)
        assert done.returncode == status, done.stdout + done.stderr
        return done

    def failures(done):
        findings = json.loads(done.stdout)["findings"]
        return {(each["check"], each["device"]) for each in findings if each["level"] == "fail"}

    (tmp_path / "plant.yaml").write_text(PLANT)
    state, port = ("--state-dir", "state"), "modbus-rtu:rs485?baud=19200&parity=N"
    simulate = (SUNLEDGER, "simulate", "plant.yaml", "--fault", "pumps:word_order")
    with running(*simulate[:3], cwd=tmp_path, stdout=subprocess.PIPE, text=True) as plant:
        assert any(line.startswith("Serving") for line in plant.stdout)
        run("scan", port, "--units", "1-6", "--timeout", "3s", "--save", "bus.json")
        assert [each["profile"] for each in json.loads((tmp_path / "bus.json").read_text())["devices"]] == PROFILES

        answers = [f"--set={name}.role={role}" for name, role in ROLES.items()]
        run("init", "bus.json", "--id", "house", "--timezone", "Europe/Vienna", "--place", "47,15", *answers)
        assert "self_consumption" in run("check", "site.yaml").stdout
        assert not failures(run("commission", "site.yaml", "--duration", "1s", "--json", "--html", "out.html", *state))
        assert "10000002" in (tmp_path / "out.html").read_text()

    with running(*simulate, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as plant:
        assert any(line.startswith("Serving") for line in plant.stdout)
        with running(SUNLEDGER, "run", "site.yaml", *state, cwd=tmp_path, stderr=subprocess.DEVNULL) as daemon:
            wait_until((tmp_path / "state/live.sock").exists, "the daemon")
            table = run("watch", "site.yaml", "--duration", "0.1s", *state).stdout
            assert f"from the daemon (process {daemon.pid})" in table and table.count("power") >= 5
            assert f"(process {daemon.pid})" in run("scan", port, status=1).stderr
            judged = run("commission", "site.yaml", "--duration", "1s", "--json", "--html", "d.html", *state, status=1)
            assert "10000002" in (tmp_path / "d.html").read_text()
            assert failures(judged) == {("word_order", "meter3")}
