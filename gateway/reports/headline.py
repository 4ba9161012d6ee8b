"""Which few figures stand for a site."""

from gateway.indicators import Catalogue, Indicator, Period

# In order of interest. An id with no scope is that of every component that has it.
_LEADING = """
    site.pv_production site.demand site.self_consumption site.self_sufficiency site.useful_heat site.useful_cold cop
    site.spf_total site.solar_thermal_fraction site.grid_import site.renewable_energy_ratio site.pv_exported
    heat electricity thermal_efficiency electrical_efficiency gas_utilisation eer specific_yield performance_ratio
    heat_per_area irradiation stratification temperature heating_discomfort cooling_discomfort
""".split()  # noqa: SIM905


def leading(catalogue: Catalogue, period: Period, count: int) -> list[Indicator]:
    """Up to `count` indicators that have a value in the period."""
    valued = _valued(catalogue, period)
    ranked = sorted((each for each in valued if _name(each) in _LEADING), key=lambda each: _LEADING.index(_name(each)))
    return (ranked or valued)[:count]


def headline(catalogue: Catalogue, period: Period) -> list[Indicator]:
    """Everything with a target and a value, after enough leading figures to fill rows of four."""
    targeted = [each for each in _valued(catalogue, period) if each.target]
    room = max(8 - len(targeted), 4 + -len(targeted) % 4)
    others = [each for each in leading(catalogue, period, room + len(targeted)) if not each.target]
    return [*others[:room], *targeted]


def label(indicator: Indicator) -> str:
    return indicator.title if indicator.scope == "site" else f"{indicator.title}, {indicator.scope}"


def _name(indicator: Indicator) -> str:
    return f"site.{indicator.id}" if indicator.scope == "site" else indicator.id


def _valued(catalogue: Catalogue, period: Period) -> list[Indicator]:
    """Leaves out the indicators that only repeat a setting."""
    scopes, measured = period["indicators"], (each for each in catalogue if each.formula.keys)
    return [each for each in measured if scopes.get(each.scope, {}).get(each.id, {}).get("value") is not None]
