"""The rules inside the daemon, seen from a subscriber at a real broker."""

from gateway.daemon.services import SERVICES
from tests.support.gateway import FastTime, Meter, Subscriber, daemon_running, serving, until, write_site
from tests.support.programs import free_port, mosquitto

ALARMS = [service for service in SERVICES if service.name == "alarms"]


async def test_alarms_are_published_outlast_a_restart_and_go_with_their_rule(tmp_path):
    clock = FastTime(1500)
    meters = {"pv": Meter(clock, 4000), "load": Meter(clock, 2500)}
    meters["load"].start = clock.true()
    ports = {name: free_port() for name in meters}

    def write(**alarms):
        place = {"id": "lab", "timezone": "UTC", "latitude": 47, "longitude": -60}  # where it is morning
        mqtt = {"url": f"mqtt://127.0.0.1:{port}"}
        return write_site(tmp_path, ports, site=place, poll=300, publish=300, commit=300, mqtt=mqtt, alarms=alarms)

    def active(name):
        return (seen.latest(f"alarm/{name}") or {}).get("active")

    with mosquitto(tmp_path) as port:
        site = write(thresholds={"busy": {"point": "load.power", "above": "1 kW"}})
        async with Subscriber(port) as seen, serving(site, meters):
            async with daemon_running(site, tmp_path / "state", clock, ALARMS):
                await until(lambda: active("threshold-busy") and active("inverter-silent-roof"), "both alarms")
            raised = seen.latest("alarm/inverter-silent-roof")
            async with daemon_running(write(), tmp_path / "state", clock, ALARMS):
                await until(lambda: active("threshold-busy") is False, "the removed threshold to clear")
                assert seen.latest("alarm/inverter-silent-roof") == raised
                meters["pv"].start = clock.true()
                await until(lambda: active("inverter-silent-roof") is False, "production to clear the alarm")
