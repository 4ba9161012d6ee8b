"""Discovery payloads, and totals that never fall, through a real broker."""

import re

import jinja2
import pytest

from gateway.accounting.accountant import Accountant
from gateway.accounting.slots import Part, Totals
from gateway.indicators import Catalogue
from gateway.outputs.homeassistant_entities import discovery, meters
from gateway.outputs.homeassistant_totals import Lifetime
from gateway.site import load_site
from gateway.site.outputs import MqttSettings
from gateway.storage.ledger import Ledger
from tests.support.books import POWER, make_site
from tests.support.gateway import NOON, FastTime, Subscriber, until
from tests.support.live_site import HOUR, add_history, steady_daemon, write_steady_site
from tests.support.programs import ROOT, free_port, mosquitto

PV = "site.pv_production"
MQTT = MqttSettings(url="mqtt://127.0.0.1")

# From Home Assistant's documentation of the MQTT sensor, and its sensor platform's tables.
KEYS = {
    *("name", "state_topic", "value_template", "unique_id", "availability", "availability_mode", "device", "origin"),
    *("device_class", "state_class", "unit_of_measurement", "suggested_display_precision"),
    *("enabled_by_default", "entity_category"),
}
UNITS = {
    "power": "W", "temperature": "°C", "irradiance": "W/m²", "volume_flow_rate": "m³/h", "voltage": "V",
    "current": "A", "frequency": "Hz", "apparent_power": "VA", "reactive_power": "var", "wind_speed": "m/s",
    "pressure": "bar", "battery": "%", "humidity": "%", "energy": "kWh",
}  # fmt: skip


def catalogue_of(site):
    return Catalogue(site, Accountant(site).keys)


def example(name):
    return catalogue_of(load_site(ROOT / "site_configs" / f"{name}.yaml", secrets=False))


def render(config, payload):
    return jinja2.Template(config["value_template"], undefined=jinja2.StrictUndefined).render(value_json=payload)


@pytest.mark.parametrize("name", ["pvt-house", "riga", "sant-cugat"])
def test_payloads_keep_to_home_assistants_rules(name):
    payloads = discovery(example(name), MQTT, "1.0")
    assert len({config["name"] for config in payloads.values()}) == len(payloads) > 50
    for topic, config in payloads.items():
        platform, unique = re.fullmatch(r"homeassistant/(sensor|binary_sensor)/([a-zA-Z0-9_-]+)/config", topic).groups()
        assert unique == config["unique_id"]
        assert config.keys() <= KEYS
        assert config["availability"][0] == {"topic": f"sunledger/{name}/status"}
        if platform == "sensor":
            kind = config.get("device_class")
            assert not kind or UNITS[kind] == config["unit_of_measurement"]
            assert config["state_class"] == ("total_increasing" if kind == "energy" else "measurement")
            assert render(config, {"values": {}, "indicators": {}}) == "None"


def test_the_energy_dashboard_finds_all_that_it_asks_for():
    totals = {meter.name: meter.keys for meter in meters(example("pvt-house"))}
    assert (totals["site.grid_import"], totals["site.grid_export"]) == (["mains.imported"], ["mains.exported"])
    assert {"site.pv_production", "battery.charged", "battery.discharged", "hp.electricity"} <= totals.keys()
    assert not {"battery.electricity", "mains.electricity"} & totals.keys()  # balances, which do fall
    assert any(meter.name.endswith(".fuel") for meter in meters(example("riga")))


def test_names_that_look_alike_in_a_topic_stay_apart():
    loads = {name: {"type": "load", "part": "household", "electricity": "m"} for name in ("küche", "köche", "k-che")}
    payloads = discovery(catalogue_of(make_site({"m": POWER}, loads)), MQTT, "1.0")
    found = [config for config in payloads.values() if config["name"].endswith("che electricity")]
    assert [render(config, {"values": {"köche": {"electricity": 5}}}) for config in found] == ["None", "5", "None"]


def sums(**kwh):
    return Totals(0, HOUR, [Part(HOUR, kwh)])


def test_a_total_waits_for_a_downward_correction_and_loses_nothing():
    lifetime = Lifetime(0)
    lifetime.define({"pv": ["a"], "never": ["b"]}, sums(a=100), sums())
    seen = []
    for kwh in (5, 3, 4.5, 6):
        lifetime.advance(sums(a=kwh))
        seen.append(lifetime.highest["pv"])
    assert seen == [105, 105, 105, 106]
    assert "never" not in lifetime.highest


def test_a_total_carries_on_when_another_meter_takes_over():
    lifetime = Lifetime(0)
    lifetime.define({"import": ["split"]}, sums(), sums())
    lifetime.advance(sums(split=900))
    lifetime.define({"import": ["meter"]}, sums(), sums(split=900, meter=1))
    lifetime.advance(sums(split=902, meter=3))
    assert lifetime.highest == {"import": 902}


class HomeAssistant(Subscriber):
    """Follows discovery, and works out states as Home Assistant does."""

    def __init__(self, port):
        super().__init__(port)
        self.client.on_connect = lambda *_: self.client.subscribe("#", 1)

    def entities(self):
        latest = dict(list(self.messages))
        return {config["name"]: config for topic, config in latest.items() if topic.endswith("/config") and config}

    def state(self, name):
        config = self.entities().get(name)
        payload = config and self.latest(config["state_topic"].removeprefix("sunledger/lab/"))
        return payload and render(config, payload)

    def produced(self):
        return [each["values"]["site"].get("pv_production", 0) for each in self.on("totals")]


