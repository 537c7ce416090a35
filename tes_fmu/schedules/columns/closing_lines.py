"""The lines of a table that are no rows of it: those below it, and its totals wherever they stand."""

import re
from array import array
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import compress

from ...model.errors import TankError
from ..table import MISSING, NOT_COMPUTED, Cells, Chunk, as_text, packed
from .header import is_value

MOST_LINES = 60
_WORD = re.compile(r"[\s*=_<(\[-]*[^\W\d]{2}")
_TOTAL_STEMS = b"tot sum gesamt mean av min max peak mittel".split()
_TOTAL = re.compile(
    r"(?i)(?<![a-z])(?:(?:sub)?totals?|sum|summe|gesamt\w*|mean|average|avg|mittel(?:wert)?|max|"
    r"(?<!\d )(?<!\d)min|(?<![a-z]-)peak)(?:imum)?\b"
)
_SUM = re.compile(r"(?i)\W*(?:(?:sub)?totals?|sum|summe|gesamt)\W*")
_CLOCK = re.compile(r"\d:\d\d")
_NO_LABELS = MISSING | {NOT_COMPUTED, "off", "nat", "inf", "-inf", "true", "false"}


def without_closing_lines(
    first: Chunk,
    rest: Iterator[Chunk],
    marks: Sequence[int],
    read: Sequence[int],
    say: Callable[[str], None],
    hints: Sequence[int] = (),
) -> Iterator[Chunk]:
    """They start with a label in the place of a value, and no row of the table follows them.

    At the positions `hints` a value may be missing too, but only a total's label starts them.
    Any other faulty row stays, and is refused by whoever reads it.
    """
    shape, held = _Shape(first, [*marks, *hints], read, hints), list[Chunk]()
    chunk: Chunk | None = first
    while chunk is not None:
        count = end = len(chunk.rows)
        while end and count - end < MOST_LINES and not shape.is_row(chunk, end - 1):
            end -= 1
        if end or len(held) >= MOST_LINES:
            yield from held
            is_cut = 0 < end < count and count - end < MOST_LINES
            yield chunk.part(slice(end)) if is_cut else chunk
            held = [chunk.part(slice(end, None))] * is_cut
        else:
            held.append(chunk)
        try:
            chunk = next(rest, None)
        except TankError:
            yield from held  # first, so that the earliest fault is the one reported
            raise
    if held and (label := shape.label(held[0])):
        row, more = held[0].rows[0], sum(len(part.rows) for part in held) - 1
        say(f"row {row} ({label!r:.40}){f' and {more} more' * bool(more)}: skipped as the table's closing lines.")
    else:
        yield from held


def without_totals(chunks: Iterator[Chunk], labels: Sequence[int], skipped: dict[int, str]) -> Iterator[Chunk]:
    """A total has its label at one of the positions `labels`, and is noted in `skipped` by its row.

    A word that fills all rows, or a peak that fills two on end, is a meter's or a tariff's name. Beside a time of day
    that is the row's own, any but a bare "Total" is a remark.
    """
    names: set[tuple[int, str]] = set()
    for count, chunk in enumerate(chunks):
        found: dict[int, str] = {}
        for position in labels:
            cells = _totals_in(chunk.column(position))
            is_full = not count and len(cells) == len(chunk.rows)
            for k, cell in cells.items():
                if is_full or (cells.get(k + 1) == cell and "peak" in cell.lower()):
                    names.add((position, cell))
            found |= {k: cell for k, cell in cells.items() if (position, cell) not in names}
        found = {k: cell for k, cell in found.items() if _SUM.fullmatch(cell) or not _has_own_time(chunk, labels, k)}
        skipped |= {chunk.rows[k]: found[k] for k in sorted(found)}
        if len(found) < len(chunk.rows):
            yield _without(chunk, found) if found else chunk


def _has_own_time(chunk: Chunk, positions: Sequence[int], index: int) -> bool:
    cells = (map(as_text, chunk.column(k)[max(index - 1, 0) : index + 1]) for k in positions)
    return any(_CLOCK.search(own) and own not in above for *above, own in cells)


def _totals_in(cells: Cells) -> dict[int, str]:
    if isinstance(cells, array):
        return {}
    try:
        joined = "\n".join(cells)  # type: ignore[arg-type]
    except TypeError:  # not all are texts
        joined = "\n".join(map(str, cells))
    letters = joined.encode(errors="ignore").translate(None, b"0123456789:-/.,+ \n").lower()
    if not any(stem in letters for stem in _TOTAL_STEMS):  # many times quicker than the pattern
        return {}
    texts = {cell for cell in {*cells} if isinstance(cell, str) and _TOTAL.search(cell)}
    return {k: as_text(cell) for k, cell in enumerate(cells) if cell in texts}


def _without(chunk: Chunk, indices: Collection[int]) -> Chunk:
    kept = [k not in indices for k in range(len(chunk.rows))]
    return Chunk([*compress(chunk.rows, kept)], lambda position: packed([*compress(chunk.column(position), kept)]))


class _Shape:
    """A row has values where the first has: at the positions `marks`, or without any, at those that are `read`."""

    def __init__(self, first: Chunk, marks: Sequence[int], read: Sequence[int], hints: Sequence[int]) -> None:
        self._hints = hints
        self._top = {k: as_text(first.column(k)[0]) for k in (*marks, *read)}
        self._marks = [k for k in marks or read if is_value(self._top[k])]

    def _has_value(self, position: int, cell: str) -> bool:
        """A remark may have a time in it, but does not start as the table's times do."""
        return is_value(cell) and (self._top[position][:1].isalpha() or not _WORD.match(cell))

    def is_row(self, chunk: Chunk, index: int) -> bool:
        return all(self._has_value(k, as_text(chunk.column(k)[index])) for k in self._marks)

    def label(self, lines: Chunk) -> str:
        cells = {k: as_text(lines.column(k)[0]) for k in self._top}
        texts = {k: cell for k, cell in cells.items() if not self._has_value(k, cell)}
        is_prose = len(texts) == len(cells) > 1
        for position, text in texts.items():
            # Beside values, a word with digits may be a time that is misspelt.
            is_mark = position in self._marks and position not in self._hints
            is_word = is_mark and _WORD.match(text) and not re.search(r"\d[:./-]\d", text)
            if text.lower() not in _NO_LABELS and text[0] != "#" and (is_prose or is_word or _TOTAL.match(text)):
                return text
        return ""
