"""A run from arguments to results: arrays, a CSV file, a plot and a summary."""

import sys
from array import array
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from math import ceil
from typing import TYPE_CHECKING

from ..config.files import PathLike, refuse_overwriting, replacing
from ..model.errors import TankError
from ..schedules.schedule import Schedule
from .result_files import result_file
from .run import DEFAULT_STEP, check_step, column_names, open_tank, result_blocks
from .scenarios import ScheduleLike, load_study
from .summary import Summary

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Result = dict[str, "NDArray[np.float64]"]

PLOTTED_ROWS = 20_000
MAX_VALUES_IN_MEMORY = 500_000_000


def simulate(
    schedule: ScheduleLike,
    tank: PathLike | None = None,
    *,
    settings: Mapping[str, object] | None = None,
    step: float = DEFAULT_STEP,
    method: str | None = None,
    fmu: PathLike | None = None,
    output: PathLike | None = None,
    plot: PathLike | None = None,
    engine: str = "auto",
) -> Result:
    """Run a schedule. Returns `time`, the inputs and the outputs by name, as arrays in SI units.

    `schedule` is a CSV file, a shipped scenario's name or a mapping of columns. `tank`, `settings` and
    `engine` are those of `make_tank`. With `fmu`, that file runs in place of the model. `output` and
    `plot` also write the result as CSV and as a figure.
    """
    if method is not None:
        settings = {**(settings or {}), "method": method}
    return run_study(schedule, tank, settings, step, fmu, output, plot, keep_all=True, engine=engine)[1]


def run_study(
    schedule_like: ScheduleLike,
    tank_file: PathLike | None,
    overrides: Mapping[str, object] | None,
    step: float,
    fmu: PathLike | None,
    output: PathLike | None,
    plot: PathLike | None,
    keep_all: bool = False,
    engine: str = "auto",
) -> tuple[Summary, Result]:
    """Rows stream to `output`. Unless all are kept, memory holds only those that the plot needs."""
    refuse_overwriting([output, plot], [schedule_like, tank_file, fmu])
    schedule, settings = load_study(schedule_like, tank_file, overrides)
    check_step(schedule, step)
    if plot is not None:
        from . import plots

        plots.check_format(plot)
    with ExitStack() as files:
        plot_path = None if plot is None else files.enter_context(replacing(plot))
        with open_tank(settings, fmu, engine) as tank:
            names, expected_rows = column_names(tank), schedule.duration / step + len(schedule.time)
            if keep_all and expected_rows * len(names) > MAX_VALUES_IN_MEMORY:
                raise TankError(
                    f"step = {step:g} s gives {expected_rows:.3g} rows, more than is kept in memory; take a "
                    "longer step, or stream them with tes-fmu simulate --output."
                )
            write = None if output is None else files.enter_context(result_file(output, names))
            summary, kept, width = Summary(names), array("d"), len(names)
            stride = 1 if keep_all else ceil(expected_rows / PLOTTED_ROWS)
            for block in _with_progress(result_blocks(tank, schedule, step), width, schedule):
                if keep_all or plot_path:
                    kept += _thinned(block, width, summary.steps + 1, stride, schedule.time[-1])
                summary.add(block)
                if write is not None:
                    write(block)

        result = _columns(names, kept) if kept else {}
        if plot_path is not None:
            plots.plot_run(result, tank.design, schedule.source, plot_path)
    return summary, result


def _thinned(block: "array[float]", width: int, rows_before: int, stride: int, stop: float) -> "array[float]":
    """Every `stride`th row of the run, and its last."""
    if stride == 1:
        return block
    starts = list(range(-rows_before % stride * width, len(block), stride * width))
    if block[-width] == stop and len(block) - width not in starts:
        starts.append(len(block) - width)
    return array("d", [value for start in starts for value in block[start : start + width]])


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
