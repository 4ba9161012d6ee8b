"""Sites and readings for the commissioning checks: written by hand, or from the simulated plant."""

from drivers import Reading
from gateway.commissioning.checks import judge
from gateway.commissioning.observation import Observation
from simulators.simulation import Simulation
from tests.support.simulated import utc

NOON, MIDNIGHT = utc(6, 21, 11), utc(6, 21, 23)  # by the sun, at 15 degrees east


def observed(site, values, seconds=10, start=NOON, poll=1):
    """`values` gives each device's points. A point is a number, or a function of the seconds since the start."""
    readings = (
        Reading(device, start + at, {name: each(at) if callable(each) else each for name, each in points.items()}, poll)
        for at in range(0, seconds + 1, poll)
        for device, points in values.items()
    )
    return Observation(site, start, readings)


def simulated(site, start, seconds, **options):
    return judge(Observation(site, start, Simulation(site, start, **options).readings(seconds)))


def failures(findings):
    return {(each.check, each.verdict.device) for each in findings if each.verdict.level == "fail"}


def levels(findings, check, device=None):
    return {each.verdict.level for each in findings if each.check == check and device in (None, each.verdict.device)}


def text(findings, check, level="fail"):
    return " | ".join(each.text for each in findings if each.check == check and each.verdict.level == level)
