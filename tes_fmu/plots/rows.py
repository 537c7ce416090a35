"""A run's rows, reduced to what a plot can show. Memory stays bounded, and no peak is lost."""

from collections.abc import Sequence
from math import ceil
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ..model.variables import FLOW_NOISE, Inputs
from ..schedules.times.timestamps import Timestamps

if TYPE_CHECKING:
    from array import array

Values = NDArray[np.float64]

HOUR, DAY = 3600.0, 86400.0
MOST_ROWS = 5000  # more are gathered in this many spans of time
DAILY_RUNS = (21 * DAY, 4000 * DAY)  # runs of these lengths are shown by the day,
LEAST_ROWS_A_DAY = 2  # if a day has a range to show
_HELD = (*Inputs._fields, "load")  # from a row's time on, where outputs belong to the step before it
_NEEDS_FLOW = {
    "T_ref_out": "m_flow_ref_used",
    "T_sec_in": "m_flow_sec",
    "T_sec_out": "m_flow_sec",
    "T_sec_set": "m_flow_sec",
}


class PlotRows:
    """The least, the greatest and the last value of each column in each span: a step, an hour or a pixel.

    Every value is that of the step which ends at its time. A temperature of no flow is NaN.
    """

    def __init__(
        self, names: Sequence[str], start: float, duration: float, rows: float, timestamps: Timestamps | None = None
    ) -> None:
        self.start, self.duration, self.timestamps = start, duration, timestamps
        self.is_daily = DAILY_RUNS[0] <= duration <= DAILY_RUNS[1] and rows >= LEAST_ROWS_A_DAY * duration / DAY
        self._width = len(names)
        self._drawn = [k for k, name in enumerate(names) if not (self.is_daily and "[" in name)]
        self.names = [names[k] for k in self._drawn]
        self._held = [k for k, name in enumerate(self.names) if name in _HELD]
        self._before: Values | None = None
        self._rows = 0
        if self.is_daily:
            self._origin, self._span = start - _time_of_day(start, timestamps), HOUR
            count = 24 * ceil((start + duration - self._origin) / DAY)
        else:
            self._origin, self._span = start, duration / MOST_ROWS if rows > MOST_ROWS else 0.0
            count = min(ceil(rows), MOST_ROWS) + 1
        self._low, self._high, self._last = np.full((3, count, len(self.names)), np.nan)
        self._first = self._last[0]

    def add(self, block: "array[float]") -> None:
        rows = np.frombuffer(block).reshape(-1, self._width)[:, self._drawn]
        held = rows[:, self._held]
        rows[:, self._held] = np.vstack([held[0] if self._before is None else self._before, held[:-1]])
        self._blank_idle(rows)
        if self._before is None:
            self._first = rows[0].copy()
        self._before = held[-1]
        spans = self._spans_of(rows[:, self.names.index("time")])
        starts = np.flatnonzero(np.diff(spans, prepend=-1))
        own = spans[starts]
        self._low[own] = np.fmin(self._low[own], np.fmin.reduceat(rows, starts))
        self._high[own] = np.fmax(self._high[own], np.fmax.reduceat(rows, starts))
        self._last[own] = rows[np.append(starts[1:], len(rows)) - 1]
        self._rows += len(rows)

    def _blank_idle(self, rows: Values) -> None:
        for name, flow in _NEEDS_FLOW.items():
            values, flows = rows[:, self.names.index(name)], rows[:, self.names.index(flow)]
            values[((flows <= 0.0) & (flows >= -FLOW_NOISE)) | (values == 0.0)] = np.nan  # 0 K is a set point's "off"

    def _spans_of(self, time: Values) -> NDArray[np.int64]:
        if self._span:
            numbers = np.ceil((time - self._origin) / self._span - 1e-9) - 1
        else:
            numbers = self._rows + np.arange(len(time), dtype=float)
        return np.array(np.clip(numbers, 0, len(self._last) - 1), np.int64)

    def _column(self, table: Values, name: str) -> Values:
        """In the spans in which a step ended."""
        return np.array(table[~np.isnan(self._last[:, self.names.index("time")]), self.names.index(name)])

    def has(self, name: str) -> bool:
        """Whether it is anything but 0 or blank."""
        return name in self.names and bool(np.nan_to_num(self.extremes(name)).any())

    def extremes(self, name: str) -> tuple[float, float]:
        return np.fmin.reduce(self._column(self._low, name)), np.fmax.reduce(self._column(self._high, name))

    def samples(self, name: str) -> Values:
        """At the run's start and at the end of each span."""
        ends = self._column(self._last, name)
        return np.append(self._first[self.names.index(name)], ends) if self._span else ends

    def line(self, name: str) -> tuple[Values, Values]:
        """Times and values of a line that passes through every peak."""
        time, values = self.samples("time"), self.samples(name)
        if not self._span:
            return time, values
        low, high = self._column(self._low, name), self._column(self._high, name)
        swings = np.column_stack([low, high, values[1:]])
        return np.append(time[0], np.repeat(time[1:], 3)), np.append(values[0], swings)

    def day_edges(self) -> Values:
        return self._origin + DAY * np.arange(len(self._last) // 24 + 1, dtype=float)

    def daily_range(self, name: str) -> tuple[Values, Values]:
        low, high = (table[:, self.names.index(name)].reshape(-1, 24) for table in (self._low, self._high))
        return np.fmin.reduce(low, axis=1), np.fmax.reduce(high, axis=1)

    def on_the_hour(self, name: str) -> Values:
        """Of a state, at each edge of the hours of all days; NaN outside the run."""
        edges = self._origin + HOUR * np.arange(len(self._last) + 1)
        return np.array(np.interp(edges, self.samples("time"), self.samples(name), left=np.nan, right=np.nan))


def _time_of_day(time: float, timestamps: Timestamps | None) -> float:
    """Without a calendar, time 0 is a midnight."""
    if timestamps is None:
        return time % DAY
    clock = timestamps.local([time])[0]
    return float((clock - clock.astype("datetime64[D]")) / np.timedelta64(1, "s"))
