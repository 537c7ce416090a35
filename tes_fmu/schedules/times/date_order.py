"""Which of a date's numbers is the day, as far as all of a file's dates show it."""

from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from ...model.errors import TankError
from ..table import RowError
from .dates import Day, to_date

_ADVICE = "Write dates as 2026-01-31, or head the column time [dd/mm/yyyy], time [mm/dd/yyyy] or time [yy/mm/dd]."
_COMMON_YEAR = 2001


class Dated(NamedTuple):
    """The first of the rows that share a date and a zone."""

    position: int
    row: int
    cell: str
    day: Day
    zone: str


def invalid_time(row: int, cell: str) -> RowError:
    return RowError(
        row,
        f"time = {cell!r:.60} is not a valid time. Write seconds or timestamps such as 2026-01-31 14:30, or give "
        "the format in the title, as in time [yy/mm/dd hh:mm] or time [mm:ss].",
    )


def read_dates(runs: Sequence[Dated], order: str) -> tuple[list[date], str]:
    """Each run's date, and a doubt if other dates would give the same run. `order` is the title's, if it has one."""
    if order:
        return _in_order(runs, order), ""
    first_open = next((run for run in runs if run.day.order_is_open), None)
    readings, faults = [], []
    for candidate in _candidates(first_open):
        try:
            readings.append(_in_order(runs, candidate))
        except RowError as fault:
            faults.append(fault)
    if not readings:
        raise max(faults, key=lambda fault: fault.row)  # the order that went furthest is the likely one
    dates, run = readings[0], first_open or runs[0]
    where = f"row {run.row}: in {run.cell!r}"
    year_first = _year_first(runs)
    if year_first and all(year_first[-1] - year_first[0] < max(other) - min(other) for other in readings):
        raise TankError(f"{where} the order of day, month and year is ambiguous. {_ADVICE}")
    if _elapsed(dates) != _elapsed(readings[-1]):
        raise TankError(f"{where} day and month are ambiguous. {_ADVICE}")
    if year_first and not run.day.month and _elapsed(year_first) == _elapsed(dates):
        readings.append(year_first)
    if any(other != dates for other in readings):
        return dates, f"{where} the order is open, and the result's timestamps take it as {dates[0]}. {_ADVICE}"
    return dates, ""


def _candidates(first_open: Dated | None) -> tuple[str, ...]:
    if first_open is None:
        return ("dmy",)
    return ("mdy", "dmy") if first_open.cell.upper().endswith(("AM", "PM")) else ("dmy", "mdy")


def _in_order(runs: Sequence[Dated], order: str) -> list[date]:
    """Dates without a year get a common one, or a leap year if they need it."""
    if not runs[0].day.has_year:
        for year in (_COMMON_YEAR, 2004, 2003):
            try:
                return _from_year(runs, order, year)
            except TankError:
                continue
    return _from_year(runs, order, _COMMON_YEAR)


def _from_year(runs: Sequence[Dated], order: str, year: int) -> list[date]:
    dates: list[date] = []
    for run in runs:
        try:
            if not run.day.has_year and dates and dates[-1].month == 12 and to_date(run.day, order, 2004).month == 1:
                year += 1
            dates.append(to_date(run.day, order, year))
        except (ValueError, OverflowError):
            raise invalid_time(run.row, run.cell) from None
    return dates


def _year_first(runs: Sequence[Dated]) -> list[date] | None:
    """The reading yy/mm/dd, if it is possible and runs forwards."""
    if any(not run.day.has_year or max(map(len, run.day.numbers)) > 2 for run in runs):
        return None
    try:
        dates = _in_order(runs, "ymd")
    except TankError:
        return None
    return dates if all(earlier <= later for earlier, later in pairwise(dates)) else None


def _elapsed(dates: Sequence[date]) -> list[int]:
    return [(day - dates[0]).days for day in dates]
