"""The live flow pictures: for electricity and for heat, what gives and what takes at this moment."""

from typing import Any

from gateway.indicators import Catalogue
from gateway.reports.figures import display_unit, number
from gateway.reports.svg import BLUE, COLD, GREEN, GREY, HEAT, SOLAR

Node = dict[str, Any]


def pictures(catalogue: Catalogue, values: dict[str, dict[str, float]]) -> list[dict[str, Any]]:
    """`values` are those of `now`. A node's `power` is positive from left to right, and None while it is unknown."""
    now = _Now(catalogue, values)
    both = (("Electricity", *now.electricity(), ""), ("Heat", *now.heat(), now.stratification()))
    return [
        {"title": title, "left": left, "right": right, "remark": remark}
        for title, left, right, remark in both
        if left or right or remark
    ]


class _Now:
    def __init__(self, catalogue: Catalogue, values: dict[str, dict[str, float]]) -> None:
        self._catalogue = catalogue
        self._plant = catalogue.plant
        self._values = values

    def electricity(self) -> tuple[list[Node], list[Node]]:
        left = self._node("PV", "sun", SOLAR, "site", "pv_production")
        for battery in self._plant.batteries:
            for node in self._node(battery.name, "battery", GREEN, battery.name, "electricity"):
                state = _direction(node["power"], "discharging", "charging")
                left.append(node | {"remark": " · ".join(filter(None, (self._worded(battery.name, "soc"), state)))})
        grids = [
            node for each in self._plant.grids for node in self._node("Grid", "grid", BLUE, each.name, "electricity")
        ]
        for node in grids or self._unmetered_grid():
            left.append(node | {"remark": _direction(node["power"], "importing", "exporting")})
        right = self._node("Heating", "heat_pump", HEAT, "site", "demand_system")
        right += self._node("Household", "house", GREY, "site", "demand_household") if right else []
        if len(right) < 2 and not self._plant.system_only:
            right = self._node("Demand", "house", GREY, "site", "demand") or right
        return left, right

    def heat(self) -> tuple[list[Node], list[Node]]:
        left, right = [], []
        for field in self._plant.collectors:
            left += self._node(field.name, "sun", SOLAR, field.name, "heat", self._worded(field.name, "irradiation"))
        for unit in self._plant.generators:
            cop = self._worded(unit.name, "cop_running")
            left += self._node(unit.name, unit.component.type, HEAT, unit.name, "heat", cop and f"COP {cop}")
            left += self._node(unit.name, "cold", COLD, unit.name, "cold", "cold")
        for use in self._plant.uses:
            icon = "water" if use.component.purpose in ("hot_water", "pool") else "radiator"
            right += self._node(use.name, icon, HEAT, use.name, "heat")
            right += self._node(use.name, "cold", COLD, use.name, "cold", "cold")
        return left, right

    def stratification(self) -> str:
        tanks = [each.scope for each in self._catalogue if each.id == "stratification"]
        return ", ".join(f"{name}: top {self._worded(name, 'stratification') or '– K'} above bottom" for name in tanks)

    def _unmetered_grid(self) -> list[Node]:
        nodes = self._node("Grid", "grid", BLUE, "site", "grid_import")
        site = self._values.get("site", {})
        if nodes and nodes[0]["power"] is not None:
            nodes[0]["power"] -= site.get("pv_exported", 0.0) + site.get("battery_to_grid", 0.0)
        return nodes

    def _node(self, label: str, icon: str, colour: str, scope: str, id: str, remark: str = "") -> list[Node]:
        """None at all where the site does not yield this figure."""
        node = {"label": label, "icon": icon, "colour": colour, "power": self._values.get(scope, {}).get(id)}
        return [node | {"remark": remark}] if self._catalogue.get(scope, id) else []

    def _worded(self, scope: str, id: str) -> str:
        indicator, value = self._catalogue.get(scope, id), self._values.get(scope, {}).get(id)
        if not indicator or value is None:
            return ""
        scale, unit = display_unit(id, indicator.rate_unit or "")
        return f"{number(value * scale, 0 if unit in ('%', 'W/m²') else 1)} {unit}".strip()


def _direction(power: float | None, forward: str, reverse: str) -> str:
    return "" if power is None or abs(power) < 5 else forward if power > 0 else reverse
