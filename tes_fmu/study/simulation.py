"""A run from arguments to results: arrays, a file, a plot and a summary."""

import sys
import warnings
from array import array
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from dataclasses import replace
from datetime import timedelta
from typing import TYPE_CHECKING, Any

from ..config.files import PathLike, refuse_overwriting, replacing
from ..config.units import quantity
from ..model.errors import TankError
from ..model.variables import STEP
from ..results.files import check_result_name, result_file
from ..results.units import unit_system
from ..running.derived_inputs import with_derived_inputs
from ..running.scenarios import ScheduleLike, load_study
from ..running.start_state import warn_of_start
from ..running.steps import (
    DEFAULT_STEP,
    Steppable,
    check_step,
    column_names,
    count_steps,
    in_blocks,
    open_tank,
    result_blocks,
)
from ..running.summary import Summary, figure_step
from ..schedules.options import Columns
from ..schedules.schedule import Schedule
from ..schedules.times.timestamps import Timestamps

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from ..running.control import Controller

Result = dict[str, "NDArray[Any]"]  # of floats, but for the timestamps

MAX_VALUES_IN_MEMORY = 500_000_000


def simulate(
    schedule: ScheduleLike,
    tank: PathLike | None = None,
    *,
    settings: Mapping[str, object] | None = None,
    step: float | str | timedelta = DEFAULT_STEP,
    method: str | None = None,
    fmu: PathLike | None = None,
    output: PathLike | None = None,
    plot: PathLike | None = None,
    engine: str = "auto",
    columns: Columns | None = None,
    sheet: str | int | None = None,
    fill: str | None = None,
    units: str = "si",
    controller: "Controller | None" = None,
) -> Result:
    """Run a schedule. Returns `time`, the inputs and the outputs by name, as arrays in SI units.

    `schedule` is a file, a shipped scenario's name, a mapping of columns or a data frame. If it has
    timestamps, so has the result, as `timestamp`. `columns` says where its columns are, as in
    {"m_flow_sec [kg/h]": "Brine"}; `sheet` names a workbook's sheet; and with `fill="hold"` an empty cell
    repeats the value above. `tank`, `settings` and `engine` are those of `make_tank`. With `fmu`, that file
    runs in place of the model. `output` also writes the result as .csv, .xlsx or .parquet, in the `units`
    "si" or "plant", and `plot` draws it.

    `controller(time, outputs)` is called before each step. It returns None, or inputs by the names of a schedule's
    columns, which replace the schedule's for that step.
    """
    if method is not None:
        settings = {**(settings or {}), "method": method}
    options: dict[str, Any] = {"engine": engine, "units": units, "columns": columns, "sheet": sheet, "fill": fill}
    return run_study(
        schedule, tank, settings, step, fmu, output, plot, keep_all=True, controller=controller, **options
    )[1]


