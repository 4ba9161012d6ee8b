"""`balance`, and the faults of `sign` and `scale` that show only in it: the grid and a battery flow both ways."""

from collections.abc import Iterator
from itertools import pairwise
from statistics import median

from gateway.commissioning.checks.blame import likeliest
from gateway.commissioning.checks.bus_bar import BusBar, Meter
from gateway.commissioning.checks.sign import LEAST_POWER, phases, reversed_meter, reversed_phases
from gateway.commissioning.findings import Verdict, times, watts
from gateway.commissioning.observation import Observation, Series, added, combined, scaled, share
from gateway.site.sources import Tap

_RATIO = "check the current transformer's ratio, and the `unit` and `scale` of its points"
_USUAL_FACTORS = (1e3, 1e-3, 100, 0.01, 10, 0.1)


def _obstacle(bar: BusBar, suspects: set[str]) -> str:
    if not bar.of_kind("grid"):
        return "the plant has no grid meter"
    if silent := [meter.component for meter in bar.meters if not meter.power]:
        return f"no power is known for {', '.join(silent)}"
    if doubted := sorted(suspects.intersection(device for meter in bar.meters for device in meter.devices)):
        return f"not judged until {', '.join(doubted)} is mended"
    return "" if bar.rest() else "the meters were never read at the same time"


def _without_doubted_parts(bar: BusBar, suspects: set[str]) -> BusBar:
    return BusBar([each for each in bar.meters if each.kind != "part" or not suspects.intersection(each.devices)])


def _listed(bar: BusBar) -> str:
    return ", ".join(f"{each.component} {watts(each.power.median)} ({'+'.join(each.devices)})" for each in bar.meters)


def balance(seen: Observation, suspects: set[str]) -> Iterator[Verdict]:
    bar = _without_doubted_parts(BusBar.of(seen), suspects)
    doubted = sorted(suspects.intersection(device for meter in bar.meters for device in meter.devices))
    obstacle = _obstacle(bar, set())
    if obstacle or (doubted and bar.holds()):
        yield Verdict("skipped", None, obstacle or _obstacle(bar, suspects))
        return
    rest = bar.rest().median
    if not bar.holds():
        yield _miss(seen, bar, doubted)
    elif max(abs(meter.power.median) for meter in bar.meters) < 100:
        yield Verdict("skipped", None, "too little power flows")
    elif bar.is_closed:
        yield Verdict("pass", None, f"{_listed(bar)} add up to within {watts(abs(rest))}")
    else:
        evidence = f"{_listed(bar)} leave {watts(rest)} for other loads, which is possible"
        yield Verdict("skipped", None, f"{evidence}; only a meter on the whole load could prove it")


def _miss(seen: Observation, bar: BusBar, doubted: list[str]) -> Verdict:
    rest = bar.rest().median
    outcome = "more comes in than is used" if rest > 0 else "more is used or exported than comes in"
    evidence = f"{_listed(bar)}: {watts(abs(rest))} {outcome}"
    if doubted:
        return Verdict("fail", doubted[0], evidence, f"mend {', '.join(doubted)} first")
    if (blame := likeliest(seen, bar)) and (tap := blame.meter.tap):
        evidence += f". The likeliest cause is {tap.device}: {blame.reason}"
        return Verdict("fail", tap.device, evidence, blame.fix, seen.line("plant", blame.meter.component))
    fix = "check what each meter is wired to, its direction and its ratio, and that no generator is left out"
    return Verdict("fail", None, f"{evidence}. Any of them could be the cause; switch a large load to tell", fix)


def balance_scale(seen: Observation, suspects: set[str]) -> Iterator[Verdict]:
    bar = BusBar.of(seen)
    if _obstacle(bar, suspects):
        return
    if not bar.is_closed:
        yield from _grid_scale(seen, bar)
        return
    if bar.holds() or _cures(seen, bar):
        return
    if not (found := _factors(bar, usual=True)):
        found = _factors(bar, usual=False)
    if len(found) == 1 and (tap := found[0][0].tap):
        evidence = f"{_listed(bar)} would add up if {tap.device} shows {times(found[0][1])} the true power"
        yield Verdict("fail", tap.device, evidence, _RATIO, seen.line("devices", tap.device))


