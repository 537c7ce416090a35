"""Writing an export's folder whole or not at all, with no harm to what a user keeps there."""

import json
import os
import re
import secrets
import shutil
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from hashlib import sha256
from pathlib import Path, PurePosixPath

from ..config.files import PathLike
from ..model.errors import TankError

MANIFEST = ".tes-fmu-export.json"  # what an export wrote, so that the next one knows what it may replace
MAX_NAME_LENGTH = 48
_WINDOWS_DEVICES = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


def check_name(name: str) -> None:
    """Refuse a name that is not both an identifier and a folder's name everywhere. Keywords are each target's care."""
    if not (isinstance(name, str) and re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name) and len(name) <= MAX_NAME_LENGTH):
        raise TankError(
            f"The name {name!r} is not allowed. Use up to {MAX_NAME_LENGTH} of the letters A to Z, digits and _, "
            "with a letter first, such as IceTank_2."
        )
    if _WINDOWS_DEVICES.fullmatch(name):
        raise TankError(f"The name {name!r} is not allowed: Windows keeps it for a device. Choose another.")


def check_folder(folder: PathLike, target: str) -> None:
    """Refuse now, before any slow work, a folder that `write_folder` would refuse whatever the files."""
    try:
        _earlier_files(Path(folder), target)
    except OSError as error:
        raise TankError(f"Cannot write {folder}: {error.strerror}.") from None


def write_folder(folder: PathLike, files: Mapping[str, bytes], target: str) -> None:
    """Put `files`, by relative path with /, into `folder`, in place of an earlier export for the same `target`.

    Other files there stay. A folder that is not ours, or a file of ours that was edited since, is refused.
    """
    path = Path(folder)
    digests = {name: sha256(data).hexdigest() for name, data in sorted(files.items())}
    manifest = json.dumps({"target": target, "files": digests}, indent=1).encode()
    try:
        earlier = _earlier_files(path, target)
        for name in files.keys() - earlier:
            _refuse_obstacle(path, name)
        _exchange(path, earlier, {**files, MANIFEST: manifest})
    except OSError as error:
        raise TankError(f"Cannot write {folder}: {error.strerror}.") from None


def _earlier_files(folder: Path, target: str) -> list[str]:
    """The files of an earlier export that are still there."""
    if not os.path.lexists(folder):
        return []
    if not folder.is_dir():
        raise TankError(f"Cannot write the folder {folder}: a file has that name. Give another --name or --output.")
    if not any(folder.iterdir()):
        return []
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        written_for, digests = manifest["target"], dict(manifest["files"])
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        raise TankError(
            f"Cannot write {folder}: that folder is not an earlier export. Give another --name or --output."
        ) from None
    if written_for != target:
        raise TankError(
            f"Cannot write {folder}: it holds an export for {written_for}. Give another --name or --output."
        )
    # Only what a walk finds counts, so that neither a link nor a damaged list leads out of the folder.
    found = (Path(parent, name) for parent, _, names in os.walk(folder) for name in names)
    present = {name: path for path in found if (name := path.relative_to(folder).as_posix()) in digests}
    for name, path in sorted(present.items()):
        if not path.is_file() or sha256(path.read_bytes()).hexdigest() != digests[name]:
            raise TankError(
                f"Cannot write {folder}: {name} was changed after the last export. "
                "Rename or delete that file, or give another --name or --output."
            )
    return [*present, MANIFEST]


def _refuse_obstacle(folder: Path, name: str) -> None:
    parents = [folder / parent for parent in PurePosixPath(name).parents[:-1]]
    not_folders = [path for path in parents if path.is_symlink() or path.is_file()]
    for path in [*not_folders, folder / name]:
        if os.path.lexists(path):
            raise TankError(f"Cannot write {folder}: {path} is in the way, and no export wrote it. Move it away.")


def _exchange(folder: Path, earlier: list[str], files: Mapping[str, bytes]) -> None:
    """Write everything aside, then swap by renaming. Any failure undoes each step so far."""
    scratch = folder / f".export-{secrets.token_hex(4)}"
    with ExitStack() as undo:

        def make_folder(path: Path) -> None:
            if not path.is_dir():
                make_folder(path.parent)
                path.mkdir()
                undo.callback(path.rmdir)

        def move(source: Path, destination: Path) -> None:
            make_folder(destination.parent)
            source.rename(destination)
            undo.callback(destination.rename, source)

        make_folder(scratch)
        for number, data in enumerate(files.values()):
            undo.callback((scratch / f"new{number}").unlink, missing_ok=True)
            (scratch / f"new{number}").write_bytes(data)
        for number, name in enumerate(earlier):
            move(folder / name, scratch / f"old{number}")
        for number, name in enumerate(files):
            move(scratch / f"new{number}", folder / name)
        undo.pop_all()
    shutil.rmtree(scratch, ignore_errors=True)
    for name in earlier:
        for parent in PurePosixPath(name).parents[:-1]:
            with suppress(OSError):  # only an emptied folder goes
                (folder / parent).rmdir()
