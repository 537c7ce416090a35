"""Units that stand apart from the titles: in the rows below them, in a comment, or in the cells."""

import re
from collections.abc import Callable, Iterator, Sequence

from ...config.units import Conversion
from ...model.errors import TankError
from ..table import MISSING, Chunk, Note, as_text
from .header import is_value
from .known import TIME_NAMES
from .selection import Column
from .titles import is_unit, meaning, name_for, suits, to_si

Columns = dict[str, Column]

_MOST_HEADER_ROWS = 8
# How a logger made each value, in a row of its own.
_STATISTIC = re.compile(r"|avg|average|mean|smp|sample|inst|min|max|tot|total|std|value", re.IGNORECASE)
_HEADING = re.compile(r"(?i:(?:milli)?seconds?|minutes?|hours?|days?)|[A-Z][a-z]{2,}")
_FLOW_UNIT = re.compile(r"(?i)\S+/(?:s|sec|second|m|min|minute|h|hr|hour|d|day)s?")  # known or not; On/Off is none
_UNIT_IN_PROSE = re.compile(r"\bin ([^\s,;.]+)|[\[(]([^\])]{1,12})[\])]|(\w+/\w+|°\w|\bdeg\s?[CF]\b)")


def take_header_rows(
    chunks: Iterator[Chunk], first: Chunk, columns: Columns, marks: Sequence[int], warn: Callable[[str], None]
) -> tuple[Chunk | None, Columns]:
    """The first chunk of values, and the columns with the units from the rows before it.

    A value at one of the positions `marks` shows a row of values, even if the cells that are read are empty.
    """
    chunk: Chunk | None = first
    unread: list[tuple[int, dict[str, str]]] = []
    for _ in range(_MOST_HEADER_ROWS):
        if chunk is None:
            break
        cells = {name: _uncommented(as_text(chunk.column(c.position)[0]), name) for name, c in columns.items()}
        if any(is_value(cell) or cell.startswith("#") for cell in cells.values() if not suits(cell, "time")):
            break
        if any(is_value(as_text(chunk.column(position)[0])) for position in marks):
            break
        if marks and all(_is_faulty_value(cell, name) for name, cell in cells.items()):
            break
        if all(suits(cell, name) or cell == "-" or columns[name].has_own_unit for name, cell in cells.items()):
            columns = {name: _with_unit(columns[name], cell, chunk.rows[0]) for name, cell in cells.items()}
        elif not all(map(_STATISTIC.fullmatch, cells.values())):
            unread.append((chunk.rows[0], cells))
        chunk = chunk.part(slice(1, None)) if len(chunk.rows) > 1 else next(chunks, None)
    for row, cells in unread:
        _check_holds_no_unit(row, cells, columns)
        warn(f"row {row} holds no values, and is skipped as part of the header.")
    return chunk, columns


def _is_faulty_value(cell: str, name: str) -> bool:
    return cell.lower() in {*MISSING, "off", "inf", "-inf"} or (any(map(str.isdigit, cell)) and not suits(cell, name))


def _uncommented(cell: str, name: str) -> str:
    unit = cell.lstrip("#%/! ")
    return unit if unit and suits(unit, name) else cell


def with_units_in_cells(first: Chunk, columns: Columns) -> Columns:
    """As in the cell 72.3 °F, which building controllers export."""
    columns = dict(columns)
    for name, column in columns.items():
        match = re.fullmatch(r"[-+−]?[\d.,]+\s*([^\d\s.,].*)", as_text(first.column(column.position)[0]))
        if match and name not in TIME_NAMES and suits(match[1], name):
            columns[name] = _with_unit(column, match[1], first.rows[0])._replace(suffix=match[1])
    return columns


def _with_unit(column: Column, cell: str, row: int) -> Column:
    unit = cell.strip("-")
    if not unit or column.has_own_unit:
        return column
    if column.name in TIME_NAMES and column.unit and not (is_unit(unit, "time") and is_unit(column.unit, "time")):
        return column._replace(unit=f"{column.unit} {unit}")
    if column.unit and suits(column.unit, column.name):
        if meaning(column.unit, column.name) != meaning(unit, column.name):
            raise TankError(f"row {row}: {column.name} has one unit here and another in the header. Keep one.")
    elif column.unit and not column.is_chosen:
        return column  # and its unit is refused
    return column._replace(unit=unit)


def _check_holds_no_unit(row: int, cells: dict[str, str], columns: Columns) -> None:
    """Text under a title with no unit may be one that is not known, so SI must not be assumed."""
    for name, cell in cells.items():
        if cell and not columns[name].unit and name not in TIME_NAMES and not suits(cell, name):
            try:
                to_si(cell, name)
            except TankError as error:
                raise TankError(f"row {row}: {cell!r:.60} is no number, and {error}") from None
    for name, cell in cells.items():
        if cell and suits(cell, name) and not columns[name].unit:
            raise TankError(f"row {row}: it has a unit for {name}, among cells that are no units: {[*cells.values()]}.")


def with_noted_units(notes: Sequence[Note], width: int, columns: Columns, warn: Callable[[str], None]) -> Columns:
    """A comment or a line beside the header that is a row of units counts. Units in prose draw a warning."""
    for note in notes:
        if not (bare := {name: column for name, column in columns.items() if not column.unit}):
            break
        if note.is_adjacent and _is_unit_row(note.cells, width, columns):
            noted = {name: c._replace(unit=note.cells[c.position].strip("-")) for name, c in bare.items()}
            if len(cells := [c for c in columns.values() if note.cells[c.position]]) == 1 and cells[0].name in bare:
                name, unit = cells[0].name, noted[cells[0].name].unit
                if is_unit(unit, name_for(name, unit)) and meaning(unit, name) != (name, Conversion()):
                    warn(f"row {note.row} is read as a row of units, so {name} is in {unit}. If it is none, remove it.")
            columns = columns | noted
            continue
        words = [match[match.lastindex or 0] for match in _UNIT_IN_PROSE.finditer(", ".join(note.cells)[:2000])]
        if len(note.cells) >= width:
            words += note.cells
        for name, word in ((name, word) for name in bare for word in words if is_unit(word, name_for(name, word))):
            if meaning(word, name) != (name, Conversion()):
                warn(f"row {note.row} mentions {word}, but {name} has no unit in its title and is read as SI.")
                break
    return columns


def _is_unit_row(cells: Sequence[str], width: int, columns: Columns) -> bool:
    if len(cells) < width or any(cells[width:]):
        return False
    used = {name: cells[column.position].strip("-") for name, column in columns.items()}
    units = [name for name, cell in used.items() if cell and suits(cell, name)]
    others = [cell for name, cell in used.items() if cell and name not in units]
    if len(units) == 1 and _HEADING.fullmatch(used[units[0]]) and columns[units[0]].position == 0:
        return any(_FLOW_UNIT.fullmatch(cell) for cell in others)  # alone, it is a heading
    return bool(units) and all(re.fullmatch(r"[^\s\d]\S*/\S+|\[.*\]", cell) for cell in others)
