import ctypes.util
import shlex
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import fmpy
import pytest
from c_host import run_host
from pytest import approx
from support import CHARGE, in_host

from tes_fmu import TankError
from tes_fmu.hosting.environment import host_environment, shell_lines
from tes_fmu.running.scenarios import load_study

HOUR_OF_CHARGE = {"time": [0, 3600], "m_flow_ref": [0.00918] * 2}


def by_fmpy(fmu):
    outputs = in_host("script", fmu, [["start"], *[["step", 300, CHARGE]] * 12])[0][-1]
    return approx([outputs[name] for name in ("charge_ratio", "T_bath", "E_stored")], rel=1e-12)


@pytest.mark.parametrize(("case", "package"), [("libcosim", "libcosimpy"), ("ecos", "ecospy")])
def test_independent_importers_agree_with_fmpy(fmu, case, package):
    if find_spec(package) is None:
        pytest.skip(f"{package} has no wheel for this computer")
    if package == "ecospy" and sys.platform == "linux" and not ctypes.util.find_library("tbb"):
        pytest.skip("ecospy needs the system package libtbb12")
    assert in_host(case, fmu, CHARGE, 300, 12)[0] == by_fmpy(fmu)


@pytest.fixture
def printed_environment():
    if sys.platform != "linux":
        pytest.skip("the cure is tried on Linux only")
    try:
        host_environment()
    except TankError as error:
        pytest.skip(str(error))
    lines = subprocess.check_output([sys.executable, "-m", "tes_fmu", "env"], text=True).splitlines()
    return dict(shlex.split(line)[1].split("=", 1) for line in lines)


def test_the_c_host_agrees_with_fmpy_in_the_printed_environment(fmu, c_host, tmp_path, printed_environment):
    unpacked, schedule = Path(fmpy.extract(str(fmu), tmp_path / "with space")), load_study(HOUR_OF_CHARGE)[0]
    assert run_host([c_host], unpacked, schedule, 300, loads=2, runs=3, environment=printed_environment).outputs[
        -1
    ] == by_fmpy(fmu)


def test_the_c_host_gets_an_error_message_and_no_crash(fmu, c_host, tmp_path, printed_environment):
    unpacked, schedule = Path(fmpy.extract(str(fmu), tmp_path / "fmu")), load_study(HOUR_OF_CHARGE)[0]
    with pytest.raises(RuntimeError, match=r"(?s)status 1:.*\[tank\].*95 % is 0.95"):
        run_host([c_host], unpacked, schedule, 300, charge_ratio=95, environment=printed_environment)


@pytest.mark.skipif(sys.platform != "linux", reason="the message is Linux's")
def test_without_that_environment_the_c_host_shows_the_documented_error(built, c_host, tmp_path):
    unpacked = Path(fmpy.extract(str(built("python")), tmp_path / "fmu"))
    with pytest.raises(RuntimeError, match=r"undefined symbol: _?Py"):
        run_host([c_host], unpacked, load_study(HOUR_OF_CHARGE)[0], 300, environment={})


def test_paths_stay_text_in_the_printed_commands():
    odd = "/o'pt/$(x) `y`; z"
    assert shlex.split(shell_lines({"A": odd}, powershell=False)) == ["export", f"A={odd}"]
    assert shell_lines({"A": odd}, powershell=True) == "$env:A = '/o''pt/$(x) `y`; z'"
