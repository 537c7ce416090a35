"""The default FMU keeps its kernel when the folder that it was first loaded from is gone."""

import ast
import json
import subprocess
import sys
import zipfile

import numpy as np
import pytest
from pytest import approx
from support import TESTS

from tes_fmu import simulate
from tes_fmu.running.scenarios import PAPER_SCENARIOS, load_study


def save_as_signals(scenario, folder):
    """Each row twice, so that fmpy steps where it would ramp."""
    schedule = load_study(scenario)[0]
    columns = [np.repeat(schedule.time, 2)[1:-1], *(np.repeat(x, 2)[:-2] for x in schedule.inputs.values())]
    np.save(folder / scenario, np.rec.fromarrays(columns, names=["time", *schedule.inputs]))


@pytest.mark.parametrize("first", ["method = 1", "only instantiated", "kernel lost"])
def test_the_papers_scenarios_run_on_the_kernel_whatever_came_first(built, tmp_path, first):
    for scenario in PAPER_SCENARIOS:
        save_as_signals(scenario, tmp_path)
    command = [sys.executable, TESTS / "fmi" / "reloading_host.py", built("python"), tmp_path, first, *PAPER_SCENARIOS]
    done = subprocess.run(command, capture_output=True, text=True, timeout=200)
    assert done.returncode == 0, done.stderr
    earlier, *runs = json.loads(done.stdout.splitlines()[-1])
    for scenario, run in zip(PAPER_SCENARIOS, runs, strict=True):
        assert run["messages"] == ["Running on the compiled kernel."]
        assert run["charge_ratio"] == approx(simulate(scenario, step=300)["charge_ratio"][-1], abs=1e-6)
    assert done.stderr.count("Using the Python model") == (first == "kernel lost")
    assert first != "kernel lost" or "Using the Python model" in earlier["messages"][0]


def test_no_function_of_the_fmu_imports_from_it_or_asks_where_it_lies(built):
    with zipfile.ZipFile(built("python")) as archive:
        names = [name for name in archive.namelist() if name.startswith("resources/pcm_tank_") and name.endswith(".py")]
        trees = {name: ast.parse(archive.read(name)) for name in names}
    late = [
        f"{name}:{node.lineno}"
        for name, tree in trees.items()
        for function in ast.walk(tree)
        if isinstance(function, ast.FunctionDef | ast.Lambda)
        for node in ast.walk(function)
        if (isinstance(node, ast.ImportFrom) and node.level)
        or (isinstance(node, ast.Name) and node.id in ("__file__", "import_module"))
    ]
    assert (len(trees) > 30, late) == (True, [])
