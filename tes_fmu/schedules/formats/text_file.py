"""A table from delimited text, as people and programs save it."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, product

from ...model.errors import TankError, unknown
from ..columns.header import (
    LINES_SEARCHED,
    header_by_layout,
    header_score,
    is_original_header,
    is_value,
    may_be_header,
    names_input,
    names_time,
)
from ..columns.titles import FREQUENCY
from ..options import ReadOptions
from ..table import Note, Table
from .delimited import COMMENT, chunks, first_lines, split

DELIMITERS = ("\t", ";", ",", "|", " ")
LONGEST_HEADER = 2**20
_LONGEST_PREAMBLE = 40  # lines
_MODELICA_TABLE = re.compile(r"^[ \t]*(?:double|float)[ \t]+(\w+)[ \t]*\([ \t]*\d+[ \t]*,[ \t]*(\d{1,5})[ \t]*\)", re.M)


def text_table(blocks: Iterator[str], options: ReadOptions, warn: Callable[[str], None]) -> Table:
    lines = first_lines(blocks, LINES_SEARCHED)
    if any(map(_MODELICA_TABLE.match, lines[:LINES_SEARCHED])):
        return _modelica_table("\n".join(lines) + "".join(blocks), options)
    if options.sheet is not None:
        raise TankError(f"it is a text file, and has no sheet {options.sheet!r}.")
    head = lines[:LINES_SEARCHED]
    named = _named_header(head, options)
    header, start, delimiter = _below_preamble(head, *named) if named else _unnamed_header(head, options, warn)
    titles = _cells(lines[start if header is None else header], delimiter)
    if header is None:
        titles = [""] * len(titles)
    width = max((position + 1 for position, title in enumerate(titles) if title), default=len(titles))
    if width == 2 and FREQUENCY.search(titles[1]) and ",," in "".join(lines[start : start + 1]):
        titles, width = [*titles[:2], ""], 3  # see `energyplus._unshifted`
    body = chunks(chain(["\n".join(lines[start:])], blocks), start + 1, delimiter, width)
    notes = _notes(head, header, start, delimiter)
    return Table(titles[:width], body, None if header is None else header + 1, notes, delimiter)


def _cells(line: str, delimiter: str) -> list[str]:
    line = line.lstrip(" #")[:LONGEST_HEADER]
    if delimiter == " ":
        cells = re.findall(r""""[^"]+"|[^\s"]+(?:\s+[\[(][^\])]{0,60}[\])])?""", line)
        return [cell.strip('"') for cell in cells]
    try:
        return [cell.strip() for cell in next(split([line], delimiter), [])]
    except csv.Error:  # one endless cell
        return []


def _named_header(lines: Sequence[str], options: ReadOptions) -> tuple[int, int, str] | None:
    """The index of the first line that names the most columns, that of the next, and the delimiter."""
    best, best_rank = None, (False, 0.0)
    for index, line in enumerate(lines):
        if may_be_header(line, options):
            for delimiter in DELIMITERS:
                titles = _cells(line, delimiter)
                if not (score := header_score(titles, options, is_prose=delimiter == " ")):
                    continue
                score -= 0.5 * line.lstrip().startswith("#")
                below = lines[index + 1 : index + 4]
                score += 0.01 * any(len(_cells(row, delimiter)) == len(titles) for row in below)
                if delimiter == " " and _are_words_of_titles(line, below):
                    continue
                rank = (score > 0 and not options.choices and _heads_values(titles, lines[index:], delimiter), score)
                if rank > best_rank:
                    best, best_rank = (index, index + 1, delimiter), rank
    return best


def _are_words_of_titles(line: str, below: Sequence[str]) -> bool:
    """Whether the line's spaces are no delimiters, since the rows below have another, or only one cell."""
    rows = [row for row in below if row.strip()]
    if rows and " " in line.strip() and all(is_value(row.strip()) and len(row.split()) == 1 for row in rows):
        return True
    cuts = [(other, _cells(line, other), _cells(row, other)) for other in DELIMITERS[:-1] for row in rows[:1]]
    return any(
        min(len(titles), len(cells)) > 1 and (other == "\t" or len(titles) == len(cells) or names_time(titles))
        for other, titles, cells in cuts
    )


def _below_preamble(lines: Sequence[str], header: int, start: int, delimiter: str) -> tuple[int, int, str]:
    """A line that names the time may be one of a preamble of keys and values, with the table's header below that."""
    records = [_cells(line, delimiter) for line in lines[header : header + _LONGEST_PREAMBLE]]
    below = (header_by_layout(records) or (None, 0))[0]
    preamble = [record for record in records[: below or 0] if record]
    keys = {record[0] for record in preamble if not is_value(record[0])}
    if below and len(keys) == len(preamble) and any(map(is_value, chain(*preamble))) and not names_input(records[0]):
        return header + below, header + below + 1, delimiter
    return header, start, delimiter


