"""Stepping a tank or an FMU through a schedule."""

from collections.abc import Iterator
from contextlib import contextmanager
from math import floor
from typing import TYPE_CHECKING, TypeAlias

from ..config.designs import make_design
from ..config.files import PathLike
from ..config.tank_file import Settings
from ..model.errors import TankError
from ..model.tank import Tank
from ..model.variables import MAX_STEP, STEP, Inputs
from ..schedules.header import INPUT_NAMES
from ..schedules.schedule import Schedule

if TYPE_CHECKING:
    from ..hosting.driver import FmuTank

Steppable: TypeAlias = "Tank | FmuTank"

DEFAULT_STEP = 60.0
SHORTEST_STEP = 1e-6
MAX_STEPS = 50_000_000


@contextmanager
def open_tank(settings: Settings, fmu: PathLike | None) -> Iterator[Steppable]:
    """The Python model, or a built FMU with the settings as its parameters."""
    if fmu is None:
        yield Tank(make_design(settings))
    else:
        from ..hosting.driver import design_in, running

        with running(fmu, design_in(fmu, settings)) as tank:
            yield tank


def column_names(tank: Steppable) -> tuple[str, ...]:
    return ("time", *INPUT_NAMES, *tank.output_names)


def check_step(schedule: Schedule, step: float) -> None:
    STEP.check_between(step, SHORTEST_STEP, MAX_STEP)
    if schedule.duration / step > MAX_STEPS:
        raise TankError(
            f"step = {step:g} s cuts the schedule's {schedule.duration:g} s into more than {MAX_STEPS} steps; "
            f"allowed: {schedule.duration / MAX_STEPS:.3g} s or more."
        )


def steps(schedule: Schedule, step: float) -> Iterator[tuple[float, float, Inputs, int]]:
    """Start, end, inputs and row of each step: the multiples of `step`, cut at the schedule's changes."""
    origin, slack = schedule.time[0], 1e-6 * step
    for start, end, inputs, row in schedule.periods():
        k = floor((start - origin + slack) / step) + 1
        while (time := origin + k * step) < end - slack:
            yield start, time, inputs, row
            start, k = time, k + 1
        yield start, end, inputs, row


def result_rows(tank: Steppable, schedule: Schedule, step: float) -> Iterator[list[float]]:
    """A row has the outputs at its time and, like a schedule's, the inputs that hold from then on."""
    check_step(schedule, step)
    outputs = None
    for start, end, inputs, row in steps(schedule, step):
        try:
            if outputs is None:
                tank.connect(inputs)
                outputs = tank.output_values()
            yield [start, *inputs, *outputs]
            tank.step(end - start, *inputs)
            outputs = tank.output_values()
        except TankError as error:
            raise TankError(f"{schedule.source}: row {row}, at time = {start:.12g} s: {error}") from None
    yield [end, *inputs, *(outputs or ())]
