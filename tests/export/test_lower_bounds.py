"""The oldest releases that pyproject.toml allows install together, and do the work."""

import os
import re
import subprocess
import sys
import tomllib

import pytest
from support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
EXTRAS = PROJECT["project"]["optional-dependencies"]
DAY = "time [h],load [kW],T_sec_set [degC],T_sec_in [degC]\n0,0.3,-25,-20\n2,0,-25,-20\n"
STAMPED = "time [Europe/Berlin],m_flow_ref\n31-Jan-26 14:00,0.00918\n31-Jan-26 15:00,0\n"
ON_DASK = """
import tes_fmu
from dask.distributed import Client
with Client(processes=False, dashboard_address=None) as client:
    (row,) = tes_fmu.sweep("charge", {"bath.mass": [30]}, executor=client.get_executor())
assert row["E_ref"] > 0, row
"""


def lowest(requirements):
    others = [requirement for requirement in requirements if not requirement.startswith("tes-fmu")]
    assert all(re.match(r"[\w\[\]-]+[>=]=", requirement) for requirement in others), "each needs a lower bound"
    return [requirement.replace(">=", "==", 1) for requirement in others]


@pytest.mark.slow
@pytest.mark.skipif(sys.version_info >= (3, 13), reason="the oldest releases have no wheels for this Python")
def test_the_lower_bounds_install_together_and_run_every_kind_of_job(tmp_path):
    (tmp_path / "building.txt").write_text("\n".join(lowest(PROJECT["build-system"]["requires"])))
    variables = {
        "PYTHONPATH": "",
        "TES_FMU_CACHE": str(tmp_path / "cache"),
        "PIP_CONSTRAINT": str(tmp_path / "building.txt"),
    }

    def run(*command):
        done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, env=os.environ | variables)
        assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
        return done.stdout

    run(sys.executable, "-m", "venv", "venv")
    python = tmp_path / "venv" / ("Scripts" if os.name == "nt" else "bin") / "python"
    install = [python, "-m", "pip", "install", "--no-compile", *lowest(PROJECT["project"]["dependencies"])]
    run(*install, ROOT)

    def tes_fmu(*arguments):
        return run(python, "-m", "tes_fmu", *arguments)

    (tmp_path / "day.csv").write_text(DAY)
    (tmp_path / "stamped.csv").write_text(STAMPED)
    assert "0.427" in tes_fmu("simulate", "stamped.csv", "--engine", "compiled", "--plot", "a.png")
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    for name in ("a.csv", "a.xlsx", "a.parquet"):  # a result is a schedule too
        tes_fmu("simulate", "stamped.csv", "--output", name, "--set", "bath.film_factor=2")
        assert "0.427" in tes_fmu("simulate", name)
    assert "Smallest store" in tes_fmu("size", "day.csv", "--set", "start.charge_ratio=1")
    fit = ("--fit", "bath.film_factor", "--compare", "T_bath", "--output", "fit.toml", "--plot", "fit.svg")
    tes_fmu("calibrate", "a.csv", *fit)
    assert tomllib.loads((tmp_path / "fit.toml").read_text())["bath"]["film_factor"] == pytest.approx(2, rel=0.02)
    tes_fmu("describe", "--plot", "tank.pdf")
    tes_fmu("sweep", "charge", "--vary", "bath.mass=30,60", "--jobs", "1", "--output", "s.xlsx", "--plot", "s.png")
    assert "It runs on the compiled kernel." in tes_fmu("build")

    run(*install, *lowest(EXTRAS["dask"]))
    run(python, "-c", ON_DASK)
    run(*install, "--dry-run", *(pin for extra in EXTRAS.values() for pin in lowest(extra)))
