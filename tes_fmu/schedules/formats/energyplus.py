"""What is peculiar to EnergyPlus's tables: several periods, and columns of several frequencies."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, partial
from itertools import chain, compress

from ..columns.known import TIME_NAMES
from ..columns.titles import FREQUENCIES, FREQUENCY, identify
from ..table import Cells, Chunk, Table, as_text

_STAMP = re.compile(r"(\d\d)/(\d\d)(?:  (\d\d:\d\d)| (24:00))")
_DAILY = FREQUENCIES.index("daily")


_DESIGN_DAY = 21  # of its month, in the design data that come with weather files


@dataclass
class Period:
    first_row: int
    first_day: int  # of its month
    last_row: int = 0
    days: int = 1

    @property
    def other_days(self) -> int:
        """Those that are not dated as design days are."""
        return self.days - (self.first_day <= _DESIGN_DAY < self.first_day + self.days)


class SeveralPeriods(Exception):
    """Only a table's end shows which of its rows are to be read."""

    def __init__(self, kept: list[Period], count: int) -> None:
        self.period = replace(kept[0], last_row=kept[-1].last_row)
        self.remarks = [
            f"only rows {kept[0].first_row} to {kept[-1].last_row} are read: the rest are design days or other run "
            f"periods, {count - len(kept)} in all."
        ] * (len(kept) < count)
        self.remarks += [
            f"rows {lone.first_row} to {lone.last_row} are a day apart from the others, and are read. If it is a "
            "design day, remove it."
            for lone in kept
            if lone.days == 1 and len(kept) > 1
        ][:1]


def as_energyplus(table: Table, period: Period | None, are_means: bool) -> Table:
    """Any other table stays as it is. Without a `period`, its chunks may end in `SeveralPeriods`."""
    stamps = next((k for k, title in enumerate(table.titles) if identify(title).name in TIME_NAMES), None)
    if stamps is None or (first := next(table.chunks, None)) is None:
        return table
    chunks: Iterator[Chunk] = chain([first], table.chunks)
    found = enumerate(map(FREQUENCY.search, table.titles))
    ranks = {position: FREQUENCIES.index(match[1].lower()) for position, match in found if match}
    is_stamped = bool(_STAMP.match(as_text(first.column(stamps)[0])) or (ranks and table.titles[stamps] == "Date/Time"))
    if not ranks and not is_stamped:
        return replace(table, chunks=chunks)
    finest = min(ranks.values(), default=0)
    is_lone = table.titles[2:] == [""]
    if stamps == 0 and 1 in ranks and (is_lone or ranks[1] < ranks.get(2, 0)):
        chunks = (Chunk(chunk.rows, cache(partial(_unshifted, chunk))) for chunk in chunks)
    if finest == _DAILY:
        chunks = (Chunk(chunk.rows, cache(partial(_with_days_ends, chunk, stamps))) for chunk in chunks)
    chunks = _within(chunks, period) if period else _watched(chunks, stamps, finest == _DAILY, are_means)
    coarse = frozenset(position for position, rank in ranks.items() if rank > finest)
    titles = table.titles[:2] if is_lone else table.titles
    return replace(table, titles=titles, chunks=chunks, is_energyplus=is_stamped, coarse=coarse)


def _unshifted(chunk: Chunk, position: int) -> Cells:
    """EnergyPlus's own writer of CSV puts a row's first value one cell too far, if it is the row's only one."""
    if position not in (1, 2):
        return chunk.column(position)
    pairs = zip(map(as_text, chunk.column(1)), map(as_text, chunk.column(2)))
    return [own or beside if position == 1 else own and beside for own, beside in pairs]


def _with_days_ends(chunk: Chunk, stamps: int, position: int) -> Cells:
    cells = chunk.column(position)
    if position != stamps:
        return cells
    return [re.sub(r"^\d\d/\d\d$", r"\g<0>  24:00:00", as_text(cell)) for cell in cells]


def _within(chunks: Iterator[Chunk], period: Period) -> Iterator[Chunk]:
    for chunk in chunks:
        if inside := [k for k, row in enumerate(chunk.rows) if period.first_row <= row <= period.last_row]:
            yield chunk.part(slice(inside[0], inside[-1] + 1))


def _watched(chunks: Iterator[Chunk], stamps: int, is_daily: bool, are_means: bool) -> Iterator[Chunk]:
    """A period ends at 24:00, where the next row starts another day than the next."""
    stretches: list[list[Period]] = []  # each runs forward in time
    last_cell, last_row = "", 0
    for chunk in chunks:
        if not stretches:
            begun = _day_and_clock(as_text(chunk.column(stamps)[0]))
            stretches.append([Period(chunk.rows[0], begun[0].day if begun else 0)])
        cells, rows = [last_cell, *map(str, chunk.column(stamps))], [last_row, *chunk.rows]
        for k in compress(range(len(chunk.rows)), [" 24:00" in cell for cell in cells]):
            if not (ended := _day_and_clock(cells[k])) or not (begun := _day_and_clock(cells[k + 1])):
                continue
            days = (begun[0] - ended[0]).days
            is_new_year = (ended[0].month, begun[0].month) == (12, 1)
            if days in (1, -365) or (days == 2 and begun[0] == date(2004, 3, 1)):
                stretches[-1][-1].days += 1
            elif is_daily or "00:00" < begun[1] <= "01:00" or (days <= 0 and begun != ended and not is_new_year):
                stretches[-1][-1].last_row = rows[k]
                stretches += [[]] * (days <= 0)
                stretches[-1].append(Period(rows[k + 1], begun[0].day))
        last_cell, last_row = cells[-1], rows[-1]
        yield chunk
    stretches[-1][-1].last_row = last_row
    # The last stretch with a run of several days, or else with any day that is no design day.
    kept = max(reversed(stretches), key=lambda stretch: min(2, max(period.other_days for period in stretch)))
    if are_means or len(stretches) > 1:  # else the table ran whole under the releases
        real = [k for k, period in enumerate(kept) if period.other_days] or [len(kept) - 1]
        kept = kept[real[0] : real[-1] + 1]
    if (several := SeveralPeriods(kept, sum(map(len, stretches)))).remarks:
        raise several


def _day_and_clock(cell: str) -> tuple[date, str] | None:
    try:
        stamp = _STAMP.match(cell.strip())
        return (date(2004, int(stamp[1]), int(stamp[2])), stamp[3] or stamp[4]) if stamp else None
    except ValueError:  # whoever reads the times refuses it
        return None
