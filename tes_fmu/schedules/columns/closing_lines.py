"""The lines below a table, such as its totals."""

import re
from collections.abc import Callable, Iterator, Sequence

from ...model.errors import TankError
from ..table import MISSING, NOT_COMPUTED, Chunk, as_text
from .header import is_value

MOST_LINES = 60
_WORD = re.compile(r"[\s*=_<(\[-]*[^\W\d]{2}")
_NO_LABELS = MISSING | {NOT_COMPUTED, "off", "nat", "inf", "-inf", "true", "false"}


def without_closing_lines(
    first: Chunk, rest: Iterator[Chunk], marks: Sequence[int], read: Sequence[int], say: Callable[[str], None]
) -> Iterator[Chunk]:
    """They start with a label in the place of a value, and no row of the table follows them.

    A row of the table has values at those of the positions `marks` where the first row has, or else in all that are
    `read`. Any other faulty row stays, and is refused by whoever reads it.
    """
    marks = [k for k in marks or read if is_value(as_text(first.column(k)[0]))]
    held: list[Chunk] = []
    chunk: Chunk | None = first
    while chunk is not None:
        end = len(chunk.rows)
        for _ in range(min(end, MOST_LINES)):
            if all(_is_bare_value(as_text(chunk.column(k)[end - 1])) for k in marks):
                break
            end -= 1
        if end or len(held) >= MOST_LINES:
            yield from held
            yield chunk if end in (0, len(chunk.rows)) else chunk.part(slice(end))
            held = [chunk.part(slice(end, None))] if 0 < end < len(chunk.rows) else []
        else:
            held.append(chunk)
        try:
            chunk = next(rest, None)
        except TankError:
            yield from held  # first, so that the earliest fault is the one reported
            raise
    if held and (label := _label(held[0], marks, read)):
        row, more = held[0].rows[0], sum(len(part.rows) for part in held) - 1
        say(f"row {row} ({label!r:.40}){f' and {more} more' * bool(more)}: skipped as the table's closing lines.")
    else:
        yield from held


def _label(lines: Chunk, marks: Sequence[int], read: Sequence[int]) -> str:
    cells = {k: as_text(lines.column(k)[0]) for k in (0, *marks, *read)}
    texts = {k: cell for k, cell in cells.items() if cell.lower() not in _NO_LABELS and not _is_bare_value(cell)}
    if not any(map(_is_bare_value, cells.values())) and len({*marks, *read}) > 1:
        return next((text for text in texts.values() if not text.startswith("#")), "")
    # A word with digits may be a time that is misspelt.
    return next((text for k, text in texts.items() if k in marks and _WORD.match(text) and not _has_time(text)), "")


def _is_bare_value(cell: str) -> bool:
    """Not a remark that has a time in it."""
    return is_value(cell) and not re.match(r"(?i)\W*(?:exported|generated|created|printed|report|end\b)", cell)


def _has_time(text: str) -> bool:
    return bool(re.search(r"\d[:./-]\d", text))
