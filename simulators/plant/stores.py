"""Where heat is kept: a stratified tank, a chilled buffer, the heat pump's solar buffer, and the ground."""

from dataclasses import dataclass

_PLANT_ROOM = 18.0
_UNDISTURBED_GROUND = 11.0
_LAYER_GAP = 10.0  # K that a stratified charger keeps between top and bottom
_COOLING_TIME = 150 * 3600.0  # the tank's time constant
_MIXING_TIME = 120 * 3600.0


@dataclass(slots=True)
class Stores:
    """Temperatures in degC. `size` is the heat capacity in J/K of each half of the tank, and of each buffer."""

    size: float
    conductance: float  # W/K from the solar buffer to the air, and from the boreholes to the ground around
    hottest: float  # above this a dry cooler takes the surplus, so that a healthy field never stagnates
    top: float = 48.0
    bottom: float = 30.0
    chilled: float = 12.0
    solar_buffer: float = 8.0
    ground: float = _UNDISTURBED_GROUND
    t_ambient: float = 10.0
    cooling_season: bool = False

    def charge(self, joules: float) -> None:
        if self.top < self.hottest:
            self.top += joules / self.size

    def charge_from_below(self, joules: float) -> None:
        if joules < 0 or self.top - self.bottom > _LAYER_GAP:
            self.bottom += joules / self.size
        else:
            self.charge(joules)

    def add_evenly(self, joules: float) -> None:
        self.top += joules / self.size / 2
        self.bottom += joules / self.size / 2

    def draw(self, joules: float, t_return: float) -> None:
        """Water leaves at the top, and comes back to the bottom at `t_return`."""
        fall = joules / self.size
        from_top = fall * min(1.0, (self.top - self.bottom) / max(self.top - t_return, 1.0))
        self.top -= from_top
        self.bottom -= fall - from_top

    def settle(self, seconds: float, mixed: float) -> None:
        exchange = (self.top - self.bottom) * (0.49 if mixed else seconds / _MIXING_TIME)
        self.top -= exchange + (self.top - _PLANT_ROOM) * seconds / _COOLING_TIME
        self.bottom += exchange - (self.bottom - _PLANT_ROOM) * seconds / _COOLING_TIME
        self.chilled += (_PLANT_ROOM - self.chilled) * seconds / _COOLING_TIME
        share = self.conductance * seconds / self.size
        self.solar_buffer += (self.t_ambient - self.solar_buffer) * share
        self.ground += (_UNDISTURBED_GROUND - self.ground) * share / 10

    def source(self, kind: str) -> float:
        return self.ground if kind == "ground" else self.solar_buffer if kind == "solar" else self.t_ambient

    def add_to_source(self, kind: str, joules: float) -> None:
        if kind == "ground":
            self.ground += joules / self.size / 10
        elif kind == "solar":
            self.solar_buffer += joules / self.size
