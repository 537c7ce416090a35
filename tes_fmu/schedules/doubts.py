"""What a log can be read as, and yet is likely wrong: each gives a warning that names its row."""

import re
from array import array
from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta
from itertools import islice
from operator import sub

from ..config.units import conversion
from ..model.variables import FLOW_NOISE
from .columns.known import KNOWN
from .columns.selection import Column
from .figures import extremes, sample
from .times.timestamps import Timestamps
from .times.zones import EPOCH

NOISE_SHARE = 0.02  # of the largest flow; a meter's zero is commonly good to 1 % of its range
RESTING_FLOW = 5e-4  # kg/s
# A log is regular if this share of its intervals is the usual one. Then one so many times as long is a hole.
HOLES = ((0.95, 2.5), (2 / 3, 20))
_ERROR_CODE = re.compile(r"-?(?:9{3,}(?:\.9+)?|99\.9+|[67]999|3276\.?[78]|6553\.?5)|-99|-127")
_IMPOSSIBLE_FLOW = {"kg/s": 1e3, "m3/s": 1.0}


def odd_values(column: Column, values: "array[float]", rows: Sequence[int]) -> tuple[set[float], list[str]]:
    """A logger's error codes, and a flow's lone spikes. Returns the values, and a warning if there are any."""
    odd: set[float] = set()
    rest = values
    for _ in range(4):  # one can hide another
        found = _error_codes(rest) or (_spikes(column, rest) if _is_flow(column) else set())
        if not found:
            break
        odd |= found
        rest = array("d", (value for value in rest if value not in found))
    if not odd:
        return odd, []
    where = [index for index, value in enumerate(values) if value in odd]
    low, high = extremes(rest)
    unit = f" {column.unit}" if column.unit else ""
    return odd, [
        f"row {rows[where[0]]}: {column.name} = {values[where[0]]:.9g}{unit}{_and_more(len(where))} is far from the "
        f"other values, {low:.4g} to {high:.4g}, like a logger's glitch or error code."
    ]


def _is_flow(column: Column) -> bool:
    return column.name in KNOWN and KNOWN[column.name].is_flow


def _error_codes(values: "array[float]") -> set[float]:
    codes = {end for end in extremes(values) if _ERROR_CODE.fullmatch(f"{end:.12g}")}
    if not codes or not (others := array("d", (value for value in values if value not in codes))):
        return set()
    low, high = extremes(others)
    return {code for code in codes if max(low - code, code - high) > max(2 * (high - low), 0.5 * abs(code))}


def _spikes(column: Column, values: "array[float]") -> set[float]:
    """A few values far above all others, unless those others are only the noise of a flow at rest."""
    peak = max(map(abs, extremes(values))) if values else 0.0
    some = sample(values)
    if not peak or sum(abs(value) > peak / 10 for value in some) > 2 + 0.2 * len(some):
        return set()
    top = [value for value in values if abs(value) > peak / 10]
    second = max((abs(value) for value in values if abs(value) <= peak / 10), default=0.0)
    usual = [value for value in values if second / 10 < abs(value) <= second]
    if not usual or len(top) > max(2, 0.05 * len(values)):
        return set()
    variable = KNOWN[column.name].variable
    is_impossible = conversion(column.unit, variable)(peak) > _IMPOSSIBLE_FLOW[variable.unit]
    is_far = peak > 1000 * second or (peak > 50 * second and len(usual) >= 5 * len(top))
    return set(top) if is_far and (is_impossible or min(usual) > 0) else set()


