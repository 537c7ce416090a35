"""How a date, a time and a timestamp in one table make one time."""

import re
from array import array
from collections.abc import Sequence
from dataclasses import replace

from ...config.units import conversion
from ...model.errors import TankError
from ..table import Chunk, as_text
from ..times.dates import has_date, is_timestamp
from ..times.timestamps import Timestamps
from .known import TIME
from .selection import Column
from .time_column import Warn
from .titles import is_unit

DAY = 86400.0  # s
_PAST_MIDNIGHT = re.compile(r"[ T](?=\d\d?:)[0:]*[1-9]")


def time_groups(columns: dict[str, Column], first: Chunk, warn: Warn) -> list[list[Column]]:
    """The columns that make up the time, and then a timestamp that stands beside it."""
    main = [columns[name] for name in ("date", "time") if name in columns]
    if len(main) == 2:
        cell = as_text(first.column(main[1].position)[0])
        if has_date(cell) or (not is_timestamp(cell) and _counts_on(main[0], main[1], first, warn)):
            main = main[1:]
    return [main, [columns["timestamp"]]] if "timestamp" in columns else [main]


def _counts_on(date: Column, time: Column, first: Chunk, warn: Warn) -> bool:
    """Whether a number beside a date is the time since the start, and not the time of day."""
    cells = [as_text(cell).replace(",", ".") for cell in first.column(time.position)]
    numbers = [float(cell) for cell in cells if re.fullmatch(r"-?\d+\.?\d*(?:[eE][-+]?\d+)?", cell)]
    is_number = is_unit(time.unit, "time")
    if date.is_chosen or not numbers or numbers != sorted(numbers) or not (is_number or time.is_chosen):
        return False
    days = {as_text(cell) for cell in first.column(date.position)}
    passes_a_day = bool(time.unit) and is_number and conversion(time.unit, TIME)(numbers[-1]) > DAY
    if not time.is_chosen:
        if time.unit and len(days) == 1:  # either reading gives the same run
            return False
        if not date.is_aside and not passes_a_day:
            return False
        are_days = all(is_timestamp(day) and not _PAST_MIDNIGHT.search(day) for day in days)
        if date.is_aside and (passes_a_day or not are_days or not time.unit):  # it cannot be the time of day
            return True
    warn(f'time counts on from the start. If it is the time of day, add --column "date={date.position + 1}".')
    return True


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
