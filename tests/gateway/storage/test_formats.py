import gzip

import pytest

from gateway.storage.database import FILE_NAME, VERSION
from tests.support.gateway import Subscriber, daemon_running, until
from tests.support.programs import mosquitto
from tests.support.store_sample import MINUTES, SAMPLES, StillTime, read_meters, write_sample_site


@pytest.mark.parametrize("version", range(1, VERSION + 1))
async def test_a_store_of_every_format_opens_whole(tmp_path, version):
    (tmp_path / FILE_NAME).write_bytes(gzip.decompress((SAMPLES / f"format-{version}.sqlite3.gz").read_bytes()))
    clock = StillTime()
    clock.seconds = (MINUTES + 20) * 60
    with mosquitto(tmp_path) as port:
        async with (
            Subscriber(port) as seen,
            daemon_running(write_sample_site(tmp_path, port), tmp_path, clock) as daemon,
        ):
            assert list(daemon.live.alarms.active) == ["sample"]
            assert daemon.live.recall("sample") == {"kept": True}
            await read_meters(daemon, clock, range(MINUTES + 20, 93))
            await until(lambda: len(seen.slots()) == 6 and len(seen.on("device/load")) >= MINUTES + 24)
            await until(lambda: not daemon.live.health()["outbox"]["depth"])
    assert [each["values"]["number"] for each in seen.on("device/pv")][: MINUTES + 1] == list(range(MINUTES + 1))
    assert seen.slots()["2026-06-09T12:00:00Z"]["sums"]["site"]["vote_score"] == 9
    # An hour and a half, with the open slot and the counters carried over the 20 minutes of the upgrade.
    assert (seen.energy("roof"), seen.energy("house")) == pytest.approx((6.0, 1.5), abs=0.0101)
