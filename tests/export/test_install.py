"""The package as a user installs it, away from the checkout."""

import os
import shutil
import subprocess
import sys

import pytest
from support import CHARGE, ROOT, in_host


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_package_builds_a_working_fmu(tmp_path, source):
    if source == "git" and not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("needs git and a clone")
    requirement = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", tmp_path, ROOT)
        (requirement,) = tmp_path.glob("*.whl")
    run(sys.executable, "-m", "venv", tmp_path / "venv")
    programs = tmp_path / "venv" / ("Scripts" if os.name == "nt" else "bin")
    run(programs / "python", "-m", "pip", "install", requirement)

    away = {"cwd": tmp_path, "env": os.environ | {"TES_FMU_CACHE": str(tmp_path / "cache")}}
    run(programs / "tes-fmu", "build", **away)
    actions = [["start"], ["step", 3600, CHARGE]]
    outputs = in_host("script", tmp_path / "dist" / "PcmTank.fmu", actions)[0][-1]
    assert outputs["charge_ratio"] == pytest.approx(0.427, abs=0.003)  # the converged data's
    assert "24 h" in run(programs / "tes-fmu", "simulate", "office-day", **away)
    refused = subprocess.run([programs / "tes-fmu", "build", "--native"], capture_output=True, text=True, **away)
    assert "needs the ziglang compiler" in refused.stderr
    assert list((tmp_path / "venv").glob("**/tes_fmu/fmi/c/PcmTank.c"))
