import asyncio
import subprocess
import sys

import pytest

from drivers import DeviceError, DeviceSpec, SettingError, mbus
from drivers.mbus.master import Master
from drivers.mbus.search import probe, search_secondary
from drivers.mbus.settings import endpoint_of
from simulators.servers.mbus import FAULTS
from tests.support.polling import attached, outcome, poll_until, served, serving
from tests.support.programs import free_port
from tests.support.tap import tapped
from tests.support.virtual_time import virtual_time

PLANT = {"energy": 1234.7, "energy_reverse": 12.2, "volume": 56.789, "power": -321.0, "flow": 0.543}
PLANT |= {"t_supply": 35.25, "t_return": 30.5}
READ = PLANT | {"energy": 1234, "energy_reverse": 12, "volume": 56.78, "error": 0}

# What a read gives under each fault: values, or a part of the error.
UNDER = {
    "silent": "no answer",
    "late_reply": "",
    "crc_error": "garbled",
    "partial_frame": "",
    "unplugged": "",
    "busy": "busy",
    "collision": "checksum",
    "noise": READ,
    "local_echo": READ,
    "one_client": READ,
    "multi_frame": READ,
    "endless_frames": READ,
    "wrong_meter": READ,
    "coarse_counter": READ | {"energy": 1230, "energy_reverse": 10},
    "error_state": {"energy": 1234, "energy_reverse": 12, "volume": 56.78, "flow": 0.543, "error": 16},
}


@pytest.fixture(params=["serial", "tcp"])
def url(request, tmp_path):
    return f"mbus://{tmp_path}/mbus" if request.param == "serial" else f"mbus-tcp://127.0.0.1:{free_port()}"


def meter(url, **options):
    return DeviceSpec("heat", url, options, poll=60)


@pytest.mark.parametrize("address", [{"unit_id": 5}, {"secondary": "01234567"}], ids=["primary", "secondary"])
@pytest.mark.parametrize("fault", FAULTS)
@virtual_time
async def test_no_wrong_value_under_a_fault_and_recovery_after_it(url, address, fault):
    plant = dict(PLANT)
    simulated = served(meter(url, **address), plant)
    async with serving(simulated), attached(simulated.spec) as device:
        assert await device.read() == READ
        simulated.faults[fault] = "3 s" if fault == "late_reply" else ""
        for _ in range(4):
            await asyncio.sleep(1)
            result, expected = await outcome(device), UNDER[fault]
            assert result == expected if isinstance(expected, dict) else isinstance(result, str) and expected in result
        simulated.faults.clear()
        plant["power"] = 4000.0
        assert await poll_until(device, READ | {"power": 4000}, step=1, timeout=130) == []


@pytest.mark.parametrize("fault", ["crc_error", "partial_frame"])
@pytest.mark.parametrize("every", ["2", "3", "5"])
@virtual_time
async def test_occasional_damage_never_gives_part_of_a_readout(url, fault, every):
    simulated = served(meter(url), PLANT, faults={fault: every, "multi_frame": ""})
    async with serving(simulated), attached(simulated.spec) as device:
        results = []
        for _ in range(6):
            results.append(await outcome(device))
            await asyncio.sleep(130)
    assert all(result == READ or isinstance(result, str) for result in results)
    assert (READ in results) == (every == "5")  # a readout is four replies


@pytest.mark.parametrize("addresses", [("unit_id", 1, 2), ("secondary", "11111111", "11111112")])
@pytest.mark.parametrize("delay", [0.05, 0.3, 0.5, 1.0])
@virtual_time
async def test_the_late_reply_to_an_abandoned_read_is_nobodys_answer(url, addresses, delay):
    key, *both = addresses
    plant = dict(PLANT)
    slow = served(meter(url, **{key: both[0]}), plant, faults={"late_reply": str(delay)})
    other = served(meter(url, **{key: both[1]}), PLANT | {"power": 2.0}, serial=2)
    async with serving(slow, other), attached(slow.spec, other.spec) as (first, second):
        for power, follower, expected in ((7.0, second, 2), (8.0, first, 8)):
            with pytest.raises(TimeoutError):  # after the acknowledgement, before the data
                await asyncio.wait_for(first.read(), delay * 1.9 + (0.12 if "tcp" not in url else 0))
            plant["power"] = power
            assert await poll_until(follower, READ | {"power": expected}, step=0.1) == []
            await asyncio.sleep(15)


