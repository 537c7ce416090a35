import os
import zipfile
from itertools import product

import pytest
from conftest import KINDS
from fmpy.model_description import ModelDescription, ModelVariable
from fmpy.validation import validate_fmu, validate_model_description
from support import BED

from tes_fmu import TankError, build_fmu
from tes_fmu.export.fmu import fmu_file, validity
from tes_fmu.export.fmu.archive import write_archive

DESCRIPTION = "modelDescription.xml"


def changed(fmu, folder, old=b"", new=b"", more=()):
    with zipfile.ZipFile(fmu) as archive:
        description = archive.read(DESCRIPTION).replace(old, new, 1)
    write_archive({DESCRIPTION: description} | dict.fromkeys(more, b""), folder / "changed.fmu")
    return folder / "changed.fmu"


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        *(
            (b'name="T_bath"', f'name="{name}"'.encode(), "not a legal variable name")
            for name in ("T bath", "1T", "T.", "T[]", "T[1][2]", "T[٣]", "Tü", "T&#10;", "der(T", "der(der(T))")
        ),
        (b'name="T_bath"', b'name="charge_ratio"', "is not unique"),
        (b'unit="kg/s"', b'unit="stone"', "is not defined"),
        (b'causality="input"', b'causality="sideways"', "sideways"),
        (b'causality="output"', b'causality="local"', "ModelStructure/Outputs"),
        (b"</ModelVariables>", b"", "mismatch"),
    ],
)
def test_a_faulty_description_has_the_problems_that_fmpy_finds(built, tmp_path, old, new, problem):
    fmu = changed(built("native"), tmp_path, old, new)
    assert problem in validity.problems_of(fmu)[0]
    assert len(validity.problems_of(fmu)) == len(validate_fmu(str(fmu)))


@pytest.mark.skipif(os.sep != "/", reason="zipfile writes no backslash on Windows")
def test_a_backslash_in_a_path_is_a_problem(built, tmp_path):
    (problem,) = validity.problems_of(changed(built("native"), tmp_path, more=["resources\\a"]))
    assert "contains a backslash" in problem


def test_a_legal_name_need_not_be_plain(built, tmp_path):
    assert validity.problems_of(changed(built("native"), tmp_path, b'name="T_bath"', b"name=\"'T bath'[1,2]\"")) == []


def test_fmpy_accepts_every_plain_name():
    pieces = ("a", "Z_", "0", ".", ",", "[", "[19]", "]", "der(", ")", " ")
    names = {"".join(parts) for length in range(6) for parts in product(pieces, repeat=length)}
    plain = list(filter(validity.PLAIN_NAME.fullmatch, names))
    description = ModelDescription(fmiVersion="1.0", variableNamingConvention="structured")
    description.modelVariables = [ModelVariable(name=name, valueReference=0) for name in (*plain, "a b")]
    (problem,) = validate_model_description(description, validate_variable_names=True)
    assert problem.startswith('"a b"')
    assert {"a[19].Z_0", "der(a.Z_)"} <= set(plain)


@pytest.mark.parametrize("kind", KINDS)
def test_our_own_names_need_no_parser(built, kind, monkeypatch):
    fmu = built(kind, **BED)
    monkeypatch.setattr(validity, "validate_fmu", lambda _: ["parsed"])
    assert validity.problems_of(fmu) == []


def test_a_build_with_an_illegal_name_is_refused(tmp_path, monkeypatch):
    describe = fmu_file.model_description
    monkeypatch.setattr(fmu_file, "model_description", lambda *given: describe(*given).replace(b"T_bath", b"T bath"))
    with pytest.raises(TankError, match=r'fmpy finds the FMU invalid: "T bath" .* is not a legal variable name'):
        build_fmu(output=tmp_path / "a.fmu")
    assert list(tmp_path.iterdir()) == []
