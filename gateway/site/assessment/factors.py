"""Primary energy and emission factors per delivered kWh: the published sets, and a site's own."""

from typing import Annotated, Literal

from pydantic import Field

from drivers.settings import Number, Settings
from gateway.site.assessment.values import NamedSet

ELECTRICITY = "electricity"
EXPORT = "export"
DRIVE_HEAT = "drive_heat"

_Factor = Annotated[Number, Field(ge=0, le=10)]
_Row = tuple[float, float | None, float]  # non-renewable, renewable, kg CO2e

BIOFUELS = frozenset({"wood_logs", "wood_pellets", "wood_chips", "bio_oil", "biogas"})
SET_TITLES = {"iso52000": "ISO 52000-1 table B.16", "kbob2016": "KBOB 2016"}
SETS: dict[str, dict[str, _Row]] = {
    "iso52000": {
        **dict.fromkeys((ELECTRICITY, EXPORT), (2.3, 0.2, 0.420)),
        **dict.fromkeys(("natural_gas", "lpg"), (1.1, 0.0, 0.220)),
        "oil": (1.1, 0.0, 0.290),
        "coal": (1.1, 0.0, 0.360),
        **dict.fromkeys(("wood_logs", "wood_pellets", "wood_chips"), (0.2, 1.0, 0.040)),
        "bio_oil": (0.5, 1.0, 0.070),
        "biogas": (0.4, 1.0, 0.100),
        **dict.fromkeys(("district_heating", "district_cooling"), (1.3, 0.0, 0.260)),
        DRIVE_HEAT: (0.0, 1.0, 0.0),
    },
    "kbob2016": {  # as quoted in Task 60's report D1, which gives no renewable factors
        **dict.fromkeys((ELECTRICITY, EXPORT), (2.89, None, 0.524)),
        "natural_gas": (1.06, None, 0.228),
        "oil": (1.23, None, 0.301),
        "wood_logs": (0.116, None, 0.027),
        "wood_pellets": (0.157, None, 0.027),
        DRIVE_HEAT: (0.0, 1.0, 0.0),
    },
}
FactorKind = Literal["nonrenewable", "renewable", "ghg"]
KINDS: tuple[FactorKind, ...] = ("nonrenewable", "renewable", "ghg")


class CarrierFactors(Settings):
    nonrenewable: _Factor | None = None
    renewable: _Factor | None = None
    ghg: _Factor | None = None  # kg CO2e
    biofuel: bool | None = None


class Factors(NamedSet):
    """A set's name, or `set` and carriers with the factors that differ from it."""

    __pydantic_extra__: dict[str, CarrierFactors]

    set: Literal["iso52000", "kbob2016"] = "iso52000"

    @property
    def own(self) -> dict[str, CarrierFactors]:
        return self.__pydantic_extra__

    def of(self, carrier: str, kind: FactorKind) -> float | None:
        """Exports displace the site's grid electricity, unless they have factors of their own."""
        for name in (EXPORT, ELECTRICITY) if carrier == EXPORT else (carrier,):
            if (own := getattr(self.own.get(name), kind, None)) is not None:
                return float(own)
        row = SETS[self.set].get(carrier)
        return row[KINDS.index(kind)] if row else None

    def is_biofuel(self, carrier: str) -> bool:
        own = self.own.get(carrier)
        return carrier in BIOFUELS if own is None or own.biofuel is None else own.biofuel
