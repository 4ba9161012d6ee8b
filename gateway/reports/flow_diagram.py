"""The site's energy flows, from where they were bought or gathered to where they were used.

Columns: electricity's origins; its uses, and the heat generators' other inputs; the generators and collectors; all
heat and all cold; their uses.
"""

from gateway.indicators import Figure, heat
from gateway.indicators.formulas import Total
from gateway.indicators.heat import Unit
from gateway.reports.figures import GOOD_COVERAGE, share
from gateway.reports.markup import Html
from gateway.reports.report import Report
from gateway.reports.sankey import Link, Node, sankey
from gateway.reports.svg import BLUE, COLD, GREEN, GREY, HEAT, PURPLE, SOLAR

_SOURCES = {"air": "Air", "ground": "Ground", "solar": "Solar source heat", None: "Source heat"}
_INPUTS = {"fuel": ("Fuel", PURPLE), "drive_heat": ("Drive heat", HEAT)}
_SMALL = 0.002  # of a whole; a rest below it is rounding


def flow_diagram(report: Report) -> Html | None:
    flows = _Flows(report)
    system = flows.electricity()
    flows.generators(system)
    flows.collectors()
    flows.uses()
    return sankey(flows.nodes, flows.links, "kWh") if flows.links else None


class _Flows:
    def __init__(self, report: Report) -> None:
        self.nodes: list[Node] = []
        self.links: list[Link] = []
        self._report = report
        self._plant = report.catalogue.plant
        self._all = {"cold": self._node("Cold", 3, COLD), "heat": self._node("Heat", 3, HEAT)}

    def electricity(self) -> Node:
        """Returns the heating system's node."""
        pv = self._node("PV", 0, SOLAR, "site.pv_production")
        unsplit = self._node("Not split", 0, GREY)
        battery = self._node("From battery", 0, GREEN)
        grid = self._node("Grid", 0, BLUE, "site.grid_import")
        export = self._node("Exported", 1, BLUE)
        charge = self._node("To battery", 1, GREEN)
        untraced = self._node("PV, not split" if self._figure("site.demand") else "Use not metered", 1, GREY)
        self._link(pv, export, self._value("site.pv_exported"))
        self._link(pv, charge, self._value("site.pv_to_battery"))
        self._link(pv, untraced, self._value("site.pv_unsplit"))
        self._link(battery, export, self._value("site.battery_to_grid"))
        self._link(grid, charge, self._value("site.grid_to_battery"))
        divided = self._plant.has_system and self._alike("site.demand", "site.grid_to_system")
        demand = self._node("Demand", 1, GREY, "site.demand")
        household = self._node("Household", 1, GREY, "site.demand_household")
        system = self._node("Heating system", 1, GREY, "site.demand_system")
        users = {"household": household, "system": system} if divided else {"demand": demand}
        for user, node in users.items():
            for name, origin in (("pv", pv), ("battery", battery), ("grid", grid)):
                key = f"site.{name}_to_{user}".replace("pv_to_demand", "pv_self_consumed")
                self._link(origin, node, self._value(key))
            traced = sum(link.amount for link in self.links if link.target is node)
            self._link(unsplit, node, _rest(node.amount or 0.0, traced))
        return system

    def generators(self, system: Node) -> None:
        pumps = self._node("Pumps and controls", 2, GREY)
        loads = [load.name for load in self._plant.loads if load.component.part == "system"]
        units = sum(self._value(f"{unit.name}.electricity") for unit in self._plant.generators)
        metered = sum(self._value(f"{name}.electricity") for name in loads)
        self._link(system, pumps, metered or _rest(self._value("site.demand_system"), units))
        for unit in self._plant.generators:
            made = [key for flow in self._all if self._value(key := f"{unit.name}.{flow}") > 0]
            node = self._node(unit.name, 2, HEAT if heat.heats(unit) else COLD, *made)
            self._link(system, node, self._value(f"{unit.name}.electricity"))
            for flow, (label, colour) in _INPUTS.items():
                key = f"{unit.name}.{flow}"
                self._link(self._node(label, 1, colour, key), node, self._value(key))
            if unit.component.type == "heat_pump":
                amount, remark = self._source_heat(unit)
                self.nodes.append(source := Node(_SOURCES[unit.component.source], 1, GREEN, remark=remark))
                self._link(source, node, amount)
            for flow, whole in self._all.items():
                self._link(node, whole, self._value(f"{unit.name}.{flow}"), whole.colour)

    def collectors(self) -> None:
        indirect = self._node("To source or ground", 3, GREEN)
        untraced = self._node("Solar, use not known", 3, GREY)
        for field in self._plant.collectors:
            node = self._node(f"{field.name} (solar)", 2, SOLAR, f"{field.name}.heat")
            gained, known = self._value(f"{field.name}.heat"), heat.direct_heat(field)
            direct = 0.0 if known.lacks else self._number(Total(known))
            self._link(node, self._all["heat"], direct)
            self._link(node, untraced if known.lacks else indirect, _rest(gained, direct))

    def uses(self) -> None:
        for flow, whole in self._all.items():
            keys = [f"{use.name}.{flow}" for use in self._plant.uses if use.has(flow)]
            drives = [f"{unit.name}.drive_heat" for unit in self._plant.generators if flow == "heat"]
            supplied = sum(link.amount for link in self.links if link.target is whole)
            for key in keys:
                self._link(whole, self._node(key.partition(".")[0], 4, whole.colour, key), self._value(key))
            driving = min(supplied, sum(map(self._value, drives)))
            self._link(whole, self._node("To drive heat", 4, HEAT), driving)
            # What is left says something only where both sides were measured for the same time.
            suppliers = [each for each in (*self._plant.generators, *self._plant.collectors) if each.has(flow)]
            if keys and self._alike(*keys, *(f"{each.name}.{flow}" for each in suppliers)):
                rest = self._node("Lost, stored, other", 4, GREY)
                self._link(whole, rest, _rest(supplied, driving + sum(map(self._value, keys))), GREY)

    def _source_heat(self, unit: Unit) -> tuple[float, str]:
        """The amount, and a remark where no meter gives it."""
        if unit.has("source_heat"):
            return self._value(f"{unit.name}.source_heat"), ""
        on_ground = [each.name for each in self._plant.heat_pumps if each.component.source == "ground"]
        extracted = [f"{ground.name}.heat" for ground in self._plant.grounds]
        if on_ground == [unit.name] and extracted and self._alike(f"{unit.name}.heat", *extracted):
            return sum(map(self._value, extracted)), ""
        taken = heat.source_heat(unit)
        return 0.0 if taken.lacks else self._number(Total(taken)), "by difference"

    def _number(self, formula: Total) -> float:
        value = formula(self._report.totals)[0]
        return 0.0 if isinstance(value, str) else value

    def _figure(self, key: str) -> Figure | None:
        scope, _, id = key.partition(".")
        figure: Figure | None = self._report.whole["indicators"].get(scope, {}).get(id)
        return figure if figure and figure["value"] is not None else None

    def _value(self, key: str) -> float:
        return (figure["value"] or 0.0) if (figure := self._figure(key)) else 0.0

    def _alike(self, *keys: str) -> bool:
        """Whether all of these are known, and for about the same share of the time."""
        coverages = [figure["coverage"] if (figure := self._figure(key)) else 0.0 for key in keys]
        return min(coverages) > GOOD_COVERAGE * max(coverages)

    def _node(self, label: str, column: int, colour: str, *keys: str) -> Node:
        """`keys` are the figures that the node's own amount is the sum of."""
        coverage = min((figure["coverage"] for key in keys if (figure := self._figure(key))), default=None)
        amount = None if coverage is None else sum(map(self._value, keys))
        remark = f"{share(coverage)} coverage" if coverage is not None and coverage < GOOD_COVERAGE else ""
        self.nodes.append(node := Node(label, column, colour, amount, remark))
        return node

    def _link(self, source: Node, target: Node, amount: float, colour: str = "") -> None:
        if amount >= 0.0005:
            self.links.append(Link(source, target, amount, colour))


def _rest(whole: float, part: float) -> float:
    return whole - part if whole - part > _SMALL * whole else 0.0