def _grid_scale(seen: Observation, bar: BusBar) -> Iterator[Verdict]:
    for grid in bar.of_kind("grid"):
        ratios = _against_pv(bar, grid)
        factor = -median(ratios) if len(ratios) >= 4 else 0.0
        if (
            grid.tap
            and factor > 3
            and share([-each / factor for each in ratios], lambda each: 0.7 < each < 1.3) >= 0.75
        ):
            evidence = f"{grid.component} moves {times(factor)} as far as PV does, over {len(ratios)} changes"
            yield Verdict("fail", grid.tap.device, evidence, _RATIO, seen.line("devices", grid.tap.device))


def _factors(bar: BusBar, usual: bool) -> list[tuple[Meter, float]]:
    """The meters that would close the balance if they were too high by a factor: a power of ten, or a large one."""
    found = []
    for meter in bar.meters:
        needed = scaled(bar.changed(meter, scaled(meter.power, 0)).rest(), 1 if meter.kind == "load" else -1)
        ratio = combined(lambda shown, true: shown / true if abs(true) > 100 else None, meter.power, needed)
        if ratio and (factor := ratio.median) > 0:
            others = max(abs(each.power.median) for each in bar.meters if each is not meter)
            dwarfs = factor > 8 and abs(meter.power.median) > 4 * others
            fits = any(abs(factor / each - 1) < 0.05 for each in _USUAL_FACTORS) if usual else dwarfs
            if fits and bar.is_cured_by(meter, scaled(meter.power, 1 / factor)):
                found.append((meter, factor))
    return found


def balance_signs(seen: Observation, suspects: set[str]) -> Iterator[Verdict]:
    bar = _without_doubted_parts(BusBar.of(seen), suspects)
    doubted = set(suspects)
    by_charge = {each.component: _charge_follows(seen, each) for each in bar.of_kind("battery")}
    for meter in bar.of_kind("battery"):
        if (verdict := by_charge[meter.component]) and verdict.level == "fail":
            doubted.update(meter.devices)
    proven = [name for name, verdict in by_charge.items() if verdict]
    for meter in bar.of_kind("grid", "battery"):
        if tap := meter.tap:
            obstacle = _obstacle(bar, doubted) and f"{meter.component}: {_obstacle(bar, doubted)}"
            yield by_charge.get(meter.component) or (
                Verdict("skipped", tap.device, obstacle) if obstacle else _two_way(seen, bar, meter, tap, proven)
            )


def _cures(seen: Observation, bar: BusBar) -> list[tuple[Meter, int]]:
    """The meters (0) and single phases (1 to 3) that would put the balance right by being turned round."""
    found = []
    for meter in bar.of_kind("grid", "battery"):
        if bar.is_cured_by(meter, scaled(meter.power, -1)):
            found.append((meter, 0))
        elif meter.tap and bar.is_closed:
            for number, phase in phases(seen, meter.tap).items():
                if meter.kind == "grid":
                    may_be = not _exceeds_generation(bar, scaled(phase, -1))
                else:  # a battery's phases all flow one way
                    may_be = phase.median * meter.power.median <= 0
                if may_be and bar.is_cured_by(meter, added(meter.power, scaled(phase, -2))):
                    found.append((meter, number))
    return found


def _two_way(seen: Observation, bar: BusBar, meter: Meter, tap: Tap, proven: list[str]) -> Verdict:
    name = meter.component
    if meter.kind == "grid" and (verdict := _phase_exports(seen, bar, tap)):
        return verdict
    # A part that reads too high must not be put down to the grid, so only the supply can convict it.
    witness = bar if bar.is_closed else bar.supply_only
    if not witness.holds():
        cures = [(each, phase) for each, phase in _cures(seen, witness) if each.component not in proven]
        if not cures or any(each is not meter for each, _ in cures):
            return Verdict("skipped", tap.device, f"{name}: its direction alone does not explain the balance")
        if not cures[0][1]:
            evidence = f"{_listed(witness)} are possible only with {name} the other way round"
            if not bar.is_closed and any(each.power.median > 200 for each in bar.of_kind("pv")):
                evidence += ", unless it reads too high or PV too low"
            return reversed_meter(seen, name, "electricity", tap, evidence)
        numbers = [phase for _, phase in cures]
        either = " or ".join(f"L{number}" for number in numbers)
        return reversed_phases(tap, numbers[:1], f"{_listed(bar)} would add up with {either} of {name} turned round")
    if bar.holds() and not bar.changed(meter, scaled(meter.power, -1)).holds():
        return Verdict("pass", tap.device, f"{name} reads {watts(meter.power.median)}; the opposite would not add up")
    if meter.kind == "grid" and not bar.is_closed and (verdict := _follows_pv(seen, bar, meter, tap)):
        return verdict
    advice = "repeat with PV off or a large load on"
    return Verdict("skipped", tap.device, f"{name}: {watts(meter.power.median)} is possible either way round; {advice}")


