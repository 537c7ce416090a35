"""Timestamps and clock times, as seconds."""

import re
import warnings
from array import array
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from functools import lru_cache
from itertools import chain

from ..model.errors import TankError

_CLOCK = re.compile(
    r"(?:(\d{1,5}) days?,? )?(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?", re.IGNORECASE
)
_DATE = re.compile(r"(\d{1,4})([-./])\s?(\d{1,2})\2\s?(\d{1,4})\.?(?:(?:T|,?\s+)(.*))?")
_ZONE = re.compile(r"(.*?)\s*(Z|UTC|GMT|(?:UTC|GMT)?([-+])(\d\d):?(\d\d)?)", re.IGNORECASE)
_ISO = re.compile(r"\d{4}-\d\d-\d\d")
_EXAMPLE = "Write seconds, or timestamps such as 2026-01-31 14:30."


class TimeCells:
    """A column's texts, packed: as single strings they would take several times the memory."""

    def __init__(self) -> None:
        self._packed: list[str] = []

    def extend(self, cells: Sequence[str]) -> None:
        self._packed.append("\0".join(cells))

    @property
    def first(self) -> str:
        return self._packed[0].partition("\0")[0]

    def chunks(self) -> Iterator[list[str]]:
        return (text.split("\0") for text in self._packed)

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(self.chunks())


def is_timestamp(cell: str) -> bool:
    return bool(":" in cell or _DATE.fullmatch(cell) or re.search(r"[A-Za-z]{3}.*\d{4}|\d-[A-Za-z]{3}-\d", cell))


def elapsed_seconds(cells: TimeCells, rows: Sequence[int], hint: str) -> "array[float]":
    """Seconds since the first cell. `hint` is the header's unit, which may give the order, as in dd/mm/yyyy."""
    if order := re.search(r"d+\W?m|m+\W?d", hint.lower()):
        return _read(cells, rows, day_first=order[0].startswith("d"))
    first_open = next(((row, cell) for row, cell in zip(rows, cells) if _order_is_open(cell)), None)
    if first_open is None:
        return _read(cells, rows, day_first=True)

    readings, faults = [], []
    for day_first in (True, False):
        try:
            readings.append(_read(cells, rows, day_first))
        except TankError as fault:
            faults.append(fault)
    if not readings:
        raise faults[0]
    if readings[0] != readings[-1]:
        raise TankError(
            f"row {first_open[0]}: in {first_open[1]!r} day and month are ambiguous. Write dates as "
            "2026-01-31, or head the column time [dd/mm/yyyy] or time [mm/dd/yyyy]."
        )
    return readings[0]


def _order_is_open(cell: str) -> bool:
    """Dotted dates put the day first everywhere; those with slashes or hyphens do not."""
    date = None if _ISO.match(cell) else _DATE.fullmatch(cell)
    return date is not None and len(date[1]) < 4 and date[2] != "."


def _read(cells: TimeCells, rows: Sequence[int], day_first: bool) -> "array[float]":
    seconds = array("d")
    for cell, row in zip(cells, rows):
        try:
            kind, value = _instant(cell, day_first)
        except (ValueError, OverflowError):
            raise TankError(f"row {row}: time = {cell!r:.60} is not a valid time. {_EXAMPLE}") from None
        if not seconds:
            first_kind, start = kind, value
        elif kind != first_kind:
            raise TankError(f"row {row}: time = {cell!r} is {kind}, but the first row has {first_kind}.")
        seconds.append(round(value - start, 6))
    return seconds


def _instant(cell: str, day_first: bool) -> tuple[str, float]:
    offset = None
    if date := _DATE.fullmatch(cell):
        clock, offset = _time_of_day(date[5] or "0:00")
        value = _midnight(*date.group(1, 3, 4), day_first) + clock - (offset or 0)
    elif _CLOCK.fullmatch(cell):
        return "a time without a date", _clock_seconds(cell)
    else:
        moment = _with_month_name(cell)
        offset = None if moment.tzinfo is None else 0
        value = moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    return "a timestamp without a time zone" if offset is None else "a timestamp with a time zone", value


@lru_cache(maxsize=16)
def _midnight(first: str, second: str, third: str, day_first: bool) -> float:
    if len(first) == 4:
        return datetime(int(first), int(second), int(third), tzinfo=UTC).timestamp()
    month, day = (second, first) if day_first else (first, second)
    return datetime(int(third) + 2000 * (len(third) <= 2), int(month), int(day), tzinfo=UTC).timestamp()


@lru_cache(maxsize=4096)
def _time_of_day(text: str) -> tuple[float, int | None]:
    if not _CLOCK.fullmatch(text) and (zone := _ZONE.fullmatch(text)):
        return _clock_seconds(zone[1]), int(f"{zone[3] or ''}1") * (3600 * int(zone[4] or 0) + 60 * int(zone[5] or 0))
    return _clock_seconds(text), None


def _clock_seconds(text: str) -> float:
    clock = _CLOCK.fullmatch(text)
    if clock is None:
        raise ValueError(text)
    days, hours, minutes, seconds, half = clock.groups()
    hour = int(hours) % 12 + 12 * (half.lower() == "p") if half else int(hours)
    return 86400 * int(days or 0) + 3600 * hour + 60 * int(minutes) + float((seconds or "0").replace(",", "."))


def _with_month_name(cell: str) -> datetime:
    from dateutil import parser

    if not re.search(r"(?i)jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec", cell):
        raise ValueError(cell)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        try:
            moment: datetime = parser.parse(cell, dayfirst=True, default=datetime(2001, 1, 1))
        except parser.UnknownTimezoneWarning:
            raise ValueError(cell) from None
    return moment
