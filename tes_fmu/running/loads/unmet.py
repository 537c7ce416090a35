"""The columns that a load adds to a result, and how much of it is not met."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from ...schedules.columns.known import UNMET
from ...schedules.schedule import Schedule

ROUNDING = 1e-9  # of the load
NOTICED = 1e-3  # of the load; a step that lacks more counts toward the unmet hours


def unmet_flow(load: Any, Q_flow_sec: Any) -> Any:
    """With the load's sign, of numbers or arrays. A step with no load lacks nothing, whatever it charges."""
    lacking = load + Q_flow_sec
    return lacking * ((load != 0.0) & (abs(lacking) > ROUNDING * abs(load))) + 0.0


def with_load_columns(
    blocks: Iterable["array[float]"], names: Sequence[str], schedule: Schedule
) -> Iterator["array[float]"]:
    """Like an input, the load holds from a row's time on. What is unmet belongs to the step that ends there."""
    times, loads, before = np.asarray(schedule.time), np.asarray(schedule.load), None
    last = np.searchsorted(times, times[-1]) - 1
    for block in blocks:
        rows = np.frombuffer(block).reshape(-1, len(names))
        wider = array("d", [0.0]) * (len(rows) * (len(names) + 2))
        table = np.frombuffer(wider).reshape(len(rows), -1)
        load = loads[np.minimum(np.searchsorted(times, rows[:, 0], "right") - 1, last)]
        acting = np.append(load[0] if before is None else before, load[:-1])
        table[:, :-2], table[:, -2] = rows, load
        table[:, -1] = unmet_flow(acting, rows[:, names.index("Q_flow_sec")])
        before = load[-1]
        yield wider


def load_totals(block: "array[float]", before: Sequence[float], names: Sequence[str]) -> tuple[float, float, float]:
    """The J of load, and the J and the seconds that are unmet, in the steps from the row `before` the block on."""
    rows = np.frombuffer(block).reshape(-1, len(names))
    time, load, unmet = (np.append(before[k], rows[:, k]) for k in map(names.index, ("time", "load", UNMET.name)))
    dt, size = np.diff(time), abs(load[:-1])
    lacking = np.maximum(np.sign(load[:-1]) * unmet[1:], 0.0)
    return float((size * dt).sum()), float((lacking * dt).sum()), float(dt[lacking > NOTICED * size].sum())