def run_study(
    schedule_like: ScheduleLike,
    tank_file: PathLike | None,
    overrides: Mapping[str, object] | None,
    step: float | str | timedelta,
    fmu: PathLike | None,
    output: PathLike | None,
    plot: PathLike | None,
    keep_all: bool = False,
    engine: str = "auto",
    units: str = "si",
    controller: "Controller | None" = None,
    summarizes: bool = False,
    **reading: Any,
) -> tuple[Summary | None, Result]:
    """Rows stream to `output`. Unless all are kept, memory holds only those that the plot needs.

    There is a summary if it `summarizes`, which a run with a `controller` cannot.
    `reading` is passed on to `load_study`.
    """
    step, units = quantity(step, STEP), unit_system(units)
    if output is not None:
        check_result_name(output)
    refuse_overwriting([output, plot], [schedule_like, tank_file, fmu])
    if controller is not None and not callable(controller):
        raise TankError(f"controller = {controller!r:.60} must be a function of the time and the outputs.")
    schedule, settings = load_study(
        schedule_like, tank_file, overrides, is_controlled=controller is not None, **reading
    )
    check_step(schedule, step)
    timestamps = _timestamps(schedule, step) if keep_all or output or plot else None
    if plot is not None:
        from ..plots import rows as plot_rows
        from ..plots import run as run_plot
        from ..plots import shared as plots

        plots.check_format(plot)
    with ExitStack() as files:
        plot_path = None if plot is None else files.enter_context(replacing(plot))
        with open_tank(settings, fmu, engine) as tank:
            warn_of_start(tank.design, settings)
            if controller is None:
                schedule = with_derived_inputs(schedule, tank.design)
            if summarizes and not (keep_all or output or plot):
                return _summary(tank, schedule, step), {}
            names = column_names(tank, has_load=schedule.load is not None or controller is not None)
            expected_rows = schedule.duration / step + len(schedule.time)
            if keep_all and expected_rows * len(names) > MAX_VALUES_IN_MEMORY:
                raise TankError(
                    f"step = {step:g} s gives {expected_rows:.3g} rows, more than is kept in memory; take a "
                    "longer step, or stream them with tes-fmu simulate --output."
                )
            write = None
            if output is not None:
                file = result_file(
                    output, names, units=units, timestamps=timestamps, rows=schedule.duration // step + 1
                )
                write = files.enter_context(file)
            summary = Summary(tank, schedule) if summarizes and step == figure_step(schedule) else None
            kept, width = array("d"), len(names)
            if plot_path is not None:
                plotted = plot_rows.PlotRows(names, schedule.time[0], schedule.duration, expected_rows, timestamps)
            for block in _with_progress(_blocks(tank, schedule, step, controller), width, schedule):
                if keep_all:
                    kept += block
                if plot_path is not None:
                    plotted.add(block)
                if summary is not None:
                    summary.add(block)
                if write is not None:
                    write(block)
        if summarizes and summary is None:
            with open_tank(settings, fmu, engine) as tank:
                summary = _summary(tank, schedule, step)

        result = _columns(names, kept) if kept else {}
        if plot_path is not None:
            run_plot.plot_run(plotted, tank.design, schedule.source, plot_path)
    if result and timestamps:
        result["timestamp"] = timestamps.instants(result["time"])
    return summary, result


def _blocks(
    tank: Steppable, schedule: Schedule, step: float, controller: "Controller | None"
) -> Iterator["array[float]"]:
    if controller is None:
        return result_blocks(tank, schedule, step)
    from ..running.control import controlled_rows

    return in_blocks(controlled_rows(tank, schedule, step, controller))


def _summary(tank: Steppable, schedule: Schedule, step: float) -> Summary:
    """From a run of its own."""
    summary, width = Summary(tank, schedule), len(column_names(tank, schedule.load is not None))
    for block in _with_progress(result_blocks(tank, schedule, figure_step(schedule)), width, schedule):
        summary.add(block)
    if step != figure_step(schedule):
        summary.steps_asked = count_steps(schedule, step)
    return summary


def _timestamps(schedule: Schedule, step: float) -> Timestamps | None:
    """For a result that shows them."""
    timestamps = schedule.timestamps
    if timestamps and timestamps.doubt:
        warnings.warn(f"{schedule.source}: {timestamps.doubt}", stacklevel=4)
    return replace(timestamps, has_fractions=True) if timestamps and step % 1 else timestamps


def _columns(names: tuple[str, ...], rows: "array[float]") -> Result:
    import numpy as np

    return dict(zip(names, np.frombuffer(rows).reshape(-1, len(names)).T))


def _with_progress(blocks: Iterator["array[float]"], width: int, schedule: Schedule) -> Iterator["array[float]"]:
    if sys.stderr is None or not sys.stderr.isatty():
        yield from blocks
        return
    from tqdm import tqdm

    layout = "{l_bar}{bar}| {n:.0f}/{total:.0f} h [{elapsed}<{remaining}]"
    with tqdm(total=schedule.duration / 3600, bar_format=layout, delay=1, leave=False) as bar:
        for block in blocks:
            bar.update((block[-width] - schedule.time[0]) / 3600 - bar.n)
            yield block
