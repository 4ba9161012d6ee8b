"""A field's `collector:` parameters, under the names that data sheets print."""

import re
import unicodedata
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from drivers.settings import Number, Settings, invalid, measured_in
from drivers.units import parse_number

_ALIASES = {
    "eta0": "eta0_hem",
    "fta_en": "eta0_b",
    "k_theta_d": "kd",
    "c_eff": "a5",
    "gamma": "beta",
    "k_t": "iam_transversal",
    "k_l": "iam_longitudinal",
    "k_b": "iam",
    "fr_tau_alpha": "fr_ta",
    **{f"c{n}": f"a{n}" for n in range(1, 7)},
}
_GREEK = str.maketrans(
    {"η": "eta", "θ": "theta", "β": "beta", "γ": "gamma", "τ": "tau", "α": "alpha", "ε": "epsilon"}
)  # fmt: skip
_ISO_TERMS = tuple(f"a{n}" for n in range(1, 9))
_UNGLAZED_2013 = ("bu", "b1", "b2", "epsilon_alpha")


def _spelling(key: object) -> str:
    """The same text for `η0,b`, `eta_0b` and `Eta0_b`."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", str(key)).lower().translate(_GREEK))


def _fraction(value: object) -> float:
    """`0.745` or `74.5 %`; `-0.41 %/K`."""
    if isinstance(value, str) and (match := re.fullmatch(r"(.*)%\s*(/\s*(K|°C|degC))?", value.strip())):
        return parse_number(match[1]) / 100
    return parse_number(value)


def _temperature_loss(value: object) -> float:
    """Data sheets print the coefficient with a minus sign, and the formula has it without."""
    loss = abs(_fraction(value))
    if loss > 0.01:
        raise ValueError(f"this would lose {loss:.0%} a kelvin; if it is in per cent, write -{loss:g} %/K")
    return loss


def _capacity(value: object) -> float:
    """In J/(m2 K). Older data sheets print kJ, and a bare number that small is surely one of those."""
    if isinstance(value, str) and (match := re.fullmatch(r"([^kJ]*)(k?)J\s*/[\s(m2²^·*/K)]*", value.strip())):
        return parse_number(match[1]) * (1000 if match[2] else 1)
    if 0 < (capacity := parse_number(value)) < 500:
        raise ValueError(f"{capacity:g} J/(m2 K) is too little for a collector; if it is kJ, write {capacity:g} kJ/m2K")
    return capacity


def _with_ends(table: dict[float, float]) -> dict[float, float]:
    return dict(sorted(({0.0: 1.0, 90.0: 0.0} | table).items()))


Fraction = Annotated[float, Field(ge=0, le=1), BeforeValidator(_fraction, json_schema_input_type=float | str)]
_Loss = Annotated[Number, Field(ge=0, le=500)]
_Small = Annotated[Number, Field(ge=-1, le=1)]
_Modifier = Annotated[Number, Field(ge=0, le=3)]
_Table = Annotated[
    dict[Annotated[float, Field(ge=0, le=90), measured_in("deg")], _Modifier],
    Field(min_length=1, max_length=91),
    AfterValidator(_with_ends),
]


class Collector(Settings):
    # ISO 9806, per m2 of the field's `area`
    standard: Literal[2013, 2017] = 2017  # 2013 takes the wind itself, 2017 the wind less 3 m/s
    eta0_b: Fraction | None = None
    eta0_hem: Fraction | None = None
    kd: _Modifier | None = None
    a1: _Loss = 0.0
    a2: _Small = 0.0
    a3: _Loss = 0.0
    a4: Annotated[Number, Field(ge=0, le=2)] = 0.0
    a5: Annotated[float, Field(ge=0, le=1e6), BeforeValidator(_capacity, json_schema_input_type=float | str)] = 0.0
    a6: _Small = 0.0
    a7: _Small = 0.0
    a8: Annotated[Number, Field(ge=0, le=1e-3)] = 0.0
    # ISO 9806:2013, unglazed, steady state
    bu: _Small | None = None
    b1: _Loss | None = None
    b2: _Loss | None = None
    epsilon_alpha: Annotated[Number, Field(ge=0, le=2)] | None = None
    # Task 35's rating form
    fr_ta: Fraction | None = None
    fr_ul: _Loss | None = None
    eta_el: Fraction | None = None
    # Incidence angle modifier: one table, one for each axis, or a coefficient
    iam: _Table | None = None
    iam_transversal: _Table | None = None
    iam_longitudinal: _Table | None = None
    k50: Annotated[Number, Field(gt=0.4, le=1)] | None = None
    b0: Fraction | None = None
    condensation_gain: Annotated[Fraction, Field(le=0.1)] = 0.05
    assumed_wind: Annotated[float, Field(ge=0, le=20), measured_in("m/s")] = 1.5  # where none is measured
    # Electricity
    beta: Annotated[float, BeforeValidator(_temperature_loss, json_schema_input_type=float | str)] = 0.004
    b0_el: Fraction | None = None
    a: _Small | None = None
    b: _Small | None = None
    c: Annotated[Number, Field(ge=-10, le=10)] | None = None
    u_pvt: Annotated[Number, Field(ge=1, le=10000)] | None = None
    derate: Annotated[float, Field(gt=0, le=1.5), BeforeValidator(_fraction, json_schema_input_type=float | str)] = 1.0

    @property
    def describes_heat(self) -> bool:
        return (self.eta0_b or self.eta0_hem or self.fr_ta) is not None

    @model_validator(mode="wrap")
    @classmethod
    def _usual_names(cls, data: Any, handler: Any) -> Any:
        if not isinstance(data, dict):
            return handler(data)
        names = {_spelling(name): name for name in cls.model_fields}
        names |= {_spelling(alias): name for alias, name in _ALIASES.items()}
        renamed: dict[Any, Any] = {}
        for key, value in data.items():
            name = names.get(_spelling(key), key)
            if name in renamed:
                raise invalid(f"this is another name for `{name}`, which is given already", key)
            renamed[name] = value
        if any(re.fullmatch(r"c[1-46]|b[u12]", _spelling(key)) for key in data):
            renamed.setdefault("standard", 2013)
        return handler(renamed)

    @model_validator(mode="after")
    def _one_whole_form(self) -> Self:
        given = {name for name in self.model_fields_set if getattr(self, name) is not None}
        peak = given & {"eta0_b", "eta0_hem"}
        iso, unglazed = given & set(_ISO_TERMS), given & set(_UNGLAZED_2013)
        if given & {"fr_ta", "fr_ul"}:
            if mixed := peak | iso | unglazed:
                raise invalid("give either fr_ta and fr_ul or the ISO 9806 parameters", min(mixed))
            _together(given, "fr_ta", "fr_ul")
        elif peak or iso or unglazed:
            if not (self.eta0_b or self.eta0_hem):
                raise invalid("the peak efficiency is missing; add eta0_b or eta0_hem")
            if not given & {"a1", "b1"}:
                raise invalid("the heat loss coefficient is missing; add a1")
        if unglazed and (mixed := iso - {"a5"}):
            raise invalid("give either bu, b1 and b2 or a1 to a8", min(mixed))
        if self.standard == 2013 and (self.a7 or self.a8):
            raise invalid("ISO 9806:2013 has no a7 or a8", "a7" if self.a7 else "a8")
        if len(modifiers := given & {"iam", "iam_transversal", "k50", "b0"}) > 1:
            raise invalid(f"give only one of {' and '.join(sorted(modifiers))}; the cells' b0 is `b0_el`")
        _together(given, "iam_transversal", "iam_longitudinal")
        _together(given, "a", "b", "c")
        return self


def _together(given: set[str], *names: str) -> None:
    missing = [name for name in names if name not in given]
    if 0 < len(missing) < len(names):
        raise invalid(f"{', '.join(names[:-1])} and {names[-1]} go together; add {missing[0]}")
