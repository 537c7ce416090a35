"""Results as an Excel workbook, through XlsxWriter."""

from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from math import isfinite
from numbers import Real
from pathlib import Path
from tempfile import TemporaryDirectory

import xlsxwriter

from ..model.errors import TankError
from ..schedules.times.timestamps import Timestamps
from .units import Heading

MAX_ROWS, MAX_COLUMNS = 2**20 - 1, 2**14  # below the header


def check_size(rows: float, columns: int) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS:
        raise TankError(
            f"A sheet holds {MAX_ROWS} rows of {MAX_COLUMNS} columns, and this result has {rows:.0f} of {columns}. "
            "Take a longer step, or write .csv or .parquet."
        )


@contextmanager
def run_writer(
    path: Path, headings: Sequence[Heading], timestamps: Timestamps | None
) -> Iterator[Callable[["array[float]"], None]]:
    width = len(headings)

    def write(block: "array[float]") -> None:
        stamps: Sequence[object] = ()
        if timestamps:  # a cell's date has no zone, so one with a zone is text
            times = block[::width]
            stamps = timestamps.texts(times) if timestamps.offsets else timestamps.instants(times).tolist()
        for k, start in enumerate(range(0, len(block), width)):
            add_row([*block[start : start + width], *stamps[k : k + 1]])

    with _sheet(path, [heading.title for heading in headings] + ["timestamp"] * bool(timestamps)) as add_row:
        yield write


def write_table(path: Path, titles: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with _sheet(path, titles) as add_row:
        for row in rows:
            add_row(row)


@contextmanager
def _sheet(path: Path, titles: Sequence[str]) -> Iterator[Callable[[Sequence[object]], None]]:
    """Each cell is written by its type, so that text never becomes a formula, a link or a number."""
    count = 0

    def add_row(cells: Sequence[object]) -> None:
        nonlocal count
        count += 1
        check_size(count, len(cells))
        for position, cell in enumerate(cells):
            if type(cell) is float or isinstance(cell, Real):
                if isfinite(cell):
                    sheet.write_number(count, position, cell)
            elif isinstance(cell, datetime):
                sheet.write_datetime(count, position, cell)
            elif text := str(cell):
                sheet.write_string(count, position, text)

    with TemporaryDirectory(prefix="tes-fmu-") as folder:
        options = {"constant_memory": True, "use_zip64": True, "default_date_format": "yyyy-mm-dd hh:mm:ss"}
        workbook = xlsxwriter.Workbook(path, options | {"tmpdir": folder})
        sheet, bold = workbook.add_worksheet("Result"), workbook.add_format({"bold": True})
        try:
            sheet.freeze_panes(1, 1)
            for position, title in enumerate(titles):
                sheet.set_column(position, position, 26 if title == "timestamp" else max(12, len(title) + 3))
                sheet.write_string(0, position, title, bold)
            yield add_row
            workbook.close()
        except xlsxwriter.exceptions.FileCreateError as error:
            raise error.args[0] from None
        finally:
            sheet.row_data_fh.close()  # after a failure, without packing the rows