@virtual_time
async def test_a_dead_meter_leaves_the_line_to_the_others(tmp_path):
    url = f"mbus://{tmp_path}/mbus?baud=9600"
    meters = [served(meter(url, unit_id=number), PLANT, serial=number) for number in range(1, 11)]
    meters[0].faults["silent"] = ""
    loop = asyncio.get_running_loop()

    async def polls_kept(device, start, ticks, step=2.0):
        kept = 0
        for tick in range(ticks):
            if loop.time() <= (due := start + tick * step):
                await asyncio.sleep(due - loop.time())
                kept += await outcome(device) == READ
        return kept / ticks

    async with serving(*meters), attached(*(each.spec for each in meters)) as devices:
        shares = await asyncio.gather(*(polls_kept(device, loop.time() + 1, 200) for device in devices))
    assert shares[0] == 0
    assert min(shares[1:]) >= 0.95


@virtual_time
async def test_meters_that_share_a_primary_address_are_told_apart_by_number(url):
    meters = [served(meter(url, secondary=f"2000000{n}"), PLANT | {"power": float(n)}) for n in (1, 2)]
    async with serving(*meters), attached(*(each.spec for each in meters), meter(url, unit_id=0)) as devices:
        first, second, shared = await asyncio.gather(*map(outcome, devices))
        assert (first["power"], second["power"]) == (1, 2)
        assert "address is unique" in shared
        assert await devices[1].identify() == {
            "serial": "20000002",
            "maker": "SIM",
            "model": "heat meter",
            "firmware": "1",
        }


@virtual_time
async def test_a_chosen_record_is_read(url):
    spec = meter(url, points={"cold_energy": {"quantity": "energy", "tariff": 5, "subunit": 2, "storage": 3}})
    async with serving(served(spec, PLANT | {"cold_energy": 9.5})), attached(spec) as device:
        assert await device.read() == READ | {"cold_energy": 9}


@virtual_time
async def test_the_kind_chooses_the_points(url):
    room = {"temperature": -3.25, "humidity": 45.5}
    async with serving(served(meter(url), room)), attached(meter(url), meter(url, kind="sensor")) as (heat, sensor):
        assert await sensor.read() == room | {"error": 0}
        assert "sends only temperature, humidity" in await outcome(heat)


@virtual_time
async def test_probing_and_searching_a_line(url):
    numbers = {3: 10_000_001, 4: 10_000_002, 0: 68_123_456, 254: 68_923_456}
    meters = [served(meter(url, unit_id=address), PLANT, serial=serial) for address, serial in numbers.items()]
    master, shares = Master(endpoint_of(meters[0].spec)), []
    async with serving(*meters):
        third, nobody, shared = [await probe(master, address, 0.3) for address in (3, 9, 0)]
        found = [each async for each in search_secondary(master, 0.3, shares.append)]
        master.close()
    assert (third.identity["serial"], third.values, nobody, shared.collision) == ("10000001", READ, None, True)
    assert [each.address[:8] for each in found] == ["10000001", "10000002", "68123456", "68923456"]
    assert shares == sorted(shares)
    assert shares[-1] == 1


