"""Refuses names in `assessment` that stand for nothing, since a misspelt price or target would be ignored."""

from collections.abc import Collection, Iterable, Mapping

from drivers import SettingError
from drivers.errors import unknown
from gateway.indicators.declared import declarations
from gateway.indicators.plant import Plant
from gateway.site import Site
from gateway.site.assessment.factors import DRIVE_HEAT, EXPORT, SETS
from gateway.site.assessment.prices import FEED_IN
from gateway.site.components import Generator

_PUBLISHED = frozenset(carrier for factors in SETS.values() for carrier in factors)
_OWN_CARRIER = " (a carrier of your own needs an entry in assessment.factors)"


def check_names(site: Site) -> None:
    """All that can be told without knowing which sums the site has."""
    _check_carriers(site)
    for name in site.settings.assessment.targets.own:
        scope, _, id = name.rpartition(".")
        if scope not in (scopes := ["", "site", *site.plant]):
            raise SettingError(unknown("component", scope, scopes[1:]), "assessment", "targets", name)
        if id not in (ids := {each.id for each in declarations()}):
            raise SettingError(unknown("indicator", id, ids), "assessment", "targets", name)


def _check_carriers(site: Site) -> None:
    """A carrier that no set has must be both used and described, by a price or by factors."""
    assessment = site.settings.assessment
    baseline = assessment.baseline
    used: dict[tuple[str | int, ...], str | None] = {
        ("plant", name, "carrier"): unit.carrier for name, unit in site.components(Generator).items()
    }
    if baseline and baseline.reference:
        used["assessment", "baseline", "reference", "carrier"] = baseline.reference.carrier
    for index, bill in enumerate(baseline.bills if baseline else ()):
        used |= {("assessment", "baseline", "bills", index, carrier): carrier for carrier in bill.bought}
    bought = _PUBLISHED - {EXPORT, DRIVE_HEAT}
    described = {*bought, *assessment.factors.own, *assessment.prices.tariffs}
    for keys, carrier in used.items():
        if carrier and carrier not in described:
            raise SettingError(unknown("carrier", carrier, described) + _OWN_CARRIER, *keys)
    own = set(filter(None, used.values()))
    _refuse_others(assessment.factors.own, {*_PUBLISHED, *own, "set"}, "factors")
    _refuse_others(assessment.prices.tariffs, {*bought, *own, FEED_IN, "currency"}, "prices")


def _refuse_others(names: Iterable[str], valid: Collection[str], section: str) -> None:
    for name in names:
        if name not in valid:
            raise SettingError(unknown("key", name, valid), "assessment", section, name)


def check_targets(plant: Plant, is_total: Mapping[tuple[str, str], bool]) -> None:
    """`is_total` has every indicator that means something for the site, by scope and id."""
    for name, target in plant.assessment.targets.own.items():
        scope, _, id = name.rpartition(".")
        found = [total for key, total in is_total.items() if key[1] == id and scope in ("", key[0])]
        if not (found or plant.stated):  # beside a totals file, the target may be meant for the site's meters
            raise SettingError(f"{scope or 'this plant'} has no `{id}`", "assessment", "targets", name)
        if target.per and not all(found):
            raise SettingError(f"`per` is for totals, and `{id}` is not one", "assessment", "targets", name, "per")
