"""Reads a SunSpec device: walks its chain of models, and keeps the battery out of PV."""

import asyncio
from math import inf

from drivers.errors import DeviceError
from drivers.modbus.bus import RefusedError, Unit
from drivers.modbus.decoder import Warn
from drivers.modbus.hybrid import add_pv_channel
from drivers.modbus.mapped import MappedSource
from drivers.modbus.points import PointSpec
from drivers.modbus.profile import Profile, Quirks, SunSpec
from drivers.modbus.sunspec_chain import ChainWalker
from drivers.modbus.sunspec_map import MOST_STRINGS, STORAGE, Model, chain_profile

_WALK_EVERY = 600.0  # a device that has just started may list its meter or battery only later
_IDENTITY = {"maker": "Mn", "model": "Md", "firmware": "Vr", "serial": "SN"}
_SLEEPING, _FAULT = 2, 7
_DISCHARGING, _CHARGING = 3, 4
_BATTERY_PARTS = ("power", "energy", "energy_reverse", "soc")


class SunSpecSource:
    def __init__(self, unit: Unit, profile: Profile, warn: Warn) -> None:
        self._unit = unit
        self._profile = profile
        self._settings = profile.sunspec or SunSpec()
        self._warn = warn
        self._walker = ChainWalker(unit, self._settings.bases, profile.max_registers)
        self._chain: list[Model] = []
        self._maker = profile.maker
        self._quirks = Quirks()
        self._mapped: MappedSource | None = None
        self._points: dict[str, PointSpec] = {}
        self._walk_at = -inf
        self._batteries: set[int] = set()  # the bases at which a battery has shown itself
        self._has_battery = profile.hybrid is True

    async def read(self) -> dict[str, float]:
        for _ in range(2):
            values = await self._read_models()
            ids = [(values.pop(f"model_{model.address}", model.id), model.id) for model in self._chain]
            if self._quirks.zero_blocks and values.get("state") == _FAULT and not values.get("energy"):
                problem = "the inverter sends zeros in place of its values"
            elif any(found != expected for found, expected in ids):
                problem, self._walk_at = "the SunSpec models keep moving", -inf
            else:
                return self._with_pv(values)
        raise DeviceError(problem)

    async def identify(self) -> dict[str, str]:
        chain = self._chain or await self._walker.walk()
        return {key: text for key, name in _IDENTITY.items() if (text := await self._walker.text(chain, name))}

    async def _read_models(self) -> dict[str, float]:
        now = asyncio.get_running_loop().time()
        if not self._mapped or now >= self._walk_at:
            self._mapped = await self._discover()
            self._walk_at = now + _WALK_EVERY
        try:
            return await self._mapped.read()
        except RefusedError:
            self._walk_at = -inf
            raise

    async def _discover(self) -> MappedSource:
        chain = await self._walker.walk()
        maker = await self._walker.text(chain, _IDENTITY["maker"])
        if not self._maker.startswith(maker):  # a refusal, or half a name, must not turn a sign
            self._maker = maker
        quirks = self._settings.quirks(self._maker)
        profile = chain_profile(self._profile, chain, quirks)
        if "power" not in profile.points:
            wanted = "meter" if profile.kind == "electricity_meter" else "inverter or meter"
            raise DeviceError(f"no {wanted} among the SunSpec models {', '.join(str(model.id) for model in chain)}")
        if "grid_power" in profile.points and not maker:
            self._warn("the device does not name its maker; compare the sign of grid_power with the meter's display")
        if "state" in profile.points:
            profile.points.update(await self._vendor_batteries(quirks))
        unchanged = profile.points == self._points
        self._chain, self._quirks, self._points = chain, quirks, profile.points
        return self._mapped if self._mapped and unchanged else MappedSource(self._unit, profile, self._warn)

    async def _vendor_batteries(self, quirks: Quirks) -> dict[str, PointSpec]:
        points: dict[str, PointSpec] = {}
        if not quirks.battery or self._profile.hybrid is False:
            return points
        for base in quirks.battery.bases:
            moved = {
                f"battery{base}_{name}": point.model_copy(update={"address": base + (point.address or 0)})
                for name, point in quirks.battery.points.items()
            }
            if await self._walker.pair(address := min(point.address or 0 for point in moved.values())):
                points |= moved
            elif self._walker.is_mute(address):
                break  # each further base would cost its own timeouts
        return points

    def _with_pv(self, values: dict[str, float]) -> dict[str, float]:
        if "state" not in self._points:
            return values  # a meter
        dc_is_pv = self._take_vendor_batteries(values) or self._take_storage_strings(values)
        if (state := values.pop("battery_state", None)) in (_CHARGING, _DISCHARGING) and "battery_power" in values:
            values["battery_power"] = abs(values["battery_power"]) * (1 if state == _DISCHARGING else -1) + 0.0
        self._has_battery |= bool(self._batteries or values.get("battery_soc") or values.get("battery_power"))
        if not self._has_battery:
            values = {name: value for name, value in values.items() if not name.startswith("battery_")}
            if values.get("state") == _SLEEPING:  # some go on showing the evening's last power
                values.update(power=0.0, dc_power=0.0)
            return values | {f"pv_{name}": values[name] for name in ("power", "energy") if name in values}
        if not dc_is_pv:
            values.pop("dc_power", None)
        add_pv_channel(values, self._profile.efficiency)
        if "battery_power" not in self._points and not dc_is_pv and not self._batteries:
            self._warn("SunSpec does not tell this battery's power, so PV is unknown; use the maker's own profile")
        if not self._profile.hybrid:
            # The site may have named the bare device as its PV, and would then book the battery's discharge.
            self._warn("this inverter has a battery; add `hybrid: true` and use its `pv` channel as the field's source")
            values.pop("power", None)
            values.pop("energy", None)
        return values

    def _take_vendor_batteries(self, values: dict[str, float]) -> bool:
        """Sums the batteries, and takes them out of the DC power. Returns whether that worked."""
        packs = []
        for base in self._quirks.battery.bases if self._quirks.battery else ():
            pack = {name: values.pop(key) for name in _BATTERY_PARTS if (key := f"battery{base}_{name}") in values}
            if any(pack.values()):
                self._batteries.add(base)
            if base in self._batteries:
                packs.append(pack)
        for name in _BATTERY_PARTS:
            if packs and all(name in pack for pack in packs):
                total = sum(pack[name] for pack in packs)
                values[f"battery_{name}"] = round(total / len(packs) if name == "soc" else total, 6)
        if not (packs and "battery_power" in values and "dc_power" in values):
            return False
        values["dc_power"] = max(round(values["dc_power"] - values["battery_power"], 3), 0.0)
        return True

    def _take_storage_strings(self, values: dict[str, float]) -> bool:
        """Parts the strings into PV, charge and discharge. Returns whether the DC power is now that of PV."""
        count = sum(f"string{number}_power" in self._points for number in range(1, MOST_STRINGS + 1))
        if not (self._quirks.storage_strings and count >= 4 and any(model.id in STORAGE for model in self._chain)):
            return False
        charge, discharge = (values.pop(f"string{number}_power", None) for number in (count - 1, count))
        if charge is not None and discharge is not None:
            values["battery_power"] = round(discharge - charge, 3)
        for name, number in (("battery_energy_reverse", count - 1), ("battery_energy", count)):
            if (energy := values.pop(f"string{number}_energy", None)) is not None:
                values[name] = energy
        if self._has_battery or values.get("battery_soc") or values.get("battery_power"):
            values.pop("dc_power", None)
        for name in ("power", "energy"):
            # An input with nothing connected reads as "not implemented".
            if parts := [values[key] for number in range(1, count - 1) if (key := f"string{number}_{name}") in values]:
                values[f"dc_{name}"] = round(sum(parts), 6)
        return True
