"""`power-check` and `fit` on logger files whose physics is written out here, apart from the models."""

import math
import random
from datetime import UTC, datetime

import pytest
import yaml
from pytest import approx

from tests.support.books import T0
from tests.support.cli import cli

UNITS = {
    "irradiance": "W/m2",
    "t_ambient": "degC",
    "wind": "m/s",
    "incidence": "deg",
    "flow": "l/h",
    "shaded": "1",
    "t_supply": "degC",
    "t_return": "degC",
    "heat": "W",
    "electricity": "W",
    "irradiance_diffuse": "W/m2",
}


def write(folder, rows, step, name="log.csv", **settings):
    lines = [",".join(["time", *rows[0]])]
    for n, row in enumerate(rows):
        lines.append(
            ",".join([f"{datetime.fromtimestamp(T0 + n * step, UTC):%F %T}", *(f"{v:.3f}" for v in row.values())])
        )
    (folder / name).write_text("\n".join(lines) + "\n")
    points = {role: {"column": role, "unit": UNITS[role]} for role in rows[0]}
    roof = {"type": "pvt", "area": 10, "rated_power": "2 kW", **{role: f"log.{role}" for role in points}, **settings}
    device = {"url": f"file:{name}", "stamps": "start", "points": points}
    site = {"site": {"id": "test", "timezone": "UTC"}, "devices": {"log": device}, "plant": {"roof": roof}}
    (path := folder / "site.yaml").write_text(yaml.safe_dump(site))
    return path


SHEET = {"eta0": 0.7, "a1": 4}
SUNNY = {"irradiance": 900, "t_ambient": 20, "wind": 2, "flow": 400, "t_supply": 70, "t_return": 50, "shaded": 0}


def sunny(hours, ratio=0.95, **changes):
    return [SUNNY | {"heat": ratio * 4700} | changes] * 4 * hours


@pytest.mark.parametrize(("hours", "ratio", "verdict"), [(20, 0.91, "pass"), (20, 0.89, "fail"), (19, 0.95, None)])
def test_power_check_verdict(tmp_path, hours, ratio, verdict):
    site = write(tmp_path, sunny(hours, ratio), 900, collector=SHEET)
    found = cli("power-check", site, "--component", "roof", "--json").json()
    assert (found["hours"], found["verdict"], found["reason"] is None) == (hours, verdict, bool(verdict))
    assert (found["ratio"], found["ratio_with_safety"]) == approx((ratio, ratio / 0.9))


def test_power_check_leaves_out_hours_that_fail_a_condition(tmp_path):
    faults = [{"irradiance": 790}, {"t_ambient": 4}, {"wind": 11}, {"shaded": 1}, {"flow": 0}]
    rows = sunny(2) + [row for fault in faults for row in sunny(1, 0.5, **fault)]
    rows += [SUNNY | {"heat": 100, "t_supply": 70 + 4 * n} for n in range(4)]
    found = cli("power-check", write(tmp_path, rows, 900, collector=SHEET), "--component", "roof", "--json").json()
    assert (found["hours"], found["ratio"], list(found["rejected"].values())) == (2, approx(0.95), [1] * 6)


def test_power_check_goes_by_the_beam_where_it_is_measured(tmp_path):
    rows = sunny(1, irradiance=750, irradiance_diffuse=100) + sunny(2, irradiance_diffuse=350)
    found = cli("power-check", write(tmp_path, rows, 900, collector=SHEET), "--component", "roof", "--json").json()
    assert (found["hours"], found["rejected"]) == (1, {"beam irradiance below 600 W/m2": 2})


def test_power_check_of_a_part_of_the_ledger_with_a_page(tmp_path):
    site, page = write(tmp_path, sunny(6), 900, collector=SHEET), tmp_path / "check.html"
    assert cli("replay", site, "--state-dir", tmp_path / "state", "--json").status == 0
    (tmp_path / "log.csv").unlink()
    span = ("--from", "2026-06-01T01:00", "--to", "2026-06-01T04:00")
    outcome = cli("power-check", site, "--component", "roof", "--state-dir", tmp_path / "state", "--html", page, *span)
    assert "0.950" in outcome.out
    assert page.read_text().count("<circle") == 3


