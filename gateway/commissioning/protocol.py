"""The hand-over protocol: one printable page with the findings, serial numbers and meter readings."""

from collections.abc import Iterator, Sequence
from datetime import datetime

from drivers.units import COUNTER_UNITS
from gateway.commissioning.findings import Finding, Level, printable, tally
from gateway.commissioning.observation import Observation, devices_of
from gateway.reports.frame import Tone, badge, notice, page, section, table, tile, tiles
from gateway.reports.markup import Content, Html, join, tag

_LOOKS: dict[Level, tuple[str, Tone]] = {
    "fail": ("Failed", "bad"),
    "warn": ("To look at", "warn"),
    "skipped": ("Not judged", "neutral"),
    "pass": ("Passed", "good"),
}
_BLANK = "_" * 14


def protocol(seen: Observation, findings: Sequence[Finding]) -> str:
    count, site = tally(findings), seen.site
    start, end = (datetime.fromtimestamp(time, site.zone) for time in (seen.start, seen.end))
    return page(
        site.id,
        f"Observed on {start:%Y-%m-%d} from {start:%H:%M:%S} to {end:%H:%M:%S} ({site.zone.key})",
        tiles(tile(label, str(count[level])) for level, (label, _) in _LOOKS.items()),
        _conclusion(count),
        _findings("Faults and warnings", findings, "fail", "warn"),
        section("Devices", table(("Device", "Make", "Serial number", "Address", "Serves"), _devices(seen))),
        section(
            "Meter readings",
            table(("Device", "Counter", "Reading", "Unit", "Read at", "On its display"), _counters(seen), (2,)),
            lead="Copy each display into the last column. It is the only proof of a counter's unit.",
        ),
        _findings("Not judged", findings, "skipped"),
        _findings("Passed", findings, "pass"),
        section(
            "Signatures",
            table(
                ("", "Name", "Date", "Signature"),
                ((join(tag("br"), who), "", "", "") for who in ("Installer", "Owner")),
            ),
        ),
        kind="Hand-over protocol",
    )


def _conclusion(count: dict[Level, int]) -> Html:
    if count["fail"]:
        return notice("Not ready for hand-over. Mend the faults below, and run the checks again.", tone="bad")
    open_points = " What was not judged is not proven." if count["skipped"] else ""
    return notice(f"No check failed.{open_points}", tone="warn" if count["warn"] else "good")


def _findings(heading: str, findings: Sequence[Finding], *levels: Level) -> Html | None:
    rows = [
        (badge(*_LOOKS[level]), tag("code", each.check), each.verdict.device, _marked(each.text))
        for level in levels
        for each in findings
        if each.verdict.level == level
    ]
    return section(heading, table(("Result", "Check", "Device", "Evidence"), rows)) if rows else None


def _marked(text: str) -> Content:
    return [tag("code", part) if number % 2 else part for number, part in enumerate(text.split("`"))]


def _devices(seen: Observation) -> Iterator[Sequence[Content]]:
    for name, device in seen.site.devices.items():
        told, options = seen.logs[name].identity, device.spec.options
        make = " ".join(filter(None, (told.get("maker"), told.get("model")))) or str(options.get("profile", ""))
        firmware = (
            tag("span", f"firmware {printable(told['firmware'])}", class_="remark") if "firmware" in told else None
        )
        unit = options.get("secondary") or options.get("unit_id")
        line = ", ".join(filter(None, (device.spec.scheme, device.description.line_settings, unit and f"unit {unit}")))
        serves = [each for each, sources in seen.site.sources.items() if name in devices_of(*sources.values())]
        yield (
            name,
            (printable(make), firmware),
            printable(told.get("serial", _BLANK)),
            (device.description.address, tag("span", line, class_="remark")),
            ", ".join(serves),
        )


def _counters(seen: Observation) -> Iterator[Sequence[Content]]:
    for name in seen.logs:
        for point, unit in seen.units(name).items():
            if unit in COUNTER_UNITS:
                series = seen.series(name, point)
                read_at = datetime.fromtimestamp(series.times[-1], seen.site.zone)
                yield name, point, f"{round(series.values[-1], 3):.12g}", unit, f"{read_at:%H:%M:%S}", _BLANK
