"""Finding, compiling and carrying the kernel."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest
from pytest import approx
from support import CHARGE, ROOT, in_host

from tes_fmu import TankError, make_tank, sweep
from tes_fmu.export.fmu.archive import write_archive
from tes_fmu.kernel import compilers, engines, library
from tes_fmu.kernel.binding import library_name

AN_HOUR = [["start"], ["step", 3600, CHARGE]]


def test_an_edited_source_is_compiled_again(tmp_path):
    make_tank(engine="compiled")  # the kernel of the sources as they were
    for folder in ("tes_fmu", "resources"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__"))
    source = tmp_path / "tes_fmu" / "kernel" / "c" / "outputs.c"
    source.write_text(source.read_text().replace("values[V_T_bath] = ", "values[V_T_bath] = 1000 + "))
    program = "import tes_fmu; print(tes_fmu.make_tank(engine='compiled').outputs['T_bath'])"
    printed = subprocess.check_output(
        [sys.executable, "-c", program], cwd=tmp_path, env=os.environ | {"PYTHONPATH": ""}
    )
    assert float(printed) == approx(1243.15)


@pytest.fixture
def no_compiler_works(monkeypatch, tmp_path):
    make_tank()
    monkeypatch.setattr(library, "INSTALLED", tmp_path)
    monkeypatch.setattr(library, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr(compilers, "all_compilers", lambda: [[sys.executable, "-c", "exit('error: no linker')"]])
    library._kernel.cache_clear()
    yield
    library._kernel.cache_clear()
    engines._note_once.cache_clear()


def test_without_a_kernel_python_runs_with_one_note(no_compiler_works):
    with pytest.warns(UserWarning, match="Using the Python model.*error: no linker") as notes:
        assert [make_tank().engine, make_tank().engine] == ["python"] * 2
        assert sweep("charge", {"bath.mass": [30]}, step=900, jobs=1)[0]["E_ref"] > 0
    assert len(notes) == 1
    with pytest.raises(TankError, match=r"cannot be had.*no linker"):
        make_tank(engine="compiled")


def test_the_default_fmu_runs_on_its_kernel_unless_built_without(built):
    assert "Running on the compiled kernel" in in_host("script", built("python"), AN_HOUR, True)[1]
    assert in_host("script", built("python", "python"), AN_HOUR, True)[1].strip() == ""
    with zipfile.ZipFile(built("python", "python")) as archive:
        assert not [name for name in archive.namelist() if name.endswith(library_name())]


@pytest.mark.parametrize("fault", ["another platform", "damaged"])
def test_an_fmu_whose_kernel_does_not_fit_uses_python_and_logs_it(built, tmp_path, fault):
    with zipfile.ZipFile(built("python")) as whole:
        files = {name: whole.read(name) for name in whole.namelist()}
    (name,) = [name for name in files if name.endswith(library_name())]
    files[name if fault == "damaged" else name.replace("kernel-", "kernel-other-")] = files.pop(name)[::-1]
    write_archive(files, tmp_path / "a.fmu")
    results, logged = in_host("script", tmp_path / "a.fmu", AN_HOUR, True)
    assert logged.count("Using the Python model") == 1
    assert results[-1] == approx(in_host("script", built("python"), AN_HOUR)[0][-1], rel=1e-9)
