"""Sites and sums written out in a test, and the indicators that follow from them."""

import tempfile
from pathlib import Path
from textwrap import dedent

from gateway import api
from gateway.accounting.slots import Part, Totals
from gateway.indicators import Catalogue

T0 = 1_780_272_000  # Monday 2026-06-01T00:00:00Z


def site_text(body, **settings):
    head = ", ".join(f"{key}: {value}" for key, value in {"id": "test", "timezone": "UTC", **settings}.items())
    return f"site: {{{head}}}\n{dedent(body).strip()}\n"


def site_of(body, **settings):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "site.yaml")
        path.write_text(site_text(body, **settings))
        return api.load_site(path)


def flat(period):
    """Figures by `scope.id`."""
    return {f"{row['scope']}.{row['id']}": row for row in api.rows(period)}


def values(period):
    return {name: figure["value"] for name, figure in flat(period).items()}


def year_of(site, sums):
    return api.assess(site, sums, "2025-01-01", "2026-01-01")


def totals_of(*parts, hours=None):
    """Each part is (hours, sums), or (hours, sums, estimated keys). The period is as long as they are, or `hours`."""
    made = [Part(length * 3600, sums, frozenset(*guessed)) for length, sums, *guessed in parts]
    return Totals(T0, T0 + 3600 * (hours or sum(part[0] for part in parts)), made)


def measured(site, *parts, hours=None):
    """The figures of sums that came from meters."""
    totals = totals_of(*parts, hours=hours)
    return flat(Catalogue(site, totals.keys()).period(totals))
