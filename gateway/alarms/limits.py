"""The site's own limits: targets of indicators, and thresholds on any point or indicator."""

from drivers import SettingError
from drivers.errors import unknown
from drivers.units import parse_number, parse_quantity, parse_unit
from gateway.alarms.rule import HOUR, LEAST_COVERAGE, RIGHT, Finding, Moment, MomentRule, Wrong
from gateway.indicators import Catalogue, Figure, Indicator
from gateway.site import Site

_BAND = 0.02  # of a limit: how far a value must come back to clear the alarm, unless a threshold says


def _covered(catalogue: Catalogue, indicator: Indicator, moment: Moment, window: str) -> Figure | None:
    figure = catalogue.figure(indicator.scope, indicator.id, moment.totals(window))
    return figure if figure and figure["coverage"] >= LEAST_COVERAGE else None


def _amount(value: float, unit: str) -> str:
    return f"{value:.6g}" if unit == "1" else f"{value:.6g} {unit}"


class MissedTarget(MomentRule):
    kind = "target"
    every = HOUR
    raise_after = clear_after = 6 * HOUR

    def __init__(self, catalogue: Catalogue, indicator: Indicator) -> None:
        super().__init__(catalogue.site, f"{indicator.scope}.{indicator.id}")
        self._catalogue, self._indicator = catalogue, indicator
        self._window: str = self.settings.target_window if indicator.live else "365d"
        if indicator.live and indicator.target and indicator.target.per:
            self._window = {"day": "24h", "week": "7d", "year": "365d"}[indicator.target.per]

    def judge(self, moment: Moment) -> Finding:
        figure = _covered(self._catalogue, self._indicator, moment, self._window)
        if not figure or (value := figure["value"]) is None:
            return None
        low, high, unit = figure["target"].get("min"), figure["target"].get("max"), figure["unit"]
        for side, limit, sign in (("below", low, -1), ("above", high, 1)):
            if limit is None:
                continue
            if (excess := sign * (value - limit)) > 0:
                seen = f"{self.subject} over {self._window} is {_amount(float(f'{value:.3g}'), unit)}"
                advice = "Look at the report by week for when it changed."
                return Wrong(f"{seen}, {side} its target of {_amount(float(f'{limit:.3g}'), unit)}", advice, "info")
            if self.state.message and excess > -_BAND * abs(limit):
                return None
        return RIGHT


class OwnThreshold(MomentRule):
    kind = "threshold"

    def __init__(self, catalogue: Catalogue, name: str) -> None:
        """Raises SettingError, with keys below the threshold's name."""
        super().__init__(catalogue.site, name)
        self._catalogue = catalogue
        self._written = written = self.settings.thresholds[name]
        self.raise_after = self.clear_after = written.hold
        self._indicator = _indicator(catalogue, written.indicator) if written.indicator else None
        self._window = written.window or "24h"
        if self._indicator:
            self._unit = _indicator_unit(self._indicator, self._window)
            self._label = f"{written.indicator}" + ("" if self._window == "now" else f" over {self._window}")
            self.every = 0.0 if self._window == "now" else 60.0
        else:
            self._label = written.point or ""
            self._unit = _point_unit(self.site, self._label)
        self._above, self._below, self._band = map(self._limit, ("above", "below", "hysteresis"))
        if self._band is not None and self._band < 0:
            raise SettingError("must not be negative", "hysteresis")
        if self._above is not None and self._below is not None and self._below + 2 * (self._band or 0) >= self._above:
            raise SettingError(
                "no value would be right: `below` must be under `above`, by twice the hysteresis", "below"
            )

    def _limit(self, key: str) -> float | None:
        if (written := getattr(self._written, key)) is None:
            return None
        try:
            if self._unit == "1" and str(written).endswith("%"):
                return parse_number(written[:-1]) / 100
            if key == "hysteresis" and self._unit == "degC":  # a difference, where 2 K is not -271 degC
                return parse_number(str(written).removesuffix("K").removesuffix("degC").removesuffix("°C"))
            if _convertible(self._unit):
                return parse_quantity(written, self._unit)
            return parse_number(str(written).removesuffix(self._unit))
        except ValueError as error:
            raise SettingError(str(error), key) from None

    def judge(self, moment: Moment) -> Finding:
        if (value := self._value(moment)) is None:
            return None
        finding: Finding = RIGHT
        for side, limit, sign in (("above", self._above, 1), ("below", self._below, -1)):
            if limit is None:
                continue
            if (excess := sign * (value - limit)) > 0:
                # The first value is kept, or the alarm would be published again with every reading.
                if not (self.state.message and sign * (self.state.memory.get("seen", limit) - limit) > 0):
                    self.state.memory["seen"] = value
                seen = f"{self._label} reached {_amount(self.state.memory['seen'], self._unit)}"
                advice = self._written.message or f"This limit is the site's own, `{self.subject}`."
                return Wrong(f"{seen}, {side} {_amount(limit, self._unit)}", advice, self._written.severity)
            if self.state.message and excess > -(_BAND * abs(limit) if self._band is None else self._band):
                finding = None
        return finding

    def _value(self, moment: Moment) -> float | None:
        if not self._indicator:
            device, _, point = self._label.partition(".")
            return moment.value(device, point)
        if self._window == "now":
            return moment.now().get(self._indicator.scope, {}).get(self._indicator.id)
        figure = _covered(self._catalogue, self._indicator, moment, self._window)
        return figure["value"] if figure else None


def _convertible(unit: str) -> bool:
    try:
        return parse_unit(unit).standard == unit
    except ValueError:
        return False


def _point_unit(site: Site, text: str) -> str:
    device, _, point = text.partition(".")
    if device not in site.devices:
        raise SettingError(unknown("device", device, site.devices), "point")
    if point not in (points := site.devices[device].description.points):
        raise SettingError(unknown(f"point of {device}", point, points), "point")
    return points[point].unit


def _indicator(catalogue: Catalogue, text: str) -> Indicator:
    scope, _, name = text.rpartition(".")
    if found := catalogue.get(scope or "site", name):
        return found
    for each in catalogue.lacking:
        if (each.scope, each.id) == (scope or "site", name):
            raise SettingError(f"{text} needs {', '.join(each.lacks)}", "indicator")
    raise SettingError(unknown("indicator", text, (f"{each.scope}.{each.id}" for each in catalogue)), "indicator")


def _indicator_unit(indicator: Indicator, window: str) -> str:
    if window != "now":
        return indicator.unit
    if not indicator.rate_unit:
        raise SettingError(f"{indicator.id} has no value for `now`; choose a window such as 1h", "window")
    return indicator.rate_unit