@pytest.fixture
def broker(tmp_path):
    with mosquitto(tmp_path) as port:
        yield port


def write_site(folder, port, **settings):
    mqtt = {"url": f"mqtt://127.0.0.1:{port}", "home_assistant": True}
    return write_steady_site(folder, **{"mqtt": mqtt, "poll": 10, "publish": 10, "commit": 30, **settings})


async def test_entities_get_their_states_and_go_with_their_component(tmp_path, broker):
    site_file, state, clock = write_site(tmp_path, broker), tmp_path / "state", FastTime(100)
    async with HomeAssistant(broker) as home:
        async with steady_daemon(site_file, state, "home-assistant", clock):
            wanted = {"PV exported now": "2000.0", "Self-consumption today": "33.33", "pv connection": "ON"}
            await until(lambda: {name: home.state(name) for name in wanted} == wanted, "the states")
            await until(lambda: home.state("Grid export") not in (None, "None", "0.0"), "the totals")
            assert home.state("pv power") == "3000.0"
            assert render(home.entities()["pv power"]["availability"][1], home.latest("device/pv/status")) == "online"
        await until(lambda: home.latest("status") == "offline")
        site_file = write_site(tmp_path, broker, plant={"house": {"type": "load", "electricity": "load"}})
        async with steady_daemon(site_file, state, "home-assistant", clock):
            await until(lambda: "roof electricity" not in home.entities(), "the withdrawal")
            assert "house electricity" in home.entities()


async def test_totals_neither_fall_after_a_power_cut_nor_jump_with_old_files(tmp_path, broker):
    site_file, state, clock = write_site(tmp_path, broker), tmp_path / "state", FastTime(100)
    add_history(site_file, state, NOON - 30 * HOUR, 4)  # 12 kWh
    async with HomeAssistant(broker) as home:
        async with steady_daemon(site_file, state, "home-assistant", clock) as running:
            await until(lambda: len(set(home.produced())) > 2, "growing totals")

            async def never(**_):
                pass

            # From here on nothing reaches the card, as if the power had gone just before each commit.
            committer = running.daemon.committer
            last_commit, committer.commit = committer.commit, never
            await last_commit()
            running.meters["pv"].watts = 1e6  # far more than could be made up for before the next value goes out
            await until(lambda: running.live.totals("today").over((PV,)).sums[PV] > 20, "the energy that is lost")
            await running.live.updated.wait()
            await running.live.updated.wait()
        before = len(home.produced())
        add_history(site_file, state, NOON - 100 * HOUR, 20)
        async with steady_daemon(site_file, state, "home-assistant", clock):
            await until(lambda: len(set(home.produced()[before:])) > 2, "totals after the restart")
    produced = home.produced()
    assert produced == sorted(produced)
    assert 12 <= produced[0] < produced[-1] <= 12 + 3 * (clock.true() - NOON) / HOUR


async def test_switching_off_withdraws_everything_even_if_the_broker_is_away_then(tmp_path, broker):
    state, clock = tmp_path / "state", FastTime(100)
    async with HomeAssistant(broker) as home:
        async with steady_daemon(write_site(tmp_path, broker), state, "home-assistant", clock):
            await until(lambda: home.entities() and home.latest("totals"))
        for port in (free_port(), broker):
            site_file = write_site(tmp_path, port, mqtt={"url": f"mqtt://127.0.0.1:{port}"})
            async with steady_daemon(site_file, state, "home-assistant-off", clock) as running:
                await running.live.updated.wait()
                if port == broker:
                    await until(lambda: not home.entities() and home.latest("totals") == "", "the withdrawal")
                    await until(lambda: not running.daemon._notes()["removals"], "an end to it")


async def test_old_days_are_added_up_once_and_again_only_when_revised(tmp_path, broker, monkeypatch):
    site_file, state, clock = write_site(tmp_path, broker), tmp_path / "state", FastTime(100)
    began, read, totals = NOON - 12 * HOUR - 100 * 24 * HOUR, [], Ledger.totals
    add_history(site_file, state, began, 4)  # 12 kWh
    add_history(site_file, state, NOON - 7 * 24 * HOUR, 2)  # 6 kWh, on the day that turns old at midnight

    def noting(ledger, start, end, with_open=True):
        read.extend([start] * with_open)  # the daemon's windows do without
        return totals(ledger, start, end, with_open=with_open)

    async with HomeAssistant(broker) as home, steady_daemon(site_file, state, "home-assistant", clock) as running:
        running.live.remember("home-assistant-offsets", {"since": began})
        running.meters["pv"].watts = 0
        await until(lambda: home.produced()[-1:] == [pytest.approx(18, abs=0.5)], "the history")
        monkeypatch.setattr(Ledger, "totals", noting)
        add_history(site_file, state, NOON - 24 * HOUR, 1)
        clock.skip(13 * HOUR)
        await until(lambda: home.produced()[-1] == pytest.approx(21, abs=0.5), "the next day")
        assert min(read) > NOON - 8 * 24 * HOUR
        add_history(site_file, state, began + 24 * HOUR, 1)
        running.live.ledger_changed.emit(began + 24 * HOUR)
        await until(lambda: home.produced()[-1] == pytest.approx(24, abs=0.5), "the revision")
