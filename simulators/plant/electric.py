"""The electrical side: loads, battery and grid."""

from collections import Counter

import numpy as np

from gateway.site.components import Battery, Generator, Grid, Load, SolarField
from gateway.site.load import Site
from gateway.site.sources import PHASE_ROLES
from simulators.plant.habits import APPLIANCES, Demand
from simulators.plant.signals import Series, Signals, positive
from simulators.settings import SimulationSettings

_ONE_WAY_EFFICIENCY = 0.95
_RESERVE = 0.05
_CONTROLS = 14.0  # W
_UNEVEN = (0.25, -0.08, -0.17)  # each phase's share of the household, less a third


class Switchboard:
    def __init__(self, site: Site, settings: SimulationSettings) -> None:
        self._site = site
        self._parts = Counter(load.part for load in site.components(Load).values())
        # A household is there when a meter could see it; with `boundary: system` the grid meter does not.
        behind_grid = site.components(Grid) and site.settings.site.boundary == "site"
        seen = self._parts["site"] or self._parts["household"] or behind_grid
        self._household = Demand(settings.seed, APPLIANCES, settings.household if seen else 0, site.zone, steady=0.15)
        self._capacity, self._limit = settings.battery_capacity * 3.6e6, settings.battery_power
        self._charge = 0.4

    def run(self, signals: Signals) -> None:
        site, values, nothing = self._site, signals.values, signals.constant(0)

        def total(role: str, *kinds: type[SolarField | Generator]) -> Series:
            names = [name for kind in kinds for name in site.components(kind)]
            return sum((values.get((name, role), nothing) for name in names), nothing)

        pv = total("electricity", SolarField)
        pumps = _CONTROLS + total("pumping", SolarField, Generator) if self._parts["system"] else nothing
        system = pumps + total("electricity", Generator)
        household = self._household.mean(signals.times, signals.step)
        batteries, grids = site.components(Battery), site.components(Grid)
        battery, soc = self._battery(signals, system + household - pv) if batteries else (nothing, nothing)
        grid = system + household - pv - battery
        whole = {"pv": pv, "system": system, "household": household, "battery": battery, "soc": soc, "grid": grid}
        values |= {("site", role): series for role, series in whole.items()}
        by_part = {"site": system + household, "system": pumps, "household": household}
        for name, load in site.components(Load).items():
            values[name, "electricity"] = by_part[load.part] / self._parts[load.part]
        for name in batteries:
            values[name, "electricity"], values[name, "soc"] = battery / len(batteries), soc
        for name in grids:
            values[name, "electricity"] = grid / len(grids)
            for role, uneven in zip(PHASE_ROLES, _UNEVEN, strict=True):
                values[name, role] = (grid / 3 + uneven * household) / len(grids)

    def _battery(self, signals: Signals, shortfall: Series) -> tuple[Series, Series]:
        """It follows the meter as far as its power and its charge allow. Returns its power and its charge in %."""
        giving, taking = (np.minimum(positive(sign * shortfall), self._limit) for sign in (1, -1))
        starts = np.arange(0, len(shortfall), signals.block)
        outs = np.add.reduceat(giving, starts) * signals.step / self._capacity / _ONE_WAY_EFFICIENCY
        ins = np.add.reduceat(taking, starts) * signals.step / self._capacity * _ONE_WAY_EFFICIENCY
        records = []
        for out, into in zip(outs.tolist(), ins.tolist(), strict=True):
            gives = min(1.0, max(0.0, self._charge - _RESERVE) / out) if out else 0.0
            takes = min(1.0, max(0.0, 1 - self._charge) / into) if into else 0.0
            records.append((gives, takes, 100 * self._charge))
            self._charge += takes * into - gives * out
        give, take, soc = signals.columns(records)
        return giving * give - taking * take, soc
