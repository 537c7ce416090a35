import json
from pathlib import Path

import pytest

from tes_fmu import TankError
from tes_fmu.export.folder import MANIFEST, check_folder, check_name, write_folder

FIRST = {"a.txt": b"1", "old/b.txt": b"2"}
SECOND = {"a.txt": b"3", "new/deep/c.txt": b"4"}


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def test_a_second_export_replaces_the_first_and_keeps_the_users_files(tmp_path):
    write_folder(tmp_path, FIRST, "tool")
    (tmp_path / "mine.txt").write_bytes(b"mine")
    write_folder(tmp_path, SECOND, "tool")
    found = contents(tmp_path)
    assert found.pop(MANIFEST)
    assert found == SECOND | {"mine.txt": b"mine", "new": False, "new/deep": False}


@pytest.mark.parametrize(
    ("name", "target", "message"),
    [
        ("a.txt", "tool", "a.txt was changed"),
        ("new", "tool", "new is in the way"),
        ("new/deep/c.txt", "tool", "c.txt is in the way"),
        (MANIFEST, "tool", "not an earlier export"),
        ("mine.txt", "other", "an export for tool"),
    ],
)
def test_nothing_of_the_users_is_overwritten(name, target, message, tmp_path):
    write_folder(tmp_path, FIRST, "tool")
    (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / name).write_bytes(b"mine")
    before = contents(tmp_path)
    with pytest.raises(TankError, match=message):
        write_folder(tmp_path, SECOND, target)
    assert contents(tmp_path) == before


def test_a_strange_folder_and_a_file_are_refused_early(tmp_path):
    (tmp_path / "mine.txt").write_bytes(b"mine")
    with pytest.raises(TankError, match="not an earlier export"):
        check_folder(tmp_path, "tool")
    with pytest.raises(TankError, match="a file has that name"):
        check_folder(tmp_path / "mine.txt", "tool")
    with pytest.raises(TankError, match="Cannot write"):
        write_folder(tmp_path / "mine.txt" / "below", FIRST, "tool")


def test_a_damaged_list_does_not_lead_out_of_the_folder(tmp_path):
    write_folder(tmp_path / "export", FIRST, "tool")
    (tmp_path / "outside.txt").write_bytes(FIRST["a.txt"])
    manifest = json.loads((tmp_path / "export" / MANIFEST).read_text())
    manifest["files"]["../outside.txt"] = manifest["files"]["a.txt"]
    (tmp_path / "export" / MANIFEST).write_text(json.dumps(manifest))
    write_folder(tmp_path / "export", SECOND, "tool")
    assert (tmp_path / "outside.txt").exists()


@pytest.mark.parametrize("is_first", [True, False])
def test_an_interrupted_export_changes_nothing(is_first, tmp_path, monkeypatch):
    folder = tmp_path / "dist" / "Tank"
    if not is_first:
        write_folder(folder, FIRST, "tool")
    before, rename = contents(tmp_path), Path.rename

    def interrupted(source, destination):
        if destination.name == "c.txt":
            raise KeyboardInterrupt
        return rename(source, destination)

    monkeypatch.setattr(Path, "rename", interrupted)
    with pytest.raises(KeyboardInterrupt):
        write_folder(folder, SECOND, "tool")
    assert contents(tmp_path) == before


@pytest.mark.parametrize("name", ["", "2tanks", "_a", "my tank", "a,b", "../a", "Kühl", "a\n", "NUL", "com1", "a" * 49])
def test_bad_names_are_refused(name):
    with pytest.raises(TankError, match="is not allowed"):
        check_name(name)
