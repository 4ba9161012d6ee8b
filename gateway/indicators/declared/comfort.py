"""Comfort in the rooms, as measured and as voted."""

from gateway.indicators.declaration import Group
from gateway.indicators.formulas import MeanOfEvents, Ratio, Total
from gateway.indicators.plant import Plant
from gateway.indicators.sums import HOURS, lacking, measured
from gateway.site.components import Room

ROOMS = Group("Rooms", lambda plant: plant.members(Room))
VOTES = Group("Satisfaction", lambda plant: [plant])

_EMPTY = "the room was not occupied"
_BEST_SCORE = 5


def _satisfaction(plant: Plant) -> MeanOfEvents:
    can_vote = plant.has("votes") if plant.stated else plant.site.settings.mqtt
    votes = measured("site.votes") if can_vote else lacking("`mqtt`, for the `feedback` topic")
    return MeanOfEvents(measured("site.vote_score") / _BEST_SCORE, votes, "no votes")


# fmt: off
ROOMS.declare(
    "temperature", "degC", "Temperature", "mean over time",
    "", lambda room: Ratio(room.sum("temperature"), HOURS, "no data"), instant=True,
)
ROOMS.declare(
    "heating_discomfort", "K h", "Heating discomfort", "kelvin-hours below the comfort band while occupied",
    "SH COM01, 16", lambda room: Total(room.sum("heating_discomfort")),
)
ROOMS.declare(
    "cooling_discomfort", "K h", "Cooling discomfort", "kelvin-hours above the comfort band while occupied",
    "SH COM02, 17", lambda room: Total(room.sum("cooling_discomfort")),
)
ROOMS.declare(
    "time_too_cold", "1", "Time too cold", "occupied time below the comfort band / occupied time",
    "SH AUX17", lambda room: Ratio(room.sum("too_cold"), room.sum("occupied"), _EMPTY),
)
ROOMS.declare(
    "time_too_warm", "1", "Time too warm", "occupied time above the comfort band / occupied time",
    "SH AUX18", lambda room: Ratio(room.sum("too_warm"), room.sum("occupied"), _EMPTY),
)
VOTES.declare(
    "satisfaction", "1", "Satisfaction", "mean score / 5",
    "SH COM03, 18", _satisfaction, when=lambda p: p.has_system or p.members(Room),
)
# fmt: on
