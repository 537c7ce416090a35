"""Time zones, as offsets, abbreviations and names."""

import re
from bisect import bisect_left
from collections.abc import Collection, Iterator
from datetime import UTC, datetime, timedelta, tzinfo

from ...model.errors import TankError

EPOCH = datetime(1970, 1, 1)

_WEEK = 7 * 86400
_HOURS = {
    **{"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2, "EET": 2, "EEST": 3},
    **{"EST": -5, "EDT": -4, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "AKST": -9, "AKDT": -8, "ADT": -3},
    **{"HST": -10, "JST": 9, "KST": 9, "AWST": 8, "ACST": 9.5, "ACDT": 10.5, "AEST": 10, "AEDT": 11},
    **{"NZST": 12, "NZDT": 13},
}
# These mean several zones, unless the file also has the other half of their year.
_HOURS_BESIDE = {"CST": ("CDT", -6), "AST": ("ADT", -4), "BST": ("GMT", 1), "IST": ("GMT", 1)}
_REGIONS = "Africa|America|Antarctica|Asia|Atlantic|Australia|Europe|Indian|Pacific|Etc|US|Canada"
ZONE = re.compile(
    r"(?i:(?:UTC|GMT)\s?[-+]\d\d?|[-+]\d\d)(?::?[0-5]\d)?(?![-./\d])"
    rf"|(?<![A-Za-z])(?:(?:{_REGIONS})(?:/[\w+-]+)+|(?i:Z|UTC|GMT)|MES?Z|(?!OCT|OKT|SAT|SEPT)[A-Z]{{1,3}}[A-SU-Z]T)"
    r"(?![A-Za-z])"
)


def fixed_offset(zone: str, all_zones: Collection[str]) -> int | None:
    """Seconds east of Greenwich, as GMT+01:00 means everywhere but in POSIX. None if the text does not say."""
    if number := re.fullmatch(r"(?i:UTC|GMT)?\s?([-+])(\d\d?):?(\d\d)?", zone):
        return int(f"{number[1]}1") * (3600 * int(number[2]) + 60 * int(number[3] or 0))
    partner, hours = _HOURS_BESIDE.get(zone, ("", 0))
    if partner and partner in all_zones:
        return 3600 * hours
    return round(3600 * _HOURS[zone.upper()]) if zone.upper() in _HOURS else None


def named_zone(name: str) -> tzinfo:
    from zoneinfo import ZoneInfo

    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise TankError(f"the time zone {name!r} is not known. Name one such as Europe/Berlin.") from None


def offsets_at(wall_seconds: float, zone: tzinfo) -> tuple[int, int]:
    """The offset at a clock time, before and after a change of clocks. Outside one they are the same."""
    moment = EPOCH + timedelta(seconds=wall_seconds)
    first, second = (zone.utcoffset(moment.replace(fold=fold)) or timedelta() for fold in (0, 1))
    return round(first.total_seconds()), round(second.total_seconds())


def changes_of_clocks(zone: tzinfo, start: int, end: int) -> Iterator[tuple[int, int]]:
    """Each change between two Unix times, with the offset from then on."""

    def offset(instant: int) -> int:
        moment = (EPOCH + timedelta(seconds=instant)).replace(tzinfo=UTC).astimezone(zone)
        return round((moment.utcoffset() or timedelta()).total_seconds())

    for first in range(start, end, _WEEK):
        week = range(first, min(first + _WEEK, end) + 1)
        if offset(first) != (later := offset(week[-1])):
            yield week[bisect_left(week, True, key=lambda instant: offset(instant) == later)], later
