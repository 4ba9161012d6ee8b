import os
import subprocess
import sys
import zipfile

from tests.support.programs import ROOT


def test_the_demo_runs_from_a_built_wheel(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "installed")
        packed = set(wheel.namelist())
    sources = [path for package in ("drivers", "gateway", "simulators") for path in (ROOT / package).rglob("*.*")]
    assert {str(path.relative_to(ROOT)) for path in sources if path.suffix != ".pyc"} <= packed

    program = "import simulators; from gateway.cli.main import main; print(simulators.__file__); main()"
    done = subprocess.run(
        [sys.executable, "-c", program, "demo", "pv-house", "--duration", "4s"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path / "installed")},
        capture_output=True,
        text=True,
        timeout=180,
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith(str(tmp_path / "installed"))
    assert "mosquitto_sub" in done.stdout + done.stderr
