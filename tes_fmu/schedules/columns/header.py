"""Where a file's header is."""

import re
from collections.abc import Callable, Iterable, Sequence

from ..options import ReadOptions
from ..times.dates import is_timestamp
from .known import KNOWN, TIME_NAMES
from .titles import MENTION, identify, positions_of

LINES_SEARCHED = 200
_NUMBER = re.compile(r"[-+−]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?")


def is_value(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell)) or is_timestamp(cell)


def may_be_header(line: str, options: ReadOptions) -> bool:
    """A quick test that spares most rows of values the full one."""
    return bool(MENTION.search(line)) or any(
        choice.number is None and choice.header.split()[0].casefold() in line.casefold() for choice in options.choices
    )


def header_score(titles: list[str], options: ReadOptions, is_prose: bool = False) -> float:
    """More for each column that the titles name, and 0 for none. Prose above the header can name columns too."""
    names = {name for name, _, _ in map(identify, titles) if name}
    named = (choice.within(titles) for choice in options.choices)
    names |= {choice.name for choice in named if choice.number is None and positions_of(choice.header, titles)}
    if not names or (is_prose and len(names) * 2 < len(titles)):
        return 0.0
    has_values = any(map(is_value, titles))  # as in "Date;2026-01-31"
    return 2.0 * bool(names & {*TIME_NAMES}) + len(names) + 0.1 * (len(titles) > 1) - 0.05 * has_values


def names_time(titles: Iterable[str]) -> bool:
    return any(identify(title).name in TIME_NAMES for title in titles)


def names_input(titles: Iterable[str]) -> bool:
    return any(identify(title).name in KNOWN for title in titles)


def is_original_header(titles: list[str]) -> bool:
    """Whether it names the time and an input of the first release, to which a line such as "Date,Load" said less."""
    names = (name for name, _, is_prefixed in map(identify, titles) if name in KNOWN and not is_prefixed)
    return any(KNOWN[name].is_original for name in names) and names_time(titles)


def header_by_layout(
    records: Sequence[Sequence[str]], least: int = 2, every_row_counts: bool = False
) -> tuple[int | None, int] | None:
    """For a table whose titles say nothing: the index of its header, if it has one, and that of its first values.

    A row has at `least` so many values. Two such rows must follow, unless it is one: a lone column may have gaps.
    If `every_row_counts`, any number of rows with gaps may stand above the first values, and are the table's.
    """

    def is_row(record: Sequence[str]) -> bool:
        return sum(map(is_value, record)) >= least

    for start, record in enumerate(records):
        if is_row(record) and (least == 1 or all(map(is_row, filter(any, records[start + 1 : start + 3])))):
            width = len(_trimmed(record))
            above = [k for k in range(start) if len(_trimmed(records[k])) >= width]
            above = [k for k in above if not any(map(is_value, records[k]))]
            is_far = every_row_counts and above and above[-1] < start - 4
            above = [k for k in above if k >= (above[-1] + 1 if is_far else start) - 4]
            above = [k for k in above if all(map(any, records[k : above[-1]]))]  # not a title beyond an empty row
            # A row with values just above may be the table's own first row, and is not passed over.
            counts: Callable[[str], bool] = bool if every_row_counts else is_value
            while start and len(records[start - 1]) >= width and any(map(counts, records[start - 1])):
                start -= 1
            return (above[0] if above else None), start
    return None


def _trimmed(record: Sequence[str]) -> Sequence[str]:
    return record[: max((position + 1 for position, cell in enumerate(record) if cell), default=0)]
