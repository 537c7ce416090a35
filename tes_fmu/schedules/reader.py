"""From a file or from columns in Python to a schedule."""

import re
import warnings
from array import array
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import BinaryIO

from ..config.files import WORKBOOK_MARKS, reading, text_blocks
from ..config.units import conversion
from ..model.errors import TankError
from .columns.ignored import describe_ignored
from .columns.known import INPUT_NAMES, KNOWN, LEFT_TO_A_LOAD, TIME, TIME_NAMES, UNMET, variable_of
from .columns.number_cells import NumberCells
from .columns.selection import Column, how_to_choose, input_of, select_columns, twice
from .columns.time_column import TimeColumn, Warn
from .columns.time_groups import one_time, time_groups
from .columns.titles import has_later_spelling, identify, name_for
from .columns.unit_rows import take_header_rows, with_noted_units, with_units_in_cells
from .columns.value_column import ValueColumn
from .doubts import drop_noise, odd_times, odd_values
from .formats.frames import frame_tables
from .formats.other_formats import HEAD_BYTES, refuse_other_formats
from .formats.text_file import text_table
from .later_columns import (
    LeftOut,
    check_meaning,
    dispensable_columns,
    foreign_column_doubts,
    partly_readable,
    without_the_unreadable,
)
from .options import ReadOptions
from .schedule import Schedule
from .table import Chunk, RowError, Table, as_text
from .times.dates import is_timestamp

MAX_BYTES = 2**32
_FLOW_EXAMPLE = "m_flow_sec [kg/h]=2"


def read_schedule(path: Path, source: str, options: ReadOptions | None = None) -> Schedule:
    """From text, a workbook or a Parquet file. Its content shows which, whatever its name."""
    options = options or ReadOptions()
    with reading(path, MAX_BYTES) as file, _speaking_of(source) as warn:
        return _read_what_fits(lambda warn: _file_table(file, options, warn), source, options, warn)


def schedule_from_columns(columns: object, options: ReadOptions | None = None) -> Schedule:
    """From a mapping of columns or a data frame, under the same titles as in a file."""
    source, options = "The schedule", options or ReadOptions()
    with _speaking_of(source) as warn:
        if options.sheet is not None:
            raise TankError(f"it is no workbook, and has no sheet {options.sheet!r}.")
        table = frame_tables(columns)
        return _read_what_fits(lambda _: table(), source, options, warn)


@contextmanager
def _speaking_of(source: str) -> Iterator[Warn]:
    """Puts the source before each message. Warnings wait until the schedule is known to be usable."""
    messages: list[str] = []
    try:
        yield messages.append
    except TankError as error:
        raise TankError(f"{source}: {error}") from None
    except OverflowError:
        raise TankError(f"{source}: a timestamp lies outside the years 1 to 9999.") from None
    for message in messages:
        warnings.warn(f"{source}: {message}", stacklevel=5)


def _file_table(file: BinaryIO, options: ReadOptions, warn: Warn) -> Table:
    file.seek(0)
    head = file.read(HEAD_BYTES)
    file.seek(0)
    if head.startswith(WORKBOOK_MARKS):
        from .formats.workbook import workbook_table

        return workbook_table(file, options, warn)
    if head.startswith(b"PAR1"):
        from .formats.parquet import parquet_table

        return parquet_table(file, options)
    refuse_other_formats(head)
    return text_table(text_blocks(file, "it"), options)


def _read_what_fits(open_table: Callable[[Warn], Table], source: str, options: ReadOptions, warn: Warn) -> Schedule:
    """A table is read again only after a refusal, and only the last reading's warnings are given."""
    groups: list[list[int]] = []

    def read(left_out: LeftOut) -> tuple[Schedule, list[str]]:
        nonlocal groups
        messages: list[str] = []
        table = open_table(messages.append)
        groups = dispensable_columns(table, options)
        schedule = _read(table, source, options, messages.append, left_out)
        dispensable = {table.titles[position] for position in chain(*groups)}
        for name, column in schedule.origins.items():
            if name in KNOWN and not column.is_chosen and column.title in dispensable:
                check_meaning(schedule, name)
        return schedule, messages

    try:
        schedule, messages = read({})
    except TankError as refusal:
        if not groups:
            raise
        meant = partly_readable(open_table(lambda _: None), groups)
        schedule, messages = without_the_unreadable(read, groups, meant, refusal.with_traceback(None))
    for message in messages:
        warn(message)
    return schedule


