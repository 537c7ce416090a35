"""Finding, compiling and carrying the kernel."""

import os
import shutil
import subprocess
import sys
import zipfile
from types import SimpleNamespace
from unittest.mock import Mock

import pytest
from packaging.tags import mac_platforms
from pytest import approx
from support import CHARGE, ROOT, in_host

from tes_fmu import TankError, make_tank, sweep
from tes_fmu.config import table_cache
from tes_fmu.config.coolprop import process
from tes_fmu.export.fmu.archive import write_archive
from tes_fmu.kernel import compilers, engines, library
from tes_fmu.kernel.binding import library_name
from tes_fmu.kernel.sources import kernel_sources

AN_HOUR = [["start"], ["step", 3600, CHARGE]]
DAMAGES = {
    "truncated": lambda binary: binary[: len(binary) // 2],
    "a block of zeros": lambda binary: binary[:20000] + bytes(4096) + binary[24096:],
}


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


@pytest.mark.parametrize("fault", ["another platform", *DAMAGES])
def test_an_fmu_whose_kernel_does_not_fit_uses_python_and_says_so_with_logging_off(built, tmp_path, fault):
    with zipfile.ZipFile(built("python")) as whole:
        files = {name: whole.read(name) for name in whole.namelist()}
    (name,) = [name for name in files if name.endswith(library_name())]
    if fault in DAMAGES:
        files[name] = DAMAGES[fault](files[name])
    else:
        files[name.replace("kernel-", "kernel-other-")] = files.pop(name)
    write_archive(files, tmp_path / "a.fmu")
    results, printed = in_host("script", tmp_path / "a.fmu", AN_HOUR)
    (note,) = printed.strip().splitlines()
    assert "Using the Python model" in note
    assert ("is damaged" if fault in DAMAGES else f"has no {library_name()}") in note
    assert results[-1]["charge_ratio"] == approx(0.427, abs=0.003)


@pytest.fixture
def folders(monkeypatch, tmp_path):
    """An empty install and cache, and a compiler that at once gives the true kernel. Yields what it has compiled."""
    binary, compiled = library.find_kernel().binary, []
    monkeypatch.setattr(library, "INSTALLED", tmp_path / "installed")
    monkeypatch.setenv("TES_FMU_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(compilers, "compile_library", lambda *_: compiled.append(binary) or binary)
    library._kernel.cache_clear()
    yield binary, compiled
    library._kernel.cache_clear()


@pytest.mark.parametrize("place", ["installed", "cache/kernels"])
@pytest.mark.parametrize("damage", DAMAGES)
def test_a_damaged_kernel_is_compiled_anew_and_kept(folders, tmp_path, place, damage):
    binary, compiled = folders
    folder = library.write_kernel(tmp_path / place / library.library_folder(kernel_sources()), binary)
    (folder / library_name()).write_bytes(DAMAGES[damage](binary))
    for _ in range(2):
        library._kernel.cache_clear()
        assert library.find_kernel().binary == binary
    assert len(compiled) == 1


def test_a_damaged_kernel_is_named_where_none_can_be_compiled(no_compiler_works, tmp_path):
    folder = library.write_kernel(tmp_path / library.library_folder(kernel_sources()), b"whole")
    (folder / library_name()).write_bytes(b"who")
    with pytest.warns(UserWarning, match="Using the Python model.*is damaged.*no linker"):
        assert make_tank().engine == "python"


@pytest.mark.parametrize("fault", ["a file", "a loop of links", "too long a name", "no home"])
def test_a_cache_that_cannot_be_used_costs_only_time(folders, monkeypatch, tmp_path, fault):
    if fault == "a file":
        (tmp_path / "cache").write_text("mine")
    elif fault == "too long a name":  # an error that even root gets, and that Path.is_file raises as it does a denial
        monkeypatch.setenv("TES_FMU_CACHE", str(tmp_path / ("x" * 300)))
    elif fault == "no home":
        monkeypatch.delenv("TES_FMU_CACHE")
        monkeypatch.setattr("platformdirs.user_cache_path", Mock(side_effect=RuntimeError("no home directory")))
    elif os.name == "posix":
        (tmp_path / "cache").symlink_to("cache")
    monkeypatch.setattr(process, "worker", lambda: SimpleNamespace(ask=lambda *_: {"brines": [["Name"]]}))
    assert table_cache.fluid_catalogue() == {"brines": [["Name"]]}
    assert library.find_kernel().binary == folders[0]
    assert fault != "a file" or (tmp_path / "cache").read_text() == "mine"


@pytest.mark.parametrize(
    ("python", "machine", "tag"),
    [
        ("macosx-14.6-arm64", "arm64", "macosx_14_0_arm64"),
        ("macosx-15-x86_64", "x86_64", "macosx_15_0_x86_64"),
        ("macosx-10.15-x86_64", "x86_64", "macosx_10_15_x86_64"),
        ("macosx-10.9-universal2", "arm64", "macosx_11_0_arm64"),
        ("macosx-10.13-universal2", "x86_64", "macosx_10_13_x86_64"),
        ("linux-x86_64", "x86_64", "linux_x86_64"),
        ("win-amd64", "AMD64", "win_amd64"),
    ],
)
def test_the_wheels_tag_is_one_that_pip_accepts(monkeypatch, python, machine, tag):
    monkeypatch.setattr("sysconfig.get_platform", lambda: python)
    monkeypatch.setattr("platform.machine", lambda: machine)
    assert library.wheel_platform() == tag
    assert not tag.startswith("macosx") or tag in mac_platforms((15, 6), machine)
