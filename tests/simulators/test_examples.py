"""Every example site runs in the demo, and yields what SunHorizon's tables 33 and 34 tick for it."""

import asyncio
import time
from urllib.parse import urlsplit

import pytest

from gateway.accounting.accountant import Accountant
from gateway.accounting.slots import Part, Totals, slot_start
from gateway.indicators import Catalogue
from gateway.site import load_site
from gateway.storage.ledger import reading
from simulators.demo.run import running_demo
from simulators.examples import example_sites
from tests.support.simulated import DAY


def of(scope, ids):
    return {(scope, id) for id in ids.split()}


# Table 33: EN01, EN02, ENV01, EC02 to EC05, COM01 and COM03 everywhere; EN03 and EC01 with PV; COM02 with cooling
ALL = of("site", "primary_savings renewable_energy_ratio ghg_savings lcoh payback capex opex satisfaction")
ALL |= of("rooms", "heating_discomfort")
WITH_PV = of("site", "self_consumption bill_savings")
COOLED = of("rooms", "cooling_discomfort")
# Table 34, with each technology's indicators from section 3.5
THERMAL = of("collectors", "thermal_efficiency solar_thermal_fraction")
PVT = of("roof", "thermal_efficiency solar_thermal_fraction electrical_efficiency thermal_electric_ratio")
PV = of("pv", "electrical_efficiency")
ELECTRIC = of("hp", "cop eer primary_spf_with_source")
GAS = of("hp", "gas_utilisation primary_spf")
SORPTION = of("chiller", "eer primary_spf")
TANK = of("tank", "stratification")
TICKED = {
    "berlin": ALL | THERMAL | GAS | TANK,
    "nuernberg": ALL | WITH_PV | PVT | GAS | TANK,
    "sant-cugat": ALL | COOLED | THERMAL | SORPTION | TANK,
    "madrid": ALL | WITH_PV | COOLED | PVT | ELECTRIC | TANK,
    "san-lorenzo": ALL | WITH_PV | COOLED | THERMAL | PV | ELECTRIC,
    "verviers-sport-centre": ALL | THERMAL | GAS | TANK,
    "verviers-pool": ALL | WITH_PV | PVT | GAS | TANK,
    "riga": ALL | WITH_PV | PVT | GAS | TANK,
    "virtual-tp5": ALL | COOLED | THERMAL | GAS | SORPTION | TANK,
    "pv-house": of("site", "self_consumption self_sufficiency"),
    "pvt-house": ALL | WITH_PV | PVT | TANK | of("boreholes", "regeneration") | of("site", "pv_to_battery"),
}
SYSTEM_ONLY = {"berlin", "sant-cugat", "verviers-sport-centre", "virtual-tp5"}  # table 3
LIFETIME = {"lcoh", "payback"}


def a_year_like(week):
    """Lifetime figures need a year."""
    parts = [
        Part(each.seconds * 57, {k: v * 57 for k, v in each.sums.items()}, each.estimated) for each in week.parts()
    ]
    return Totals(week.start, week.start + 57 * week.seconds, parts)


@pytest.mark.parametrize("name", example_sites())
async def test_it_runs_and_yields_its_indicators(name):
    async with running_demo(load_site(example_sites()[name])) as demo, asyncio.timeout(90):
        site, inbox = demo.site, demo.inbox
        while not (
            {"now", "indicators/7d"} <= inbox.latest.keys()
            and {device for device, status in inbox.below("device").items() if status["online"]} == set(site.devices)
        ):
            await inbox.changed.wait()
            inbox.changed.clear()
        with reading(demo.state_folder, site) as ledger:
            end = slot_start(time.time()) - 900
            week = ledger.totals(end - 6.5 * DAY, end)
    catalogue = Catalogue(site, Accountant(site).keys)
    for scope, id in sorted(TICKED[name]):
        figure = catalogue.figure(scope, id, a_year_like(week) if id in LIFETIME else week)
        assert figure and figure["value"] is not None, (scope, id, figure)
    published = inbox.latest["indicators/7d"]["indicators"]["site"]
    assert published["demand"]["coverage"] > 0.999
    assert (site.settings.site.boundary == "system") == (name in SYSTEM_ONLY)


def test_they_touch_loopback_only_and_can_run_side_by_side():
    assert example_sites().keys() == TICKED.keys()
    taken = []
    for path in example_sites().values():
        site = load_site(path)
        assert not site.settings.mqtt and not site.settings.influxdb
        urls = {urlsplit(device.spec.url) for device in site.devices.values()} | {urlsplit(site.settings.web.url)}
        assert all(url.hostname == "127.0.0.1" or url.path.startswith("run/") for url in urls)
        taken += [url.port or url.path for url in urls]
    assert len(taken) == len(set(taken))


def test_one_uses_every_protocol():
    schemes = {device.spec.scheme for device in load_site(example_sites()["riga"]).devices.values()}
    assert schemes == {"modbus-tcp", "modbus-rtu", "modbus-rtu-tcp", "mbus", "mbus-tcp", "opc.tcp", "mqtt", "w1"}
