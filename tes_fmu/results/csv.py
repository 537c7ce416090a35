"""Results as CSV, or with tabs in place of the commas."""

import csv
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ..schedules.times.timestamps import Timestamps
from .units import Heading

_WORTH_NUMPY = 50_000  # values in a block; a short run is over before numpy is imported


@contextmanager
def run_writer(
    path: Path, headings: Sequence[Heading], timestamps: Timestamps | None, delimiter: str = ","
) -> Iterator[Callable[["array[float]"], None]]:
    width, whole = len(headings), [position for position, heading in enumerate(headings) if heading.is_whole]

    def write(block: "array[float]") -> None:
        lines = _csv_lines(block, width, whole)
        if timestamps:
            lines = lines.replace(b"\n", b",%b\n") % tuple(map(str.encode, timestamps.texts(block[::width])))
        file.write(lines if delimiter == "," else lines.replace(b",", delimiter.encode()))

    with path.open("wb") as file:
        titles = [heading.title for heading in headings] + ["timestamp"] * bool(timestamps)
        file.write(delimiter.join(titles).encode() + b"\n")
        yield write


def _csv_lines(block: "array[float]", width: int, whole: list[int]) -> bytes | bytearray:
    if len(block) >= _WORTH_NUMPY and (lines := _many_csv_lines(block, width, whole)):
        return lines
    cells = list(map(repr, block))
    for position in whole:
        cells[position::width] = [cell.removesuffix(".0") for cell in cells[position::width]]
    return "".join(",".join(cells[start : start + width]) + "\n" for start in range(0, len(cells), width)).encode()


def _many_csv_lines(block: "array[float]", width: int, whole: list[int]) -> bytearray | None:
    """orjson prints the shortest digits that read back to the bit, as repr does, but only of finite numbers."""
    import numpy as np
    import orjson

    values = np.frombuffer(block)
    if not np.isfinite(values).all():
        return None
    text = bytearray(orjson.dumps(values, option=orjson.OPT_SERIALIZE_NUMPY))
    letters = np.frombuffer(text, np.uint8)
    letters[0], letters[-1] = 0, ord(",")  # the brackets; zeros are dropped below
    ends = np.flatnonzero(letters == ord(",")).reshape(-1, width)
    letters[ends[:, -1]] = ord("\n")
    points = ends[:, whole].ravel() - 2
    points = points[(letters[points] == ord(".")) & (letters[points + 1] == ord("0"))]
    letters[points] = letters[points + 1] = 0
    return text.replace(b"\0", b"")


def write_table(path: Path, titles: Sequence[str], rows: Iterable[Sequence[object]], delimiter: str = ",") -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, delimiter=delimiter)
        writer.writerow(titles)
        writer.writerows(map(_csv_cell, row) for row in rows)


def _csv_cell(value: object) -> object:
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"  # a spreadsheet would run it as a formula
    return "" if value != value else value
