"""The reference page. Write it with `python -m gateway.indicators.manual > docs/indicators.md`."""

import re
from collections.abc import Iterator

from gateway.indicators.declaration import Declaration
from gateway.indicators.declared import GROUPS, declarations
from gateway.indicators.lookup import REPORTS, unit_of

_INTRODUCTION = """\
# Indicators

<!-- Generated: python -m gateway.indicators.manual > docs/indicators.md -->

An indicator appears under `site` or under a component's name. `sunledger check SITE` lists those that a site yields,
and what each of the others lacks. `sunledger indicators ID` explains one; with `--site SITE` it also shows the sums
behind its value: from the ledger, else from the logger files, or from `--totals FILE`. [Assessment](assessment.md)
covers factors, prices, baselines and targets.

## Reading a figure

| Field | Meaning |
|---|---|
| `value` | To six decimals; ratios are fractions. `null` when undefined or unknown, never zero in its place. |
| `coverage` | The share of the period that the value rests on. |
| `estimated` | The share of the period that was bridged from counters; a part of `coverage`. |
| `reason` | Why there is no value, or what to bear in mind about the one there is. |
| `target` | `min`, `max` and `met`, if the indicator has a target. |

- A ratio or a saving is taken over the time in which all its inputs were known.
- A total counts all that is known of each term, and has the coverage of the term that is known least. It is `null`
  if a term is not known at all.
- An indicator that needs a meter which the site does not have is left out. Where only some PV fields have one,
  the site's figures count those, and name the others in `reason`.
- An efficiency needs 20 W/m2 for an hour, or as much light over a longer period.
- `cop` is given for electric heat pumps only. Heat over the electricity of a gas-driven one says nothing.
- `renewable_energy_ratio` is net of export, so it passes 100 % where more is fed in than bought, and says so.
- Figures over the plant's life need a year with 95 % coverage, and are published only in windows of a year.
  Figures that are only settings, such as `capex`, are in reports and not in windows.
- The column *Now* gives the unit of the instantaneous form, which has the same id.

## Terms

| Term | Meaning |
|---|---|
| PV on site | `pv_self_consumed` + `pv_to_battery` |
| own supply | demand less what the grid supplied to it |
| export | the grid meter's count, else `pv_exported` + `battery_to_grid` |
| renewable heat in | collector heat + heat from the ground or the air (metered, else heat less the inputs) + biofuel |
| heat in | the same with all fuels |
| direct heat | `heat_direct`; else all of a field's heat, unless the plant has `source: solar` or ground injection |
| useful | heat and cold of the `heat_use` components |
| energy provided | useful + the household's own supply, directly from PV or through the battery |

The `_system` and `_household` forms share the battery's charge by who drew on the battery in that period, else by
demand. The household has no heat.
"""

_DEPARTURES = """
## Departures from the reports

| Place | The report | Here |
|---|---|---|
| D1 table 3, house A | 7894 kWh "to battery" includes the 4323 kWh used directly | 3571 kWh |
| D1 table 2 | utilisation and regeneration differ from what table 3 gives | the equations |
| SH AUX09 | emission factors times primary energy | times delivered energy, unless `ghg_basis: primary` |
| SH AUX15 | subtracts OPEX from a saving that is net of it | the cash flow is `opex_avoided` |
| SH 10 | cost over final energy bought | over useful heat, as D1 45 |
| SH 21 | solar heat is not in the denominator | it is, as in D1 16 |
| SH table 36 | heating values of gases are headed kWh/kg, but are mostly kWh/m3 | `heating_value` in the site file |
"""


def _row(each: Declaration) -> str:
    cells = (f"`{each.id}`", each.title, unit_of(each), each.rate_unit or "", each.formula, ", ".join(each.sources))
    return f"| {' | '.join(cells)} |"


def _natural(place: str) -> list[tuple[str, int]]:
    return [(word, int(number or 0)) for word, number in re.findall(r"(\D*)(\d*)", place)]


def _index(report: str) -> Iterator[str]:
    ids: dict[str, dict[str, None]] = {}
    for each in declarations():
        for name, _, place in (source.partition(" ") for source in each.sources):
            if name == report:
                ids.setdefault(place, {})[f"`{each.id}`"] = None
    yield f"\n### {report}\n\n{REPORTS[report]}. A bare number is an equation.\n\n| Place | Ids |\n|---|---|"
    for place in sorted(ids, key=_natural):
        yield f"| {report} {place} | {', '.join(ids[place])} |".replace("  ", " ")


def reference_page() -> str:
    lines = [_INTRODUCTION.rstrip()]
    for group in GROUPS:
        lines.append(f"\n## {group.title}\n\n| Id | Title | Unit | Now | Formula | Source |\n|---|---|---|---|---|---|")
        lines += map(_row, group.declarations)
    lines += [_DEPARTURES.rstrip(), "\n## By equation and code"]
    lines += [line for report in REPORTS for line in _index(report)]
    return "\n".join(lines)


if __name__ == "__main__":
    print(reference_page())
