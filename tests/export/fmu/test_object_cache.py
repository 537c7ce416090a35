import os
import shutil
from concurrent.futures import ThreadPoolExecutor

import fmpy
import pytest
from conftest import KINDS
from support import BED

from tes_fmu import TankError, build_fmu
from tes_fmu.export import zig
from tes_fmu.export.fmu import object_cache

SOURCES = {"a.c": b'#include "a.h"\nint answer(void) { return ANSWER; }\n', "a.h": b"#define ANSWER 42\n"}
TARGET = zig.targets(fmpy.platform)[0]


def compiled(sources=SOURCES, arguments=("a.c",), target=TARGET):
    return object_cache.compiled_object(sources, arguments, target)


@pytest.fixture
def objects(tmp_path, monkeypatch):
    """The folder of an empty cache. The fluids' tables stay where they are."""
    monkeypatch.setattr(object_cache, "cache_folder", lambda: tmp_path / "cache")
    return tmp_path / "cache" / "objects"


@pytest.fixture
def compilations(objects, monkeypatch):
    calls = []
    monkeypatch.setattr(object_cache, "compile_c", lambda *call: (calls.append(call), zig.compile_c(*call)))
    return calls


@pytest.mark.parametrize("kind", ["native", "model_exchange"])
def test_another_tank_needs_no_new_code_and_gets_the_same_bytes(compilations, tmp_path, kind):
    build_fmu(output=tmp_path / "cold.fmu", **KINDS[kind])
    first = len(compilations)
    build_fmu(output=tmp_path / "bed.fmu", settings=BED, **KINDS[kind])
    build_fmu(output=tmp_path / "warm.fmu", **KINDS[kind])
    assert len(compilations) == first == len(zig.targets(fmpy.platform))
    assert (tmp_path / "warm.fmu").read_bytes() == (tmp_path / "cold.fmu").read_bytes()


@pytest.mark.parametrize(
    "change",
    [
        {"sources": SOURCES | {"a.h": b"#define ANSWER 43\n"}},
        {"arguments": ["a.c", "-Danswer=reply"]},
        {"target": "riscv64-linux-gnu"},
    ],
)
def test_another_recipe_gives_another_object(objects, change):
    assert compiled() != compiled(**change)


def test_the_common_flags_are_part_of_the_recipe(objects, monkeypatch):
    first = compiled()
    monkeypatch.setattr(zig, "C_FLAGS", (*zig.C_FLAGS, "-Danswer=reply"))
    assert compiled() != first


def test_a_variable_that_steers_the_compiler_is_part_of_the_recipe(compilations, tmp_path, monkeypatch):
    compiled()
    monkeypatch.setenv("CPATH", str(tmp_path))
    compiled()
    assert len(compilations) == 2


@pytest.mark.skipif(os.name == "nt", reason="the stand-in is a shell script")
@pytest.mark.parametrize(("version", "modified"), [(2, 0), (1, 1)])
def test_a_compiler_that_is_replaced_compiles_anew(compilations, tmp_path, monkeypatch, version, modified):
    real, program = zig.compiler_path(), tmp_path / "zig"
    monkeypatch.setattr(zig, "compiler_path", lambda: program)
    for number, time in ((1, 0), (1, 0), (version, modified)):
        program.write_text(f'#!/bin/sh\n[ "$1" = version ] && echo {number} || exec "{real}" "$@"\n')
        program.chmod(0o755)
        os.utime(program, (time, time))
        compiled()
    assert len(compilations) == 2


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda kept: kept[:32], lambda kept: kept[:-1], lambda kept: kept[:-1] + bytes([kept[-1] ^ 1])],
    ids=["empty", "seal", "short", "bit"],
)
def test_a_damaged_object_is_made_again_and_kept(compilations, objects, damage):
    whole = compiled()
    (path,) = objects.iterdir()
    path.write_bytes(damage(path.read_bytes()))
    assert compiled() == compiled() == whole
    assert len(compilations) == 2


def test_an_object_under_the_name_of_another_is_not_used(objects):
    whole = compiled()
    (path,) = objects.iterdir()
    compiled(arguments=["a.c", "-Danswer=reply"])
    (other,) = set(objects.iterdir()) - {path}
    other.replace(path)
    assert compiled() == whole


def test_a_cache_that_cannot_be_read_or_written_costs_only_time(compilations, objects):
    whole = compiled()
    (path,) = objects.iterdir()
    path.unlink()
    path.mkdir()  # unlike a mode, it stops root too
    assert compiled() == whole
    assert list(objects.iterdir()) == [path]
    shutil.rmtree(objects)
    objects.write_text("no folder")
    assert compiled() == whole
    assert len(compilations) == 3


def test_builds_at_once_leave_one_whole_object(compilations, objects):
    with ThreadPoolExecutor(4) as pool:
        (whole,) = set(pool.map(lambda _: compiled(), range(8)))
    compilations.clear()
    assert (compiled(), compilations, len(list(objects.iterdir()))) == (whole, [], 1)


def test_a_failed_compilation_is_reported_and_not_kept(objects):
    with pytest.raises(TankError, match="The C compiler failed"):
        compiled(SOURCES | {"a.h": b""})
    assert not objects.exists()