@pytest.mark.parametrize(
    ("command", "component", "settings", "complaint"),
    [
        ("power-check", "rof", {}, "did you mean 'roof'"),
        ("power-check", "roof", {}, "plant.roof.collector"),
        ("fit", "roof", {"area": None}, "plant.roof.area"),
    ],
)
def test_what_is_missing_is_named(tmp_path, command, component, settings, complaint):
    outcome = cli(command, write(tmp_path, sunny(1), 900, **settings), "--component", component)
    assert outcome.status == 2
    assert complaint in outcome.err


def module_days(inlets, seed):
    """An unglazed module at 5 minutes: eta0 0.5, b0 0.1, a1 12, a3 2, a5 20000; beta 0.0035, U 30, 5 % lost."""
    chance, rows, before = random.Random(seed), [], None
    for inlet in inlets:
        cloud = wind = 0.5
        for n in range(288):
            if n % 6 == 0:
                cloud, wind = chance.uniform(0.3, 1), chance.uniform(0.5, 5)
            angle, air = abs(n - 144) * 1.2, 20 + 5 * math.sin(n / 90)
            running = angle < 75
            beam, diffuse = (850 * cloud * math.cos(math.radians(angle)), 120) if running else (0, 0)
            t_mean = inlet + 5 * cloud
            passed = 1 - 0.1 * (1 / math.cos(math.radians(angle)) - 1)
            steady = 0.5 * (passed * beam + 0.9 * diffuse) - (12 + 2 * (wind - 3)) * (t_mean - air)
            heat = steady - (20000 * (t_mean - before) / 300 if before else 0)
            before = t_mean if running else None
            power = 2 * 0.95 * (beam + diffuse) * (1 - 0.0035 * (t_mean + steady / 30 - 25))
            rows.append({
                "irradiance": beam + diffuse, "irradiance_diffuse": diffuse, "incidence": angle, "t_ambient": air,
                "wind": wind, "flow": 400 * running, "t_supply": t_mean + 1, "t_return": t_mean - 1,
                "heat": running * 10 * (heat + chance.gauss(0, 4)), "electricity": power * chance.gauss(1, 0.003),
            })  # fmt: skip
    return rows


def test_fit_finds_the_terms_that_are_there_and_no_others(tmp_path):
    rows = module_days([15, 30, 45], seed=1)
    for row in rows[130:150]:
        row["heat"] = row["electricity"] = 0  # a fault, which must not bend the fit
    found = cli("fit", write(tmp_path, rows, 300), "--component", "roof", "--json").json()
    truth = {"eta0_b": 0.5, "b0": 0.1, "a1": 12, "a3": 2, "a5": 20000, "derate": 0.95, "beta": 0.0035, "u_pvt": 30}
    assert found["collector"] == approx(truth | {"b0_el": 0}, rel=0.1)
    assert all(
        abs(found["collector"][name] - truth[name]) < 4 * error for name, error in found["standard_errors"].items()
    )
    assert set(found["left_out"]) == {"kd", "a2", "a4", "a6", "a7", "b0_el", "a, b, c"}
    assert [day["predicted"] for day in found["heat"]["days"]] == approx(
        [day["measured"] for day in found["heat"]["days"]], abs=0.5
    )


def test_a_pasted_fit_predicts_other_days(tmp_path):
    pasted = yaml.safe_load(cli("fit", write(tmp_path, module_days([25, 40], seed=2), 300), "--component", "roof").out)
    report = cli("replay", write(tmp_path, module_days([12, 33], seed=3), 300, **pasted), "--json").json()
    roof = report["periods"][0]["indicators"]["roof"]
    assert (roof["heat_yield_ratio"]["value"], roof["electricity_yield_ratio"]["value"]) == approx((1, 1), abs=0.01)


def test_too_little_data_gives_no_fit(tmp_path):
    site = write(tmp_path, module_days([25], seed=2), 300)
    outcome = cli("fit", site, "--component", "roof", "--to", "2026-06-01T09:00")
    assert (outcome.status, outcome.out) == (1, "")
    assert "needs 16 quarter hours" in outcome.err


def test_unchanging_conditions_give_no_fit(tmp_path):
    outcome = cli("fit", write(tmp_path, sunny(10), 900), "--component", "roof")
    assert outcome.status == 1
    assert "no physical eta0_b and a1" in outcome.err
