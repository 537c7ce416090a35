"""Stepping a tank or an FMU through a schedule."""

from array import array
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from math import ceil, floor
from time import monotonic
from typing import TYPE_CHECKING, TypeAlias, TypeVar

from ..config.designs import make_design
from ..config.files import PathLike
from ..config.tank_file import Settings
from ..kernel.blocks import STEP_SLACK, KernelRun
from ..kernel.engines import Engine, check_engine, make_engine
from ..kernel.tank import CompiledTank
from ..model.design import Design
from ..model.errors import TankError
from ..model.variables import FIRST_INPUTS, MAX_STEP, STEP, Inputs, outputs_of
from ..schedules.columns.known import INPUT_NAMES, UNMET
from ..schedules.schedule import Schedule
from .loads.unmet import with_load_columns

if TYPE_CHECKING:
    from ..hosting.driver import FmuTank

Steppable: TypeAlias = "Engine | FmuTank"
Held = TypeVar("Held")

DEFAULT_STEP = 60.0
SHORTEST_STEP = 1e-6
MAX_STEPS = 50_000_000
ROWS_IN_A_BLOCK = 1000  # of a tank that is stepped from Python


def check_engine_or_fmu(engine: str, fmu: PathLike | None) -> None:
    check_engine(engine)
    if fmu is not None and engine != "auto":
        raise TankError(f"engine = {engine} cannot be chosen for {fmu}: an FMU has the engine that it was built with.")


def design_for(settings: Settings, fmu: PathLike | None, *, for_figures: bool = False) -> Design:
    """Of the model, or of a built FMU with the settings as its parameters."""
    if fmu is None:
        return make_design(settings, for_figures=for_figures)
    from ..hosting.driver import design_in

    return design_in(fmu, settings)


@contextmanager
def open_tank(design: Design, fmu: PathLike | None, engine: str = "auto") -> Iterator[Steppable]:
    if fmu is None:
        yield make_engine(design, engine)
    else:
        from ..hosting.driver import running

        with running(fmu, design) as tank:
            yield tank


def column_names(design: Design, has_load: bool = False) -> tuple[str, ...]:
    outputs, of_load = (variable.name for variable in outputs_of(design)), ("load", UNMET.name) if has_load else ()
    return ("time", *INPUT_NAMES[:FIRST_INPUTS], *outputs, *INPUT_NAMES[FIRST_INPUTS:], *of_load)


def result_row(time: float, inputs: Inputs, outputs: Iterable[float]) -> list[float]:
    return [time, *inputs[:FIRST_INPUTS], *outputs, *inputs[FIRST_INPUTS:]]


def check_step(schedule: Schedule, step: float) -> None:
    STEP.check_between(step, SHORTEST_STEP, MAX_STEP)
    if schedule.duration / step > MAX_STEPS:
        raise TankError(
            f"step = {step:g} s cuts the schedule's {schedule.duration:g} s into more than {MAX_STEPS} steps; "
            f"allowed: {schedule.duration / MAX_STEPS:.3g} s or more."
        )


def steps(schedule: Schedule, step: float) -> Iterator[tuple[float, float, Inputs, int]]:
    """Start, end, inputs and row of each step: the multiples of `step`, cut at the schedule's changes."""
    return in_steps(schedule.periods(), schedule.time[0], step)


def in_steps(
    periods: Iterable[tuple[float, float, Held, int]], origin: float, step: float
) -> Iterator[tuple[float, float, Held, int]]:
    slack = STEP_SLACK * step
    for start, end, inputs, row in periods:
        k = floor((start - origin + slack) / step) + 1
        while (time := origin + k * step) < end - slack:
            yield start, time, inputs, row
            start, k = time, k + 1
        yield start, end, inputs, row


def count_steps(schedule: Schedule, step: float) -> int:
    """How many `steps` gives, without taking them."""
    origin, slack = schedule.time[0], STEP_SLACK * step
    return sum(
        max(ceil((end - origin - slack) / step) - floor((start - origin + slack) / step), 1)
        for start, end, _, _ in schedule.stretches(schedule.columns())
    )


def result_rows(tank: Steppable, schedule: Schedule, step: float) -> Iterator[list[float]]:
    """A row has the outputs at its time and, like a schedule's, the inputs that hold from then on."""
    check_step(schedule, step)
    outputs = None
    for start, end, inputs, row in steps(schedule, step):
        try:
            if outputs is None:
                tank.connect(inputs)
                outputs = tank.output_values()
            yield result_row(start, inputs, outputs)
            tank.step(end - start, inputs)
            outputs = tank.output_values()
        except TankError as error:
            raise in_its_place(error, schedule, row, start) from None
    yield result_row(end, inputs, outputs or ())


def result_blocks(tank: Steppable, schedule: Schedule, step: float) -> Iterator["array[float]"]:
    """The same rows, many at a time and one after another. A load adds its two columns."""
    blocks = _model_blocks(tank, schedule, step)
    if schedule.load is None:
        return blocks
    return with_load_columns(blocks, column_names(tank.design), schedule)


def _model_blocks(tank: Steppable, schedule: Schedule, step: float) -> Iterator["array[float]"]:
    if isinstance(tank, CompiledTank):
        check_step(schedule, step)
        run = KernelRun(tank, schedule.time, schedule.inputs, step)
        with placing_errors(run, schedule):
            yield from run.blocks(column_names(tank.design)[1:])
    else:
        yield from in_blocks(result_rows(tank, schedule, step))


def in_blocks(rows: Iterable[list[float]]) -> Iterator["array[float]"]:
    block, due = array("d"), monotonic() + 0.2
    for number, row in enumerate(rows, 1):
        block.fromlist(row)
        if number % ROWS_IN_A_BLOCK == 0 or monotonic() > due:  # slow steps, too, show their progress
            yield block
            block, due = array("d"), monotonic() + 0.2
    if block:
        yield block


def in_its_place(error: TankError, schedule: Schedule, row: int, time: float) -> TankError:
    return TankError(f"{schedule.source}: row {row}, at time = {time:.12g} s: {schedule.in_own_units(str(error))}")


@contextmanager
def placing_errors(run: KernelRun, schedule: Schedule) -> Iterator[None]:
    try:
        yield
    except TankError as error:
        index, time = run.place
        raise in_its_place(error, schedule, schedule.rows[index], time) from None
