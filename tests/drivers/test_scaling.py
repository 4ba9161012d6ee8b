import pytest

from drivers import Point, SettingError
from drivers.scaling import ScaledPoint, describe_points
from drivers.settings import validate


@pytest.mark.parametrize(
    ("settings", "raw", "expected"),
    [
        ({"unit": "l/min"}, 9.05, 0.543),
        ({"unit": "Wh", "scale": 0.1}, 1234567891, 123456.7891),
        ({"unit": "degF"}, 32.18, 0.1),
        ({"unit": "K"}, 273.25, 0.1),
        ({"unit": "kW", "scale": -1}, 1.1, -1100),
        ({"unit": "W", "missing": -32768}, -32768.0, None),
        ({"unit": "MW"}, 1e308, None),
    ],
)
def test_values_are_clean_decimals_in_standard_units(settings, raw, expected):
    assert ScaledPoint(**settings).standard(raw) == expected


def test_a_counters_limits_are_converted():
    points = {"energy": ScaledPoint(unit="Wh", rollover=65536, step=100)}
    assert describe_points(points) == {"energy": Point("kWh", rollover=65.536, step=0.1)}


@pytest.mark.parametrize("settings", [{"unit": "furlong"}, {"scale": 0}, {"rollover": 5}])
def test_bad_settings_are_located(settings):
    with pytest.raises(SettingError) as error:
        validate(ScaledPoint, settings)
    assert error.value.keys == tuple(settings)
