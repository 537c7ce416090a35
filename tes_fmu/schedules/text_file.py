"""Schedules from CSV files as people save them, and from columns in Python."""

import csv
import re
from array import array
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from ..config.files import read_text
from ..config.units import conversion
from ..model.errors import TankError
from ..model.variables import BY_NAME
from .header import TIME, Column, find_header, is_unit, read_columns, split
from .number_cells import NumberCells
from .schedule import Schedule
from .time_cells import elapsed_seconds, is_timestamp

MAX_BYTES = 2**29
SPREADSHEET_DATES = (36526, 73051)  # the years 2000 to 2099
LATEST_PLAIN_TIME = 1e11  # s; later ones are Unix times in ms or finer
# A spreadsheet's error, such as #REF!, #N/A or ####, starts like a comment but stands for a lost cell.
_COMMENT = re.compile(r"\s*#(?![A-ZÀ-ÞА-Я¡¿/0]+[!?]|(?:N/?[ADV]|#+)\s*[,;|\t])")


def read_schedule(path: Path, source: str) -> Schedule:
    lines = read_text(path, MAX_BYTES).split("\n")
    try:
        return _parse(lines, source)
    except TankError as error:
        raise TankError(f"{source}: {error}") from None


def schedule_from_columns(columns: Mapping[str, Iterable[float]]) -> Schedule:
    """From a dict of sequences or a DataFrame, under the same titles as in a file."""
    source, titles = "The schedule", list(columns)
    try:
        numbers = {}
        for name, column in read_columns(list(map(str, titles)), source).items():
            try:
                numbers[name] = _in_si(array("d", columns[titles[column.position]]), column)
            except TypeError:
                raise TankError(f"{name} must be a sequence of numbers.") from None
        if "date" in numbers or len({len(values) for values in numbers.values()}) > 1:
            raise TankError("it needs a time column of numbers, and all columns equally long.")
        time = numbers.pop("time")
        return Schedule(source, range(1, len(time) + 1), time, numbers)
    except TankError as error:
        raise TankError(f"{source}: {error}") from None


def _parse(lines: list[str], source: str) -> Schedule:
    index, delimiter, titles = find_header(lines)
    try:
        columns = read_columns(titles, source)
    except TankError as error:
        raise TankError(f"row {index + 1}: {error}") from None
    time_columns = [columns.pop(name) for name in ("date", "time") if name in columns]

    cells, rows, times = NumberCells(delimiter), array("q"), []
    numbers = {name: array("d") for name in columns}
    for row, record in _records(lines, index + 1, delimiter):
        try:
            _check_width(record, titles, delimiter)
            record += [""] * (len(titles) - len(record))
            if not rows and _is_unit_row(record, [*time_columns, *columns.values()]):
                time_columns = [_with_unit(column, record) for column in time_columns]
                columns = {name: _with_unit(column, record) for name, column in columns.items()}
                continue
            times.append(" ".join([_cell(record, column) for column in time_columns]))
            for name, column in columns.items():
                cells.append(_cell(record, column), numbers[name], name, row)
        except TankError as error:
            raise TankError(f"row {row}: {error}") from None
        rows.append(row)

    if times and is_timestamp(times[0]):
        time = elapsed_seconds(times, rows, " ".join(column.unit for column in time_columns))
        cells.settle()
    else:
        time = _plain_times(times, rows, time_columns[0], cells)
    try:
        inputs = {name: _in_si(numbers[name], column) for name, column in columns.items()}
    except TankError as error:
        raise TankError(f"row {index + 1}: {error}") from None
    return Schedule(source, rows, time, inputs)


def _records(lines: list[str], start: int, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each row's number and cells, without empty rows and comments."""
    body = ["\n" if _COMMENT.match(line) else line + "\n" for line in lines[start:]]
    reader = split(body, delimiter)
    try:
        for record in reader:
            cells = [cell.strip() for cell in record]
            if any(cells):
                yield start + reader.line_num, cells
    except csv.Error as error:
        raise TankError(f"row {start + reader.line_num}: {error}; is a quote left open above?") from None


def _check_width(record: list[str], titles: list[str], delimiter: str) -> None:
    named = len(titles)
    while not titles[named - 1]:
        named -= 1
    if any(record[named:]):
        cause = " With commas between cells, numbers need a decimal point." if delimiter == "," else ""
        raise TankError(f"it has more cells than the header's {named}.{cause}")
    for cell in record:
        if "\n" in cell and cell.count(delimiter) >= named - 1:
            raise TankError("a quote that opens above has swallowed whole rows. Close or remove it.")


def _is_unit_row(record: list[str], columns: list[Column]) -> bool:
    return all(is_unit(record[c.position], c.name) or record[c.position] == "-" for c in columns)


def _with_unit(column: Column, record: list[str]) -> Column:
    unit = record[column.position].strip("-")
    if unit and column.unit:
        raise TankError(f"{column.name} has a unit here and in the header. Keep one.")
    return column._replace(unit=unit or column.unit)


def _cell(record: list[str], column: Column) -> str:
    cell = record[column.position].strip("'")
    if not cell:
        raise TankError(f"the cell for {column.name} is empty. Fill in its value, even if it is unchanged or 0.")
    return cell


def _plain_times(texts: list[str], rows: "array[int]", column: Column, cells: NumberCells) -> "array[float]":
    time = array("d")
    for text, row in zip(texts, rows):
        try:
            cells.append(text, time, "time", row)
        except TankError as error:
            raise TankError(f"row {row}: {error}") from None
    cells.settle()
    if time and not column.unit and (column.name == "date" or _may_be_dates(time)):
        raise TankError(
            f"row {rows[0]}: time = {texts[0]} may be a date that was saved as a number. Give its unit, "
            "as in time [s], time [ms], or time [d] for a spreadsheet's dates."
        )
    return _in_si(time, column)


def _may_be_dates(time: "array[float]") -> bool:
    in_days = SPREADSHEET_DATES[0] <= time[0] <= time[-1] <= SPREADSHEET_DATES[1]
    return time[0] > LATEST_PLAIN_TIME or (in_days and time[-1] - time[0] <= 31 * len(time))


def _in_si(values: "array[float]", column: Column) -> "array[float]":
    return array("d", map(conversion(column.unit, BY_NAME.get(column.name, TIME)), values))
