"""The offsets here are those of the SunSpec tables, typed out; the driver takes them from pysunspec2."""

import asyncio
import contextlib
import struct

import pytest

from drivers import DeviceError, modbus
from drivers.modbus.catalog import built_in_profiles
from drivers.modbus.identity import matches
from simulators.servers.modbus.server import ImageUnit
from tests.support.modbus import imaged, polls, read_image, registers, spec_for
from tests.support.virtual_time import virtual_time


def common(maker, length=65):
    return 1, length, [(2, "t16", maker), (18, "t16", "X 5.0"), (42, "t8", "1.2"), (50, "t16", "7E01")]


def inverter(power=8650, dc=8781, state=4, energy=43934840):
    rows = [(14, "s16", power, -1), (16, "u16", 4998), (17, "s16", -2), (24, "u32", energy), (26, "s16", 0)]
    return 103, 50, [*rows, (31, "s16", dc, -1), (38, "u16", state)]


FLOAT_INVERTER = 113, 60, [(22, "f32", 865, 49.98), (32, "f32", 43934840), (38, "f32", 878.1), (48, "u16", 4)]
METER = 203, 105, [(18, "s16", 700, 900, -300, 100, 0), (38, "u32", 410020), (46, "u32", 250050), (54, "s16", 1)]
FLOAT_METER = 213, 124, [(28, "f32", 700, 900, -300, 100), (60, "f32", 4100200), (68, "f32", 2500500)]
STORAGE = 124, 24, [(8, "u16", 5500), (22, "s16", -2)]
NO_STORAGE = 124, 24, [(22, "s16", -2)]
INVERTER_VALUES = {"power": 865, "energy": 43934.84, "dc_power": 878.1, "frequency": 49.98, "state": 4}
METER_VALUES = {"power": 700, "energy": 2500.5, "energy_reverse": 4100.2}


def strings(*each):
    rows = [(4, "s16", 0, 0), (8, "u16", len(each))]
    for index, (power, energy) in enumerate(each):
        rows += [(21 + 20 * index, "u16", power), (22 + 20 * index, "u32", energy)]
    return 160, 8 + 20 * len(each), rows


def chain(*models, base=40000):
    """What a model's rows leave out has all bits set."""
    image, address = registers("holding", (base, "u16", 0x5375, 0x6E53)), base + 2
    for model_id, length, rows in (*models, (0xFFFF, 0, [])):
        image |= registers("holding", (address, "u16", model_id, length, *[0xFFFF] * length))
        image |= registers("holding", *[(address + offset, *rest) for offset, *rest in rows])
        address += 2 + length
    return image


def solaredge_battery(base, power, soc):
    rows = (base + 116, "f32", power), (base + 118, "u64", 1800100, 2000300), (base + 132, "f32", soc)
    return registers("holding", *rows, low_first=True)


def has(values, **expected):
    assert {name: values.get(name) for name in expected} == expected


@pytest.mark.parametrize("base", [40000, 0, 50000, 4096])
@pytest.mark.parametrize("model", [inverter(), FLOAT_INVERTER])
@virtual_time
async def test_inverter_is_found_wherever_it_is(base, model):
    image = chain(common("Acme ", 66), (65230, 200, []), model, NO_STORAGE, base=base)
    async with imaged(image, profile="sunspec") as (_, device):
        has(await device.read(), **INVERTER_VALUES, pv_power=865, pv_energy=43934.84, battery_soc=None)
        assert await device.identify() == {"maker": "Acme", "model": "X 5.0", "firmware": "1.2", "serial": "7E01"}


@virtual_time
async def test_newer_inverter_model():
    rows = [(3, "u16", 1, 3), (10, "s16", 865), (19, "u64", 43934840), (116, "s16", 0), (120, "s16", 0)]
    values = await read_image(chain(common("Acme"), (701, 153, rows)), profile="sunspec")
    has(values, power=865, energy=43934.84, state=4)


@virtual_time
async def test_chain_that_breaks_off_inside_the_model():
    image = {place: word for place, word in chain(common("SolarEdge "), inverter()).items() if place[1] <= 40108}
    has(await read_image(image, profile="sunspec"), **INVERTER_VALUES)


@virtual_time
async def test_inverter_listed_twice_counts_once():
    has(await read_image(chain(common("KOSTAL"), inverter(), FLOAT_INVERTER), profile="sunspec"), **INVERTER_VALUES)


@pytest.mark.parametrize("profile", ["sunspec", "sunspec-meter", "fronius-smart-meter", "kostal-ksem"])
@pytest.mark.parametrize("model", [METER, FLOAT_METER])
@virtual_time
async def test_meter_on_its_own(profile, model):
    has(await read_image(chain(common("Fronius"), model), profile=profile), **METER_VALUES, power_l2=-300)


@pytest.mark.parametrize(("maker", "sign"), [("SolarEdge ", -1), ("Acme", 1)])
@virtual_time
async def test_chained_meters_and_their_sign(maker, sign):
    image = chain(common(maker), inverter(), common("WattNode"), METER, common("WattNode"), FLOAT_METER)
    values = await read_image(image, profile="sunspec")
    has(values, power=865, grid_power=sign * 700, grid_power_l2=sign * -300, meter2_power=sign * 700)
    has(values, grid_energy=2500.5, grid_energy_reverse=4100.2)
    assert values.keys() <= modbus.describe(spec_for(profile="sunspec")).points.keys()


