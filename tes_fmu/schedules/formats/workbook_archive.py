"""A look into a workbook's archive before it is read: its size, and the cells that calamine would get wrong."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from html import unescape
from typing import BinaryIO

from ...model.errors import TankError
from ..table import NOT_COMPUTED

MAX_UNPACKED_BYTES = 2**28
MOST_EMPTY_CELLS = 2**21  # calamine takes 32 bytes for each cell up to the farthest one
DAYS_END = "24:00:00"
LostCells = dict[int, dict[int, str]]  # by row and position, the text that stands for the value

_BLOCK_BYTES = 2**20
# calamine gives both as empty cells, so a row of them would vanish.
_ERROR = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,7})"[^<>]* t="e"[^<>]*>(?:<f[^<>]*>[^<]*(?:</f>)?)?<v>([^<]*)')
_BARE_FORMULA = re.compile(
    rb'<c r="([A-Z]{1,3})(\d{1,7})"(?![^<>]* t="str")[^<>]*><f[^<>]*>[^<]*(?:</f>)?()(?:<v ?/>|<v></v>|</c>)'
)
# A sum of clock times that ends just below one day comes as 00:00.
_NEARLY_ONE = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,7})"[^<>]*>(?:<f[^<>]*>[^<]*(?:</f>)?)?<v>0\.9{7}()')
_FILLED = re.compile(rb' r="([A-Z]{1,3})(\d{1,7})"[^<>]*(?<!/)>')


@dataclass
class SheetFaults:
    lost: LostCells = field(default_factory=dict)
    stray: str = ""  # the cell that makes it too large to load


def check_archive(file: BinaryIO) -> dict[str, SheetFaults]:
    """By sheet. Every part is unpacked once, since an archive may understate their sizes."""
    if file.read(2) != b"PK":  # an .xls file, which is not packed
        if file.seek(0, 2) > MAX_UNPACKED_BYTES:
            raise _too_large(file.tell())
        return {}
    try:
        with zipfile.ZipFile(file) as archive:
            if (size := sum(part.file_size for part in archive.infolist())) > MAX_UNPACKED_BYTES:
                raise _too_large(size)
            found = {part.filename: _faults(_blocks(archive, part)) for part in archive.infolist()}
            if all(faults == SheetFaults() for faults in found.values()):
                return {}
            return {name: found[path] for name, path in _sheet_paths(archive).items() if path in found}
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


def _faults(blocks: Iterator[bytes]) -> SheetFaults:
    lost: LostCells = {}
    filled, lowest, widest = 0, (0, b""), (0, b"")
    for block in blocks:
        for mark, pattern, meaning in (
            (b't="e"', _ERROR, ""),
            (b"<f", _BARE_FORMULA, NOT_COMPUTED),
            (b"<v>0.9999999", _NEARLY_ONE, DAYS_END),
        ):
            for letters, row, text in pattern.findall(block) if mark in block else ():
                lost.setdefault(int(row), {})[_position(letters)] = text.decode(errors="replace") or meaning
        if cells := _FILLED.findall(block):
            filled += len(cells)
            lowest = max(lowest, (int(cells[-1][1]), b"".join(cells[-1])))
            widest = max(widest, *((_position(letters) + 1, letters + row) for letters, row in dict(cells).items()))
    if lowest[0] * widest[0] <= max(MOST_EMPTY_CELLS, 4 * filled):
        return SheetFaults(lost)
    return SheetFaults(lost, " or ".join(dict.fromkeys(cell.decode() for _, cell in (lowest, widest))))


def _position(letters: bytes) -> int:
    return int(sum(26**k * (letter - 64) for k, letter in enumerate(reversed(letters)))) - 1


def _sheet_paths(archive: zipfile.ZipFile) -> dict[str, str]:
    def elements(path: str, tag: str) -> list[dict[str, str]]:
        found = re.findall(rf"<{tag} ([^<]*)", archive.read(path).decode(errors="replace"))
        return [{key: unescape(value) for key, value in re.findall(r'(\w+)="([^"]*)"', text)} for text in found]

    targets = {link["Id"]: link["Target"] for link in elements("xl/_rels/workbook.xml.rels", "Relationship")}
    paths = {sheet["name"]: targets[sheet["id"]] for sheet in elements("xl/workbook.xml", "sheet")}
    return {name: path[1:] if path.startswith("/") else f"xl/{path}" for name, path in paths.items()}
