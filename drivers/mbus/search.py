"""Finds the meters on a line, for commissioning.

master = Master(endpoint)
try:
    meter = await probe(master, 5)
    async for meter in search_secondary(master): ...
finally:
    master.close()
"""

from collections.abc import AsyncIterator, Callable
from dataclasses import dataclass, field

from drivers.errors import DeviceError
from drivers.link import LinkError
from drivers.mbus.master import Address, GarbledError, Master, SilenceError
from drivers.mbus.points import values_of

PRIMARY_ADDRESSES = range(251)
MAX_SELECTIONS = 5000  # enough for a full line of 250 meters


@dataclass(frozen=True, slots=True)
class Found:
    """`problem` is set, and the rest is empty, where something answers that cannot be read."""

    address: Address  # what it answered to: a value for `unit_id` or for `secondary`
    secondary: str = ""  # its own full address, where it tells one
    identity: dict[str, str] = field(default_factory=dict)  # as from Device.identify
    values: dict[str, float] = field(default_factory=dict)
    problem: str = ""
    collision: bool = False  # the answer was garbled, as when several meters share the address


async def probe(master: Master, address: Address, timeout: float | None = None) -> Found | None:
    """Ask one primary or secondary address for its first frame. None if nobody is there. Raises LinkError.

    An empty address costs one `timeout`; on a serial line at 2400 baud, 0.3 s is enough.
    """
    try:
        telegrams = await master.read(address, timeout or master.default_timeout, max_frames=1, attempts=1)
    except SilenceError:
        return None
    except LinkError:
        raise
    except DeviceError as error:
        return Found(address, problem=str(error), collision=isinstance(error, GarbledError))
    header = telegrams[0].header
    identity = header.identity()
    return Found(address, header.secondary if "serial" in identity else "", identity, values_of(telegrams, {}))


async def search_secondary(
    master: Master, timeout: float | None = None, progress: Callable[[float], None] = lambda _: None
) -> AsyncIterator[Found]:
    """Yield each meter in the order of its number, by fixing one more digit wherever several answer.

    `progress` is given the share of all numbers that is done. Raises DeviceError on a line that is all noise.
    """
    prefixes, unresolved = [""], 0
    for _ in range(MAX_SELECTIONS):
        if not prefixes:
            return
        prefix = prefixes.pop()
        found = await probe(master, prefix.ljust(16, "F"), timeout)
        if found and found.secondary:
            # Replies that overlap can pass the checksum by chance, but the meter that they spell does not exist.
            found = await probe(master, found.secondary, timeout) or Found(
                found.address, problem="it answered only once"
            )
        if found and found.problem and len(prefix) < 8:
            prefixes += [prefix + digit for digit in "9876543210"]
            continue
        progress((int(prefix or 0) + 1) / 10 ** len(prefix))
        if found:
            unresolved = unresolved + 1 if found.collision else 0
            if unresolved > 3:
                break
            yield found
    raise DeviceError("almost every secondary address gets a garbled answer; check the wiring and the baud rate")
