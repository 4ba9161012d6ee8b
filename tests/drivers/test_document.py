import pytest

from drivers.document import MAX_BYTES, MAX_DEPTH, load_document
from drivers.errors import InputError, SettingError

TEXT = "# Anlage Müller\nsite:\n  name: Zürich\n  room: 21 °C\n"


@pytest.fixture
def load(tmp_path):
    def load(content):
        (tmp_path / "site.yaml").write_bytes(content.encode() if isinstance(content, str) else content)
        return load_document(tmp_path / "site.yaml")

    return load


SAVED = {
    **{name: TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")},
    "stray byte": TEXT.encode().replace("Müller".encode(), b"M\xfcller"),
    "crlf": TEXT.replace("\n", "\r\n"),
    "cr": TEXT.replace("\n", "\r"),
    "no-break spaces": TEXT.replace(" ", "\u00a0"),
    "code fence": TEXT.replace("# Anlage Müller", "```yaml") + "```\n",
}


@pytest.mark.parametrize("form", SAVED)
def test_saved_forms(load, form):
    document = load(SAVED[form])
    assert (document.data, document.line("site", "room")) == ({"site": {"name": "Zürich", "room": "21 °C"}}, 4)


def test_only_evident_numbers_and_truth_values_are_converted(load):
    data = load("a: [no, 06:00, 007, 2024-01-31, '5', 0x3E, -1.5, 1e3, TRUE, ~]\n10: x").data
    assert data == {"a": ["no", "06:00", "007", "2024-01-31", "5", 62, -1.5, 1000.0, True, None], "10": "x"}


def test_a_decimal_comma_survives_between_braces(load):
    data = load("ü: {area: 26,6, power: 4,48 kW, low: -0,5, high: 0,5}\ntable: {10: 1,20: 2}").data
    assert data == {
        "ü": {"area": "26,6", "power": "4,48 kW", "low": "-0,5", "high": "0,5"},
        "table": {"10": 1, "20": 2},
    }


def test_aliases_and_merges(load):
    assert load("a: &m {x: 1, y: 2}\nb: {y: 3, <<: *m}").data["b"] == {"x": 1, "y": 3}


def test_a_setting_error_gets_the_line_of_the_nearest_key(load):
    document = load(TEXT)
    with pytest.raises(InputError, match=r"site\.yaml, line 4: site\.room\.unit: wrong"), document.locating("site"):
        raise SettingError("wrong", "room", "unit")


DOUBLING = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [*a{n - 1}, *a{n - 1}]\n" for n in range(1, 40))
REFUSED = {
    "the file is empty": "# nothing\n",
    "line 1: expected lines of `key: value`": "- a\n",
    "line 3: 'a' is given twice": "a: 1\nb: 2\na: 3\n",
    "line 2: .*indent with spaces": "a:\n\tb: 1\n",
    "line 1: .*closing bracket": "a: {b: 1\nc: 2\n",
    "line 2: a second document": "a: 1\n---\nb: 2\n",
    "line 1: a `.` refers to an anchor": "a: *b\n",
    "line 2: holds the control character 0x1b": "a: 1\nb: \x1b[31m\n",
    "larger than the limit of 1 MB": "a: " + "x" * MAX_BYTES,
    f"nested deeper than the limit of {MAX_DEPTH}": "a: " + "[" * 5000 + "]" * 5000,
    "line 1: nested deeper": "a: " + "[" * 30 + "]" * 30,
    "more values than the limit": DOUBLING,
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals(load, message):
    with pytest.raises(InputError, match=message):
        load(REFUSED[message])


def test_a_syntax_error_does_not_quote_a_password(load):
    with pytest.raises(InputError) as caught:
        load("mqtt:\n  password: hunter2: x\n")
    assert caught.value.line == 2
    assert "hunter2" not in str(caught.value)


def test_an_absent_file(tmp_path):
    with pytest.raises(InputError, match="cannot be read: No such file"):
        load_document(tmp_path / "absent.yaml")
