"""One timestamp's text, taken apart into date, clock time and zone. A fault is a ValueError."""

import re
import warnings
from datetime import date, datetime
from functools import lru_cache
from typing import NamedTuple

from .zones import ZONE

_CLOCK = re.compile(
    r"(?<![\d:])(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?![\d:]|[.,]\d)(?:\s*([ap])\.?\s?m\b\.?)?", re.IGNORECASE
)
_NUMERIC_DATE = re.compile(r"(\d{1,4})([-./])\s?(\d{1,2})(?:\2\s?(\d{1,4}))?\.?")
_DAYS = re.compile(r"(\d{1,5})(?:\s?d(?:ays?)?,?|\.)", re.IGNORECASE)
_PACKED = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)[T_ -]?(\d\d)(\d\d)?(\d\d(?:\.\d+)?)?\s*(Z|[-+]\d\d:?(?:\d\d)?)?")
# English, German, French, Spanish, Italian, Dutch and Portuguese, by how they start.
_MONTHS = [
    re.compile(starts, re.IGNORECASE)
    for starts in (
        *("jan|jän|ene|gen", "feb|f[ée]v", "mar|mär|mrz|mrt|maa", "apr|avr|abr", "ma[yig]|mei", "jun|juin|giu"),
        *("jul|juil|lug", "aug|ao[uû]|ago", "se[pt]", "o[ckut]t", "nov", "d[eé][cz]|dic"),
    )
]
_FILLERS = re.compile(
    r"(?<![^\W\d])(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?|(?:mo|di|mi|do|fr|sa|so)\.?|st|nd|rd|th|of|at|de|uhr|t)"
    r"(?![^\W\d])|[,_]",
    re.IGNORECASE,
)
_ENGLISH_MONTH = re.compile("jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec", re.IGNORECASE)


class Parts(NamedTuple):
    before: str  # the text before the clock time
    seconds: float
    after: str


class Day(NamedTuple):
    """A date's numbers as written. With none it is a count of days."""

    numbers: tuple[str, ...] = ()
    month: int = 0  # if it was given by name
    separator: str = ""
    days: int = 0

    @property
    def has_year(self) -> bool:
        return len(self.numbers) + bool(self.month) == 3 or len(self.numbers[0]) == 4

    @property
    def order_is_open(self) -> bool:
        """Dotted dates put the day first everywhere; those with slashes or hyphens do not."""
        return self.separator in ("/", "-") and len(self.numbers[0]) < 4


def is_timestamp(cell: str) -> bool:
    if re.search(r"\d:\d\d|^\d+ days?$|^\d{8}[T_ -]\d\d", cell) or ((day := _NUMERIC_DATE.fullmatch(cell)) and day[4]):
        return True
    try:
        day_or_count = read_day(cell)
    except ValueError:
        return bool(_ENGLISH_MONTH.search(cell) and re.search(r"\b\d{4}\b", cell) and len(cell) < 40)
    return bool(day_or_count.month) and day_or_count.has_year


def has_date(cell: str) -> bool:
    try:
        before, _, after = split_clock(cell) or (cell, 0, "")
        return is_timestamp(cell) and bool(read_day(f"{before} {split_zone(after)[1]}").numbers)
    except ValueError:
        return False


def split_clock(cell: str) -> Parts | None:
    clock = _CLOCK.search(cell)
    if clock is None:
        return None
    hours, minutes, seconds, half = clock.groups()
    hour = int(hours)
    if half:
        if hour > (12 if half in "aA" else 23):
            raise ValueError(cell)
        hour = hour % 12 + 12 * (half in "pP")
    total = 3600 * hour + 60 * int(minutes) + float((seconds or "0").replace(",", "."))
    return Parts(cell[: clock.start()], total, cell[clock.end() :])


