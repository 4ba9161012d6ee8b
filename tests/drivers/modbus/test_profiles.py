import struct

import pytest

from drivers import DeviceError, SettingError, modbus
from drivers.modbus.catalog import built_in_profiles, load_profile
from drivers.modbus.hybrid import add_pv_channel
from drivers.modbus.identity import matches
from simulators.servers.modbus.server import ImageUnit
from tests.support.modbus import imaged, read_image, spec_for
from tests.support.modbus_images import CASES, holding, inputs
from tests.support.virtual_time import virtual_time


async def read_case(name, changes, **keys):
    return await read_image(CASES[name].image | changes, profile=name, **CASES[name].keys | keys)


def test_every_mapped_profile_has_an_image():
    assert {file.name for file in built_in_profiles() if not file.profile.sunspec} == CASES.keys()
    assert len(CASES) >= 28


def test_every_profile_says_how_it_is_sourced():
    for file in built_in_profiles():
        assert "source" in file.profile.sourcing or "recording" in file.profile.sourcing, file.name
        assert file.profile.sources and file.profile.maker and file.profile.kind != "other", file.name


@pytest.mark.parametrize("name", CASES)
@virtual_time
async def test_image_gives_the_values_digit_for_digit(name):
    case = CASES[name]
    async with imaged(ImageUnit(case.image, most=case.most), profile=name, **case.keys) as (server, device):
        assert await device.read() == case.values
        assert (await device.identify()).items() >= case.identity.items()
        assert device.warnings == []
        assert max(struct.unpack(">BHH", pdu)[2] for _, pdu in server.requests) <= case.most
    assert modbus.describe(spec_for(profile=name, **case.keys)).points.keys() >= case.values.keys()


@pytest.mark.parametrize("name", CASES)
@virtual_time
async def test_identity_registers_match_their_own_profile_and_no_other(name):
    spec = spec_for(unit_id=1, profile=name, **CASES[name].keys)
    async with imaged(CASES[name].image, spec):
        connection = modbus.connect(spec)
        found = [file.name for file in built_in_profiles() if await matches(connection.unit(1), file.profile)]
        await connection.close()
    assert found == ([name] if load_profile(name).profile.match else [])


@pytest.mark.parametrize(
    ("name", "changes", "gone"),
    [
        ("abb-b23", holding((0x5004, "u64", 2**64 - 1), (0x5B14, "s32", 2**31 - 1)), {"energy_reverse", "power"}),
        ("carlo-gavazzi-em24", holding((0x28, "u16", 0x1234, 0x7FFF)), {"power"}),
        ("carlo-gavazzi-em340", holding((0x34, "u16", 0xFFFF, 0x7FFF)), {"energy"}),
        ("eastron-sdm630", inputs((52, "u32", 0x7FC00000), (72, "u32", 0xFF7FFFFF)), {"power", "energy"}),
        ("kamstrup-multical", inputs((4, "u32", 0x4F800000)), {"power"}),
        ("kamstrup-multical", inputs((85, "u16", 99)), {"t_supply"}),
        ("kipp-zonen-smp", inputs((3, "u16", 2)), {"irradiance"}),
        ("kipp-zonen-smp", inputs((4, "s16", 7)), {"irradiance"}),
        ("tuf-2000m", holding((71, "u16", 8)), {"flow", "power"}),
        ("belimo-energy-valve", holding((33, "u32", 2**32 - 1)), {"power"}),
        ("huawei-sun2000", holding((37113, "s32", 2**31 - 1)), {"grid_power"}),
        ("sma-inverter", holding((30775, "u32", 2**31), (30201, "u32", 0xFFFFFD)), {"power", "state"}),
        ("stiebel-eltron-isg", inputs((3502, "u16", 0x8000)), {"heat_energy"}),
    ],
)
@virtual_time
async def test_no_value_is_missing(name, changes, gone):
    assert CASES[name].values.keys() - (await read_case(name, changes)).keys() == gone


@pytest.mark.parametrize(
    ("name", "changes", "keys", "expected"),
    [
        ("kipp-zonen-smp", inputs((4, "s16", -1, 97)), {}, {"irradiance": 970}),
        ("kamstrup-multical", inputs((92, "u16", 2), (82, "u16", 42)), {}, {"energy": 123.456, "flow": 1250}),
        ("hukseflux-sr05", holding((8, "u16", 1000, 0)), {}, {"irradiance": 97.312, "t_body": -5.25}),
        ("imt-si-rs485tc", inputs((5, "u16", 948)), {"firmware": 1.52}, {"t_cell": -5.2}),
        ("imt-si-rs485tc", inputs((3, "u16", 42)), {"points": {"wind": {"enabled": True}}}, {"wind": 4.2}),
        ("belimo-energy-valve", {}, {"valve_in": "supply"}, {"t_supply": 38.5, "t_return": 45.25}),
        ("shelly-pro-3em", {}, {"invert": True}, {"power": 1150.2, "power_l1": -280.5, "energy": 789.1}),
        ("stiebel-eltron-isg", {}, {"totals": "with_today"}, {"heat_energy": 16245, "energy": 4350}),
        ("sma-inverter", holding((30775, "u32", 2**31), (30201, "u32", 303)), {}, {"power": 0}),
        ("sma-inverter", holding((30961, "u32", 2**31)), {}, {"dc_power": 1800}),
        ("huawei-sun2000", holding((32080, "s32", 2**31 - 1), (32089, "u16", 0xA000)), {}, {"power": 0}),
        ("huawei-sun2000", holding((37119, "s32", -410020)), {}, {"grid_energy_reverse": 4100.2}),
        ("huawei-sun2000", holding((32064, "s32", 0), (32080, "s32", 960)), {}, {"power": 960, "pv_power": 0}),
        ("growatt-min", inputs((3178, "u32", 0, 5000)), {}, {"battery_power": -500}),
    ],
)
@virtual_time
async def test_variants(name, changes, keys, expected):
    assert (await read_case(name, changes, **keys)).items() >= expected.items()