def _exceeds_generation(bar: BusBar, phase: Series) -> bool:
    """No phase can export more than the site generates."""
    makers = [meter.power for meter in bar.of_kind("pv", "battery")]
    left = combined(lambda power, *made: power + 1.1 * sum(map(abs, made)), phase, *makers)
    return bool(left) and left.median < -LEAST_POWER


def _phase_exports(seen: Observation, bar: BusBar, tap: Tap) -> Verdict | None:
    each = phases(seen, tap)
    against = [number for number, phase in each.items() if _exceeds_generation(bar, phase)]
    if not against or not any(phase.median > LEAST_POWER for phase in each.values()):
        return None
    listed = ", ".join(f"L{number} {watts(phase.median)}" for number, phase in each.items())
    made = watts(sum(max(meter.power.median, 0) for meter in bar.of_kind("pv", "battery")))
    return reversed_phases(tap, against, f"the phases read {listed}, but the site generates {made}")


def _against_pv(bar: BusBar, grid: Meter) -> list[float]:
    """Loads do not follow the clouds, so each step up in PV is a step down at the grid, unless a battery takes it."""
    pv = added(*(meter.power for meter in bar.of_kind("pv")))
    stored = [meter.power for meter in bar.of_kind("battery")]
    stride = max(1, len(grid.power.times) // 30)
    ratios = []
    for before, after in pairwise(grid.power.times[::stride]):
        made, bought, *taken = (_step(each, before, after) for each in (pv, grid.power, *stored))
        if abs(made) > 100 and all(abs(each) < 20 for each in taken):
            ratios.append(bought / made)
    return [ratio for ratio in ratios if ratio == ratio]


def _follows_pv(seen: Observation, bar: BusBar, grid: Meter, tap: Tap) -> Verdict | None:
    ratios = _against_pv(bar, grid)
    if len(ratios) >= 4 and share(ratios, lambda ratio: 0.7 < ratio < 1.3) >= 0.75:
        evidence = (
            f"{grid.component}: import rises and falls with PV over {len(ratios)} changes; it should do the opposite"
        )
        return reversed_meter(seen, grid.component, "electricity", tap, evidence)
    if len(ratios) >= 4 and share(ratios, lambda ratio: -1.3 < ratio < -0.7) >= 0.75:
        return Verdict("pass", tap.device, f"{grid.component}: import falls as PV rises, over {len(ratios)} changes")
    return None


def _step(series: Series, before: float, after: float) -> float:
    first, second = series.at(before), series.at(after)
    return float("nan") if first is None or second is None else second - first


def _charge_follows(seen: Observation, battery: Meter) -> Verdict | None:
    charge, power, tap = seen.role(battery.component, "soc"), battery.power, battery.tap
    if not (charge and power and tap) or abs(power.median) < 200:
        return None
    change = charge.values[-1] - charge.values[0]
    one_way = share(power.values, lambda value: value * power.median >= 0) > 0.95
    if not one_way or abs(change) < max(0.5, 2 * charge.resolution):
        return None
    does = "discharges" if power.median > 0 else "charges"
    evidence = f"{battery.component} {does} at {watts(abs(power.median))}, and its charge moves by {change:+.1f} %"
    if change * power.median < 0:
        return Verdict("pass", tap.device, evidence)
    return reversed_meter(seen, battery.component, "electricity", tap, evidence)