def _heads_values(titles: list[str], lines: Sequence[str], delimiter: str) -> bool:
    """Such a header outranks a title or a comment that names more columns."""
    if lines[0].lstrip().startswith("#") or not is_original_header(titles):
        return False
    below = next((line for line in lines[1:] if line.strip() and not COMMENT.match(line)), "")
    return len(_cells(below, delimiter)) >= len(titles) and not names_time(_cells(below, delimiter))


def _unnamed_header(
    lines: Sequence[str], options: ReadOptions, warn: Callable[[str], None]
) -> tuple[int | None, int, str]:
    has_bare_spaces = any(re.search(r",\d+ +-?\d+,", line) for line in lines)  # so the commas are decimal marks
    delimiters = ("\t", ";", "|", " ") if has_bare_spaces else ("\t", ";", "|", ",", " ")
    rows = [line.strip() for line in lines if re.match(r"\s*[-+]?\d", line)]
    needs_one = options.interval and all(choice.number in (None, 1) for choice in options.choices)
    is_one_column = (
        needs_one
        and all(map(is_value, rows))
        and not any("," in line for line in lines[:1] if line.strip() not in rows)
    )
    for least, delimiter in [*product([2], () if is_one_column else delimiters), *product([1], delimiters)]:
        records = [_cells(line, delimiter) for line in lines]
        for index, line in enumerate(lines):
            if COMMENT.match(line) and (least == 1 or re.match(r"[\s#]*[-\d]", line)):
                records[index] = []  # a row of values that is switched off
        if found := header_by_layout(records, least, bool(options.interval)):
            header, start = found
            if is_one_column and header is None and (commas := [row for row in rows if "," in row]):
                warn(f"{commas[0]!r} is read as one number. If it is two columns, head them.")
            return header, start if header is None else header + 1, delimiter
    raise TankError("no header row was found, and no rows of numbers. It needs a column time and one of an input.")


def _notes(lines: Sequence[str], header: int | None, start: int, delimiter: str) -> list[Note]:
    end = start
    while end < len(lines) and (COMMENT.match(lines[end]) or not lines[end].strip()):
        end += 1
    nearest = start - 1 if header is None else header - 1
    return [
        Note(index + 1, _note_cells(line, delimiter), index >= nearest)
        for index, line in enumerate(lines[:end])
        if index != header and line.strip()
    ]


def _note_cells(line: str, delimiter: str) -> list[str]:
    """Units in a comment may have spaces between them, whatever the table has."""
    line = re.sub(r"(?i)^[\s#]*units?\s*[:=]", "", line).lstrip(" #")
    cells, words = _cells(line, delimiter), line.split()
    are_units = re.search(r"[\[/]", line) and not re.search(r"\bin\b", line)
    return words if are_units and (delimiter == " " or len(cells) == 1) else cells


def _modelica_table(text: str, options: ReadOptions) -> Table:
    """A CombiTimeTable's file: named tables, each with the time first, and titles only in comments."""
    tables = list(_MODELICA_TABLE.finditer(text))
    names = [table[1] for table in tables]
    if options.sheet is None and len(tables) > 1:
        raise TankError(f"it holds the tables {', '.join(names[:20])}. Choose one with --sheet.")
    if options.sheet is not None and options.sheet not in names:
        raise unknown("table", options.sheet, names)
    chosen = names.index(options.sheet or names[0])
    table, width = tables[chosen], int(tables[chosen][2])
    end = tables[chosen + 1].start() if chosen + 1 < len(tables) else len(text)
    row = text.count("\n", 0, table.start()) + 1

    above = text[: table.start()].split("\n")[-LINES_SEARCHED:-1]
    below = text[table.end() : end].split("\n", LINES_SEARCHED)[:-1]
    comments = [*reversed(list(_comments(above[::-1], row - 1, -1))), *_comments(below, row, 1)]
    notes = [
        Note(number, next((cells for d in DELIMITERS if len(cells := _cells(line, d)) == width), [line]), True)
        for number, line in comments
    ]
    headers = [note for note in notes if len(note.cells) == width and header_score(list(note.cells), options)]
    body = chunks(_with_spaces(text, table.end(), end), row, " ", width)
    if not headers:
        return Table(["time", *[""] * (width - 1)], body, notes=notes)
    return Table(list(headers[0].cells), body, headers[0].row, [note for note in notes if note != headers[0]], index=0)


def _comments(lines: Sequence[str], row: int, direction: int) -> Iterator[tuple[int, str]]:
    """Those before the first line of values."""
    for count, line in enumerate(lines):
        if line.strip()[:1] not in "#":
            break
        if line.strip() not in ("", "#1"):
            yield row + direction * count, line.strip()


def _with_spaces(text: str, start: int, end: int) -> Iterator[str]:
    while start < end:
        stop = text.find("\n", start + 2**18, end) + 1 or end
        yield re.sub(r"[\t,;]|#.*", " ", text[start:stop])
        start = stop
