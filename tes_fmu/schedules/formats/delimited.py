"""Lines of delimited text, cut into columns of cells a block at a time."""

import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from ...model.errors import TankError
from ..columns.header import is_value
from ..table import Chunk

if TYPE_CHECKING:
    from _csv import Reader

# A spreadsheet's error, such as #REF!, #N/A or ####, starts like a comment but stands for a lost cell.
COMMENT = re.compile(r"\s*#(?![A-ZÀ-ÞА-Я¡¿/0]+[!?]|(?:N/?[ADV]|#+)\s*[,;|\t])")


def split(lines: Iterable[str], delimiter: str) -> "Reader":
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=False)


def first_lines(blocks: Iterator[str], count: int) -> list[str]:
    """The lines of as many blocks as hold `count` of them."""
    text = ""
    while text.count("\n") < count and (block := next(blocks, None)) is not None:
        text += block
    return text.split("\n")


def chunks(blocks: Iterator[str], row: int, delimiter: str, width: int) -> Iterator[Chunk]:
    """The table below a header, from `row` on, without empty rows and comments."""
    lines: deque[str] = deque()

    def feed() -> Iterator[str]:
        """The block's lines, and the next block's while a quote is open."""
        nonlocal row
        while lines or (block := next(blocks, "")):
            if not lines:
                lines.extend(block.removesuffix("\n").split("\n"))
            line = lines.popleft()
            row += 1
            yield "\n" if "#" in line and COMMENT.match(line) else line + "\n"

    for block in filter(None, blocks):
        if columns := _plain_columns(block, delimiter, width):
            yield Chunk(range(row, row + len(columns[0])), columns.__getitem__)
            row += len(columns[0])
            continue
        lines.extend(block.removesuffix("\n").split("\n"))
        reader, rows, records, fault = split(feed(), delimiter), [], [], None
        try:
            while lines:
                record = next(reader)
                if (text := "".join(record)).strip():
                    if len(record) != width or "\n" in text:
                        record = _fitted(record, width, delimiter)
                    rows.append(row - 1)
                    records.append(record)
        except csv.Error as error:
            fault = f"{error}; is a quote left open above?"
        except _BadRow as error:
            fault = str(error)
        if rows:  # first, so that the earliest fault is the one reported
            yield Chunk(rows, list(zip(*records)).__getitem__)
        if fault:
            raise TankError(f"row {row - 1}: {fault}")


class _BadRow(Exception):
    pass


def _plain_columns(block: str, delimiter: str, width: int) -> list[list[str]] | None:
    """The columns of a block whose every line is a full row without quotes; else None."""
    if delimiter == " " or '"' in block or "#" in block or not block.endswith("\n"):
        return None
    if re.search(rf"\n(?:[^\S\n]|{re.escape(delimiter)})*\n", "\n" + block):
        return None
    count, cells = block.count("\n"), block.replace("\n", f"{delimiter}\n{delimiter}").split(delimiter)
    stride = cells.index("\n") + 1
    if stride <= width or len(cells) != count * stride + 1 or cells[stride - 1 :: stride].count("\n") != count:
        return None
    if any("".join(cells[position::stride]).strip() for position in range(width, stride - 1)):
        return None
    return [cells[position:-1:stride] for position in range(width)]


def _is_prose(cells: list[str]) -> bool:
    """Such a line may close the table."""
    return cells[0].strip()[:1].isalpha() and not any(is_value(cell.strip()) for cell in cells[1:])


def _fitted(record: list[str], width: int, delimiter: str) -> list[str]:
    if "".join(record[width:]).strip() and not _is_prose(record[:width]):
        cause = " With commas between cells, numbers need a decimal point." if delimiter == "," else ""
        raise _BadRow(f"it has more cells than the header's {width}.{cause}")
    if any("\n" in cell.strip() and cell.count(delimiter) >= width - 1 for cell in record):
        raise _BadRow("a quote that opens above has swallowed whole rows. Close or remove it.")
    return record[:width] + [""] * (width - len(record))
