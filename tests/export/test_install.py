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


def new_environment(tmp_path):
    run(sys.executable, "-m", "venv", tmp_path / "venv")
    return tmp_path / "venv" / ("Scripts" if os.name == "nt" else "bin")


def without_compilers(tmp_path):
    """Options for a process that runs away from the checkout, and finds no program but git."""
    (tmp_path / "programs").mkdir()
    for name in ("git", "git-upload-pack"):
        if found := shutil.which(name):
            (tmp_path / "programs" / name).symlink_to(found)
    variables = {
        "PATH": str(tmp_path / "programs"),
        "CC": "",
        "PYTHONPATH": "",
        "TES_FMU_CACHE": str(tmp_path / "cache"),
    }
    return {"cwd": tmp_path, "env": os.environ | variables}


def build_and_charge(programs, tmp_path, away):
    """What the build and then the FMU printed."""
    built = subprocess.run([programs / "tes-fmu", "build"], capture_output=True, text=True, check=True, **away)
    actions = [["start"], ["step", 3600, CHARGE]]
    results, logged = in_host("script", tmp_path / "dist" / "PcmTank.fmu", actions, True)
    assert results[-1]["charge_ratio"] == pytest.approx(0.427, abs=0.003)  # the converged data's
    return built.stdout + built.stderr + logged


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel by the system's compiler", "git by ziglang"])
def test_an_installed_package_builds_an_fmu_that_runs_on_the_kernel(tmp_path, source):
    programs, away = new_environment(tmp_path), without_compilers(tmp_path)
    if source.startswith("wheel"):
        run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", tmp_path, ROOT)
        (requirement,) = tmp_path.glob("*.whl")
        assert not requirement.name.endswith("-any.whl")
    elif shutil.which("git") and (ROOT / ".git").exists():
        requirement = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("needs git and a clone")
    run(programs / "python", "-m", "pip", "install", "--no-compile", requirement, **away)

    assert "Running on the compiled kernel" in build_and_charge(programs, tmp_path, away)
    assert "24 h" in run(programs / "tes-fmu", "simulate", "office-day", "--engine", "compiled", **away)
    refused = subprocess.run([programs / "tes-fmu", "build", "--native"], capture_output=True, text=True, **away)
    assert "needs the ziglang compiler" in refused.stderr
    assert list((tmp_path / "venv").glob("**/tes_fmu/fmi/c/PcmTank.c"))
    assert list((tmp_path / "venv").glob("**/tes_fmu/export/energyplus/templates/tank.idf"))
    for file in ("c/store.c", "templates/library.h", "templates/Examples/Plant.mo"):
        assert list((tmp_path / "venv").glob(f"**/tes_fmu/export/modelica/{file}"))


@pytest.mark.slow
def test_with_no_compiler_at_all_the_install_succeeds_and_python_runs(tmp_path):
    programs, away = new_environment(tmp_path), without_compilers(tmp_path)
    (tmp_path / "constraints.txt").write_text("ziglang<0\n")
    away["env"]["PIP_CONSTRAINT"] = str(tmp_path / "constraints.txt")
    run(programs / "python", "-m", "pip", "install", "--no-compile", ROOT, **away)

    assert "It runs on the Python model." in build_and_charge(programs, tmp_path, away)
    command = [programs / "tes-fmu", "simulate", "partial"]
    done = subprocess.run(command, capture_output=True, text=True, check=True, **away)
    (note,) = done.stderr.splitlines()
    assert "Using the Python model" in note
    assert "no C compiler was found" in note
    refused = subprocess.run([*command, "--engine", "compiled"], capture_output=True, text=True, **away)
    assert (refused.returncode, "cannot be had" in refused.stderr) == (1, True)
