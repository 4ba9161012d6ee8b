import pytest

from drivers.units import parse_number, parse_quantity, parse_unit


@pytest.mark.parametrize(
    ("names", "amount", "standard", "value"),
    [
        ("kWh|KWh|kwh|KWH|kW h|kW·h|kWh_th", 2, "kWh", 2),
        ("MWh|Mwh|MWH", 2, "kWh", 2000),
        ("GJ", 3.6, "kWh", 1000),
        ("MW|Mw", 2, "W", 2e6),
        ("mW", 2, "W", 0.002),
        ("kW|KW|kw|kWp|kWth", 2, "W", 2000),
        ("°C|ºC|℃|° C|degc|C|oC", 20, "degC", 20),
        ("K|°K", 273.15, "degC", 0),
        ("°F|F", 212, "degC", 100),
        ("m³/h|m^3/h|M3/H|m3/hr", 2, "m3/h", 2),
        ("l/min|L/min|lpm", 50, "m3/h", 3),
        ("W/m²|w/m2|W/㎡|W m⁻²", 800, "W/m2", 800),
        ("kg/h", 7200, "kg/s", 2),
        ("°|deg", 45, "deg", 45),
    ],
)
def test_units_as_people_type_them(names, amount, standard, value):
    for name in names.split("|"):
        unit = parse_unit(name)
        assert (unit.standard, unit.convert(amount)) == (standard, pytest.approx(value)), name


@pytest.mark.parametrize(
    ("name", "message"), [("mw", "could be mW or MW"), ("mwh", "could be mWh or MWh"), ("kWhh", "did you mean 'kWh'")]
)
def test_a_unit_in_doubt_is_refused(name, message):
    with pytest.raises(ValueError, match=message):
        parse_unit(name)


@pytest.mark.parametrize(
    ("text", "number"),
    [("4,48", 4.48), ("0,125", 0.125), ("\u22120,5", -0.5), ("1 234,5", 1234.5), ("1e3", 1000), (7, 7)],
)
def test_numbers(text, number):
    assert parse_number(text) == number


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("4,480", "could be 4.480 or 4480"),
        ("1.234,5", "expected a number"),
        ("nan", "finite"),
        ("1e999", "finite"),
        (True, "expected a number"),
        ([1], "expected a number"),
    ],
)
def test_what_is_no_number(value, message):
    with pytest.raises(ValueError, match=message):
        parse_number(value)


@pytest.mark.parametrize(
    ("text", "standard", "value"),
    [
        ("4,48 kW", "W", 4480),
        ("4.48kW", "W", 4480),
        ("12 500 W", "W", 12500),
        ("\u22125 °C", "degC", -5),
        ("15 minutes", "s", 900),
        ("500ms", "s", 0.5),
        (60, "s", 60),
    ],
)
def test_quantities(text, standard, value):
    assert parse_quantity(text, standard) == pytest.approx(value)


def test_a_quantity_needs_a_fitting_unit():
    with pytest.raises(ValueError, match="'kWh' does not fit here"):
        parse_quantity("4 kWh", "W")
    with pytest.raises(ValueError, match="needs a unit"):
        parse_quantity(4, "W", bare=False)