def _read(table: Table, source: str, options: ReadOptions, warn: Warn, left_out: LeftOut) -> Schedule:
    if table.frame_index in left_out:  # an index that is of no use is not worth a word
        table = replace(table, titles=table.titles[: table.frame_index], index=None)
    first = next(table.chunks, None)
    with _at_header(table):
        columns = _with_time(select_columns(table.titles, options, warn, left_out), table, first)
        ignored = _check_rest(columns, table, first, options, left_out)
    if first is not None:
        first, columns = take_header_rows(table.chunks, first, columns, warn)
    if first is None:
        raise TankError("it needs two rows with different times: the last row's time ends the run.")
    columns = with_units_in_cells(first, columns)
    columns = with_noted_units(table.notes, len(table.titles), columns, warn)
    time_columns = {name: columns.pop(name) for name in TIME_NAMES if name in columns}
    with _at_header(table):
        columns = _checked(columns, table.titles)

    numbers, rows = NumberCells(table.delimiter), array("q")
    times = [TimeColumn(group, first, numbers, warn) for group in time_groups(time_columns, first, warn)]
    optional = LEFT_TO_A_LOAD if "load" in columns else ()
    readers = [
        ValueColumn(column, numbers, options.holds or name not in KNOWN, empty_is_off=name in optional)
        for name, column in columns.items()
    ]
    for chunk in chain([first], table.chunks):
        _extend([*times, *readers], chunk)
        rows.extend(chunk.rows)
    numbers.settle()
    time, timestamps = one_time([column.finish(rows, table.is_file) for column in times], rows)
    del times
    values = {reader.column.name: _finished(reader, rows, options, warn) for reader in readers}

    inputs = {name: column for name, column in values.items() if name in INPUT_NAMES}
    derived = {name: column for name, column in values.items() if name in KNOWN and name not in inputs}
    measured = {name: column for name, column in values.items() if name not in KNOWN}
    is_result = "load" in derived and any(identify(title, outputs=True).name == UNMET.name for title in table.titles)
    schedule = Schedule(source, rows, time, inputs, derived, measured, timestamps, None, is_result, columns)
    foreign = foreign_column_doubts(columns)
    for message in filter(None, (ignored, *foreign, *odd_times(time, rows, inputs | derived, timestamps))):
        warn(message)
    driving = (column for name, column in (inputs | derived).items() if KNOWN[name].is_flow or name == "load")
    if not options.is_controlled and not any(any(column[:-1]) for column in driving):
        warn(f"nothing ever flows, so the store only stands by. {how_to_choose(table.titles, _FLOW_EXAMPLE)}")
    return schedule


@contextmanager
def _at_header(table: Table) -> Iterator[None]:
    try:
        yield
    except TankError as error:
        raise TankError(f"row {table.header_row}: {error}" if table.header_row else str(error)) from None


def _with_time(columns: dict[str, Column], table: Table, first: Chunk | None) -> dict[str, Column]:
    """Without a title that says which column is the time, a data frame's index is, also in a file."""
    if (date := columns.get("date")) and not date.is_chosen:
        is_aside = date.position == table.frame_index or has_later_spelling(table.titles[date.position])
        return columns | {"date": date._replace(is_aside=is_aside)}
    if "time" in columns or "date" in columns:
        return columns
    index = table.index
    if index is None and first and re.fullmatch(r"|index|Unnamed: 0", table.titles[0]):
        index = 0 if is_timestamp(as_text(first.column(0)[-1])) else None
    return columns if index is None else columns | {"time": Column(index, "time", "")}


def _check_rest(
    columns: dict[str, Column], table: Table, first: Chunk | None, options: ReadOptions, left_out: LeftOut
) -> str:
    """Refuse a table that lacks a time or an input. Returns a warning about the columns that are not read."""
    titles, used = table.titles, {column.position for column in columns.values()}
    rest = [title for position, title in enumerate(titles) if title and position not in used]
    if first and table.header_row:  # the first column is commonly a count of rows
        untitled = [k for k, title in enumerate(titles) if k and not title and k not in used and k != table.index]
        rest += [f"column {k + 1}, with no title" for k in untitled if any(map(as_text, first.column(k)))]
    has_time, has_input = "time" in columns or "date" in columns, any(name in KNOWN for name in columns)
    faults = {title: left_out[position] for position, title in enumerate(titles) if position in left_out}
    try:
        ignored = describe_ignored(rest, columns, not options.choices, faults) if rest else ""
    except TankError as error:
        raise TankError(str(error) if has_input else f"{error} {how_to_choose(titles, _FLOW_EXAMPLE)}") from None
    if not has_time:
        cause = "there is no column named time" if any(titles) else "no header row was found"
        raise TankError(f"{cause}. {how_to_choose(titles, 'time [s]=1')}")
    if not has_input and len(used) < len(titles):
        raise TankError(f"no column is an input. {how_to_choose(titles, _FLOW_EXAMPLE)}")
    return ignored


def _checked(columns: dict[str, Column], titles: Sequence[str]) -> dict[str, Column]:
    """Each column has a unit that suits it, and no input is given in two ways."""
    by_input: dict[str, Column] = {}
    for column in columns.values():
        column = column._replace(name=name_for(column.name, column.unit))
        try:
            conversion(column.unit, variable_of(column.name) or TIME)
        except TankError as error:
            advice = f' Give the unit with --column "{column.name} [unit]={column.position + 1}".'
            raise TankError(f"{error}{advice * (not column.has_own_unit)}") from None
        if (other := by_input.setdefault(input_of(column.name), column)) != column:
            raise twice(other, column, titles)
    return {column.name: column for column in by_input.values()}


def _extend(readers: Sequence[TimeColumn | ValueColumn], chunk: Chunk) -> None:
    """Of several faults the one in the earliest row is reported, wherever the chunks are cut."""
    faults = []
    for reader in readers:
        try:
            reader.extend(chunk)
        except RowError as fault:
            faults.append(fault)
    if faults:
        raise min(faults, key=lambda fault: fault.row)


def _finished(reader: ValueColumn, rows: Sequence[int], options: ReadOptions, warn: Warn) -> "array[float]":
    known = KNOWN.get(reader.column.name)
    if known:
        reader.hold(rows)
    odd, messages = odd_values(reader.column, *reader.given(rows))
    if not options.measured:  # a calibration screens its logs, and says what it leaves out
        messages = [f"{message} It is used as it stands." for message in messages]
    if reader.column.is_negated:
        reader.values, odd = array("d", (0.0 - value for value in reader.values)), {-value for value in odd}
    if known and known.is_flow:
        messages += drop_noise(reader.column, reader.values, rows, odd)
    for message in messages:
        warn(message)
    return reader.in_si()
