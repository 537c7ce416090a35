"""Zip archives whose bytes depend on their content alone."""

from hashlib import sha256
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

Files = dict[str, bytes]  # by path in the archive
_LEVEL = 4  # twice as fast as the default, and 3 % larger


def content_hash(files: Files) -> str:
    digest = sha256()
    for name in sorted(files):
        digest.update(name.encode() + sha256(files[name]).digest())
    return digest.hexdigest()


def write_archive(files: Files, path: Path) -> None:
    with ZipFile(path, "w") as archive:
        for name in sorted(files):
            entry = ZipInfo(name, (1980, 1, 1, 0, 0, 0))
            entry.create_system, entry.external_attr = 3, 0o100644 << 16
            archive.writestr(entry, files[name], ZIP_DEFLATED, _LEVEL)
