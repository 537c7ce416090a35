"""The columns that a load adds to a result, and how much of it is not met."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ...model.tally import UNMET_ROUNDING
from ...schedules.schedule import Schedule


def unmet_flow(load: Any, Q_flow_sec: Any) -> Any:
    """With the load's sign, of numbers or arrays. A step with no load lacks nothing, whatever it charges."""
    lacking = load + Q_flow_sec
    return lacking * ((load != 0.0) & (abs(lacking) > UNMET_ROUNDING * abs(load))) + 0.0


def with_load_columns(
    blocks: Iterable["array[float]"], names: Sequence[str], schedule: Schedule
) -> Iterator["array[float]"]:
    """Like an input, the load holds from a row's time on. What is unmet belongs to the step that ends there."""
    import numpy as np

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