@lru_cache(maxsize=64)
def split_zone(after: str) -> tuple[str, str]:
    """The zone in what follows a clock time, and the rest. An offset says all, so a name after it is dropped."""
    zone = ZONE.search(after)
    if zone is None or (zone[0][0] in "+-" and after[: zone.start()].strip()):
        return "", after
    rest = re.sub(r"^\s*(?:\(.*\)|\[.*\]|[A-Z][A-Za-z_/]+)$", "", after[zone.end() :])
    return zone[0], f"{after[: zone.start()]} {rest}"


def read_day(text: str) -> Day:
    text = _FILLERS.sub(" ", re.sub(r"(?<=\d)\s*[年月]\s*", "-", text).replace("日", "")).strip()
    if not text or (days := _DAYS.fullmatch(text)):
        return Day(days=int(days[1]) if text and days else 0)
    if numeric := _NUMERIC_DATE.fullmatch(text):
        return Day(tuple(filter(None, numeric.group(1, 3, 4))), separator=numeric[2])
    if re.fullmatch(r"(19|20)\d{6}", text):
        return Day((text[:4], text[4:6], text[6:]))
    words, numbers = re.findall(r"[^\W\d]+", text), tuple(re.findall(r"\d+", text))
    if len(words) == 1 and len(numbers) in (1, 2) and re.fullmatch(r"[\w\s./-]+", text):
        for month, pattern in enumerate(_MONTHS, 1):
            if pattern.match(words[0]):
                return Day(numbers, month)
    raise ValueError(text)


def to_date(day: Day, order: str, year_if_none: int) -> date:
    """`order` is that of day, month and year, as in "dmy". A year of four digits shows its own place."""
    numbers = day.numbers
    if len(numbers[0]) == 4:
        order = order if order == "ydm" else "ymd"
    elif len(numbers[-1]) == 4 or not day.has_year:
        order = order.replace("y", "") + "y"
    fields = dict(zip(order.replace("m", "") if day.month else order, numbers))
    if len(fields.get("y", "")) == 3 or ("d" not in fields and not day.month):
        raise ValueError(numbers)
    year = int(fields.get("y", year_if_none))
    if len(fields.get("y", "....")) <= 2:
        year += 2000 if year < 70 else 1900
    return date(year, day.month or int(fields["m"]), int(fields.get("d", 1)))


def unpacked(cell: str, pattern: re.Pattern[str] | None = None) -> str | None:
    """20260113T2200, or a cell of the title's own `pattern`, with the usual separators."""
    if pattern and (match := pattern.fullmatch(cell) or pattern.fullmatch(f"0{cell}")):
        part = {"h": "00", "n": "00", "s": "00"} | match.groupdict()
        year = part.get("y", "2001")
        day = f"{year if len(year) == 4 else f'20{year}'}-{part['m']}-{part['d']} " if "m" in part else ""
        return f"{day}{24 * int(part.get('d', 0)) * (not day) + int(part['h'])}:{part['n']}:{part['s']}"
    if match := _PACKED.fullmatch(cell):
        year, month, day, hour, minute, second, zone = match.groups()
        return f"{year}-{month}-{day} {hour}:{minute or '00'}:{second or '00'}{zone or ''}" if hour <= "24" else None
    return None


def respelt(cell: str) -> str:
    """What else dateutil makes of a cell with a month's name, such as 31 Jan 2026 11pm. It gets GMT+1 wrong."""
    if not _ENGLISH_MONTH.search(cell):
        raise ValueError(cell)
    from dateutil import parser

    zone = next((z for z in ZONE.finditer(cell) if z[0][0] not in "+-" or cell[z.start() - 1] == " "), None)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        try:
            bare = cell.replace(zone[0], " ") if zone else cell
            moment: datetime = parser.parse(bare, dayfirst=True, default=datetime(2001, 1, 1))
        except parser.UnknownTimezoneWarning:
            raise ValueError(cell) from None
    return moment.isoformat() + (f" {zone[0]}" if zone else "")
