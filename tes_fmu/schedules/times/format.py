"""What a time column's title says of its cells, as in time [dd/mm/yyyy hh:mm] or time [Europe/Berlin]."""

import re
from typing import NamedTuple

from .zones import ZONE

_CODES = {"%Y": "yyyy", "%y": "yy", "%m": "mm", "%b": "mmm", "%d": "dd", "%H": "hh", "%I": "hh", "%M": "mm", "%S": "ss"}
_WORDS = {"years?": "y", "months?|mon": "m", "days?": "d", "hours?|hrs?|hh24": "hh", "minutes?|mins?|mi|nn": "mm"}
_WORDS |= {"seconds?|secs?": "ss", "am/pm": ""}
_ORDERS = {"dmy": "dmy", "mdy": "mdy", "ymd": "ymd", "ydm": "ydm", "dm": "dmy", "md": "mdy"}
_CLOCKS = {"ns": (60, 1), "dhn": (86400, 3600, 60), "dhns": (86400, 3600, 60, 1)}  # n is the minute


class TimeFormat(NamedTuple):
    order: str = ""  # of day, month and year, such as "dmy"
    weights: tuple[int, ...] = ()  # seconds in each part of a clock time that does not start with hours
    packed: re.Pattern[str] | None = None  # for cells that lack the usual separators
    zone: str = ""
    has_clock: bool = False
    has_date: bool = False


def describes_times(text: str) -> bool:
    """Whether all of the text is a format or a zone."""
    rest = re.sub(r"(?i)^\W*(?:TS|local(?: time)?|ISO[ -]?8601)\W*$", "", ZONE.sub("", text))
    if not re.search(r"\w", rest):
        return bool(re.search(r"\w", text))
    found = time_format(rest)
    return bool(found.has_date or found.has_clock) and not re.search(r"\d", rest.replace("24", ""))


def time_format(hint: str) -> TimeFormat:
    zone = ZONE.search(hint)
    text = _in_letters(ZONE.sub(" ", hint))
    runs = list(re.finditer(r"([ymdhs])\1*", text))
    letters = "".join(run[1] for run in runs)
    letters = re.sub(r"(?<=h)m|m(?=s)", "n", letters)
    order = _ORDERS.get(re.sub("[hns]", "", letters), "")
    has_clock = bool(re.search(r"h\W?m|m[:.]s|mmss", text))
    is_packed = (order or has_clock) and re.search(r"yymm|mmdd|ddmm|hh\.?mm|mm\.?ss|[dy]\W*hh\W*$", text)
    packed = None
    if is_packed and len({*letters}) == len(letters):
        widths = (4 if len(run[0]) == 4 else 2 for run in runs)
        packed = re.compile(r"[-./:_T ]?".join(rf"(?P<{k}>\d{{{width}}})" for k, width in zip(letters, widths)))
    weights = _CLOCKS.get(letters, ()) if has_clock else ()
    # A year of four digits shows its own place, and under such a title a spreadsheet may have respelt the dates.
    binding = "" if order == "ymd" and "yyyy" in text else order
    return TimeFormat(binding, weights, packed, zone[0] if zone else "", has_clock, bool(order))


def _in_letters(hint: str) -> str:
    """The format in y, m, d, h and s, and without other words."""
    text = re.sub(r"%\w", lambda code: _CODES.get(code[0], ""), hint).lower().replace("_", " ")
    for words, letters in _WORDS.items():
        text = re.sub(rf"\b(?:{words})\b", letters, text)
    if "aa" in text:  # jj/mm/aaaa, gg/mm/aaaa
        text = text.replace("jj", "dd").replace("gg", "dd").replace("aa", "yy")
    elif "jj" in text:  # TT.MM.JJJJ, dd-mm-jjjj
        text = text.replace("jj", "yy").replace("tt", "dd")
    return re.sub(r"[^\W\d]+", lambda word: word[0] if re.fullmatch("[ymdhst]+", word[0]) else " ", text)
