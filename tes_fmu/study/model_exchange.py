"""A schedule on the Model Exchange FMU, under fmpy's CVode."""

from pathlib import Path
from typing import Any

import fmpy
import numpy as np

from ..schedules.header import INPUT_NAMES
from ..schedules.schedule import Schedule


def fmpy_input(schedule: Schedule) -> Any:
    """fmpy interpolates between rows, and takes two rows at one time as a step."""
    rows = [(time, *inputs) for start, end, inputs, _ in schedule.periods() for time in (start, end)]
    return np.array(rows, dtype=[(name, float) for name in ("time", *INPUT_NAMES)])


def solve_with_cvode(fmu: Path, schedule: Schedule, interval: float, stop: float, **options: Any) -> Any:
    return fmpy.simulate_fmu(
        str(fmu),
        fmi_type="ModelExchange",
        solver="CVode",
        start_time=schedule.time[0],
        stop_time=stop,
        output_interval=interval,
        input=fmpy_input(schedule),
        **options,
    )
