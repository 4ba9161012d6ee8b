"""One daemon reads Modbus TCP, Modbus RTU, M-Bus, OPC UA and MQTT, while each goes through all of its faults."""

import asyncio
import contextlib
import json
import subprocess

from gateway.site import load_site
from simulators.servers import server_kind
from tests.support.polling import served, serving
from tests.support.programs import SUNLEDGER, free_port, mosquitto, need, running

SITE = """
site: {{id: mixed, timezone: UTC, latitude: 57, longitude: 24}}
poll: 0.2s
devices:
  inverter: {{url: "modbus-tcp://127.0.0.1:{ports[0]}", profile: sunspec, timeout: 0.3s}}
  hp_power: {{url: "modbus-rtu:rs485?baud=38400", profile: eastron-sdm120, timeout: 0.3s}}
  hp_heat: {{url: "mbus:mbus?baud=38400", unit_id: 5, timeout: 0.2s}}
  plc:
    url: opc.tcp://127.0.0.1:{ports[1]}
    timeout: 0.5s
    points:
      power: {{node: "ns=2;s=Solar.Power", unit: kW}}
      energy: {{node: "nsu=urn:example:solar;s=Solar.Energy", unit: kWh}}
  main:
    url: mqtt://127.0.0.1:{broker}
    topic: meter
    max_age: 0.6s
    points: {{power: {{path: p, unit: W}}, energy: {{path: e, unit: Wh}}}}
plant:
  roof: {{type: pv, rated_power: 5 kW, electricity: inverter}}
  collector: {{type: solar_thermal, area: 10, heat: plc}}
  hp: {{type: heat_pump, source: air, electricity: hp_power, heat: hp_heat}}
  mains: {{type: grid, electricity: main}}
mqtt: {{url: "mqtt://127.0.0.1:{broker}"}}
"""

# The right value must get through these. Under any other fault it must go missing.
HARMLESS = {
    *("noise", "local_echo", "one_client", "hole", "moving_scale"),
    *("coarse_counter", "multi_frame", "endless_frames", "wrong_meter"),
    *("restart", "moved_namespaces", "no_subscriptions", "stalled_subscriptions"),
}
ARGUMENTS = {"late_reply": "0.8 s"}
FOR_COMMISSIONING = {"word_order"}  # no driver can tell it from a true value


class Subscriber:
    """What mosquitto_sub has seen of each device."""

    def __init__(self, names):
        self.readings = {name: [] for name in names}
        self.power = dict.fromkeys(names)  # None while it is missing

    async def follow(self, lines):
        async for line in lines:
            topic, text = line.decode().split(" ", 1)
            name, message = topic.split("/")[3], json.loads(text)
            if "values" in message:
                self.readings[name].append(message["values"])
                self.power[name] = message["values"].get("power")
            elif not message["online"]:
                self.power[name] = None

    async def sees(self, name, power, why):
        await until(lambda: self.power[name] == power, f"a power of {power} from {name} {why}")


async def until(condition, what):
    deadline = asyncio.get_running_loop().time() + 90
    while not condition():
        assert asyncio.get_running_loop().time() < deadline, f"timed out waiting for {what}"
        await asyncio.sleep(0.02)


@contextlib.asynccontextmanager
async def subscribed(port, names):
    command = need("mosquitto_sub", "mosquitto-clients"), "-h", "127.0.0.1", "-p", str(port), "-v"
    process = await asyncio.create_subprocess_exec(*command, "-t", "sunledger/mixed/device/#", stdout=subprocess.PIPE)
    subscriber = Subscriber(names)
    following = asyncio.create_task(subscriber.follow(process.stdout))
    try:
        yield subscriber
    finally:
        process.terminate()
        await process.wait()
        await following


@contextlib.contextmanager
def site_with_broker(folder):
    with mosquitto(folder) as broker:
        path = folder / "site.yaml"
        path.write_text(SITE.format(ports=[free_port(), free_port()], broker=broker))
        yield path, broker


async def go_through_the_faults(device, plant, subscriber):
    """Every step has a higher power, so that an old value shows. Returns them."""
    name, powers = device.spec.name, [plant["power"]]

    def next_power():
        plant["power"] += 10
        powers.append(plant["power"])
        return plant["power"]

    await subscriber.sees(name, plant["power"], "at the start")
    for fault in sorted(server_kind(device.spec.scheme).FAULTS.keys() - FOR_COMMISSIONING):
        expected = next_power() if fault in HARMLESS else None
        device.faults[fault] = ARGUMENTS.get(fault, "")
        await subscriber.sees(name, expected, f"under {fault}")
        device.faults.clear()
        await subscriber.sees(name, next_power(), f"after {fault}")
    return powers


async def test_every_input_recovers_from_each_fault_and_publishes_no_wrong_value(tmp_path):
    async with contextlib.AsyncExitStack() as stack:
        path, broker = stack.enter_context(site_with_broker(tmp_path))
        specs = [device.spec for device in load_site(path).devices.values()]
        plants = [{"power": 1000.0 * number, "energy": 1230.0} for number in range(1, 6)]
        devices = [served(spec, plant) for spec, plant in zip(specs, plants, strict=True)]
        for device in devices:
            await stack.enter_async_context(serving(device))
        subscriber = await stack.enter_async_context(subscribed(broker, [spec.name for spec in specs]))
        log = stack.enter_context((tmp_path / "log").open("w"))
        daemon = stack.enter_context(running(SUNLEDGER, "run", path, "--state-dir", tmp_path / "state", stderr=log))
        true_powers = await asyncio.gather(
            *(go_through_the_faults(device, plant, subscriber) for device, plant in zip(devices, plants, strict=True))
        )
        assert daemon.poll() is None
    assert "Traceback" not in (tmp_path / "log").read_text()
    for readings, powers in zip(subscriber.readings.values(), true_powers, strict=True):
        published = [values["power"] for values in readings if "power" in values]
        assert set(published) <= set(powers)
        assert published == sorted(published)
        assert {values["energy"] for values in readings if "energy" in values} == {1230}


async def test_the_simulate_command_serves_the_same_site_and_the_daemon_outlives_it(tmp_path):
    names = ["inverter", "hp_power", "hp_heat", "plc", "main"]
    with site_with_broker(tmp_path) as (path, broker), running(SUNLEDGER, "run", path, "--state-dir", tmp_path / "s"):
        async with subscribed(broker, names) as subscriber:
            with running(SUNLEDGER, "simulate", path, "--fault", "hp_heat:coarse_counter") as simulator:
                await until(lambda: None not in subscriber.power.values(), "every device")
            await until(lambda: set(subscriber.power.values()) == {None}, "every device to go missing")
    assert simulator.returncode == 0
    assert {values["energy"] % 10 for values in subscriber.readings["hp_heat"]} == {0}
