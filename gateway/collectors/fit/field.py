"""Fits a field's heat, and then its electricity with the cell temperatures that follow from the heat."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from drivers import SettingError
from gateway.accounting.columns import Frame
from gateway.collectors.field import FieldModel
from gateway.collectors.fit.electricity import fit_electricity
from gateway.collectors.fit.heat import fit_heat
from gateway.collectors.fit.outcome import NoFitError, Outcome
from gateway.collectors.fit.samples import Sampler
from gateway.site import Site
from gateway.site.collector import Collector

# Kept from the site's own `collector`: settings, and tables that say more than one fitted coefficient could.
_KEPT = {"assumed_wind", "condensation_gain", "iam", "iam_transversal", "iam_longitudinal"}


@dataclass(slots=True)
class FieldFit:
    collector: dict[str, Any]
    outcomes: dict[str, Outcome] = field(default_factory=dict)  # under "heat" and "electricity"
    not_fitted: dict[str, str] = field(default_factory=dict)  # likewise, with the reason


class Fitter:
    """Give `observe` to an accountant, replay, and ask for the `result`."""

    def __init__(self, site: Site, name: str, start: float, end: float) -> None:
        """Raises SettingError if the site file leaves nothing to fit."""
        self._zone, self._name = site.zone, name
        self._model_for: Callable[[Collector], FieldModel] = partial(FieldModel, site, name)
        sheet = FieldModel(site, name).sheet
        kept = _KEPT | {"kd"} if sheet.iam or sheet.iam_transversal else _KEPT
        self._kept = sheet.model_dump(include=kept, exclude_unset=True)
        self._model = self._model_for(Collector.model_validate(self._kept))
        self._sampler = Sampler(self._model, start, end)
        self._lacks = _lacks(self._model)
        if all(self._lacks.values()):
            needs = "; ".join(f"its {flow} needs {', '.join(lacks)}" for flow, lacks in self._lacks.items())
            raise SettingError(f"there is nothing to fit: {needs}", "plant", name)

    def observe(self, name: str, frame: Frame) -> None:
        if name == self._name:
            self._sampler(frame)

    def result(self) -> FieldFit:
        """Raises NoFitError if neither flow can be fitted."""
        found = FieldFit(dict(self._kept))
        for flow, lacks in self._lacks.items():
            try:
                if lacks:
                    raise NoFitError(f"it needs {', '.join(lacks)}")
                found.outcomes[flow] = self._fit(flow, found.collector)
                found.collector |= found.outcomes[flow].parameters
            except NoFitError as error:
                found.not_fitted[flow] = str(error)
        if not found.outcomes:
            raise NoFitError("; ".join(f"{flow} is not fitted: {why}" for flow, why in found.not_fitted.items()))
        return found

    def _fit(self, flow: str, so_far: dict[str, Any]) -> Outcome:
        area, rating = self._model.field.area, self._model.field.rated_power
        if flow == "heat":
            assert area
            return fit_heat(self._model, self._sampler, area, self._zone)
        assert rating
        return fit_electricity(self._model_for, Collector.model_validate(so_far), self._sampler, rating, self._zone)


def _lacks(model: FieldModel) -> dict[str, list[str]]:
    """For each flow that the field gives, what the site file must add before it can be fitted."""
    lacks = {}
    if model.field.makes_heat:
        lacks["heat"] = model.missing("heat", "area", *model.HEAT_ROLES)
        if model.sheet.iam or model.sheet.iam_transversal:
            lacks["heat"] += model.geometry_lacks()
    if model.field.makes_electricity:
        meter = "electricity_dc" if "electricity_dc" in model.roles else "electricity"
        lacks["electricity"] = model.missing(meter, "rated_power") + model.electricity_lacks()
    return lacks
