"""The daemon's small parts, each on its own."""

import io
import logging

import pytest

from drivers import InputError
from gateway.daemon.clock import SHORT_WAIT, Clock
from gateway.daemon.journal import QUIET_SECONDS, JournalHandler
from gateway.daemon.live import TooManyVotesError
from gateway.daemon.votes import BallotBox, parse_feedback
from gateway.outputs.payloads import timestamp, to_json
from tests.support.gateway import NOON


class Machine:
    speed = 1.0

    def __init__(self, shown, synced=False, boot="first", battery=False):
        self.uptime, self.offset = 30.0, shown - 30.0
        self.synced, self.boot_id, self.battery = synced, boot, battery

    def wall(self):
        return self.uptime + self.offset

    def monotonic(self):
        return self.uptime

    def boot(self):
        return self.boot_id

    def synchronised(self):
        return self.synced

    def battery_clock_agrees(self):
        return self.battery


@pytest.mark.parametrize(
    ("had_source", "machine", "state", "now"),
    [
        (None, Machine(NOON), "unverified", NOON),
        (None, Machine(30), "waiting", 30),
        (True, Machine(NOON + 99), "unverified", NOON + 99),
        (True, Machine(NOON + 99, boot="second"), "waiting", NOON + 99),
        (True, Machine(NOON + 99, boot="second", battery=True), "unverified", NOON + 99),
        (True, Machine(30, boot="second", battery=True), "waiting", NOON),
        (True, Machine(NOON - 99, boot="second", synced=True), "synchronised", NOON - 99),
        (False, Machine(NOON + 99, boot="second"), "unverified", NOON + 99),
        (False, Machine(NOON - 99, boot="second"), "waiting", NOON),
    ],
)
def test_which_clocks_are_trusted_at_the_start(had_source, machine, state, now):
    saved = None if had_source is None else Clock(Machine(NOON, synced=had_source), None, 86400).saved()
    clock = Clock(machine, saved, 86400)
    assert (clock.state, clock.now()) == (state, now)


def test_a_time_source_that_does_not_return_is_waited_for_once():
    saved = Clock(Machine(NOON, synced=True), None, 7200).saved()
    for boot, wait in (("second", 7200), ("third", SHORT_WAIT)):
        clock = Clock(machine := Machine(NOON - 50, boot=boot), saved, 7200)
        machine.uptime += wait - 1
        assert clock.check() is None
        machine.uptime += 1
        assert clock.check().seconds == 0 and clock.state == "free_running"
        saved = clock.saved()
    machine.offset, machine.synced = NOON + 50_000 - machine.uptime, True
    assert clock.check().seconds == 50_000 - 7200 - SHORT_WAIT and clock.now() == NOON + 50_000


def test_the_wait_outlasts_an_outage_of_the_uplink():
    saved = Clock(Machine(NOON, synced=True), None, 7200).saved()
    clock = Clock(machine := Machine(NOON, boot="second"), saved, 7200)
    machine.uptime += 3 * 86400
    clock.postpone()
    machine.uptime += 3599
    assert clock.check() is None
    machine.uptime += 1
    assert clock.check() and clock.state == "free_running"


def test_a_clock_thrown_back_to_1970_is_not_followed():
    clock = Clock(machine := Machine(NOON), None, 7200)
    machine.offset = 0
    assert clock.check().seconds == 0 and (clock.state, clock.now()) == ("free_running", NOON)


def test_ticks_fall_on_the_clock_however_late_each_wakes():
    clock = Clock(machine := Machine(NOON + 1.25), None, 0)
    for number, lateness in enumerate([0.3, 0, -0.001, 4.9, 0.01], 1):
        machine.uptime += clock.next_tick(5)
        assert clock.now() == pytest.approx(NOON + 5 * number, abs=1e-5)
        machine.uptime += lateness


def test_repeated_errors_are_logged_once_with_a_count():
    now, stream = [0.0], io.StringIO()
    handler = JournalHandler(stream, priorities=True, clock=lambda: now[0])

    def log(level, message):
        handler.handle(logging.LogRecord("gateway", level, "", 0, message, None, None))

    for _ in range(5):
        log(logging.WARNING, "no answer")
    log(logging.ERROR, "said \x1b[2J\n<0>boo")
    now[0] += QUIET_SECONDS + 1
    log(logging.WARNING, "no answer")
    handler.close()
    assert stream.getvalue().splitlines() == [
        "<4>no answer",
        r"<3>said \x1b[2J\n<0>boo",
        "<4>no answer (repeated 4 times)",
        "<4>no answer (repeated 1 time)",
    ]


@pytest.mark.parametrize("scores", ["[]", "[0]", "[4.5]", "[true]", '["4"]', "[NaN]", "[[4]]", "4", str([3] * 101)])
def test_bad_feedback_is_refused(scores):
    with pytest.raises(InputError):
        BallotBox(lambda: 0).admit(parse_feedback(f'{{"scores": {scores}}}'.encode()))


def test_votes_are_limited_to_200_an_hour():
    now = [0.0]
    box = BallotBox(lambda: now[0])
    assert box.admit([5] * 100) + box.admit([4.0] * 100) == [5] * 100 + [4] * 100
    with pytest.raises(TooManyVotesError):
        box.admit([1])
    now[0] += 18
    assert box.admit([1]) == [1]


def test_payloads_hold_utc_and_never_nan():
    assert timestamp(NOON + 59.9996) == "2026-06-09T12:01:00.000Z"
    assert to_json({"a": float("nan"), "b": {"c": float("inf"), "d": 1.5}}) == '{"b":{"d":1.5}}'