@virtual_time
async def test_unknown_unit_code_is_never_taken_for_kwh():
    image = CASES["kamstrup-multical"].image | inputs((92, "u16", 8), (20, "f32", 36))
    async with imaged(image, profile="kamstrup-multical") as (_, device):
        assert "energy" not in await device.read()
        assert "unit code 8" in device.warnings[0]
    values = await read_image(image, profile="kamstrup-multical", points={"energy": {"unit": "GJ"}})
    assert values["energy"] == 10000


@virtual_time
async def test_refused_unit_register_is_named():
    image = {place: word for place, word in CASES["kamstrup-multical"].image.items() if place[1] != 92}
    async with imaged(image, profile="kamstrup-multical") as (_, device):
        assert "energy" not in await device.read()
        assert "energy is left out because its unit register cannot be read" in device.warnings[0]


@virtual_time
async def test_t550_is_asked_only_for_documented_registers():
    case = CASES["landis-gyr-t550"]
    async with imaged(case.image, profile="landis-gyr-t550", **case.keys) as (server, device):
        await device.read()
        assert [struct.unpack(">BHH", pdu) for _, pdu in server.requests] == [(3, 1, 9), (3, 12, 6)]


@pytest.mark.parametrize(
    ("scheme", "name", "advice"),
    [
        ("modbus-tcp", "huawei-sun2000", "check the unit id; Huawei answers as unit 1 or, over TCP, as unit 0"),
        ("modbus-rtu", "kipp-zonen-smp", "9600 8N1; this model leaves the factory at 19200 8E1$"),
        ("modbus-rtu", "eastron-sdm630", "9600 8N1$"),
    ],
)
@virtual_time
async def test_silence_comes_with_the_profiles_advice(tmp_path, scheme, name, advice):
    unit = ImageUnit({})
    unit.faults["silent"] = ""
    async with imaged(unit, spec_for(scheme, tmp_path, profile=name)) as (_, device):
        for _ in range(3):  # the later ones fail while backing off
            with pytest.raises(DeviceError, match=advice):
                await device.read()


@virtual_time
async def test_word_order_follows_the_kostal_setting():
    image = dict(CASES["kostal-plenticore"].image)
    async with imaged(image, profile="kostal-plenticore", sensor="none") as (_, device):
        assert (await device.read())["power"] == 3840
        image |= holding((5, "u16", 1), (172, "f32", 1234.5))
        assert (await device.read())["power"] == 1234.5
        image |= holding((5, "u16", 2))
        with pytest.raises(DeviceError, match="word order"):
            await device.read()


@virtual_time
async def test_meter_in_the_wrong_mode_warns_and_a_wrong_model_is_refused():
    image = CASES["carlo-gavazzi-em340"].image | holding((0x1103, "u16", 0))
    async with imaged(image, profile="carlo-gavazzi-em340") as (_, device):
        assert await device.read() and await device.read()
        assert ["mode B" in each for each in device.warnings] == [True]
    with pytest.raises(DeviceError, match="LWZ"):
        await read_case("stiebel-eltron-isg", inputs((5001, "u16", 103)))
    with pytest.raises(DeviceError, match="sma-hybrid"):
        await read_case("sma-inverter", holding((30845, "u32", 55)))


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if case.keys])
def test_what_is_unconfirmed_must_be_set(name):
    assert load_profile(name).required_settings == list(CASES[name].keys)
    with pytest.raises(SettingError, match=f"needs `{next(iter(CASES[name].keys))}`, one of"):
        modbus.describe(spec_for(profile=name))


def test_hybrid_with_no_battery_is_a_plain_inverter():
    assert modbus.describe(spec_for(profile="huawei-sun2000")).hybrid
    plain = modbus.describe(spec_for(profile="huawei-sun2000", hybrid=False))
    assert not plain.hybrid and not [name for name in plain.points if name.startswith(("pv_", "battery_"))]


@pytest.mark.parametrize(
    ("ac", "dc", "battery", "pv"),
    [
        (960, 0, 1000, 0),  # night
        (-2080, 0, -2000, 0),  # charging from the grid
        (85, 100, 0, 85),  # dim light, battery idle
        (2880, 5000, -2000, 4800),  # 96 % of what is converted
        (0, 2000, -1990, 1940),  # all into the battery: the nominal 97 %
        (4000, 1000, None, 970),  # the battery is unknown, and clearly discharging
        (960, None, 1000, 0),
        (960, None, None, None),
    ],
)
def test_pv_share(ac, dc, battery, pv):
    given = {"power": ac, "dc_power": dc, "battery_power": battery}
    values = {name: value for name, value in given.items() if value is not None}
    add_pv_channel(values, 0.97)
    assert values.get("pv_power") == pv