@pytest.mark.parametrize(("asked", "advice"), [(1, "a reply from address 7 was discarded"), (7, "set `max_frames: 1`")])
@virtual_time
async def test_unusable_replies_say_what_to_change(asked, advice):
    """The meter is at address 7, says that more records follow, and then only acknowledges."""
    content = bytes.fromhex("08 07 72 78563412 2d2c 01 04 01 00 0000 0406d2040000 1f")
    frame = bytes([0x68, len(content), len(content), 0x68, *content, sum(content) % 256, 0x16])

    async def answer(reader, writer):
        while request := await reader.read(5):
            writer.write(frame if request[1] == 0x7B else b"\xe5")
        writer.close()

    async with await asyncio.start_server(answer, "127.0.0.1", 0) as listener:
        url = f"mbus-tcp://127.0.0.1:{listener.sockets[0].getsockname()[1]}"
        async with attached(meter(url, unit_id=asked)) as device:
            assert advice in await outcome(device)
        async with attached(meter(url, unit_id=7, max_frames=1)) as device:
            assert await device.read() == {"energy": 1234, "error": 0}
        await asyncio.sleep(1)


@virtual_time
async def test_a_search_gives_up_on_a_line_of_noise():
    async def babble(reader, writer):
        while await reader.read(100):
            writer.write(b"\x00")
        writer.close()

    async with await asyncio.start_server(babble, "127.0.0.1", 0) as listener:
        master = Master(endpoint_of(meter(f"mbus-tcp://127.0.0.1:{listener.sockets[0].getsockname()[1]}")))
        with pytest.raises(DeviceError, match="garbled"):
            _ = [each async for each in search_secondary(master)]
        master.close()
        await asyncio.sleep(1)


@virtual_time
async def test_only_resets_selections_and_data_requests_are_sent():
    port = free_port()
    simulated = served(meter(f"mbus-tcp://127.0.0.1:{port}", unit_id=5), PLANT, faults={"multi_frame": ""})
    async with serving(simulated), tapped(port) as (tap, sent):
        url = f"mbus-tcp://127.0.0.1:{tap}"
        async with attached(meter(url, unit_id=5), meter(url, secondary="10000001"), meter(url, unit_id=6)) as devices:
            await devices[0].identify()
            await asyncio.gather(*map(outcome, devices))
    kinds = set()
    while sent:
        kinds.add(f"{sent[1]:02x}" if sent[0] == 0x10 else sent[4:7].hex())
        del sent[: 5 if sent[0] == 0x10 else sent[1] + 6]
    assert kinds == {"40", "5b", "7b", "53fd52"}


@pytest.mark.parametrize(
    ("options", "keys"),
    [
        ({"unit_id": 255}, ("unit_id",)),
        ({"secondary": "1234FFFF"}, ("secondary",)),
        ({"secondary": 12345678, "unit_id": 1}, ("secondary",)),
        ({"profile": "x"}, ("profile",)),
        ({"energy_step": 10}, ("energy_step",)),
        ({"points": {"cold": {"quantity": "enrgy"}}}, ("points", "cold", "quantity")),
    ],
)
def test_bad_settings_are_located(options, keys):
    with pytest.raises(SettingError) as error:
        mbus.describe(meter("mbus-tcp://127.0.0.1:1", **options))
    assert error.value.keys == keys


def test_description(tmp_path):
    description = mbus.describe(meter(f"mbus://{tmp_path}/port", energy_step="0.036 GJ"))
    assert (description.kind, description.line_settings) == ("heat_meter", "2400 8E1")
    assert description.points["energy"].step == pytest.approx(10)


def test_describing_loads_no_protocol_library():
    script = """
import sys
from drivers import DeviceSpec, mbus, mqtt, opcua
mbus.describe(DeviceSpec("a", "mbus-tcp://127.0.0.1:1"))
opcua.describe(DeviceSpec("a", "opc.tcp://127.0.0.1:1", {"points": {"state": {"node": "i=1"}}}))
mqtt.describe(DeviceSpec("a", "mqtt://127.0.0.1:1", {"points": {"state": {"topic": "a"}}}))
print(sorted({"meterbus", "asyncua", "paho", "cryptography"} & set(sys.modules)))
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "[]\n"