@pytest.mark.parametrize(("state", "raw", "power"), [(2, -32768, 0), (2, 120, 0), (8, -32768, 0), (4, -32768, None)])
@virtual_time
async def test_not_implemented_is_missing_unless_asleep(state, raw, power):
    values = await read_image(chain(common("Acme"), inverter(raw, -32768, state, 0)), profile="sunspec")
    has(values, power=power, pv_power=power, dc_power=power, energy=None)


@virtual_time
async def test_value_and_scale_factor_come_in_one_request():
    class Restless(ImageUnit):
        def image(self):
            pair = (8650, -1) if self.registers["holding", 40083] == 865 else (865, 0)
            self.registers.update(registers("holding", (40083, "s16", *pair)))
            return self.registers

    unit = Restless(chain(common("SolarEdge"), inverter()), most=4)
    async with imaged(unit, profile="solaredge-inverter") as (_, device):
        assert [(await device.read())["power"] for _ in range(4)] == [865] * 4


@virtual_time
async def test_switch_to_float_models_is_followed():
    image = chain(common("Fronius"), inverter(), strings((500, 1), (378, 1)))
    async with imaged(image, profile="fronius-inverter") as (_, device):
        has(await device.read(), **INVERTER_VALUES, string2_power=378)
        image |= chain(common("Fronius"), FLOAT_INVERTER, strings((500, 1), (378, 1)))
        has(await device.read(), **INVERTER_VALUES, string2_power=378)


@virtual_time
async def test_fronius_block_of_zeros_is_read_again_but_a_real_fault_is_kept():
    class Hiccup(ImageUnit):
        zeros = 0

        def image(self):
            self.zeros -= 1
            return chain(common("Fronius"), inverter(0, 0, 7, 0)) if self.zeros >= 0 else self.registers

    unit = Hiccup(chain(common("Fronius"), inverter()))
    async with imaged(unit, profile="fronius-inverter") as (_, device):
        await device.read()
        unit.zeros = 1
        has(await device.read(), **INVERTER_VALUES)
        unit.zeros = 2
        with pytest.raises(DeviceError, match="zeros"):
            await device.read()
        unit.registers = chain(common("Fronius"), inverter(0, 0, 7))
        has(await device.read(), power=0, state=7)


GEN24 = chain(
    common("Fronius"),
    inverter(19200, 20000),
    strings((1000, 6_000_000), (500, 4_000_000), (0, 2000300), (500, 1800100)),
    STORAGE,
)


@virtual_time
async def test_gen24_strings_are_parted_into_pv_and_battery():
    values = await read_image(GEN24, profile="fronius-inverter", hybrid=True)
    has(values, power=1920, dc_power=1500, pv_power=1440, pv_energy=9700, battery_power=500, battery_soc=55)
    has(values, battery_energy=1800.1, battery_energy_reverse=2000.3, string3_power=None)


@virtual_time
async def test_four_strings_with_no_storage_are_all_pv():
    image = chain(common("Fronius"), inverter(), strings(*[(200, 1)] * 4))
    has(await read_image(image, profile="sunspec"), pv_power=865, battery_power=None, string4_power=200)


@virtual_time
async def test_solaredge_batteries_are_summed_and_taken_out_of_pv():
    image = chain(common("SolarEdge "), inverter(19200, 20000))
    image |= solaredge_battery(57600, -300, 50) | solaredge_battery(57856, -200, 60)
    values = await read_image(image, profile="solaredge-inverter", hybrid=True)
    has(values, power=1920, dc_power=1500, pv_power=1440, pv_energy=None, battery_power=500, battery_soc=55)
    has(values, battery_energy=3600.2, battery_energy_reverse=4000.6)


@pytest.mark.parametrize("filler", [0, 0xFFFF])
@virtual_time
async def test_solaredge_with_empty_battery_registers_is_plain(filler):
    image = chain(common("SolarEdge"), inverter()) | registers("holding", (57600, "u16", *[filler] * 200))
    has(await read_image(image, profile="sunspec"), power=865, pv_energy=43934.84, battery_power=None)


@contextlib.asynccontextmanager
async def grudging(image, fault, **keys):
    """A device that meets a request for registers that it lacks with this fault."""

    class Grudging:
        most = 125

        def image(self):
            return image

        @property
        def faults(self):
            if not requests:
                return {}
            start, count = struct.unpack(">HH", requests[-1][1][1:])
            return {} if all(("holding", start + each) in image for each in range(count)) else fault

    requests = []
    async with imaged(Grudging(), profile="sunspec", **keys) as (server, device):
        requests = server.requests
        yield server, device


def without(image, *addresses):
    return {place: word for place, word in image.items() if place[1] not in addresses}


