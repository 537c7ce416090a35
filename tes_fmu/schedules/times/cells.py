"""A column of timestamps or clock times, as seconds since its first."""

import re
from array import array
from collections.abc import Iterator, Sequence
from math import ceil
from operator import mul

from ...model.errors import TankError
from ..table import clock_text
from .date_order import Dated, invalid_time, read_dates
from .dates import Parts, read_day, respelt, split_clock, split_zone, unpacked
from .format import TimeFormat
from .timestamps import Timestamps
from .zones import EPOCH, changes_of_clocks, fixed_offset, named_zone, offsets_at

_REMEMBERED = 100_000  # clock times: a day of seconds
_ENERGYPLUS = re.compile(r"\d\d/\d\d(?:  \d\d:| 24:00)")  # month first, and no year


class TimeCells:
    """Rows in a run share their date and zone, and clock times recur, so most cells cost one look-up."""

    def __init__(self, time_format: TimeFormat) -> None:
        self._format = time_format
        self._clock = array("d")
        self._runs: list[Dated] = []
        self._before, self._after = "\0", "\0"
        self._remembered: dict[str, float] = {}
        self._is_energyplus = False

    def extend(self, cells: Sequence[str], rows: Sequence[int]) -> None:
        append, remembered = self._clock.append, self._remembered
        before, skip = self._before, len(self._before)
        for cell, row in zip(cells, rows):
            if not cell.startswith(before) or (seconds := remembered.get(cell[skip:])) is None:
                try:
                    seconds = self._read(cell, row)
                except (ValueError, OverflowError):
                    raise invalid_time(row, cell) from None
                before, skip = self._before, len(self._before)
            append(seconds)

    def _read(self, cell: str, row: int) -> float:
        text = self._with_usual_clock(cell)
        try:
            return self._take(text, cell, row)
        except ValueError:
            return self._take(respelt(cell), cell, row)

    def _with_usual_clock(self, cell: str) -> str:
        weights = self._format.weights
        if weights and re.fullmatch(rf"\d+(?::[0-5]\d){{{len(weights) - 1}}}(?:[.,]\d+)?", cell):
            return clock_text(sum(map(mul, weights, map(float, cell.replace(",", ".").split(":")))))
        return unpacked(cell, self._format.packed) or cell

    def _take(self, text: str, cell: str, row: int) -> float:
        parts = split_clock(text)
        before, seconds, after = parts or Parts(text, 0.0, "")
        if (before, after) != (self._before, self._after):
            zone, rest = split_zone(after)
            day = read_day(f"{before} {rest}")
            if not day.numbers and (zone or not (parts or "d" in text)):
                raise ValueError(cell)
            self._runs.append(Dated(len(self._clock), row, cell, day, zone))
            if after != self._after:
                self._remembered.clear()
            self._before, self._after = before, after
        if parts and text is cell and len(self._remembered) < _REMEMBERED:
            self._remembered[cell[len(before) :]] = seconds
        self._is_energyplus = self._is_energyplus or bool(_ENERGYPLUS.match(cell))
        return seconds

    def finish(self, rows: Sequence[int]) -> tuple["array[float]", Timestamps | None]:
        runs = self._runs
        self._check_alike()
        if not runs[0].day.numbers:
            return self._elapsed([(run.position, 86400 * run.day.days) for run in runs]), None
        dates, doubt = read_dates(runs, self._format.order or ("mdy" if self._is_energyplus else ""))
        midnights = [86400 * (day - EPOCH.date()).days for day in dates]
        stretches = list(self._with_offsets(midnights, rows))
        time = self._elapsed([(position, midnight - (offset or 0)) for position, midnight, offset in stretches])
        offsets: list[tuple[float, int]] = []
        for position, _, offset in stretches:
            if offset is not None and (not offsets or offsets[-1][1] != offset):
                offsets.append((time[position], offset))
        origin = 10**6 * (midnights[0] - (stretches[0][2] or 0)) + round(1e6 * self._clock[0])
        names = {run.zone or self._format.zone for run in runs}
        if len(names) == 1 and "/" in (name := names.pop()):  # which also tells of changes between the rows
            changes = changes_of_clocks(named_zone(name), origin // 10**6, origin // 10**6 + ceil(time[-1]))
            offsets[1:] = [(instant - origin / 1e6, offset) for instant, offset in changes]
        return time, Timestamps(origin, tuple(offsets), runs[0].day.has_year, self._has_fractions(), doubt)

    def _check_alike(self) -> None:
        first = self._runs[0]
        for run in self._runs:
            if _kind(run) != _kind(first):
                raise TankError(f"row {run.row}: time = {run.cell!r} is {_kind(run)}, but the first is {_kind(first)}.")
        changes_at_once = any(run.position == 1 and run.zone != first.zone for run in self._runs[:2])
        if changes_at_once and re.match(r"-\d+:", first.zone) and fixed_offset(first.zone, ()) == -self._clock[1]:
            raise TankError(f"row {first.row}: time = {first.cell!r} is a range of times. Give only its start.")

    def _with_offsets(self, midnights: list[int], rows: Sequence[int]) -> Iterator[tuple[int, int, int | None]]:
        """Position, midnight and offset of each stretch of rows."""
        zones = {run.zone or self._format.zone for run in self._runs}
        ends = [*(run.position for run in self._runs[1:]), len(self._clock)]
        latest = -float("inf")
        for run, end, midnight in zip(self._runs, ends, midnights):
            name = run.zone or self._format.zone
            if "/" not in name:
                offset = fixed_offset(name, zones)
                if offset is None and len(zones) > 1:
                    raise TankError(f"row {run.row}: the time zone {name!r} is not known. Write its offset, as +01:00.")
                yield run.position, midnight, offset
                continue
            zone, clock = named_zone(name), self._clock[run.position : end]
            around = {*offsets_at(midnight + min(clock), zone), *offsets_at(midnight + max(clock), zone)}
            if len(around) == 1:
                yield run.position, midnight, around.pop()
                continue
            for position, seconds in enumerate(clock, run.position):
                early, late = offsets_at(midnight + seconds, zone)
                if early < late:
                    raise TankError(
                        f"row {rows[position]}: the clocks of {name} skip this time. If the log keeps to "
                        "standard time all year, give its offset, as in time [UTC+01:00]."
                    )
                offset = early if midnight + seconds - early > latest else late  # the hour's second passing
                latest = midnight + seconds - offset
                yield position, midnight, offset

    def _has_fractions(self) -> bool:
        return not all(map(float.is_integer, self._clock))

    def _elapsed(self, stretches: list[tuple[int, int]]) -> "array[float]":
        time, start = array("d"), self._clock[0]
        ends = [*(position for position, _ in stretches[1:]), len(self._clock)]
        for (position, seconds), end in zip(stretches, ends):
            shift = seconds - stretches[0][1] - start
            time.fromlist([shift + clock for clock in self._clock[position:end]])
        return array("d", (round(value, 6) for value in time)) if self._has_fractions() else time


def _kind(run: Dated) -> str:
    if not run.day.numbers:
        return "a time without a date"
    return f"a timestamp {'with' if run.zone else 'without'} a time zone{'' if run.day.has_year else ' and no year'}"
