"""Shows the Modbus registers at an address in every type and word order, to work out an unknown map."""

import json
import math
import re
from typing import Any

from drivers import DeviceError, DeviceSpec, InputError, SettingError
from drivers.errors import unknown
from drivers.modbus import connect
from drivers.modbus.bus import NoAnswerError, RefusedError, Unit
from drivers.modbus.catalog import load_profile
from drivers.modbus.framing import READ_FUNCTIONS
from drivers.modbus.registers import SIZES, NumberField, decode_text
from drivers.modbus.setup import checked_unit_id
from drivers.registry import driver_for
from drivers.scaling import shortest_float32
from gateway.cli.columns import print_columns
from gateway.cli.one_reading import run_promptly

_ORDERS = ("high_first", "low_first")


def print_registers(spec: DeviceSpec, written: str, as_json: bool) -> None:
    driver_for(spec.scheme)
    if not spec.scheme.startswith("modbus"):
        raise InputError("--raw is for Modbus devices")
    match = re.fullmatch(r"0x([0-9a-f]{1,4})|([0-9]{1,5})", written.strip().lower())
    if not match or (address := int(match[1], 16) if match[1] else int(match[2])) > 0xFFFF:
        raise InputError("--raw takes an address from 0 to 65535 as it goes on the wire, such as 52 or 0x34")
    tables = {table: _meanings(data) for table, data in run_promptly(_read_tables(spec, address)).items()}
    if as_json:
        print(json.dumps({"address": address, "tables": tables}))
        return
    for table, meanings in tables.items():
        words = " ".join(f"{word:04X}" for word in meanings["words"])
        print(f'{table} registers from {address} (0x{address:04X}): {words}  "{meanings["text"]}"')
        rows = [[name, *(_shown(by_order[order]) for order in _ORDERS)] for name, by_order in meanings["as"].items()]
        print_columns([["type", *_ORDERS], *rows], "  ")


async def _read_tables(spec: DeviceSpec, address: int) -> dict[str, bytes]:
    options = spec.options
    usual = load_profile(str(options["profile"])).profile.unit_id if "profile" in options else 1
    unit_id = checked_unit_id(options.get("unit_id", usual), spec.scheme)
    if "table" in options and str(options["table"]) not in READ_FUNCTIONS:
        raise SettingError(unknown("table", options["table"], READ_FUNCTIONS), "table")
    connection = connect(spec)
    unit, found, problems = connection.unit(unit_id, spec.timeout), {}, []
    try:
        for table in [options["table"]] if "table" in options else READ_FUNCTIONS:
            try:
                found[table] = await _widest(unit, table, address)
            except (RefusedError, NoAnswerError) as error:
                problems.append(str(error))
    finally:
        await connection.close()
    if not found:
        raise DeviceError("; ".join(dict.fromkeys(problems)))
    return found


async def _widest(unit: Unit, table: str, address: int) -> bytes:
    """Four registers, or as many as the device gives there."""
    for count in (4, 2):
        try:
            if address + count <= 0x10000:
                return await unit.read(table, address, count)
        except RefusedError:
            continue
    return await unit.read(table, address, 1)


def _meanings(data: bytes) -> dict[str, Any]:
    return {
        "words": [int.from_bytes(data[start : start + 2]) for start in range(0, len(data), 2)],
        "text": decode_text(data),
        "as": {
            name: {order: _number(NumberField("", 0, name, order), data[: 2 * size]) for order in _ORDERS}
            for name, size in SIZES.items()
            if 2 * size <= len(data)
        },
    }


def _number(field: NumberField, data: bytes) -> float | None:
    number = field.unpack(data)
    if not math.isfinite(number):
        return None
    return shortest_float32(number) if field.type == "float32" else number


def _shown(number: float | None) -> str:
    return "not a number" if number is None else str(number)
