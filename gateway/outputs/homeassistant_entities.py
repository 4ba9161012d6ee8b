"""The entities that Home Assistant is told of, and their discovery payloads."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any
from zlib import crc32

from gateway.indicators import Catalogue, Indicator
from gateway.reports.figures import display_unit
from gateway.site import Site
from gateway.site.outputs import MqttSettings

# By our unit: Home Assistant's spelling, the device class that allows it, and the decimals to show.
_CLASSES = {
    "W": ("W", "power", 0),
    "degC": ("°C", "temperature", 1),
    "W/m2": ("W/m²", "irradiance", 0),
    "m3/h": ("m³/h", "volume_flow_rate", 3),
    "V": ("V", "voltage", 1),
    "A": ("A", "current", 2),
    "Hz": ("Hz", "frequency", 2),
    "VA": ("VA", "apparent_power", 0),
    "var": ("var", "reactive_power", 0),
    "m/s": ("m/s", "wind_speed", 1),
    "bar": ("bar", "pressure", 2),
}
_SITE_TOTALS = ("pv_production", "demand", "demand_system", "demand_household", "useful_heat", "useful_cold")
# The others are announced too, but switched off until someone wants them.
_USUAL = (
    *_SITE_TOTALS, "grid_import", "pv_exported", "pv_self_consumed", "self_consumption", "self_sufficiency", "cop",
    "eer", "gas_utilisation", "electricity", "heat", "cold", "fuel", "soc", "temperature", "stratification",
)  # fmt: skip


@dataclass(frozen=True, slots=True)
class Meter:
    """A lifetime total in kWh."""

    name: str  # <scope>.<id>
    title: str
    keys: list[str]


def meters(catalogue: Catalogue) -> list[Meter]:
    """The grid's own meter is preferred to the split, since its counters also cover gaps."""
    grids = [grid.name for grid in catalogue.plant.grids if grid.has("imported")]
    imported = [f"{name}.imported" for name in grids] or ["site.grid_import"]
    exported = [f"{name}.exported" for name in grids] or ["site.pv_exported", "site.battery_to_grid"]
    found = [
        Meter(name, title, known)
        for name, title, keys in (
            ("site.grid_import", "Grid import", imported),
            ("site.grid_export", "Grid export", exported),
        )
        if (known := [key for key in keys if key in catalogue.plant.keys])
    ]
    for each in catalogue:
        wanted = each.id in _SITE_TOTALS if each.scope == "site" else each.scope not in grids and each.rate_unit == "W"
        if wanted and each.growing and not each.id.startswith("expected"):
            found.append(Meter(f"{each.scope}.{each.id}", _title(each), list(each.formula.keys)))
    return found


def discovery(catalogue: Catalogue, mqtt: MqttSettings, version: str) -> dict[str, dict[str, Any]]:
    """Payloads by topic."""
    site = catalogue.site
    root = mqtt.root(site.id)
    device = {"identifiers": [_identifier(root)], "name": site.id, "model": "sunledger", "sw_version": version}
    found = {}
    for platform, name, config in (*_totals(catalogue), *_indicators(catalogue, mqtt), *_devices(site, mqtt)):
        unique = _identifier(f"{root}/{name}")
        availability = [{"topic": f"{root}/status"}]
        if online := config.pop("while_online", None):
            template = "{{ 'online' if value_json['online'] else 'offline' }}"
            availability.append({"topic": f"{root}/device/{online}/status", "value_template": template})
        found[f"{mqtt.discovery_prefix}/{platform}/{unique}/config"] = {
            **config,
            "state_topic": f"{root}/{config['state_topic']}",
            "unique_id": unique,
            "availability": availability,
            "availability_mode": "all",
            "device": device,
            "origin": {"name": "sunledger", "sw_version": version},
        }
    return found


_Entities = Iterator[tuple[str, str, dict[str, Any]]]  # platform, a name unique in the site, settings