@pytest.mark.parametrize("fault", [{"silent": ""}, {"exception": "4"}, {"exception": "11"}])
@pytest.mark.parametrize(
    "image",
    [chain(common("SolarEdge"), inverter()), without(chain(common("Acme"), inverter()), 40121, 40122)],
    ids=["no battery", "no end marker"],
)
@virtual_time
async def test_first_read_works_however_absent_registers_are_met(image, fault):
    async with grudging(image, fault) as (_, device):
        has(await device.read(), **INVERTER_VALUES)


@virtual_time
async def test_silent_battery_registers_are_asked_ever_less_often_until_they_answer():
    image = chain(common("SolarEdge"), inverter())
    async with grudging(image, {"silent": ""}, hybrid="detect") as (server, device):
        assert {values["power"] for values in await polls(device, 7200, step=300)} == {865}
        assert 3 <= sum(pdu[1:3] == (57716).to_bytes(2) for _, pdu in server.requests) <= 7
        image |= registers("holding", (57600, "u16", *[0] * 200)) | solaredge_battery(57600, -300, 50)
        has((await polls(device, 14400, step=600))[-1], battery_power=300)


@virtual_time
async def test_one_silent_poll_does_not_lose_the_meter():
    whole = chain(common("Acme"), inverter(), METER)
    image = dict(whole)
    async with grudging(image, {"silent": ""}) as (_, device):
        await device.read()
        await asyncio.sleep(601)
        del image["holding", 40121]
        with pytest.raises(DeviceError, match="does not answer"):
            await device.read()
        image |= whole
        has(await device.read(), grid_power=700)


@virtual_time
async def test_device_failure_at_the_first_base_does_not_end_the_search():
    async with grudging(chain(common("Acme"), inverter(), base=0), {"exception": "4"}) as (_, device):
        has(await device.read(), **INVERTER_VALUES)
    async with grudging({}, {"exception": "4"}) as (_, device):
        with pytest.raises(DeviceError, match="device failure"):
            await device.read()


@pytest.mark.parametrize(("holes", "most"), [((), 10), ((40018,), 125)])
@virtual_time
async def test_meter_sign_holds_when_the_makers_name_cannot_be_read_at_once(holes, most):
    image = without(chain(common("SolarEdge "), inverter(), METER), *holes)
    has(await read_image(ImageUnit(image, most=most), profile="sunspec"), grid_power=-700)


@virtual_time
async def test_meter_sign_of_an_unnamed_maker_gets_a_warning():
    async with imaged(chain(common(""), inverter(), METER), profile="sunspec") as (_, device):
        await device.read()
        assert "sign of grid_power" in device.warnings[0]


@pytest.mark.parametrize(("raw", "state", "battery", "pv"), [(500, 0xFFFF, 500, 365), (500, 4, -500, 1365)])
@virtual_time
async def test_battery_model(raw, state, battery, pv):
    model = 802, 62, [(11, "u16", 55), (16, "u16", state), (47, "s16", raw), (56, "s16", 0), (63, "s16", 0)]
    values = await read_image(chain(common("Acme"), inverter(), model), profile="sunspec", hybrid=True)
    has(values, battery_power=battery, battery_soc=55, pv_power=pv, pv_energy=None, dc_power=None)


@virtual_time
async def test_undeclared_battery_withholds_the_output():
    async with imaged(GEN24, profile="sunspec") as (_, device):
        has(await device.read(), power=None, energy=None, pv_power=1440)
        assert "hybrid: true" in device.warnings[0]


@virtual_time
async def test_battery_of_unknown_power_gives_no_pv():
    async with imaged(chain(common("Acme"), inverter(), STORAGE), profile="sunspec", hybrid=True) as (_, device):
        has(await device.read(), power=865, battery_soc=55, pv_power=None, pv_energy=None)
        assert "PV is unknown" in device.warnings[0]


@virtual_time
async def test_meter_that_appears_later_is_found():
    image = chain(common("Acme"), inverter())
    async with imaged(image, profile="sunspec") as (_, device):
        has(await device.read(), grid_power=None)
        image |= chain(common("Acme"), inverter(), common("Acme"), METER)
        await asyncio.sleep(601)
        has(await device.read(), grid_power=700)


@pytest.mark.parametrize(
    ("image", "cause"),
    [
        (registers("holding", (0, "u32", 5)), "no SunSpec marker"),
        (chain(common("Acme"), (302, 5, [])), "no inverter or meter among the SunSpec models 1, 302"),
        (chain(*[(9, 0, [])] * 500), "no inverter or meter"),
        (chain(common("Acme")) | registers("holding", (40069, "u16", 103, 0xFFF0)), "no inverter or meter"),
    ],
)
@virtual_time
async def test_other_devices_get_a_clear_error(image, cause):
    with pytest.raises(DeviceError, match=cause):
        await read_image(image, profile="sunspec")


@virtual_time
async def test_makers_are_told_by_their_identity_registers():
    spec = spec_for(profile="sunspec")
    async with imaged(chain(common("SolarEdge "), inverter()), spec):
        connection = modbus.connect(spec)
        found = {file.name for file in built_in_profiles() if await matches(connection.unit(1), file.profile)}
        await connection.close()
    assert found == {"sunspec", "solaredge-inverter"}
