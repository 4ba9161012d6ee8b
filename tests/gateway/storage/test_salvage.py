import os
import random
from contextlib import closing

import pytest

from gateway.accounting.accountant import Changes
from gateway.accounting.slots import SLOT, Part, Slot
from gateway.site import load_site
from gateway.storage.database import FILE_NAME, connect
from gateway.storage.ledger import Ledger, reading
from gateway.storage.salvage import finish_interrupted, salvage
from gateway.storage.store import check
from tests.support.gateway import NOON, write_site

PAGE = 4096
SLOTS = 2000


@pytest.fixture
def written(tmp_path):
    site = load_site(write_site(tmp_path, {"pv": 1, "load": 2}))
    noise = random.Random(1).random
    slots = [
        Slot(NOON + n * SLOT, [Part(SLOT, {f"roof.sum{key}": noise() for key in range(20)})]) for n in range(SLOTS)
    ]
    with closing(connect(tmp_path / FILE_NAME)) as connection, connection:
        Ledger(connection, site).record(Changes(slots))
    return site, tmp_path / FILE_NAME, {slot.start: slot for slot in slots}


def overwrite(path, *pages):
    with path.open("r+b") as file:
        for page in pages:
            file.seek(page * PAGE)
            file.write(random.Random(page).randbytes(PAGE))


@pytest.mark.parametrize(
    ("harm", "least"),
    [
        (lambda path: overwrite(path, 0), SLOTS),
        (lambda path: overwrite(path, 40), SLOTS - 25),  # a page holds about twenty
        (lambda path: overwrite(path, 0, 20, 50, 51, 80), SLOTS - 100),
        (lambda path: os.truncate(path, path.stat().st_size // 2 + 100), SLOTS * 0.4),
        (lambda path: path.write_bytes(b"not a database" * 50), 0),
    ],
)
def test_what_still_reads_is_kept_and_nothing_is_made_up(written, harm, least):
    site, path, slots = written
    harm(path)
    damaged = path.read_bytes()
    result = salvage(path)
    assert (result.folder / FILE_NAME).read_bytes() == damaged
    with closing(connect(path)) as connection, connection:  # the next slot has the days added up again
        Ledger(connection, site).record(Changes([Slot(NOON + 2 * SLOTS * SLOT, [Part(SLOT, {"roof.other": 1})])]))
    with reading(path.parent, site) as ledger:
        check(ledger.connection)
        kept = list(ledger.slots(0, NOON + SLOTS * SLOT))
        total = ledger.totals(0, 2**32).over(("roof.sum0",)).sums["roof.sum0"]
    assert len(kept) == result.slots >= least and all(slot == slots[slot.start] for slot in kept)
    assert total == pytest.approx(sum(slot.parts[0].sums["roof.sum0"] for slot in kept))


def test_a_salvage_cut_short_before_its_last_step_is_finished(written):
    site, path, _ = written
    path.rename(path.with_name(FILE_NAME + ".new"))
    finish_interrupted(path)
    with reading(path.parent, site) as ledger:
        assert ledger.span() == (NOON, NOON + SLOTS * SLOT)