def _totals(catalogue: Catalogue) -> _Entities:
    energy = {"device_class": "energy", "unit_of_measurement": "kWh", "suggested_display_precision": 1}
    for meter in meters(catalogue):
        state = _state("totals", "values", *meter.name.split("."))
        yield (
            "sensor",
            f"total/{meter.name}",
            {"name": meter.title, **state, **energy, "state_class": "total_increasing"},
        )


def _indicators(catalogue: Catalogue, mqtt: MqttSettings) -> _Entities:
    for each in catalogue:
        forms: list[tuple[str, str, tuple[str, ...]]] = []
        if each.rate_unit and each.live:
            forms.append(("now", each.rate_unit, ("now", "values", each.scope, each.id)))
        if each.unit == "1" and each.live and mqtt.indicators < float("inf"):
            forms.append(("today", "1", ("indicators/today", "indicators", each.scope, each.id, "value")))
        for when, unit, path in forms:
            scale, shown = display_unit(each.id, unit)
            config = {
                "name": f"{_title(each)} {when}",
                **_state(*path, scale=scale),
                **_measurement(unit if unit in _CLASSES else shown, each.id),
                "enabled_by_default": each.id in _USUAL,
            }
            yield "sensor", f"{when}/{each.scope}.{each.id}", config


def _devices(site: Site, mqtt: MqttSettings) -> _Entities:
    problem = {"state_topic": "health", "value_template": "{{ 'ON' if value_json['alarms'] else 'OFF' }}"}
    yield "binary_sensor", "alarm", {"name": "Alarm", "device_class": "problem", **problem}
    for name, device in site.devices.items():
        if device.spec.scheme == "file":
            continue
        online = {
            "state_topic": f"device/{name}/status",
            "value_template": "{{ 'ON' if value_json['online'] else 'OFF' }}",
        }
        kind = {"device_class": "connectivity", "entity_category": "diagnostic"}
        yield "binary_sensor", f"online/{name}", {"name": f"{name} connection", **online, **kind}
        # A device's own counters are left out: they wrap, dip and get replaced.
        for point, described in device.description.points.items() if mqtt.readings < float("inf") else ():
            if described.unit in _CLASSES or described.unit == "%":
                config = {
                    "name": f"{name} {point}",
                    **_state(f"device/{name}", "values", point),
                    **_measurement(described.unit, point),
                    "enabled_by_default": described.unit in ("degC", "W/m2"),
                    "while_online": name,
                }
                yield "sensor", f"point/{name}.{point}", config


def _measurement(unit: str, id: str) -> dict[str, Any]:
    """A difference in K gets no class: as a temperature, Home Assistant would take 273 off it."""
    of_percent = {"soc": "battery", "humidity": "humidity"}.get(id.rpartition("_")[2]) if unit == "%" else None
    spelt, kind, decimals = _CLASSES.get(unit, (unit, of_percent, 1 if unit else 2))
    config = {"unit_of_measurement": spelt, "device_class": kind, "state_class": "measurement"}
    return {key: value for key, value in config.items() if value} | {"suggested_display_precision": decimals}


def _state(topic: str, *path: str, scale: float = 1) -> dict[str, str]:
    """A value that is left out renders as None, which Home Assistant shows as unknown."""
    *tables, last = (json.dumps(key, ensure_ascii=False) for key in path)
    value = "value_json" + "".join(f".get({key}, {{}})" for key in tables) + f".get({last})"
    if scale == 1:
        return {"state_topic": topic, "value_template": f"{{{{ {value} }}}}"}
    template = f"{{% set v = {value} %}}{{{{ none if v is none else (v * {scale:g}) | round(2) }}}}"
    return {"state_topic": topic, "value_template": template}


def _title(indicator: Indicator) -> str:
    title = indicator.title
    return title if indicator.scope == "site" else f"{indicator.scope} {title if title[1].isupper() else title.lower()}"


def _identifier(name: str) -> str:
    """In the few characters that a discovery topic allows; the checksum keeps names apart that then look alike."""
    return f"{re.sub(r'[^A-Za-z0-9]+', '_', name)}_{crc32(name.encode()):08x}"
