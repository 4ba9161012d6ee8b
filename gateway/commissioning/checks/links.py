"""`reachable` and `bus_load`: whether the readings arrive, and whether the lines have room for them."""

from collections.abc import Iterator
from itertools import pairwise
from statistics import median

from drivers import DeviceSpec
from drivers.endpoint import SerialEndpoint
from gateway.commissioning.findings import Level, Verdict
from gateway.commissioning.observation import Observation
from gateway.site.sources import taps

_TURNAROUND = 0.02  # s that a Modbus device takes to start its reply
_SUNSPEC_REQUESTS = (52, 107)  # registers of an inverter and a meter
_MBUS_BYTES, _MBUS_TURNAROUND = 130, 0.1  # a readout of one usual frame
_BUSY = 0.7


def reachable(seen: Observation) -> Iterator[Verdict]:
    for name, log in seen.logs.items():
        line = seen.line("devices", name)
        if seen.site.devices[name].spec.scheme == "file":
            yield Verdict("skipped", name, "a logger file is not live")
            continue
        if not log.readings:
            yield Verdict("fail", name, log.error or "no reading came", "check its supply, wiring and address", line)
            continue
        yield _answers(seen, name)
        yield from (Verdict("warn", name, "its driver has a warning", warning, line) for warning in log.warnings)
        if code := log.readings[-1].values.get("error"):
            yield Verdict("warn", name, f"it reports the error code {code:.0f}", "look the code up in its manual")


def _answers(seen: Observation, name: str) -> Verdict:
    log, line = seen.logs[name], seen.line("devices", name)
    count = len(log.readings)
    if lacking := _lacking(seen, name):
        asleep = seen.site.devices[name].description.kind == "inverter" and not log.warnings
        fix = "repeat by day, if it sleeps" if asleep else "check its sensors and its profile"
        return Verdict("warn" if asleep else "fail", name, f"it answers, but has no value for {lacking}", fix, line)
    if log.errors:
        is_gone = seen.end - log.readings[-1].time > 3 * log.readings[-1].step
        level: Level = "fail" if log.errors > count or (log.online is False and is_gone) else "warn"
        evidence = f"{count} readings and {log.errors} failures; the last: {log.error}"
        return Verdict(level, name, evidence, "check the wiring, the termination and that its address is unique")
    return Verdict("pass", name, f"{count} reading{'s' * (count != 1)}, no failure")


def _lacking(seen: Observation, device: str) -> str:
    """The points that the plant names and that never came."""
    delivered = seen.units(device)
    named = [
        tap
        for component, settings in seen.site.plant.items()
        for role, source in seen.site.sources[component].items()
        if getattr(settings, role, None)
        for tap in taps(source)
        if tap.device == device and tap.point not in delivered and tap.counter not in delivered
    ]
    return ", ".join(dict.fromkeys(str(tap.point or tap.counter) for tap in named)) or (
        "" if delivered else "any point"
    )


def bus_load(seen: Observation) -> Iterator[Verdict]:
    buses: dict[str, list[DeviceSpec]] = {}
    for device in seen.site.devices.values():
        if device.spec.scheme != "file":
            buses.setdefault(device.description.address, []).append(device.spec)
    for address, specs in buses.items():
        verdict = _serial_load(seen, address, specs) if specs[0].scheme in ("modbus-rtu", "mbus") else None
        late = list(_late(seen, specs))
        if verdict:
            yield verdict
        if late and not (verdict and verdict.level == "fail"):
            yield from late
        elif not verdict:
            if all(len(seen.logs[spec.name].readings) > 1 for spec in specs):
                yield Verdict("pass", None, f"{address}: every device keeps to its poll")
            else:
                yield Verdict("skipped", None, f"{address}: not every device gave two readings")


def _serial_load(seen: Observation, address: str, specs: list[DeviceSpec]) -> Verdict:
    loads = {spec.name: _line_seconds(spec) / spec.poll for spec in specs}
    load, heaviest = sum(loads.values()), max(loads, key=lambda name: loads[name])
    settings = seen.site.devices[heaviest].description.line_settings
    evidence = f"{address}: the polls need about {load:.0%} of the line's time at {settings}"
    if load <= _BUSY:
        return Verdict("pass", None, evidence)
    fix = f"make `poll` {2 * load:.1f} times as long, or raise the baud rate"
    own = seen.site.settings.devices[heaviest].poll
    line = seen.line("devices", heaviest, "poll") if own else seen.line("poll")
    return Verdict("fail" if load > 1 else "warn", heaviest, f"{evidence}, most of all {heaviest}", fix, line)


def _line_seconds(spec: DeviceSpec) -> float:
    """How long one poll holds a serial line."""
    if spec.scheme == "mbus":
        from drivers.mbus.settings import endpoint_of as mbus_endpoint

        return _MBUS_BYTES * mbus_endpoint(spec).byte_time + _MBUS_TURNAROUND
    from drivers.modbus.blocks import Plan
    from drivers.modbus.bus import endpoint_of
    from drivers.modbus.decoder import Decoder
    from drivers.modbus.setup import setup_of

    profile, endpoint = setup_of(spec).profile, endpoint_of(spec)
    assert isinstance(endpoint, SerialEndpoint)
    plan = Plan.of(Decoder(profile).slots, profile)
    counts = [block.count for block in (*plan.values, *plan.scales, *plan.scales)]
    counts += _SUNSPEC_REQUESTS if profile.sunspec else ()
    # A request has 8 bytes and a reply 5 beside its registers; each is followed by a pause of 3.5.
    return sum((20 + 2 * count) * endpoint.byte_time + _TURNAROUND for count in counts)


def _late(seen: Observation, specs: list[DeviceSpec]) -> Iterator[Verdict]:
    for spec in specs:
        log = seen.logs[spec.name]
        pauses = [b.time - a.time for a, b in pairwise(log.readings)]
        if len(pauses) >= 2 and not log.errors and (usual := median(pauses)) > 1.5 * spec.poll:
            evidence = f"readings come every {usual:.2g} s, but `poll` asks for {spec.poll:g} s"
            yield Verdict("warn", spec.name, evidence, "poll it less often", seen.line("devices", spec.name, "poll"))
