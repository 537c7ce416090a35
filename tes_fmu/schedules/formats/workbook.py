"""A table from a sheet of a workbook, through calamine."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from functools import cache, partial
from itertools import chain, islice
from typing import Any, BinaryIO

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ...model.errors import TankError
from ..columns.header import LINES_SEARCHED, header_by_layout, header_score, may_be_header
from ..options import ReadOptions
from ..table import Cell, Cells, Chunk, Note, Table, as_cell, as_text, clock_text, packed
from .delimited import COMMENT
from .workbook_archive import DAYS_END, LostCells, SheetFaults, check_archive

_CHUNK_ROWS = 4096
_SCHEDULE_SCORE = 4  # of a header with a time and an input

Row = tuple[int, list[Any]]


def workbook_table(file: BinaryIO, options: ReadOptions, warn: Callable[[str], None]) -> Table:
    faults = check_archive(file)
    file.seek(0)
    try:
        workbook = CalamineWorkbook.from_filelike(file)
        names = _sheet_names(workbook, options.sheet)
        best: tuple[float, str, list[Row], Iterator[Row]] | None = None
        strays = {name: faults[name].stray for name in names if name in faults and faults[name].stray}
        schedules = []
        for name in (name for name in names if name not in strays):
            rows = _rows(workbook.get_sheet_by_name(name), faults.get(name, SheetFaults()).lost)
            head = list(islice(rows, LINES_SEARCHED))
            score = min(_header(head, options)[0], _SCHEDULE_SCORE) + 0.01 * bool(head)
            schedules += [name] * (score >= _SCHEDULE_SCORE)
            if best is None or score > best[0]:
                best = score, name, head, rows
    except CalamineError as error:
        raise TankError(f"it cannot be read as a workbook: {error!s:.200}") from None
    for name, cell in strays.items():
        if best is None or (best[0] < _SCHEDULE_SCORE and names.index(name) < names.index(best[1])):
            raise TankError(
                f"the sheet {name!r} has a stray cell far from its table, at {cell}. Delete that cell"
                f"{', or choose another sheet with --sheet' * (len(names) > 1)}."
            )
    if best is None:
        raise TankError("the workbook has no visible sheet. Name one with --sheet.")
    _, name, head, rows = best
    schedules += [other for other in strays if names.index(other) < names.index(name)]  # they may be
    others = [other for other in names if other != name and (other in schedules or name not in schedules)]
    if others and (schedules or options.choices):
        warn(f"reading the sheet {name!r}. For {' or '.join(map(repr, others[:12]))}, give --sheet.")
    return _table(head, rows, options)


def _sheet_names(workbook: CalamineWorkbook, wanted: str | None) -> list[str]:
    sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    if wanted is None:
        return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    found = [name for name in names if name.strip().casefold() == wanted.strip().casefold()]
    if not found and not (found := [name for number, name in enumerate(names, 1) if str(number) == wanted]):
        raise TankError(f"it has no sheet {wanted!r}. Its sheets are: {', '.join(map(repr, names[:30]))}.")
    return found[:1]


def _rows(sheet: Any, lost: LostCells) -> Iterator[Row]:
    """Each row, from column A on."""
    margin = [""] * sheet.start[1] if sheet.start else []
    number = 0
    for number, cells in enumerate(sheet.iter_rows() if sheet.start else (), 1):
        yield number, _with_lost(margin + cells, lost[number]) if number in lost else margin + cells
    yield from ((later, _with_lost([], lost[later])) for later in sorted(lost) if later > number)


def _with_lost(cells: list[Any], lost: dict[int, str]) -> list[Any]:
    cells = cells + [""] * (max(lost) + 1 - len(cells))
    for position, text in lost.items():
        if text != DAYS_END or cells[position] == time():
            cells[position] = text
    return cells


def _texts(cells: Sequence[Any]) -> list[str]:
    texts = [as_text(_cell(cell)) for cell in cells]
    return [texts[0].lstrip("# "), *texts[1:]]


def _header(head: list[Row], options: ReadOptions) -> tuple[float, int]:
    """The score and index of the first row that names the most columns."""
    records = (_texts(cells) for _, cells in head)
    scores = [header_score(texts, options) if may_be_header(" ".join(texts), options) else 0.0 for texts in records]
    return max(scores, default=0.0), scores.index(max(scores)) if scores else 0


def _table(head: list[Row], rest: Iterator[Row], options: ReadOptions) -> Table:
    header: int | None
    score, header = _header(head, options)
    start = header + 1
    if not score:
        records = [_texts(cells) for _, cells in head]
        counts = bool(options.interval)
        found = header_by_layout(records, 2, counts) or header_by_layout(records, 1, counts)
        if found is None:
            raise TankError("no header row was found, and no rows of numbers in cells of their own.")
        header, start = found[0], found[1] if found[0] is None else found[0] + 1
    titles = [""] * len(head[start][1]) if header is None else _texts(head[header][1])
    end = next((k for k in range(start, len(head)) if not _is_skipped(head[k][1])), len(head))
    nearest = (start if header is None else header) - 1
    notes = [Note(row, _texts(cells), k >= nearest) for k, (row, cells) in enumerate(head[:end]) if k != header]
    rows = (row for row in chain(head[start:], rest) if not _is_skipped(row[1]))
    # A text among the cells was typed in the user's own convention, so 1.234 is open.
    return Table(titles, _chunks(rows), None if header is None else head[header][0], notes, delimiter=";")


def _is_skipped(cells: list[Any]) -> bool:
    """An empty row, or a comment."""
    return isinstance(cells[0], str) and (cells.count("") == len(cells) or bool(COMMENT.match(cells[0] + ",")))


def _chunks(rows: Iterator[Row]) -> Iterator[Chunk]:
    while batch := list(islice(rows, _CHUNK_ROWS)):
        yield Chunk([row for row, _ in batch], cache(partial(_column, batch)))


def _column(batch: list[Row], position: int) -> Cells:
    return packed([_cell(row[position]) if position < len(row) else "" for _, row in batch])


def _cell(value: Any) -> Cell:
    if type(value) is float:
        return value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, date):
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        if not 5000 < moment.microsecond < 995_000:  # a spreadsheet counts in days, and its sums drift
            moment = (moment + timedelta(milliseconds=5)).replace(microsecond=0)
        if moment.year > 1900:
            return moment.isoformat(" ")
        # A clock time from 24:00 on comes as a day of 1900, a year that spreadsheets take for a leap year.
        return clock_text((moment - datetime(1899, 12, 31 - (moment.month > 2))).total_seconds())
    return as_cell(value)
