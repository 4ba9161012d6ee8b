"""For each mapped profile: registers written from the makers' tables, and the values worked out by hand."""

from dataclasses import dataclass, field

from tests.support.modbus import registers


@dataclass
class Case:
    image: dict
    values: dict
    keys: dict = field(default_factory=dict)
    most: int = 125
    identity: dict = field(default_factory=dict)


def holding(*rows, low_first=False):
    return registers("holding", *rows, low_first=low_first)


def inputs(*rows, low_first=False):
    return registers("input", *rows, low_first=low_first)


def phases(name, *values):
    return {f"{name}_l{number}": value for number, value in enumerate(values, 1)}


VOLTS, AMPS, WATTS = (230.1, 231.2, 229.3), (1.25, 2.5, 8.75), (280.5, 570.2, -2000.9)
TOTALS = {"power": -1150.2, "energy": 12345.6, "energy_reverse": 789.1}
METER = TOTALS | phases("voltage", *VOLTS) | phases("current", *AMPS) | phases("power", *WATTS) | {"frequency": 49.9}
LOOP = {"t_supply": 45.25, "t_return": 38.5}
GRID = {"grid_power": -700, "grid_energy": 2500.5, "grid_energy_reverse": 4100.2}
# 3000 W of PV and 1000 W from the battery give 3840 W: 96 %, so PV is 2880 W as AC.
HYBRID = {"power": 3840, "dc_power": 3000, "battery_power": 1000, "pv_power": 2880, "battery_soc": 55}
HYBRID |= {"energy": 9000.5, "dc_energy": 10000, "pv_energy": 9700, "battery_energy": 1800.1}
HYBRID |= {"battery_energy_reverse": 2000.3} | GRID

# fmt: off
_SDM = inputs((0, "f32", *VOLTS, *AMPS, *WATTS), (52, "f32", -1150.2), (70, "f32", 49.9, 12345.6, 789.1))
_SDM |= holding((0xFC00, "u32", 21034567))
_ABB = holding(
    (0x5000, "u64", 1234560, 78910), (0x5B00, "u32", 2301, 2312, 2293), (0x5B0C, "u32", 125, 250, 875),
    (0x5B14, "s32", -115020, 28050, 57020, -200090), (0x5B2C, "u16", 4990), (0x8900, "u32", 4711),
    (0x8908, "t8", "1.9.0"))
_EM = holding(
    (0, "s32", 2301, 2312, 2293), (0x0C, "s32", 1250, 2500, 8750, 2805, 5702, -20009), (0x28, "s32", -11502),
    low_first=True)
_EM24 = _EM | holding(
    (0x37, "s16", 499), (0x3E, "s32", 123456), (0x42, "s32", 17), (0x5C, "s32", 7891), (0x0B, "u16", 72),
    (0x1101, "u16", 7), (0x1300, "t7", "BX0123456"), low_first=True)
_EM340 = _EM | holding(
    (0x33, "s16", 499), (0x34, "s32", 123456), (0x4E, "s32", 7891), (0x5000, "t7", "KY0123456"), low_first=True)
_UMG = holding(
    (19000, "f32", *VOLTS), (19012, "f32", *AMPS), (19020, "f32", *WATTS, -1150.2), (19050, "f32", 49.9),
    (19068, "f32", 12345600), (19076, "f32", 789100))
_SMA = holding(
    (30051, "u32", 8001), (30057, "u32", 1901234567), (30201, "u32", 307), (30513, "u64", 9000500),
    (30581, "u32", 2500500, 4100200), (30773, "s32", 1800, 3840), (30961, "s32", 2200), (30865, "s32", 0, 700))
_SUNGROW = inputs((4989, "t10", "A2190123456"), (5016, "u32", 3000), (5018, "u16", 2301, 2312, 2293), low_first=True)
_GROWATT = inputs((0, "u16", 1), (1, "u32", 30000), (35, "u32", 38400), (55, "u32", 90005), (91, "u32", 100000))
_SR05 = [(2, "s32", 97312), (6, "s16", -525), (8, "u16", 100, 100), (32, "t8", "SR05-D1A3"), (40, "u16", 2601)]
_SUN = {"irradiance": 973.12, "t_body": -5.25}