def drop_noise(column: Column, values: "array[float]", rows: Sequence[int], odd: set[float]) -> Iterator[str]:
    """Set a flow's small negative values to 0. Larger ones are a reversal, which the tank takes or refuses."""
    low, high = extremes(values)
    variable = KNOWN[column.name].variable
    if low >= 0 or (variable.unit == "kg/s" and conversion(column.unit, variable)(low) >= -FLOW_NOISE):
        return
    largest = max((abs(value) for value in values if value not in odd), default=0.0) if odd else max(-low, high)
    # A meter that rests throughout has no flow to compare with; where flows never reverse, none is needed.
    rests = not KNOWN[column.name].reverses and conversion(column.unit, variable)(largest) <= RESTING_FLOW
    limit = largest if rests else NOISE_SHARE * largest
    noisy = [index for index, value in enumerate(values) if -limit <= value < 0]
    if noisy:
        unit = f" {column.unit}" if column.unit else ""
        yield (
            f"row {rows[noisy[0]]}: {column.name} = {values[noisy[0]]:.4g}{unit}{_and_more(len(noisy))} is negative "
            "by so little that it is taken for a meter's noise. It counts as 0."
        )
        for index in noisy:
            values[index] = 0.0


def odd_times(
    time: "array[float]", rows: Sequence[int], inputs: Mapping[str, "array[float]"], timestamps: Timestamps | None
) -> Iterator[str]:
    """Holes in a regular log, repeated timestamps, and changes of clocks that the timestamps do not mark."""
    intervals = array("d", map(sub, islice(time, 1, None), time))
    shortest, longest = extremes(intervals)
    if longest < 1.01 * shortest:
        return
    zone_advice = "If the clocks changed, give the zone, as in time [Europe/Berlin]."
    if timestamps and shortest == 0:
        repeated = [
            k
            for k, interval in enumerate(intervals[:-1])
            if interval == 0 and (_is_lost(k, inputs) or _clocks_may_change(time[k], timestamps, (3, 4, 10, 11)))
        ]
        if repeated:
            yield (
                f"row {rows[repeated[0] + 1]}{_and_more(len(repeated))} repeats the time of row {rows[repeated[0]]}, "
                f"which then holds for no time. {zone_advice}"
            )
    some = [interval for interval in sample(intervals) if interval > 0]
    if len(some) < 3:
        return
    usual = sorted(some)[(len(some) - 1) // 2]
    share = sum(abs(interval - usual) <= 0.25 * usual for interval in some) / len(some)
    if share < HOLES[-1][0]:
        return
    limit = next(factor for least, factor in HOLES if share >= least) * usual if len(some) > 3 else float("inf")
    longer = [k for k, interval in enumerate(intervals) if interval > 1.25 * usual]
    skipped = [
        k
        for k in longer
        if timestamps
        and abs(intervals[k] - usual - 3600) < 0.25 * usual
        and _clocks_may_change(time[k + 1] - 3600, timestamps, (3, 9, 10))
    ]
    if holes := sorted({*skipped, *(k for k in longer if intervals[k] > limit)}):
        k = holes[0]
        yield (
            f"row {rows[k + 1]}{_and_more(len(holes))} comes {_spoken(intervals[k])} after row {rows[k]}, where rows "
            f"are {_spoken(usual)} apart. Row {rows[k]} holds through that gap. {zone_advice * bool(skipped)}"
        ).strip()


def _is_lost(index: int, inputs: Mapping[str, "array[float]"]) -> bool:
    """A step that is written as two rows at one time loses nothing: the first repeats the row above."""
    return any(
        values[index] != values[index + 1] and (index == 0 or values[index] != values[index - 1])
        for values in inputs.values()
    )


def _clocks_may_change(time: float, timestamps: Timestamps, months: Sequence[int]) -> bool:
    """Nearly everywhere they change in the small hours of a Sunday."""
    moment = EPOCH + timedelta(seconds=time, microseconds=timestamps.origin)
    return not timestamps.offsets and moment.month in months and moment.weekday() == 6 and 1 <= moment.hour <= 3


def _and_more(count: int) -> str:
    return f" (and {count - 1} more)" if count > 1 else ""


def _spoken(seconds: float) -> str:
    size, unit = (3600, "h") if seconds >= 3600 else (60, "min") if seconds >= 60 else (1, "s")
    return f"{seconds / size:.4g} {unit}"
