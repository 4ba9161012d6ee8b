"""Writes a draft as commented YAML. Whatever a device said is quoted, or stands in a one-line comment."""

import json
import re
from collections.abc import Iterator
from typing import Any

from drivers.opcua.settings import MAX_POINTS
from drivers.units import parse_unit
from gateway.commissioning.findings import printable
from gateway.commissioning.init.interview import Draft
from gateway.commissioning.init.roles import FIELDS, Entry, plant_of
from gateway.commissioning.scan.listing import glimpse
from gateway.commissioning.scan.result import Node
from gateway.commissioning.scan.search import unique

_HEAD = """\
# Written by `sunledger init`. After an edit, run `sunledger check` on this file.
"""
_TAIL = """
# Where the numbers go. Remove the # from what you need.
# mqtt: {url: "mqtts://broker.example:8883", username: site, password_file: mqtt-password}
# influxdb: {url: "https://influx.example", org: acme, bucket: sites, token_file: influx-token}
# web: {listen: "127.0.0.1:8080"}
"""
_PLAIN = re.compile(r"(?!(true|false|null)$)([A-Za-z_][\w./-]*|[1-9][0-9.]* ?[A-Za-df-z][A-Za-z]*)", re.IGNORECASE)


def site_text(draft: Draft) -> str:
    outdoors = [entry.name for entry in draft.entries if entry.role == "outdoor"]
    site = draft.site | ({"t_ambient": outdoors[0]} if outdoors else {})
    lines = [_HEAD, "site:", *(f"  {key}: {_yaml(value)}" for key, value in site.items())]
    if "latitude" not in site:
        lines.append("  # Add latitude and longitude, so that irradiance can be judged against the sun's position.")
    lines += ["", "poll: 5s  # how often the devices are read", "", "devices:"]
    for entry in draft.entries:
        lines += _device(entry)
    lines += ["", "# What each device measures. A minus sign before a source turns it round.", "plant:"]
    for name, component in plant_of(draft.entries).items():
        lines += _component(name, component)
    if spare := [entry.name for entry in draft.entries if entry.role == "none" and not entry.left_out]:
        lines.append(f"  # Read and published, but in no component yet: {', '.join(spare)}")
    return "\n".join(lines) + "\n" + _TAIL


def _yaml(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_yaml(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return _yaml(value[0]) if len(value) == 1 else "[" + ", ".join(map(_yaml, value)) + "]"
    return value if isinstance(value, str) and _PLAIN.fullmatch(value) else json.dumps(value)


def _device(entry: Entry) -> Iterator[str]:
    found = entry.found
    keys: dict[str, Any] = {"url": found.url}
    if found.unit_id is not None:
        keys["unit_id"] = found.unit_id
    elif found.secondary:
        keys["secondary"] = found.secondary
    keys |= entry.keys | ({"poll": "60s"} if found.url.startswith("mbus") else {})
    lines = [f"{_yaml(entry.name)}:", *(f"  {key}: {_yaml(value)}" for key, value in keys.items())]
    if found.url.startswith("mbus"):
        lines[-1] += "  # a meter on a battery may allow fewer readouts; see its manual"
    left_out = entry.left_out
    if found.url.startswith("opc"):
        points = list(_points(found.nodes))
        lines += ["  points:", *(f"    {line}" for line in points)]
        left_out = "give its points their units" if all(line.startswith("#") for line in points) else left_out
    make = " ".join(filter(None, (found.identity.get("maker"), found.identity.get("model"))))
    chosen = found.profile != entry.keys.get("profile") or found.confidence == "ambiguous"
    if about := "; ".join(filter(None, ("" if chosen else make, glimpse(found)))):
        yield printable(f"  # At the scan: {about}")
    if found.confidence != "certain" and not chosen:
        yield printable(f"  # {found.confidence.capitalize()}: {found.reason}.")
    if left_out:
        yield printable(f"  # Left out: {left_out}.")
    yield from (f"  {'# ' if left_out else ''}{line}" for line in lines)


def _points(nodes: list[Node]) -> Iterator[str]:
    """A variable whose unit the server does not tell is a comment, since a number without one would mislead."""
    names: list[str] = []
    for node in nodes[:MAX_POINTS]:
        words = re.findall("[a-z0-9]+", "_".join(node.path.lower().split("/")[-2:]))
        names.append(unique(re.sub("^(?![a-z])", "p", "_".join(words))[:56], names))
        known = _is_unit(node.unit)
        point = _yaml({"node": node.node.replace("${", "$${"), "unit": node.unit if known else "UNIT"})
        value = "" if node.value is None else f"  # {node.value:g}"
        yield f"{'' if known else '# '}{names[-1]}: {point}{value}"


def _is_unit(text: str) -> bool:
    try:
        return parse_unit(text).standard != "1"
    except ValueError:
        return False


def _component(name: str, component: dict[str, Any]) -> Iterator[str]:
    yield f"  {_yaml(name)}:"
    yield from (f"    {key}: {_yaml(value)}" for key, value in component.items())
    if component["type"] in FIELDS:
        yield "    # Add tilt and azimuth (180 is south) for a closer check of the irradiance."
    if component["type"] == "heat_pump":
        yield "    # Add source (air, ground or solar), and rated_power (its heat output, such as 8 kW)."