CASES = {
    "eastron-sdm630": Case(_SDM, METER, most=80, identity={"serial": "21034567"}),
    "eastron-sdm72-v2": Case(_SDM | holding((0xFC02, "u16", 0x89)), METER, most=10),
    "eastron-sdm72": Case(inputs((52, "f32", -1150.2), (72, "f32", 12345.6, 789.1)), TOTALS, most=10),
    "eastron-sdm120": Case(
        inputs((0, "f32", 230.1), (6, "f32", 5), (12, "f32", -1150.2), (70, "f32", 49.9, 12345.6, 789.1))
        | holding((0xFC02, "u16", 0x20)),
        TOTALS | {"voltage_l1": 230.1, "current_l1": 5, "frequency": 49.9}),
    "abb-b23": Case(_ABB | holding((0x8960, "t6", "B23 312-100")), METER,
                    identity={"serial": "4711", "firmware": "1.9.0"}),
    "abb-b24": Case(_ABB | holding((0x8960, "t6", "B24 112-100")), METER),
    "carlo-gavazzi-em24": Case(_EM24, METER, most=11, identity={"serial": "BX0123456"}),
    "carlo-gavazzi-em24-e1": Case(_EM340 | holding((0x0B, "u16", 1650), (0xA000, "u16", 7)), METER),
    "carlo-gavazzi-em340": Case(_EM340 | holding((0x0B, "u16", 341), (0x1103, "u16", 1)), METER, most=50,
                                identity={"serial": "KY0123456"}),
    "schneider-iem3000": Case(
        holding((2999, "f32", *AMPS), (3027, "f32", *VOLTS), (3053, "f32", 0.2805, 0.5702, -2.0009, -1.1502),
                (3109, "f32", 49.9), (3203, "s64", 12345600, 789100), (49, "t20", "iEM3155"), (129, "u32", 815)),
        METER, identity={"model": "iEM3155", "serial": "815"}),
    "janitza-umg96rm": Case(_UMG, METER),
    "janitza-umg604": Case(_UMG | holding((10176, "u32", 70001234)), METER, identity={"serial": "70001234"}),
    "shelly-pro-3em": Case(
        inputs((1013, "f32", -1150.2), (1020, "f32", 230.1, 1.25, 280.5), (1040, "f32", 231.2, 2.5, 570.2),
               (1060, "f32", 229.3, 8.75, -2000.9), (1033, "f32", 49.9), (1162, "f32", 12345600, 789100),
               (6, "t10", "PSME0-30ECEB\0U"), low_first=True),
        METER, identity={"model": "SPEM-003CEBEU"}),
    "kamstrup-multical": Case(
        inputs((0, "f32", 1250), (4, "f32", 9.8, 45.25, 38.5), (20, "f32", 123.456), (24, "f32", 4294967296.0),
               (52, "f32", 4567.89), (82, "u16", 41), (84, "u16", 22, 37, 37), (92, "u16", 3), (94, "u16", 3),
               (108, "u16", 40)),
        LOOP | {"flow": 1.25, "power": 9800, "energy": 123456, "volume": 4567.89}),
    "belimo-energy-valve": Case(
        holding((3, "u16", 4), (7, "u16", 35), (19, "s16", 4525), (21, "s16", 3850), (27, "u32", 0),
                (33, "u32", 98000), (59, "u32", 456789), (65, "u32", 12), (71, "u32", 123456), (104, "u16", 0),
                low_first=True),
        LOOP | {"flow": 1.26, "power": 98000, "energy": 123456, "energy_reverse": 12, "volume": 4567.89, "error": 0},
        {"valve_in": "return"}),
    "sontex-supercal-531": Case(
        inputs((102, "f32", 36), (302, "f32", 4567.89), (702, "f32", 9.8), (712, "f32", 1.25),
               (722, "f32", 45.25, 38.5), low_first=True),
        LOOP | {"flow": 1.25, "power": 9800, "energy": 10000, "volume": 4567.89},
        {"energy_unit": "GJ", "power_unit": "kW", "volume_unit": "m3"}),
    "tuf-2000m": Case(
        holding((0, "f32", 1.25, 0.036), (8, "s32", 45678), (10, "f32", 0.9), (16, "s32", 360), (18, "f32", 0.36),
                (20, "s32", -3), (22, "f32", -0.6), (32, "f32", 45.25, 38.5), (71, "u16", 0), (91, "u16", 0x0355),
                (1437, "u16", 0, 2, 3, 0), low_first=True),
        LOOP | {"flow": 1.25, "power": 10000, "volume": 4567.89, "energy": 10010, "energy_reverse": 100, "error": 0,
                "signal_quality": 85}),
    "landis-gyr-t550": Case(
        holding((1, "s16", 4525, 3850, 675), (4, "s32", 1250, 980), (8, "u32", 3), (12, "u16", 0, 0xC5),
                (14, "u32", 12345, 4567, 66153690)),
        LOOP | {"flow": 1.25, "power": 9800, "energy": 123450, "energy_reverse": 30, "volume": 4567, "error": 0},
        {"word_order": "high_first", "energy_step": "10 kWh", "volume_step": "1m3"}, identity={"serial": "66153690"}),
    "kipp-zonen-smp": Case(
        inputs((0, "u16", 603, 102, 1, 0), (4, "s16", 1, 9731, 9700, 0, -52, 241)),
        {"irradiance": 973.1, "t_body": -5.2, "supply_voltage": 24.1, "state": 1, "error": 0}),
    "hukseflux-sr05": Case(holding(*_SR05), _SUN, most=5, identity={"model": "SR05-D1A3", "serial": "2601"}),
    "hukseflux-sr05-pv": Case(holding(*[(address + 0x1000, *rest) for address, *rest in _SR05]), _SUN, most=5),
    "imt-si-rs485tc": Case(
        inputs((0, "u16", 9731), (3, "u16", 0), (7, "s16", -52, 0)), {"irradiance": 973.1, "t_cell": -5.2}),
    "eko-ms-80s": Case(
        holding((0, "u16", 0x0110), (2, "f32", 973.12), (8, "f32", -5.25), (22, "f32", 3.5, 12)),
        _SUN | {"t_internal": 3.5, "internal_humidity": 12}),
    "apogee-sp-522": Case(holding((0, "f32", 973.12)), {"irradiance": 973.12}),
    "sma-inverter": Case(
        _SMA | holding((30845, "u32", 0xFFFFFFFF)),
        GRID | {"power": 3840, "energy": 9000.5, "dc_power": 4000, "state": 307}, identity={"serial": "1901234567"}),
    "sma-hybrid": Case(
        _SMA | holding((30051, "u32", 8009), (30845, "u32", 55), (31393, "u32", 0, 1000),
                       (31397, "u64", 2000300, 1800100)),
        {name: value for name, value in HYBRID.items() if name not in ("dc_power", "dc_energy", "pv_energy")}
        | {"pv_power": 2840, "state": 307}),
    "kostal-plenticore": Case(
        holding((5, "u16", 0), (14, "t8", "92092SAF0"), (56, "u16", 6), (100, "f32", 4000), (172, "f32", 3840),
                (252, "f32", -700), (320, "f32", 9000500), (514, "u16", 55), (582, "s16", 1000),
                (768, "t16", "PLENTICORE plus"), (1056, "f32", 1e7), low_first=True),
        {"power": 3840, "energy": 9000.5, "state": 6, "total_dc_power": 4000, "dc_energy": 10000, "grid_power": -700,
         "battery_power": 1000, "battery_soc": 55, "pv_power": 2840, "pv_energy": 9700},
        {"sensor": "grid"}, identity={"serial": "92092SAF0"}),
    "huawei-sun2000": Case(
        holding((30000, "t15", "SUN2000-5KTL-M1"), (30015, "t10", "HV2150012345"), (32064, "s32", 3000),
                (32080, "s32", 3840), (32085, "u16", 4990), (32089, "u16", 0x200, 0), (32106, "u32", 900050, 1000000),
                (37101, "s32", 2301, 2312, 2293, 125, 250, 875, 700), (37119, "s32", 410020, 250050),
                (37132, "s32", 900, -300, 100), (37760, "u16", 550), (37765, "s32", -1000),
                (37780, "u32", 200030, 180010)),
        HYBRID | {"frequency": 49.9, "state": 512, "error": 0} | phases("grid_power", -900, 300, -100)
        | phases("grid_voltage", *VOLTS) | phases("grid_current", *AMPS),
        most=64, identity={"model": "SUN2000-5KTL-M1", "serial": "HV2150012345"}),
    "sungrow-sg": Case(
        _SUNGROW | inputs((5003, "u32", 90005), (5030, "u32", 2900), (5037, "u16", 0), (5082, "s32", -700),
                          (5094, "u32", 41002), (5098, "u32", 25005), low_first=True),
        GRID | phases("voltage", *VOLTS) | {"power": 2900, "energy": 90005, "dc_power": 3000, "state": 0},
        identity={"serial": "A2190123456"}),
    "sungrow-sh": Case(
        _SUNGROW | inputs((5003, "u32", 90005), (5213, "s32", 1000), (12999, "u16", 0x40, 5), (13002, "u32", 100000),
                          (13007, "s32", 3140, 700), (13022, "u16", 550), (13026, "u32", 18001), (13033, "s32", 3840),
                          (13036, "u32", 25005), (13040, "u32", 20003), (13045, "u32", 41002), low_first=True),
        HYBRID | phases("voltage", *VOLTS) | {"load_power": 3140, "state": 64}),
    "growatt-tl3-x": Case(
        _GROWATT, {"state": 1, "dc_power": 3000, "power": 3840, "energy": 9000.5, "dc_energy": 10000}),
    "growatt-sph": Case(
        _GROWATT | inputs((1009, "u32", 10000, 0), (1014, "u16", 55), (1021, "u32", 0), (1029, "u32", 7000),
                          (1046, "u32", 25005), (1050, "u32", 41002), (1054, "u32", 18001), (1058, "u32", 20003)),
        HYBRID | {"state": 1}),
    "growatt-min": Case(
        inputs((3000, "u16", 0x0601), (3001, "u32", 30000), (3023, "u32", 38400), (3041, "u32", 0, 7000),
               (3051, "u32", 90005, 100000), (3069, "u32", 25005), (3073, "u32", 41002), (3127, "u32", 18001),
               (3131, "u32", 20003), (3171, "u16", 55), (3178, "u32", 10000, 0)),
        HYBRID | {"state": 1}),
    "stiebel-eltron-isg": Case(
        inputs((506, "s16", -52), (514, "s16", 452, 385), (517, "u16", 0x8000), (520, "u16", 2100, 510),
               (2500, "u16", 64), (2506, "u16", 0), (5001, "u16", 449),
               (3500, "u16", 40, 345, 12, 9, 900, 3, 20, 0, 5, 1, 11, 100, 3, 4, 250, 1)),
        {"t_outdoor": -5.2, "t_supply": 45.2, "t_return": 38.5, "t_hot_water": 51, "flow": 1.26, "state": 64,
         "error": 0, "heat_energy": 12345 + 40 + 3900 + 9, "energy": 3100 + 11 + 1250 + 4, "backup_energy": 1025},
        {"totals": "without_today"}),
    "nibe-s-series": Case(
        inputs((1, "s16", -52), (5, "s16", 452), (7, "s16", 385, 510, -32768), (40, "s16", 210),
               (1027, "s16", 150, 60), (1575, "u32", 39000, 123450), (1583, "u32", 38000, 120000), (1975, "s16", 0),
               (2305, "u32", 125), (3821, "u32", 162450, 43500), low_first=True),
        {"t_outdoor": -5.2, "t_supply": 45.2, "t_return": 38.5, "t_hot_water": 51, "flow": 1.26, "backup_power": 1500,
         "state": 60, "cooling": 1, "error": 0, "power": 1250, "heat_energy": 16245, "energy": 4350,
         "hot_water_energy": 3900, "space_heating_energy": 12345, "compressor_heat_energy": 15800}, most=2),
    "lambda-eu-l": Case(
        holding((1001, "s16", 0), (1003, "s16", 1, 4525, 3850), (1011, "s16", 58, 1250),
                (1020, "s32", 4350123, 16245456), low_first=True),
        LOOP | {"error": 0, "state": 1, "heat_power": 5800, "power": 1250, "energy": 4350.123,
                "heat_energy": 16245.456},
        {"word_order": "low_first"}),
    "idm-navigator": Case(
        holding((1000, "f32", -5.2), (1004, "u16", 0), (1008, "f32", 41.5), (1090, "u16", 4),
                (1750, "f32", 12345.6, 80.5, 3900.1), (4122, "f32", 1.25), low_first=True),
        {"t_outdoor": -5.2, "t_buffer": 41.5, "error": 0, "state": 4, "cooling": 0, "power": 1250, "cold_energy": 80.5,
         "space_heating_energy": 12345.6, "hot_water_energy": 3900.1, "heat_energy": 16245.7}),
    "xy-md02": Case(inputs((1, "u16", 0xFF33, 456)), {"temperature": -20.5, "humidity": 45.6}),
}
# fmt: on
