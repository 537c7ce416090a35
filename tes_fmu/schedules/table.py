"""What every kind of file is turned into, before anything is known of its columns."""

from array import array
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, time, timedelta
from typing import Any, NamedTuple

from ..model.errors import TankError

CHUNK_ROWS = 2**16  # of a table whose cells have types
NOT_COMPUTED = "a formula that no spreadsheet has computed"  # stands in its cell
# What programs write where a value is missing.
MISSING = frozenset({"", "nan", "na", "n/a", "#n/a", "#nv", "null", "none", "<na>", "-", "--", "---"})

Cell = str | float
Cells = Sequence[Cell]  # texts, an array of numbers in which NaN is an empty cell, or a mix


class RowError(TankError):
    def __init__(self, row: int, message: str) -> None:
        self.row = row
        super().__init__(f"row {row}: {message}")


class Chunk(NamedTuple):
    rows: Sequence[int]  # as numbered in the file
    column: Callable[[int], Cells]  # by position

    def part(self, rows: slice) -> "Chunk":
        return Chunk(self.rows[rows], lambda position: self.column(position)[rows])


class Note(NamedTuple):
    """A line near the header that is no row of the table: a comment, or one above."""

    row: int
    cells: Sequence[str]
    is_adjacent: bool


@dataclass(frozen=True)
class Table:
    titles: list[str]
    chunks: Iterator[Chunk]
    header_row: int | None = None
    notes: Sequence[Note] = ()
    delimiter: str = ","  # with commas, 1.234 has a decimal point
    index: int | None = None  # the column that holds the time if no title says which
    is_file: bool = True
    frame_index: int | None = None  # the column that is a data frame's index
    is_energyplus: bool = False
    coarse: frozenset[int] = frozenset()  # the columns with a cell only at the end of each of their longer intervals


def as_cell(value: Any) -> Cell:
    """A number, or text as a file would have it, from a value in Python."""
    if isinstance(value, str) or type(value) is float:
        return value
    if value is None or type(value).__name__ in ("NAType", "NaTType", "MaskedConstant"):
        return ""
    if isinstance(value, timedelta):
        return clock_text(value.total_seconds())
    if isinstance(value, date | time):
        return value.isoformat()
    if getattr(getattr(value, "dtype", None), "kind", "") in ("m", "M"):  # numpy's, which float() takes for counts
        return as_cell(value.astype(f"{value.dtype.kind}8[us]").item())
    if hasattr(value, "start_time"):  # a pandas period
        return as_cell(value.start_time)
    try:
        return float(array("d", [value])[0])
    except (TypeError, ValueError, OverflowError):
        return repr(value)


def packed(cells: list[Any]) -> Cells:
    """As an array if all are numbers."""
    return cells if any(isinstance(cell, str) for cell in cells) else array("d", cells)


def clock_text(span: float) -> str:
    """A time span as 26:30:00, to which no title's unit applies."""
    if span != span:
        return ""
    minutes, seconds = divmod(round(abs(span), 6), 60)
    return f"{'-' * (span < 0)}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}".removesuffix(".000000")


def as_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell.strip().strip("'")
    return "" if cell != cell else repr(float(cell)).removesuffix(".0")
