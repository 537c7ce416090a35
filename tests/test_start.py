"""A command loads only what it and its kind of store need."""

import os
import subprocess
import sys
from importlib.metadata import version

import pytest

from tes_fmu.config.designs import make_design
from tes_fmu.config.table_cache import _coolprop_version
from tes_fmu.kernel.engines import make_engine
from tes_fmu.kernel.library import Kernel, find_kernel, library_folder, write_kernel
from tes_fmu.kernel.sources import kernel_sources
from tes_fmu.running.derived_inputs import with_derived_inputs
from tes_fmu.running.figures.summary import summarize
from tes_fmu.running.scenarios import load_study

DAY = "time [h],load [kW],T_sec_set [degC],T_sec_in [degC],m_flow_sec\n0,0,6,-5,4.5\n1,30,6,12,\n2,0,6,12,\n"


@pytest.mark.parametrize("command", [["simulate"], ["size"], ["sweep", "--vary", "pcm.mass=5000,6000"]])
def test_an_ice_tanks_figures_need_no_refrigerant_and_nothing_heavy(tmp_path, command):
    (tmp_path / "day.csv").write_text(DAY)
    if isinstance(kernel := find_kernel(), Kernel):  # or the new cache would have to compile one
        write_kernel(tmp_path / "kernels" / library_folder(kernel_sources()), kernel.binary)
    options = ["day.csv", "--tank", "nrel-ice"]
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "tes_fmu", *command, *options],
        cwd=tmp_path,
        env=os.environ | {"TES_FMU_CACHE": str(tmp_path)},
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "tes_fmu.running.figures.summary" in imported
    assert not imported & {"CoolProp", "numpy", "matplotlib", "fmpy", "tqdm", "importlib.metadata"}
    assert [path.name.partition("-")[0] for path in tmp_path.glob("*.json")] == ["liquid"]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("scenario", ["nrel-ice-day", "paraffin-bed-cycle", "partial"])
def test_figures_are_the_same_with_and_without_the_refrigerants_table(scenario):
    schedule, settings = load_study(scenario)
    designs = [make_design(settings, for_figures=choice) for choice in (False, True)]
    full, lean = (summarize(make_engine(d), with_derived_inputs(schedule, d)).figures() for d in designs)
    assert (lean, designs[1].ref_fluid == designs[0].ref_fluid) == (full, scenario == "partial")


def test_coolprops_version_is_that_of_its_record():
    assert _coolprop_version() == version("CoolProp")
