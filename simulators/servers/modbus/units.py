"""A simulated device that shows its values through its profile."""

from itertools import pairwise

from drivers.modbus.offer import inverted
from drivers.modbus.profile import Profile
from simulators.servers import ServedDevice
from simulators.servers.modbus.encoder import Encoder, example, put_probe
from simulators.servers.modbus.server import Image
from simulators.servers.modbus.sunspec import sunspec_device

_WIDEST_FILLED_GAP = 64


class ProfileUnit:
    def __init__(self, device: ServedDevice, profile: Profile) -> None:
        self.faults = device.faults
        self.most = profile.max_registers
        self._device = device
        self._profile = profile
        self._measured: set[str] = set()  # the points that have had a value; they decide the SunSpec chain
        self._requests = 0
        self._lay_out()

    def _lay_out(self) -> None:
        profile = self._profile
        if profile.sunspec:
            mapped, self._fixed = sunspec_device(profile, self._measured, self._device.serial)
        else:
            mapped, self._fixed = profile, _identity(profile, self._device.serial)
        self._encoder = Encoder(mapped)
        fields = [field for each in self._encoder.fields.values() for field in each.values()]
        used = {(field.table, address) for field in fields for address in range(field.address, field.end)}
        widest = max(profile.max_gap, _WIDEST_FILLED_GAP) + 1
        self._filler: Image = {
            (table, address): 0
            for (table, start), (other, end) in pairwise(sorted(used | self._fixed.keys()))
            if table == other and end - start <= widest
            for address in range(start + 1, end)
        }

    def image(self) -> Image:
        self._requests += 1
        values = self._values()
        if self._profile.sunspec and not self._measured.issuperset(values):
            self._measured.update(values)
            self._lay_out()
        coarser = "moving_scale" in self.faults and self._requests % 2 == 0
        image = self._fixed | self._encoder.encode(values, coarser=coarser, words_swapped="word_order" in self.faults)
        return image if "hole" in self.faults else self._filler | image

    def _values(self) -> dict[str, float]:
        profile, given = self._profile, self._device.values()
        values = inverted(given) if profile.invert else dict(given)
        if profile.hybrid:  # the driver works the PV channel out from the DC side
            values |= {
                f"dc_{n}": values[f"pv_{n}"] / profile.efficiency for n in ("power", "energy") if f"pv_{n}" in values
            }
        return values


def _identity(profile: Profile, serial: int) -> Image:
    image: Image = {}
    for key, probe in profile.identity.items():
        text = {"model": profile.model, "firmware": "1.0"}.get(key) if probe.type == "text" else None
        put_probe(image, profile, probe, text or (serial if key == "serial" else 1))
    for probe in (*profile.checks, *profile.match):
        put_probe(image, profile, probe, example(probe))
    if register := profile.word_order_register:
        code = next((code for code, order in register.codes.items() if order == profile.word_order), 0)
        image[register.table or profile.table, register.address] = code
    return image
