"""The fixed part of a simulated SunSpec device: its marker, its chain of models and its name."""

from collections.abc import Collection

from drivers.modbus.profile import Profile
from drivers.modbus.sunspec_map import COMMON, END, MARKER, TYPES, Model, chain_profile, definition, size_of
from simulators.servers.modbus.encoder import put, put_text
from simulators.servers.modbus.server import Image

_INVERTER, _METER, _BATTERY = 103, 203, 802


def sunspec_device(profile: Profile, measured: Collection[str], serial: int) -> tuple[Profile, Image]:
    """The profile of its points, and every register as "not implemented"."""
    assert profile.sunspec
    ids = [COMMON, _METER] if profile.kind == "electricity_meter" else [COMMON, _INVERTER]
    if _INVERTER in ids:
        ids += [_BATTERY] if "battery_power" in measured or "battery_soc" in measured else []
        ids += [COMMON, _METER] if "grid_power" in measured else []
    image: Image = {}
    chain = []
    address = profile.sunspec.bases[0] + 2
    put(image, "holding", address - 2, MARKER)
    texts = {"Mn": profile.maker, "Md": "Simulated", "Vr": "1.0", "SN": str(serial)}
    for model_id in ids:
        entries = definition(model_id)
        chain.append(Model(model_id, address, size_of(entries) - 2))
        for name, entry in entries.items():
            if entry.type == "string":
                put_text(image, "holding", address + entry.offset, entry.size, texts.get(name, ""))
            else:
                nothing = TYPES[entry.type][1][0] if entry.type in TYPES else 0
                put(image, "holding", address + entry.offset, nothing.to_bytes(2 * entry.size))
        image["holding", address], image["holding", address + 1] = model_id, chain[-1].length
        address += size_of(entries)
    image["holding", address], image["holding", address + 1] = END, 0
    mapped = chain_profile(profile, chain, profile.sunspec.quirks(profile.maker))
    for model in chain:
        mapped.points.pop(f"model_{model.address}", None)
    return mapped, image
