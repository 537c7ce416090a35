import ast
import os
import subprocess
import sys
import zipfile

import fmpy
import pytest
from conftest import KINDS
from fmpy.validation import validate_fmu
from support import BED, COIL, TESTS

from tes_fmu import TankError, build_fmu, make_tank
from tes_fmu.export.fmu import documentation
from tes_fmu.export.fmu.description import Kind
from tes_fmu.kernel.sources import kernel_sources
from tes_fmu.model.variables import OUTPUTS, PARAMETERS


@pytest.mark.parametrize("kind", KINDS)
def test_valid_with_the_released_variables_and_their_attributes(built, kind):
    assert validate_fmu(str(built(kind))) == []
    description = fmpy.read_model_description(str(built(kind)))
    ours = {f"{v.valueReference} {v.name} {v.type} {v.causality}" for v in description.modelVariables}
    assert ours >= set((TESTS / "data" / "released_variables.txt").read_text().splitlines())
    for variable in description.modelVariables:
        assert variable.description
        assert float(variable.min) < float(variable.max) or variable.name == "method"
        assert variable.unit or variable.type == "Integer"
        absolute = variable.unit == "K" and variable.name not in (
            "superheat",
            "superheat_set",
            "pcm.melting_range",
            "pcm.supercooling",
        )
        assert (variable.displayUnit == "degC") == absolute


def test_co_simulation_outputs_close_no_loop(fmu):
    description = fmpy.read_model_description(str(fmu))
    assert [unknown.dependencies for unknown in description.outputs] == [[]] * (len(OUTPUTS) + 25)
    flags = description.coSimulation
    assert (flags.needsExecutionTool, flags.canGetAndSetFMUstate, flags.canSerializeFMUstate) == (False, True, True)


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "flags"), [("python", []), ("native", ["--native"])])
def test_two_builds_are_byte_identical(built, tmp_path, kind, flags):
    elsewhere = {"TZ": "Asia/Tokyo", "PYTHONHASHSEED": "7", "TES_FMU_CACHE": str(tmp_path / "empty")}
    command = [sys.executable, "-m", "tes_fmu", "build", "--output", "again.fmu", *flags]
    subprocess.run(command, cwd=tmp_path, env=os.environ | elsewhere, check=True, capture_output=True)
    assert (tmp_path / "again.fmu").read_bytes() == built(kind).read_bytes()


def test_a_build_works_where_the_temporary_folder_has_an_odd_name(tmp_path):
    odd = tmp_path / "Müller (a+b)"
    odd.mkdir()
    command = [sys.executable, "-m", "tes_fmu", "build"]
    assert "Ran partial" in subprocess.check_output(command, cwd=odd, env=os.environ | {"TMPDIR": str(odd)}, text=True)


def test_each_fmu_has_its_own_guid(built):
    fmus = [*map(built, KINDS), built("python", **{"capsule.layers": 4})]
    assert len({fmpy.read_model_description(str(path)).guid for path in fmus}) == 4


def test_the_pythonfmu_fmu_imports_only_the_standard_library(built):
    imported = set()
    with zipfile.ZipFile(built("python")) as archive:
        for name in archive.namelist():
            if name.endswith(".py") and name.startswith("resources/pcm_tank_"):
                for node in ast.walk(ast.parse(archive.read(name))):
                    if isinstance(node, ast.Import):
                        imported.update(alias.name for alias in node.names)
                    elif isinstance(node, ast.ImportFrom) and node.level == 0:
                        imported.add(node.module)
    outside = {name.partition(".")[0] for name in imported} - sys.stdlib_module_names
    assert sorted(name[:9] for name in outside) == ["pcm_tank_", "pythonfmu"]


def test_the_fmu_documents_its_variables_and_its_tank(built, tmp_path):
    with zipfile.ZipFile(built("python", **{"capsule.layers": 4})) as archive:
        page = archive.read("documentation/index.html").decode()
        tank_file = archive.extract("documentation/tank.toml", tmp_path)
    assert all(f"<td>{variable.name}</td>" in page for variable in (*OUTPUTS, *PARAMETERS))
    assert "layers = 4" in page
    assert make_tank(tank_file).design == make_tank(settings={"capsule.layers": 4}).design


def test_text_stays_text_in_the_documentation(monkeypatch):
    monkeypatch.setattr(documentation, "design_settings", lambda _: {"bath.fluid": "</pre><script>"})
    page = documentation.documentation_files(make_tank().design, Kind.PYTHON)["documentation/index.html"]
    assert b"<script>" not in page
    assert b"&lt;script&gt;" in page


def test_an_fmu_that_differs_from_the_model_does_not_replace_the_old_one(tmp_path, monkeypatch):
    (tmp_path / "a.fmu").write_text("earlier")
    other = {name: data.replace(b"0.589", b"0.590") for name, data in kernel_sources().items()}
    monkeypatch.setattr("tes_fmu.export.fmu.native_fmu.kernel_sources", lambda: other)
    with pytest.raises(TankError, match="differs from the Python model"):
        build_fmu(output=tmp_path / "a.fmu", native=True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("store", [BED, COIL], ids=["bed", "coil"])
def test_stores_with_a_stream_keep_the_released_variables_and_allow_a_negative_flow(built, kind, store):
    variables = fmpy.read_model_description(str(built(kind, **store))).modelVariables
    ours = {f"{v.valueReference} {v.name} {v.type} {v.causality}" for v in variables}
    assert ours >= set((TESTS / "data" / "released_variables.txt").read_text().splitlines())
    assert [float(v.min) < -1 for v in variables if v.name in ("m_flow_sec", "dp_sec")] == [True, True]


@pytest.mark.parametrize(
    ("tank", "settings"),
    [
        ("ice-store", {}),
        *((None, {"ref_coil.fluid": name}) for name in ("R134a", "R290", "R744", "R717", "R407C")),
        (None, {"pcm.material": "CrodaTherm 5", "bath.fluid": "Water", "sec_coil.fluid": "Water"}),
    ],
)
def test_other_tanks_build_validate_and_run(tmp_path, tank, settings):
    report = build_fmu(tank, tmp_path / "a.fmu", settings=settings, native=sys.platform == "darwin")
    assert "Ran partial (fitted to this tank) through fmpy" in report
    assert "ends early" not in report
    assert float(report.partition("FMU     charge ratio ")[2][:8]) > 0.02
