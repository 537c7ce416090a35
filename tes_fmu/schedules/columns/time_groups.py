"""How a date, a time and a timestamp in one table make one time."""

import re
from array import array
from collections.abc import Sequence
from dataclasses import replace

from ...model.errors import TankError
from ..table import Chunk, as_text
from ..times.dates import has_date, is_timestamp
from ..times.timestamps import Timestamps
from .selection import Column
from .time_column import Warn


def time_groups(columns: dict[str, Column], first: Chunk, warn: Warn) -> list[list[Column]]:
    """The columns that make up the time, and then a timestamp that stands beside it."""
    main = [columns[name] for name in ("date", "time") if name in columns]
    if len(main) == 2:
        cell = as_text(first.column(main[1].position)[0])
        if has_date(cell):
            main = main[1:]
        elif main[1].is_chosen and not is_timestamp(cell) and not _is_time_of_day(main, first):
            number = main.pop(0).position + 1
            warn(f'time counts on from the start. If it is the time of day, add --column "date={number}".')
    return [main, [columns["timestamp"]]] if "timestamp" in columns else [main]


def _is_time_of_day(columns: Sequence[Column], first: Chunk) -> bool:
    """A number beside a date that the user did not choose is the time of day only if it starts anew."""
    cells = [as_text(cell).replace(",", ".") for cell in first.column(columns[1].position)]
    numbers = [float(cell) for cell in cells if re.fullmatch(r"\d+\.?\d*", cell)]
    return columns[0].is_chosen or numbers != sorted(numbers)


def one_time(
    readings: list[tuple["array[float]", Timestamps | None]], rows: Sequence[int]
) -> tuple["array[float]", Timestamps | None]:
    """A time and a timestamp beside it, as in a result, must agree."""
    (time, timestamps), (other, others_timestamps) = readings[0], readings[-1]
    if other is not time:
        shift = time[0] - other[0]
        for row, one, another in zip(rows, time, other):
            if abs(one - another - shift) > 1:
                raise TankError(
                    f"row {row}: the time is there twice, and the two columns disagree: {one - time[0]:.9g} s and "
                    f'{another - other[0]:.9g} s after the start. Choose one with --column "time [unit]=HEADER".'
                )
        if others_timestamps and not timestamps:
            offsets = tuple((start + shift, offset) for start, offset in others_timestamps.offsets)
            timestamps = replace(
                others_timestamps, origin=others_timestamps.origin - round(1e6 * shift), offsets=offsets
            )
    return time, timestamps
