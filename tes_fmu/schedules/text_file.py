"""Schedules from CSV files as people save them, and from columns in Python."""

from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from pathlib import Path

from ..config.files import reading, text_blocks
from ..config.units import conversion
from ..model.errors import TankError
from ..model.variables import BY_NAME
from .delimited import chunks, first_lines
from .header import LINES_SEARCHED, TIME, Column, find_header, is_unit, read_columns
from .number_cells import NumberCells
from .schedule import Schedule
from .time_cells import TimeCells, elapsed_seconds, is_timestamp

MAX_BYTES = 2**32
SPREADSHEET_DATES = (36526, 73051)  # the years 2000 to 2099
LATEST_PLAIN_TIME = 1e11  # s; later ones are Unix times in ms or finer


def read_schedule(path: Path, source: str) -> Schedule:
    with reading(path, MAX_BYTES) as file:
        try:
            return _parse(text_blocks(file, "it"), source)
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


def _parse(blocks: Iterator[str], source: str) -> Schedule:
    lines = first_lines(blocks, LINES_SEARCHED)
    index, delimiter, titles = find_header(lines)
    try:
        columns = read_columns(titles, source)
    except TankError as error:
        raise TankError(f"row {index + 1}: {error}") from None
    time_columns = [columns.pop(name) for name in ("date", "time") if name in columns]

    cells, rows, times = NumberCells(delimiter), array("q"), TimeCells()
    numbers = {name: array("d") for name in columns}
    for chunk_rows, table in chunks(chain(["\n".join(lines[index + 1 :])], blocks), index + 2, delimiter, titles):
        while chunk_rows and not rows:
            record = [column[0].strip() for column in table]
            if not _is_unit_row(record, [*time_columns, *columns.values()]):
                break
            try:
                time_columns = [_with_unit(column, record) for column in time_columns]
                columns = {name: _with_unit(column, record) for name, column in columns.items()}
            except TankError as error:
                raise TankError(f"row {chunk_rows[0]}: {error}") from None
            chunk_rows, table = chunk_rows[1:], [column[1:] for column in table]
        if not chunk_rows:
            continue
        texts = [_stripped(table[column.position]) for column in time_columns]
        careful = [column for column, text in zip(time_columns, texts) if not all(text)]
        careful += [
            c for c in columns.values() if not cells.extend(table[c.position], numbers[c.name], c.name, chunk_rows)
        ]
        for k, row in enumerate(chunk_rows if careful else ()):
            try:
                for column in careful:
                    cell = _cell(table[column.position][k], column)
                    if column.name in numbers:
                        cells.append(cell, numbers[column.name], column.name, row)
            except TankError as error:
                raise TankError(f"row {row}: {error}") from None
        times.extend(texts[0] if len(texts) == 1 else list(map(" ".join, zip(*texts))))
        rows.extend(chunk_rows)

    if rows and is_timestamp(times.first):
        time = elapsed_seconds(times, rows, " ".join(column.unit for column in time_columns))
        cells.settle()
    else:
        time = _plain_times(times, rows, time_columns[0], cells)
    try:
        inputs = {name: _in_si(numbers.pop(name), column) for name, column in columns.items()}
    except TankError as error:
        raise TankError(f"row {index + 1}: {error}") from None
    return Schedule(source, rows, time, inputs)


def _is_unit_row(record: list[str], columns: list[Column]) -> bool:
    return all(is_unit(record[c.position], c.name) or record[c.position] == "-" for c in columns)


def _with_unit(column: Column, record: list[str]) -> Column:
    unit = record[column.position].strip("-")
    if unit and column.unit:
        raise TankError(f"{column.name} has a unit here and in the header. Keep one.")
    return column._replace(unit=unit or column.unit)


def _stripped(cells: Sequence[str]) -> list[str]:
    stripped = list(map(str.strip, cells))
    return [cell.strip("'") for cell in stripped] if "'" in "".join(stripped) else stripped


def _cell(text: str, column: Column) -> str:
    cell = text.strip().strip("'")
    if not cell:
        raise TankError(f"the cell for {column.name} is empty. Fill in its value, even if it is unchanged or 0.")
    return cell


def _plain_times(times: TimeCells, rows: Sequence[int], column: Column, cells: NumberCells) -> "array[float]":
    time = array("d")
    for texts in times.chunks():
        their_rows = rows[len(time) : len(time) + len(texts)]
        if not cells.extend(texts, time, "time", their_rows):
            for text, row in zip(texts, their_rows):
                try:
                    cells.append(text, time, "time", row)
                except TankError as error:
                    raise TankError(f"row {row}: {error}") from None
    cells.settle()
    if time and not column.unit and (column.name == "date" or _may_be_dates(time)):
        raise TankError(
            f"row {rows[0]}: time = {times.first} may be a date that was saved as a number. Give its unit, "
            "as in time [s], time [ms], or time [d] for a spreadsheet's dates."
        )
    return _in_si(time, column)


def _may_be_dates(time: "array[float]") -> bool:
    in_days = SPREADSHEET_DATES[0] <= time[0] <= time[-1] <= SPREADSHEET_DATES[1]
    return time[0] > LATEST_PLAIN_TIME or (in_days and time[-1] - time[0] <= 31 * len(time))


def _in_si(values: "array[float]", column: Column) -> "array[float]":
    return conversion(column.unit, BY_NAME.get(column.name, TIME)).of_all(values)
