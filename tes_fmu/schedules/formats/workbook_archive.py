"""A look into a workbook's archive before it is read: its unpacked size, and the cells that have lost their value."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from html import unescape
from typing import BinaryIO

from ...model.errors import TankError

MAX_UNPACKED_BYTES = 2**28
LostCells = dict[int, dict[int, str]]  # by row and position, the text that stands for the value

_BLOCK_BYTES = 2**20
# calamine gives both as empty cells, so a row of them would vanish.
_ERROR = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,7})"[^<>]* t="e"[^<>]*>(?:<f[^<>]*>[^<]*(?:</f>)?)?<v>([^<]*)')
_NOT_COMPUTED = re.compile(
    rb'<c r="([A-Z]{1,3})(\d{1,7})"(?![^<>]* t="str")[^<>]*><f[^<>]*>[^<]*(?:</f>)?()(?:<v ?/>|<v></v>|</c>)'
)


def check_archive(file: BinaryIO) -> dict[str, LostCells]:
    """Each sheet's lost cells. Every part is unpacked once, since an archive may understate their sizes."""
    if file.read(2) != b"PK":  # an .xls file, which is not packed
        if file.seek(0, 2) > MAX_UNPACKED_BYTES:
            raise _too_large(file.tell())
        return {}
    try:
        with zipfile.ZipFile(file) as archive:
            if (size := sum(part.file_size for part in archive.infolist())) > MAX_UNPACKED_BYTES:
                raise _too_large(size)
            lost = {part.filename: _lost_cells(_blocks(archive, part)) for part in archive.infolist()}
            if not any(lost.values()):
                return {}
            return {name: lost.get(path, {}) for name, path in _sheet_paths(archive).items()}
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, NotImplementedError, RuntimeError, OSError) as error:
        raise TankError(f"it starts as a workbook, and is damaged or another archive: {error!s:.200}") from None


def _too_large(size: int) -> TankError:
    return TankError(
        f"the workbook unpacks to {size / 2**20:.0f} MiB, more than the limit of {MAX_UNPACKED_BYTES // 2**20} MiB. "
        "Save the schedule's sheet as CSV."
    )


def _blocks(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> Iterator[bytes]:
    """They overlap by more than the longest formula."""
    overlap = b""
    with archive.open(part) as stream:
        while block := stream.read(_BLOCK_BYTES):
            yield overlap + block
            overlap = block[-(2**14) :]


def _lost_cells(blocks: Iterator[bytes]) -> LostCells:
    lost: LostCells = {}
    for block in blocks:
        for mark, pattern in ((b't="e"', _ERROR), (b"<f", _NOT_COMPUTED)):
            for letters, row, text in pattern.findall(block) if mark in block else ():
                position = sum(26**k * (letter - 64) for k, letter in enumerate(reversed(letters))) - 1
                cell = text.decode(errors="replace") or "a formula that no spreadsheet has computed"
                lost.setdefault(int(row), {})[position] = cell
    return lost


def _sheet_paths(archive: zipfile.ZipFile) -> dict[str, str]:
    def elements(path: str, tag: str) -> list[dict[str, str]]:
        found = re.findall(rf"<{tag} ([^<]*)", archive.read(path).decode(errors="replace"))
        return [{key: unescape(value) for key, value in re.findall(r'(\w+)="([^"]*)"', text)} for text in found]

    targets = {link["Id"]: link["Target"] for link in elements("xl/_rels/workbook.xml.rels", "Relationship")}
    paths = {sheet["name"]: targets[sheet["id"]] for sheet in elements("xl/workbook.xml", "sheet")}
    return {name: path[1:] if path.startswith("/") else f"xl/{path}" for name, path in paths.items()}
